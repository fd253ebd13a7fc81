package desktop

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
)

// GLib offers a program for a type of file only if the cache of the very folder
// that has its entry says so, and it offers those of the highest folder first. So
// an override must be listed in its folder's cache, behind all the programs that
// came before its source. That takes a section of gpuselect's own, at the cache's end.
//
// A line of the section has a space before its "=". GLib reads it, and of two lines
// for a type takes the last. xdg-mime looks for "TYPE=", misses it, and so still
// finds what it found before.
const (
	cacheName    = "mimeinfo.cache"
	cacheGroup   = "MIME Cache"
	removedGroup = "Removed Associations"
	emptyCache   = "[" + cacheGroup + "]\n"
	// sectionHeading marks the section in files on disk, so it must never change.
	sectionHeading = "# gpuselect keeps the order of programs with the lines below.\n"
)

// A cacheEdit is what a plan does to the folder's cache.
type cacheEdit struct {
	// overrides holds the IDs of those that are there before or afterwards.
	overrides map[string]bool
	// during is the section's order while overrides come and go, and after is
	// the order in the end. Both keep what GLib offers without overrides.
	during, after cacheSection
	// isShared says that the cache is a link to a lower folder's, which is in order as it is.
	isShared bool
}

// A cacheSection is gpuselect's part of a MIME cache. An override also hides the associations that
// lower folders remove from its source. So the section repeats those, in a group that GLib
// also reads in a cache.
type cacheSection struct{ offered, removed []mimeListing }

// A mimeListing is the programs for a type of file.
type mimeListing struct {
	mime string
	ids  []string
}

func (s Scope) planCache(v *inventory, plan *Plan) cacheEdit {
	edit, staying := cacheEdit{overrides: map[string]bool{}}, map[string]bool{}
	for _, f := range slices.Concat(plan.files, plan.obsolete) {
		if f.kind == Override {
			edit.overrides[f.name] = true
			staying[f.name] = f.action != Remove
		}
	}
	lower := s.search[slices.Index(s.search, s.Folder)+1:]
	edit.isShared = slices.ContainsFunc(lower, func(folder string) bool {
		return !launcher.SameFile(folder, s.Folder) &&
			launcher.SameFile(filepath.Join(folder, cacheName), s.path(cacheName))
	})
	if len(edit.overrides) == 0 {
		return edit
	}
	order := s.orderWithoutOverrides(v, lower, edit.overrides)
	edit.during, edit.after = order.sectionFor(edit.overrides), order.sectionFor(staying)
	return edit
}

// listings returns those of a group. A repeated key has its first place, and its last value.
func listings(f keyFile, group string) []mimeListing {
	var all []mimeListing
	places := map[string]int{}
	for _, l := range f {
		if l.group != group || l.key == "" {
			continue
		}
		if _, seen := places[l.key]; !seen {
			places[l.key] = len(all)
			all = append(all, mimeListing{mime: l.key})
		}
		all[places[l.key]].ids = splitList(l.value)
	}
	return all
}

// withoutOverrides returns a cache without gpuselect's section, and without the
// overrides that update-desktop-database has put among the folder's own entries.
func withoutOverrides(text string, overrides map[string]bool) string {
	var kept strings.Builder
	inSection := false
	for _, l := range parseKeyFile(text) {
		goesOn := strings.HasPrefix(l.text, l.key+" =") || l.text == "["+removedGroup+"]\n"
		inSection = l.text == sectionHeading || inSection && goesOn
		ids := splitList(l.value)
		others := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return overrides[id] })
		switch {
		case inSection:
		case l.group != cacheGroup || len(others) == len(ids):
			kept.WriteString(l.text)
		case len(others) > 0:
			kept.WriteString(l.key + "=" + strings.Join(others, ";") + ";\n")
		}
	}
	return kept.String()
}

// apply returns a cache that has the given section.
func (e cacheEdit) apply(text string, s cacheSection) string {
	text = withoutOverrides(text, e.overrides)
	if len(s.offered)+len(s.removed) == 0 {
		return text
	}
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	if lines := parseKeyFile(text); len(lines) == 0 || lines[len(lines)-1].group != cacheGroup {
		text += emptyCache
	}
	text += sectionHeading + sectionLines(s.offered)
	if len(s.removed) > 0 {
		text += "[" + removedGroup + "]\n" + sectionLines(s.removed)
	}
	return text
}

func sectionLines(listings []mimeListing) string {
	var lines strings.Builder
	for _, l := range listings {
		lines.WriteString(l.mime + " =" + strings.Join(l.ids, ";") + ";\n")
	}
	return lines.String()
}
