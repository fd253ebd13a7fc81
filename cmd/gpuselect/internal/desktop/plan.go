package desktop

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A planner works out the files that a setup needs in a scope.
type planner struct {
	scope Scope
	setup *Setup
	reach *rules.Reach
	found *inventory
	plan  *Plan

	// folders hold the installed programs, and clickPath is the desktop's PATH.
	folders, clickPath []string
	// entries holds the starts of each application's entry, in the order of the IDs.
	entries [][]*start
	parts   Parts
	// byName holds the launchers by name that are to be there.
	byName map[string]*namedLauncher
	// wanted holds the files that are to be there, by their paths.
	wanted map[string]ownFile
}

// Plan returns the changes after which every program that the setup's policy
// could steer goes through gpuselect. With a nil setup they remove all that apply
// wrote. The error is that of a folder which could not be listed. For a nil setup
// there is a plan all the same, for the other folders.
func (s Scope) Plan(setup *Setup) (*Plan, error) {
	found := s.takeInventory()
	if found.unlisted != nil && setup != nil {
		return nil, found.unlisted
	}
	p := &planner{
		scope: s, setup: setup, found: found,
		plan:   &Plan{LeftAlone: map[string][]string{}, Warnings: found.warnings},
		byName: map[string]*namedLauncher{}, wanted: map[string]ownFile{},
	}
	if setup != nil {
		p.steer()
	}
	p.skipEdited()
	p.compare()
	p.plan.cache = s.planCache(found, p.plan)
	return p.plan, found.unlisted
}

func (p *planner) steer() {
	p.reach = p.setup.Policy.Reach(hw.Linux)
	clickPath, isKnown := p.scope.clickPath(p.setup.Session, p.found)
	p.clickPath = filepath.SplitList(clickPath)
	p.folders = p.scope.programFolders(p.clickPath, p.found.programFolders)
	p.readEntries()
	commands := p.commands()

	var steered [][]*start
	for _, starts := range p.entries {
		if why := p.whyAlone(starts[0]); why != "" {
			p.leaveAlone(starts[0].program, why)
		} else {
			steered = append(steered, starts)
		}
	}
	p.planLaunchers(steered, commands)
	for _, starts := range steered {
		p.reachEntry(starts)
	}
	p.writeLaunchers()
	p.checkAutostart()
	p.findMisses(commands)
	p.sortPrograms()
	if !p.scope.system {
		p.recordPath(clickPath, isKnown)
	}
}

// recordPath keeps the desktop's PATH for later, or warns if icons rest on a guess of it.
func (p *planner) recordPath(clickPath string, isKnown bool) {
	restsOnPath := func(program Program) bool {
		return len(program.Entries) > 0 && !slices.Contains(program.Through, Override)
	}
	switch path := p.scope.pathRecord(); {
	case isKnown && len(p.wanted) > 0:
		p.wanted[path] = ownFile{kind: record, path: path, text: clickPath}
	case slices.ContainsFunc(p.plan.Programs, restsOnPath):
		p.warn("no running desktop was found, so this PATH was taken for the desktop's " +
			"(if they differ, apply again while it runs)")
	}
}

func (p *planner) readEntries() {
	var mains []*start
	for _, id := range slices.Sorted(maps.Keys(p.found.entries)) {
		switch entry := p.found.entries[id][0]; {
		case errors.Is(entry.err, fs.ErrNotExist):
		case entry.err != nil:
			p.skip(Override, id, entry.path, entry.err.Error())
		case entry.isApplication():
			starts := startsOf(p.behindEdited(id), p.folders)
			p.entries, mains = append(p.entries, starts), append(mains, starts[0])
		}
	}
	p.parts = partsOf(mains)
}

// behindEdited returns the highest entry of an ID. For an override that has been
// edited it returns the source, whose command shows the program.
func (p *planner) behindEdited(id string) *file {
	entries := p.found.entries[id]
	if entries[0].isMarked() && len(entries) > 1 {
		return entries[1]
	}
	return entries[0]
}

