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

// planLaunchers plans a launcher for the program of each steered entry, and for each command
// that the policy names.
func (p *planner) planLaunchers(steered [][]*execKey, commands []string) {
	if p.scope.Bin == "" {
		return
	}
	if isNoExec(p.scope.Bin) {
		p.warn(p.scope.Bin + " is mounted noexec, so only icons are steered " +
			"(`gpuselect apply --system` reaches terminals)")
		return
	}
	for _, keys := range steered {
		if name := p.commandOf(keys[0]); name != "" && p.byName[name] == nil {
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

// commandOf returns the name under which an Exec key's program can be typed, or "".
func (p *planner) commandOf(s *execKey) string {
	name := filepath.Base(s.word)
	if s.word == "" || !launcher.SameFile(s.file(s.word, p.folders), locate(name, "", p.folders)) {
		return ""
	}
	return name
}

// namedCommands returns the commands that a rule or a denial names. It drops the matches of
// patterns if there are very many, because a pattern such as "*e*" is not meant to put a
// launcher in front of every tool.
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
	// A rule may name one entry of a program of the desktop's own, and not the program.
	isUnnamedPart := p.parts[l.request.App] != "" && !p.reach.Names(l.request)
	if !p.reach.Steers(l.request) || !Writable(l.script.File) || isUnnamedPart {
		return
	}
	why := p.obstacleToLauncher(name, path)
	if why == "" {
		p.byName[name] = l
		return
	}
	isReported := slices.ContainsFunc(p.plan.Changes, func(c Change) bool { return c.Path == path })
	if why != whyEdited && !isReported { // skipEdited reports the edited ones
		p.skip(Launcher, name, path, why)
	}
}

// inheritFromEntries gives a launcher the name and the power of its program's desktop entry,
// unless the program's entries differ in them. It returns the added names.
func (p *planner) inheritFromEntries(l *namedLauncher) (extraNames []string) {
	var own []*execKey
	for _, keys := range p.entries {
		if filepath.Base(keys[0].word) == l.script.Program {
			own = append(own, keys[0])
		}
	}
	if len(own) == 0 {
		return nil
	}
	main := own[0]
	if i := slices.IndexFunc(own, func(s *execKey) bool { return !s.entry.is("NoDisplay") }); i >= 0 {
		main = own[i]
	}
	if Writable(main.entry.path) {
		l.script.Entry = main.entry.path
	}
	named := func(s *execKey) policy.Request {
		req := l.request
		req.Aliases = slices.Concat(req.Aliases, s.extraNames)
		return req
	}
	if !slices.ContainsFunc(own, func(s *execKey) bool { return !p.isAlike(named(s), named(main)) }) {
		l.request, extraNames = named(main), main.extraNames
	}
	asksNoPower := func(s *execKey) bool { return s.request.Power == "" && (s == main || !s.entry.is("NoDisplay")) }
	if !slices.ContainsFunc(own, asksNoPower) {
		l.request.Power = main.request.Power
	}
	return extraNames
}

// flags returns the flags that a launcher passes to `gpuselect launch`.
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
	for _, keys := range p.entries {
		for _, s := range keys {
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
		return whyEdited
	}
	return "it is not gpuselect's to replace (in a terminal, type `gpuselect run -- " + name + "`)"
}

// isServedByLauncher reports whether an Exec key goes through a launcher on the PATH, and whether
// the policy treats the two alike.
func (p *planner) isServedByLauncher(s *execKey) bool {
	l := p.byName[s.word]
	return p.findsLauncher(s) && p.isAlike(l.request, s.request)
}

// findsLauncher reports whether the desktop, when it looks for an Exec key's program, finds a launcher first.
func (p *planner) findsLauncher(s *execKey) bool {
	return p.byName[s.word] != nil && s.searchesPath && p.scope.comesFirst(s.word, p.desktopPath)
}

// addLauncherFiles adds the launchers on the PATH to the wanted files. It runs after the
// overrides are planned, because Firefox's launcher must know its override's command.
func (p *planner) addLauncherFiles() {
	var bypassed []string
	for _, name := range slices.Sorted(maps.Keys(p.byName)) {
		l, path := p.byName[name], filepath.Join(p.scope.Bin, name)
		p.wanted[path] = ownFile{kind: Launcher, name: name, path: path, text: l.script.Text(p.scope.identity(path))}
		p.addProgram(Program{
			Name: l.request.App, Through: []Kind{Launcher},
			File: l.script.File, Args: []string{l.script.File}, Request: l.request,
		})
		if !p.scope.comesFirst(name, p.shellPath()) {
			bypassed = append(bypassed, name)
		}
	}
	switch {
	case len(bypassed) == 0:
	case !slices.ContainsFunc(p.shellPath(), p.scope.isBin):
		p.warn(p.scope.Bin + " is not on this PATH, so a program that is typed here is not steered (put it first)")
	default:
		p.warn("on this PATH the program comes before its launcher, so typing its name bypasses the policy: " +
			strings.Join(bypassed, ", ") + " (put " + p.scope.Bin + " first)")
	}
}

// shellPath returns the folders in which a shell looks for a program.
func (p *planner) shellPath() []string {
	if p.scope.system {
		return p.desktopPath
	}
	return launcher.SearchPath()
}
