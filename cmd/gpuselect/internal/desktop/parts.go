package desktop

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// Parts holds the programs that are parts of the desktop itself, by name, with what each is.
// They are steered only by a rule or a denial that names them. Steering a terminal or a file
// manager would steer all that it starts, and the others gain nothing from it.
type Parts map[string]string

// What the desktop's own programs are.
const (
	partRoot     = "runs as root"
	partDesktop  = "part of the desktop"
	partTerminal = "terminal"
	partFiles    = "file manager"
	partSettings = "settings or system tool"
	partText     = "runs in a terminal"
	partHelper   = "helper that no menu shows"
)

// partsByCategory is in the order in which a program's categories count.
var partsByCategory = []struct{ category, part string }{
	{"TerminalEmulator", partTerminal}, {"FileManager", partFiles},
	{"Settings", partSettings}, {"DesktopSettings", partSettings}, {"System", partSettings}, {"Core", partDesktop},
}

// partByOneEntry returns which part of the desktop a program is, where one entry is enough to
// tell. Otherwise it returns "".
func (s *execKey) partByOneEntry() string {
	switch {
	case s.runsAsRoot():
		return partRoot
	case s.entry.isPrivileged():
		return partDesktop
	}
	categories := splitList(s.entry.get(mainGroup, "Categories"))
	for _, row := range partsByCategory {
		if slices.Contains(categories, row.category) {
			return row.part
		}
	}
	return ""
}

// partByAllEntries returns which part of the desktop a program is if all its entries are like this
// one, or "". Emacs, for example, has an entry for a terminal beside its usual one.
func (s *execKey) partByAllEntries() string {
	switch e := s.entry; {
	case e.is("Terminal"):
		return partText
	case e.get(mainGroup, "OnlyShowIn") != "":
		return partDesktop
	case e.is("NoDisplay") && e.get(mainGroup, "MimeType") == "":
		return partHelper
	}
	return ""
}

// partsOf finds the desktop's own programs, given the main Exec key of each entry. It judges
// each program by all its entries.
func partsOf(keys []*execKey) Parts {
	parts, byUse, isApp := Parts{}, Parts{}, map[string]bool{}
	for _, s := range keys {
		if part := s.partByOneEntry(); part != "" {
			parts[s.program] = cmp.Or(parts[s.program], part)
		}
		if s.runsAsRoot() && s.inner != "" {
			parts[s.inner] = partRoot
		}
		use := s.partByAllEntries()
		byUse[s.program] = use
		isApp[s.program] = isApp[s.program] || use == ""
	}
	for program, use := range byUse {
		if !isApp[program] {
			parts[program] = cmp.Or(parts[program], use)
		}
	}
	return parts
}

// of returns which part of the desktop an Exec key's program is, or "". Behind an unknown
// wrapper, either the wrapper or its argument may be that part.
func (p Parts) of(s *execKey) string {
	return cmp.Or(p[s.program], p.Of(s.request.App), p[s.inner])
}

// compositors draw a desktop, or are its shell. Most have no entry that says so.
var compositors = strings.Fields(`xorg xwayland kwin_wayland kwin_x11 mutter muffin marco xfwm4 cosmic-comp
	picom gnome-terminal-server`)

// Of returns what the program with some names is to the desktop, or "".
func (p Parts) Of(names ...string) string {
	for _, name := range names {
		name = ident.AppName(name)
		isMenu := func(menu string) bool { return strings.EqualFold(menu, name) }
		if slices.Contains(compositors, name) || slices.ContainsFunc(menuProcesses, isMenu) {
			return partDesktop
		}
		if p[name] != "" {
			return p[name]
		}
	}
	return ""
}

// ReadParts finds the desktop's own programs among the entries that this user has
// on the machine below root.
func ReadParts(root string) Parts {
	scope, err := UserScope()
	if err != nil {
		scope = SystemScope()
	}
	byID := map[string]*execKey{}
	for _, folder := range slices.Backward(scope.search) {
		files, _ := scanEntries(filepath.Join(root, folder), "", nil) // an entry that cannot be read shows nothing
		for _, f := range files {
			if f.isApplication() && !f.isMarked() {
				byID[f.id] = newExecKey(f, mainGroup, nil)
			}
		}
	}
	var keys []*execKey
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		keys = append(keys, byID[id])
	}
	return partsOf(keys)
}
