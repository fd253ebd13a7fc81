package desktop

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// A mimeOrder is what GLib offers for each type. It follows desktop_file_dir_unindexed_mime_lookup
// in gio/gdesktopappinfo.c.
type mimeOrder struct {
	aliases map[string]string
	// listings is in the order in which the types were met. byType is keyed by their real names.
	listings []*mimeListing
	byType   map[string]*mimeListing
	// removed holds what the folders so far have taken back from the lower ones.
	removed map[association]bool
	// removedBelow holds those of them that come from below the scope's folder.
	removedBelow []association
}

type association struct{ mime, id string }

func (s Scope) orderWithoutOverrides(v *inventory, lower []string, overrides map[string]bool) *mimeOrder {
	o := &mimeOrder{aliases: s.aliases(), byType: map[string]*mimeListing{}, removed: map[association]bool{}}
	cache, _ := readText(s.path(cacheName)) // a missing cache lists nothing
	// GLib reads the folder's own mimeapps.list before its cache, as it always did.
	o.addFolder(s.Folder, withoutOverrides(cache, overrides), false, nil)
	higher := []map[string]bool{v.listed[s.Folder]}
	for _, folder := range lower {
		if v.listed[folder] == nil {
			continue // it is another name for the scope's own
		}
		cache, _ = readText(filepath.Join(folder, cacheName))
		o.addFolder(folder, cache, true, higher)
		higher = append(higher, v.listed[folder])
	}
	// A source in a folder that this process does not search keeps its types, at the end.
	for _, f := range v.remembered {
		for _, mime := range splitList(f.get(mainGroup, "MimeType")) {
			o.addProgram(strings.TrimSpace(mime), f.id)
		}
	}
	return o
}

// addFolder appends what a folder's cache lists, except for the IDs that a higher
// folder has an entry for. Below the scope's own, what its mimeapps.list adds comes first.
func (o *mimeOrder) addFolder(folder, cache string, isBelow bool, higher []map[string]bool) {
	choices := readEntry(filepath.Join(folder, "mimeapps.list"), "").keyFile
	// The system's section may take programs back too.
	choices = append(choices, parseKeyFile(cache)...)
	removed := map[association]bool{}
	isMasked := func(id string) bool {
		return slices.ContainsFunc(higher, func(ids map[string]bool) bool { return ids[id] })
	}
	for _, l := range listings(choices, removedGroup) {
		for _, id := range slices.DeleteFunc(l.ids, isMasked) {
			removed[association{o.realName(l.mime), id}] = true
			if isBelow {
				o.removedBelow = append(o.removedBelow, association{o.realName(l.mime), id})
			}
		}
	}
	added := listings(choices, "Added Associations")
	// Within one folder, GLib applies a removal to neither mimeapps.list nor a type's first listing.
	hasListing := map[string]bool{}
	for i, l := range slices.Concat(added, listings(parseKeyFile(cache), cacheGroup)) {
		name, isChoice := o.realName(l.mime), i < len(added)
		for _, id := range l.ids {
			isRemoved := !isChoice && hasListing[name] && removed[association{name, id}]
			if !isMasked(id) && !isRemoved && (isBelow || !isChoice) {
				o.addProgram(l.mime, id)
			}
		}
		hasListing[name] = true
	}
	maps.Copy(o.removed, removed)
}

func (o *mimeOrder) addProgram(mime, id string) {
	name := o.realName(mime)
	isWritable := strings.Contains(mime, "/") && !strings.ContainsAny(mime, "=[]#\n") && !strings.ContainsAny(id, ";\n")
	if o.removed[association{name, id}] || !isWritable {
		return
	}
	l := o.byType[name]
	if l == nil {
		// Under the first of its names, it replaces the line that GLib reads first.
		l = &mimeListing{mime: mime}
		o.byType[name] = l
		o.listings = append(o.listings, l)
	}
	if !slices.Contains(l.ids, id) {
		l.ids = append(l.ids, id)
	}
}

func (o *mimeOrder) realName(mime string) string { return cmp.Or(o.aliases[mime], mime) }

func (o *mimeOrder) sectionFor(overrides map[string]bool) cacheSection {
	s := cacheSection{offered: o.upToTheLast(overrides)}
	for _, a := range o.removedBelow {
		if !overrides[a.id] {
			continue
		}
		i := slices.IndexFunc(s.removed, func(l mimeListing) bool { return l.mime == a.mime })
		if i < 0 {
			i = len(s.removed)
			s.removed = append(s.removed, mimeListing{mime: a.mime})
		}
		s.removed[i].ids = append(s.removed[i].ids, a.id)
	}
	return s
}

// upToTheLast returns each listing that has an override, up to the last of those.
// The lower folders give the rest. What the folder's own cache lists comes before any.
func (o *mimeOrder) upToTheLast(overrides map[string]bool) []mimeListing {
	var needed []mimeListing
	for _, l := range o.listings {
		for i, id := range slices.Backward(l.ids) {
			if overrides[id] {
				needed = append(needed, mimeListing{l.mime, l.ids[:i+1]})
				break
			}
		}
	}
	slices.SortFunc(needed, func(a, b mimeListing) int { return cmp.Compare(a.mime, b.mime) })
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
