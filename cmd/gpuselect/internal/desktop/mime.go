package desktop

import (
	"cmp"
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
	cacheName  = "mimeinfo.cache"
	cacheGroup = "MIME Cache"
	emptyCache = "[" + cacheGroup + "]\n"
	// sectionHeading is released, like a file format.
	sectionHeading = "# gpuselect keeps the order of programs with the lines below.\n"
)

// A cacheEdit is what a plan does to the folder's cache.
type cacheEdit struct {
	// overrides holds the IDs of those that are there before or afterwards.
	overrides map[string]bool
	// during is the section's order while overrides come and go, and after is
	// the order in the end. Both keep what GLib offers without overrides.
	during, after []listing
	// isShared says that the cache is a link to a lower folder's, which is in order as it is.
	isShared bool
}

// A listing is the programs for a type of file.
type listing struct {
	mime string
	ids  []string
}

func (s Scope) planCache(v *inventory, plan *Plan) cacheEdit {
	edit, staying := cacheEdit{overrides: map[string]bool{}}, map[string]bool{}
	for _, f := range slices.Concat(plan.files, plan.obsolete) {
		if f.kind == Override {
			edit.overrides[f.name], staying[f.name] = true, f.action != Remove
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
	edit.during, edit.after = order.upToTheLast(edit.overrides), order.upToTheLast(staying)
	return edit
}

// An order is what GLib offers for each type. It follows desktop_file_dir_unindexed_mime_lookup
// in gio/gdesktopappinfo.c.
type order struct {
	aliases map[string]string
	// listings is in the order in which the types were met. byType is keyed by their real names.
	listings []*listing
	byType   map[string]*listing
	// removed holds "TYPE ID" for each association that a folder has taken back.
	removed map[string]bool
}

func (s Scope) orderWithoutOverrides(v *inventory, lower []string, overrides map[string]bool) *order {
	o := &order{aliases: s.aliases(), byType: map[string]*listing{}, removed: map[string]bool{}}
	cache, _ := readText(s.path(cacheName)) // a missing cache lists nothing
	o.add(parseKeyFile(withoutOverrides(cache, overrides)), cacheGroup, nil)
	higher := []map[string]bool{v.listed[s.Folder]}
	for _, folder := range lower {
		if v.listed[folder] == nil {
			continue // it is another name for the scope's own
		}
		choices := read(filepath.Join(folder, "mimeapps.list"), "").keyFile
		o.add(choices, "Added Associations", higher)
		for _, l := range listings(choices, "Removed Associations") {
			for _, id := range l.ids {
				o.removed[o.realName(l.mime)+" "+id] = true
			}
		}
		o.add(read(filepath.Join(folder, cacheName), "").keyFile, cacheGroup, higher)
		higher = append(higher, v.listed[folder])
	}
	// A source in a folder that this process does not search keeps its types, at the end.
	for _, f := range v.remembered {
		for _, mime := range items(f.get(mainGroup, "MimeType")) {
			o.addProgram(strings.TrimSpace(mime), f.id)
		}
	}
	return o
}

// add appends the listings of one group, without the IDs that a higher folder has an entry for.
func (o *order) add(f keyFile, group string, higher []map[string]bool) {
	for _, l := range listings(f, group) {
		for _, id := range l.ids {
			if !slices.ContainsFunc(higher, func(ids map[string]bool) bool { return ids[id] }) {
				o.addProgram(l.mime, id)
			}
		}
	}
}

func (o *order) addProgram(mime, id string) {
	name := o.realName(mime)
	if o.removed[name+" "+id] || !strings.Contains(mime, "/") || strings.ContainsAny(mime+id, "=[];#\n") {
		return
	}
	l := o.byType[name]
	if l == nil {
		// Under the first of its names, it replaces the line that GLib reads first.
		l = &listing{mime: mime}
		o.byType[name], o.listings = l, append(o.listings, l)
	}
	if !slices.Contains(l.ids, id) {
		l.ids = append(l.ids, id)
	}
}

func (o *order) realName(mime string) string { return cmp.Or(o.aliases[mime], mime) }

// upToTheLast returns each listing that has an override, up to the last of those.
// The lower folders give the rest. What the folder's own cache lists comes before any.
func (o *order) upToTheLast(overrides map[string]bool) []listing {
	var needed []listing
	for _, l := range o.listings {
		for i, id := range slices.Backward(l.ids) {
			if overrides[id] {
				needed = append(needed, listing{l.mime, l.ids[:i+1]})
				break
			}
		}
	}
	slices.SortFunc(needed, func(a, b listing) int { return cmp.Compare(a.mime, b.mime) })
	return needed
}

// aliases returns the real name of each type that has another, from shared-mime-info.
func (s Scope) aliases() map[string]string {
	aliases := map[string]string{}
	for _, folder := range slices.Backward(s.search) {
		text, _ := readText(filepath.Join(folder, "../mime/aliases")) // most folders have none
		for line := range strings.Lines(text) {
			if alias, name, ok := strings.Cut(strings.TrimSpace(line), " "); ok {
				aliases[alias] = name
			}
		}
	}
	return aliases
}

// listings returns those of a group. A repeated key has its first place, and its last value.
func listings(f keyFile, group string) []listing {
	var all []listing
	places := map[string]int{}
	for _, l := range f {
		if l.group != group || l.key == "" {
			continue
		}
		if _, seen := places[l.key]; !seen {
			places[l.key], all = len(all), append(all, listing{mime: l.key})
		}
		all[places[l.key]].ids = items(l.value)
	}
	return all
}

// withoutOverrides returns a cache without gpuselect's section, and without the
// overrides that update-desktop-database has put among the folder's own entries.
func withoutOverrides(text string, overrides map[string]bool) string {
	var kept strings.Builder
	inSection := false
	for _, l := range parseKeyFile(text) {
		inSection = l.text == sectionHeading || inSection && strings.HasPrefix(l.text, l.key+" =")
		ids := items(l.value)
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

// apply returns a cache whose section has the given listings.
func (e cacheEdit) apply(text string, section []listing) string {
	text = withoutOverrides(text, e.overrides)
	if len(section) == 0 {
		return text
	}
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	if lines := parseKeyFile(text); len(lines) == 0 || lines[len(lines)-1].group != cacheGroup {
		text += emptyCache
	}
	var b strings.Builder
	b.WriteString(text + sectionHeading)
	for _, l := range section {
		b.WriteString(l.mime + " =" + strings.Join(l.ids, ";") + ";\n")
	}
	return b.String()
}
