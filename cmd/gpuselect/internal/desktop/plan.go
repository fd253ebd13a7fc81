package desktop

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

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

	// folders hold the installed programs, and desktopPath is the desktop's PATH.
	folders, desktopPath []string
	// entries holds the Exec keys of each application's entry, in the order of the IDs.
	entries [][]*execKey
	parts   Parts
	// byName holds the launchers that are to be on the PATH.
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
		p.planSteering()
	}
	p.skipEdited()
	p.compare()
	p.plan.cache = s.planCache(found, p.plan)
	return p.plan, found.unlisted
}

func (p *planner) planSteering() {
	p.reach = p.setup.Policy.Reach(hw.Linux)
	desktopPath, isKnown := p.scope.desktopPath(p.setup.Session, p.found)
	p.desktopPath = filepath.SplitList(desktopPath)
	p.folders = p.scope.programFolders(p.desktopPath, p.found.programFolders)
	p.readEntries()
	commands := p.commands()

	var steered [][]*execKey
	for _, keys := range p.entries {
		if why := p.whyLeftAlone(keys[0]); why != "" {
			p.leaveAlone(keys[0].program, why)
		} else {
			steered = append(steered, keys)
		}
	}
	p.planLaunchers(steered, commands)
	for _, keys := range steered {
		p.steerEntry(keys)
	}
	p.addLauncherFiles()
	p.checkAutostart()
	p.findMisses(commands)
	p.sortPrograms()
	if !p.scope.system {
		p.recordPath(desktopPath, isKnown)
	}
}

// recordPath saves the desktop's PATH for later applies. If that PATH is only a guess and
// icons depend on it, it warns instead.
func (p *planner) recordPath(desktopPath string, isKnown bool) {
	dependsOnPath := func(program Program) bool {
		return len(program.Entries) > 0 && !slices.Contains(program.Through, Override)
	}
	switch path := p.scope.pathRecord(); {
	case isKnown && len(p.wanted) > 0:
		p.wanted[path] = ownFile{kind: pathRecordKind, path: path, text: desktopPath}
	case slices.ContainsFunc(p.plan.Programs, dependsOnPath):
		p.warn("no running desktop was found, so this PATH was taken for the desktop's " +
			"(if they differ, apply again while it runs)")
	}
}

func (p *planner) readEntries() {
	var mains []*execKey
	for _, id := range slices.Sorted(maps.Keys(p.found.entries)) {
		switch entry := p.found.entries[id][0]; {
		case errors.Is(entry.err, fs.ErrNotExist):
		case entry.err != nil:
			p.skip(Override, id, entry.path, entry.err.Error())
		case entry.isApplication():
			keys := execKeysOf(p.originalEntry(id), p.folders)
			p.entries = append(p.entries, keys)
			mains = append(mains, keys[0])
		}
	}
	p.parts = partsOf(mains)
}

// originalEntry returns the highest entry of an ID. For an override that has been
// edited it returns the source, whose command shows the program.
func (p *planner) originalEntry(id string) *entryFile {
	entries := p.found.entries[id]
	if entries[0].isMarked() && len(entries) > 1 {
		return entries[1]
	}
	return entries[0]
}

// whyLeftAlone says why the program of an entry is not to be steered, or returns "".
func (p *planner) whyLeftAlone(s *execKey) string {
	if !p.reach.Steers(s.request) {
		if rule := p.reach.LeftAlone(s.request); rule != nil {
			return rule.String() + " has steer: false"
		}
		return "nothing in the policy applies to it"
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

// isInstalled reports whether the programs of an Exec key exist, as far as that can be known.
func (p *planner) isInstalled(s *execKey) bool {
	if s.needsDBus() {
		return true
	}
	if s.file(s.args[0], p.folders) == "" {
		return false
	}
	canBeLookedUp := s.word != "" && (s.searchesPath || isAbsolute(s.word))
	return !canBeLookedUp || s.file(s.word, p.folders) != ""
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

// addProgram adds a program to those that follow the policy.
func (p *planner) addProgram(program Program) {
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

// sortPrograms sorts the plan's lists. A program that is steered through any entry is no
// longer listed as left alone.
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
