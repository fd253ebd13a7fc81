package desktop

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
)

const whyEdited = "it has been edited or copied since gpuselect wrote it (delete it to start afresh)"

func (p *planner) skipEdited() {
	for _, id := range slices.Sorted(maps.Keys(p.found.entries)) {
		if f := p.foreignEntry(id); f != nil && f.isMarked() {
			p.skip(Override, id, f.path, whyEdited)
		}
	}
	for _, f := range p.found.edited {
		p.skip(Launcher, f.name, f.path, whyEdited)
	}
}

// foreignEntry returns somebody else's entry of an ID in the scope's own folder, or nil.
func (p *planner) foreignEntry(id string) *entryFile {
	for _, f := range p.found.entries[id] {
		if f.folder == p.scope.Folder {
			return f
		}
	}
	return nil
}

// compare turns the difference between the wanted files and those on disk into changes.
func (p *planner) compare() {
	p.keepWhatOthersStart()
	for _, path := range slices.Sorted(maps.Keys(p.wanted)) {
		f := p.wanted[path]
		switch old, exists := p.found.own[path]; {
		case !exists:
			f.action = Add
		case old.text != f.text || old.isDamaged:
			f.action = Update
		default:
			f.action = Keep
		}
		p.plan.files = append(p.plan.files, f)
	}
	for _, path := range slices.Sorted(maps.Keys(p.found.own)) {
		if _, stays := p.wanted[path]; !stays {
			f := p.found.own[path]
			f.action = Remove
			p.plan.obsolete = append(p.plan.obsolete, f)
		}
	}
	for _, f := range slices.Concat(p.plan.files, p.plan.obsolete) {
		if f.name != "" {
			change := Change{Action: p.actionOn(f), Kind: f.kind, Name: f.name, Path: f.path}
			p.plan.Changes = append(p.plan.Changes, change)
		}
	}
	slices.SortStableFunc(p.plan.Changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name))
	})
}

// actionOn counts a change to an override's own launcher as one to the override.
func (p *planner) actionOn(f ownFile) Action {
	isStale := func(path string) bool { return p.wanted[path].text != p.found.own[path].text }
	if f.action == Keep && slices.ContainsFunc(f.launchers, isStale) {
		return Update
	}
	return f.action
}

// keepWhatOthersStart keeps each launcher that somebody else's entry names by its path. After
// an undo, such a launcher no longer steers.
func (p *planner) keepWhatOthersStart() {
	var starters map[string]string
	for _, path := range slices.Sorted(maps.Keys(p.found.own)) {
		f := p.found.own[path]
		if _, stays := p.wanted[path]; stays || f.kind != Launcher {
			continue
		}
		if starters == nil {
			starters = p.scope.startedByOthers(p.found)
		}
		if starters[path] == "" {
			continue
		}
		if p.setup == nil {
			f.text = launcher.Retired(f.text, p.scope.identity(path))
			p.warn(path + " stays, since " + starters[path] + " starts it, but it no longer steers")
		}
		f.name = ""
		p.wanted[path] = f
	}
}
