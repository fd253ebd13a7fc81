package desktop

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// Parts holds the programs that are the desktop's own, by name, with what each is.
// They are steered only by a rule or a denial that names them. What a terminal or
// a file manager starts inherits its variables, and the rest have no use for a choice.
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

// partByNature returns what one entry shows its whole program to be, or "".
func (s *start) partByNature() string {
	switch {
	case s.runsAsRoot():
		return partRoot
	case s.entry.isPrivileged():
		return partDesktop
	}
	categories := items(s.entry.get(mainGroup, "Categories"))
	for _, row := range partsByCategory {
		if slices.Contains(categories, row.category) {
			return row.part
		}
	}
	return ""
}

// partByUse returns what a program is if it has no entries but such as this, or "".
// Emacs, for one, has an entry for a terminal beside its usual one.
func (s *start) partByUse() string {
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

// partsOf judges by the program, and not by the entry, given the main start of each.
func partsOf(starts []*start) Parts {
	parts, byUse, isApp := Parts{}, Parts{}, map[string]bool{}
	for _, s := range starts {
		if part := s.partByNature(); part != "" {
			parts[s.program] = cmp.Or(parts[s.program], part)
		}
		if s.runsAsRoot() && s.inner != "" {
			parts[s.inner] = partRoot
		}
		use := s.partByUse()
		byUse[s.program], isApp[s.program] = use, isApp[s.program] || use == ""
	}
	for program, use := range byUse {
		if !isApp[program] {
			parts[program] = cmp.Or(parts[program], use)
		}
	}
	return parts
}

// of returns what a start's program is, or "". Behind an unknown wrapper, either may be the program.
func (p Parts) of(s *start) string {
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
		if slices.Contains(compositors, name) || slices.ContainsFunc(menus, isMenu) {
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
	byID := map[string]*start{}
	for _, folder := range slices.Backward(scope.search) {
		files, _ := scan(filepath.Join(root, folder), "", nil) // an entry that cannot be read shows nothing
		for _, f := range files {
			if f.isApplication() && !f.isMarked() {
				byID[f.id] = newStart(f, mainGroup, nil)
			}
		}
	}
	var starts []*start
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		starts = append(starts, byID[id])
	}
	return partsOf(starts)
}
