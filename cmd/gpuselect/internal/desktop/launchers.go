package desktop

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
)

// A namedLauncher is a launcher under a program's own name.
type namedLauncher struct {
	script  launcher.Script
	request policy.Request
}

// commands returns the names of all that is in the programs' folders.
func (p *planner) commands() []string {
	var names []string
	for _, folder := range p.folders {
		files, _ := os.ReadDir(folder) // what cannot be listed can still be named by an entry
		for _, f := range files {
			path := filepath.Join(folder, f.Name())
			isLauncher := (p.scope.isBin(folder) || folder == localBin) && launcher.Is(path)
			if !isLauncher && !strings.HasPrefix(f.Name(), ".") && Writable(path) {
				names = append(names, f.Name())
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// requestByName returns the request of a command that is typed.
func requestByName(name string) policy.Request {
	c := program.Parse([]string{name})
	return policy.Request{App: c.Name, Aliases: c.Aliases}
}

// planLaunchers plans one for the program of each steered entry, and for each
// command that the policy names.
func (p *planner) planLaunchers(steered [][]*start, commands []string) {
	if p.scope.Bin == "" {
		return
	}
	if isNoExec(p.scope.Bin) {
		p.warn(p.scope.Bin + " is mounted noexec, so only icons are steered " +
			"(`gpuselect apply --system` reaches terminals)")
		return
	}
	for _, starts := range steered {
		if name := p.commandOf(starts[0]); name != "" && p.byName[name] == nil {
			p.planLauncher(name)
		}
	}
	for _, name := range p.namedCommands(commands) {
		if startsOthers(ident.AppName(name)) {
			p.leaveAlone(name, "it starts other programs (name those, or use `gpuselect run`)")
		} else if p.byName[name] == nil {
			p.planLauncher(name)
		}
	}
}

// commandOf returns the name under which a start's program can be typed, or "".
func (p *planner) commandOf(s *start) string {
	name := filepath.Base(s.word)
	if s.word == "" || !launcher.SameFile(s.file(s.word, p.folders), locate(name, "", p.folders)) {
		return ""
	}
	return name
}

// namedCommands returns those that a rule or a denial singles out. A pattern such
// as "*e*" is no way to ask for a launcher in front of every tool.
func (p *planner) namedCommands(commands []string) []string {
	const mostByPattern = 50
	spelledOut := map[string]bool{}
	for _, req := range p.setup.Policy.Requests() {
		spelledOut[ident.AppName(req.App)] = true
	}
	var named, byPattern []string
	for _, name := range commands {
		switch req := requestByName(name); {
		case !p.reach.Names(req) || locate(name, "", p.folders) == "":
		case spelledOut[req.App]:
			named = append(named, name)
		default:
			byPattern = append(byPattern, name)
		}
	}
	if len(byPattern) > mostByPattern {
		p.warn(fmt.Sprintf("the policy's patterns match %d commands, such as %s; only those with a desktop entry "+
			"get a launcher (spell the others out)", len(byPattern), suggest.All(byPattern[:3])))
		return named
	}
	return append(named, byPattern...)
}

func (p *planner) planLauncher(name string) {
	l := &namedLauncher{
		script:  launcher.Script{Program: name, GPUSelect: p.setup.GPUSelect, File: locate(name, "", p.folders)},
		request: requestByName(name),
	}
	extraNames := p.inheritFromEntries(l)
	l.script.Flags = p.flags(extraNames, l.request.Power)
	path := filepath.Join(p.scope.Bin, name)
	isSkipped := func(c Change) bool { return c.Path == path }
	switch why := p.obstacleToLauncher(name, path); {
	case !p.reach.Steers(l.request) || !Writable(l.script.File):
	case p.parts[l.request.App] != "" && !p.reach.Names(l.request): // only one of its entries is named
	case why == "":
		p.byName[name] = l
	case why != edited && !slices.ContainsFunc(p.plan.Changes, isSkipped):
		p.skip(Launcher, name, path, why)
	}
}

// inheritFromEntries gives a launcher the name and the wish of its program's entry,
// unless the policy tells the program's entries apart. It returns the added names.
func (p *planner) inheritFromEntries(l *namedLauncher) (extraNames []string) {
	var own []*start
	for _, starts := range p.entries {
		if filepath.Base(starts[0].word) == l.script.Program {
			own = append(own, starts[0])
		}
	}
	if len(own) == 0 {
		return nil
	}
	main := own[max(slices.IndexFunc(own, func(s *start) bool { return !s.entry.is("NoDisplay") }), 0)]
	if Writable(main.entry.path) {
		l.script.Entry = main.entry.path
	}
	named := func(s *start) policy.Request {
		req := l.request
		req.Aliases = slices.Concat(req.Aliases, s.extraNames)
		return req
	}
	if !slices.ContainsFunc(own, func(s *start) bool { return !p.isAlike(named(s), named(main)) }) {
		l.request, extraNames = named(main), main.extraNames
	}
	isModest := func(s *start) bool { return s.request.Power == "" && (s == main || !s.entry.is("NoDisplay")) }
	if !slices.ContainsFunc(own, isModest) {
		l.request.Power = main.request.Power
	}
	return extraNames
}

// flags returns those of `gpuselect launch`.
func (p *planner) flags(names []string, power policy.Power) []string {
	flags := slices.Clone(p.setup.Flags)
	for _, name := range names {
		flags = append(flags, "--alias", name)
	}
	if power != "" {
		flags = append(flags, "--power", string(power))
	}
	return flags
}

// obstacleToLauncher says why there can be no launcher of a name, or returns "".
func (p *planner) obstacleToLauncher(name, path string) string {
	for _, starts := range p.entries {
		for _, s := range starts {
			// Polkit knows a program by its path, and would not let a launcher use the display.
			if s.runsAsRoot() && slices.Contains(strings.Fields(strings.Join(s.args, " ")), name) {
				return s.entry.id + " starts " + name + " as root, which a launcher would disturb"
			}
		}
	}
	_, err := os.Lstat(path)
	switch _, isOurs := p.found.own[path]; {
	case isOurs || err != nil:
		return ""
	case launcher.Is(path):
		return edited
	}
	return "it is not gpuselect's to replace (in a terminal, type `gpuselect run -- " + name + "`)"
}

// meetsLauncher reports whether a start goes through a launcher by name, and gets
// from it what the policy has for the start.
func (p *planner) meetsLauncher(s *start) bool {
	l := p.byName[s.word]
	return l != nil && s.searchesPath && p.scope.comesFirst(s.word, p.clickPath) && p.isAlike(l.request, s.request)
}

// writeLaunchers comes after the overrides, whose commands Firefox must know.
func (p *planner) writeLaunchers() {
	var passedBy []string
	for _, name := range slices.Sorted(maps.Keys(p.byName)) {
		l, path := p.byName[name], filepath.Join(p.scope.Bin, name)
		p.wanted[path] = ownFile{kind: Launcher, name: name, path: path, text: l.script.Text(p.scope.identity(path))}
		p.list(Program{
			Name: l.request.App, Through: []Kind{Launcher},
			File: l.script.File, Args: []string{l.script.File}, Request: l.request,
		})
		if !p.scope.comesFirst(name, p.typedPath()) {
			passedBy = append(passedBy, name)
		}
	}
	switch {
	case len(passedBy) == 0:
	case !slices.ContainsFunc(p.typedPath(), p.scope.isBin):
		p.warn(p.scope.Bin + " is not on this PATH, so a program that is typed here is not steered (put it first)")
	default:
		p.warn("on this PATH the program comes before its launcher, so typing its name passes the policy by: " +
			strings.Join(passedBy, ", ") + " (put " + p.scope.Bin + " first)")
	}
}

// typedPath returns the folders in which a shell looks for a program.
func (p *planner) typedPath() []string {
	if p.scope.system {
		return p.clickPath
	}
	return launcher.SearchPath()
}

// checkAutostart reports the steered programs that a login starts past their launchers.
func (p *planner) checkAutostart() {
	var folders []string
	if p.scope.config != "" {
		folders = append(folders, p.scope.config+"/autostart")
	}
	if p.scope.isStandard() {
		folders = append(folders, "/etc/xdg/autostart")
	}
	seen := map[string]bool{}
	for _, folder := range folders {
		files, _ := scan(folder, "", nil) // what cannot be read starts nothing
		for _, f := range files {
			if !seen[f.id] && f.isApplication() {
				p.checkAutostartEntry(newStart(f, mainGroup, p.folders))
			}
			seen[f.id] = true
		}
	}
}

func (p *planner) checkAutostartEntry(s *start) {
	isListed := func(program Program) bool { return program.Request.App == s.request.App }
	switch {
	case s.needsBus() || s.word == "" && !p.reach.Names(s.request) || !slices.ContainsFunc(p.plan.Programs, isListed):
	case s.isSteeredByHand(p.setup.GPUSelect):
	case p.byName[s.word] != nil && s.searchesPath && p.scope.comesFirst(s.word, p.clickPath):
	default:
		p.skip(Launcher, s.entry.id, s.entry.path,
			"at login it starts "+s.request.App+" past any launcher (put `gpuselect run --` before its command)")
	}
}