// whyAlone says why the program of an entry is not to be steered, or returns "".
func (p *planner) whyAlone(s *start) string {
	if !p.reach.Steers(s.request) {
		if rule := p.reach.LeftAlone(s.request); rule != nil {
			return rule.String() + " has steer: false"
		}
		return "nothing in the policy bears on it"
	}
	part := p.parts.of(s)
	switch {
	case s.entry.isMarked():
		return "its entry is a copy of an override"
	case s.isSteeredByHand(p.setup.GPUSelect):
		return "its entry goes through gpuselect already"
	case part != "" && !p.reach.Names(s.request):
		return part + ", and no rule names it"
	case !p.isInstalled(s):
		return "its entry starts a program that is not installed"
	}
	return ""
}

func (p *planner) isInstalled(s *start) bool {
	return s.needsBus() || s.file(s.args[0], p.folders) != "" &&
		(s.word == "" || s.file(s.word, p.folders) != "" || !s.searchesPath && !isAbsolute(s.word))
}

func (p *planner) leaveAlone(name, why string) {
	if !slices.Contains(p.plan.LeftAlone[why], name) {
		p.plan.LeftAlone[why] = append(p.plan.LeftAlone[why], name)
	}
}

func (p *planner) skip(kind Kind, name, path, why string) {
	p.plan.Changes = append(p.plan.Changes, Change{Action: Skip, Kind: kind, Name: name, Path: path, Note: why})
}

func (p *planner) warn(warning string) {
	if !slices.Contains(p.plan.Warnings, warning) {
		p.plan.Warnings = append(p.plan.Warnings, warning)
	}
}

// isAlike reports whether the policy treats two requests alike, on any machine.
func (p *planner) isAlike(a, b policy.Request) bool {
	return a.Power == b.Power && p.reach.LeftAlone(a) == p.reach.LeftAlone(b) &&
		slices.Equal(p.reach.Entries(a), p.reach.Entries(b))
}

// list notes that a program goes by the policy.
func (p *planner) list(program Program) {
	i := slices.IndexFunc(p.plan.Programs, func(other Program) bool {
		return other.Name == program.Name && p.isAlike(other.Request, program.Request)
	})
	if i < 0 {
		p.plan.Programs = append(p.plan.Programs, program)
		return
	}
	listed := &p.plan.Programs[i]
	listed.Entries = append(listed.Entries, program.Entries...)
	listed.Through = append(listed.Through, program.Through...)
	slices.Sort(listed.Through)
	listed.Through = slices.Compact(listed.Through)
}

// sortPrograms also takes a program that one entry steers off the list of those left alone.
func (p *planner) sortPrograms() {
	slices.SortStableFunc(p.plan.Programs, func(a, b Program) int { return cmp.Compare(a.Name, b.Name) })
	isSteered := func(name string) bool {
		return slices.ContainsFunc(p.plan.Programs, func(program Program) bool { return program.Name == name })
	}
	for why, names := range p.plan.LeftAlone {
		names = slices.DeleteFunc(names, isSteered)
		slices.Sort(names)
		p.plan.LeftAlone[why] = names
	}
	maps.DeleteFunc(p.plan.LeftAlone, func(_ string, names []string) bool { return len(names) == 0 })
}

const edited = "it has been edited or copied since gpuselect wrote it (delete it to start afresh)"

func (p *planner) skipEdited() {
	for _, id := range slices.Sorted(maps.Keys(p.found.entries)) {
		if f := p.inPlace(id); f != nil && f.isMarked() {
			p.skip(Override, id, f.path, edited)
		}
	}
	for _, f := range p.found.edited {
		p.skip(Launcher, f.name, f.path, edited)
	}
}

// inPlace returns somebody else's entry of an ID in the scope's own folder, or nil.
func (p *planner) inPlace(id string) *file {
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

// keepWhatOthersStart spares each launcher that somebody else's entry names by its
// path. After an undo it no longer steers.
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
