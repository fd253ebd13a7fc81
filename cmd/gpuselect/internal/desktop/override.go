package desktop

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
)

// reachEntry makes the starts of a steered entry go through gpuselect: by the
// launchers that they meet anyway, or else by an override.
func (p *planner) reachEntry(starts []*start) {
	main, entry := starts[0], starts[0].entry
	if p.found.entries[entry.id][0].isMarked() {
		return // an override that has been edited is somebody else's, and steers as it is
	}
	var passing []*start
	for _, s := range starts {
		// An action that starts another program is that program's business, unless a rule names it.
		isOwn := s.request.App == main.request.App || p.reach.Names(s.request) && p.isInstalled(s)
		if isOwn && !s.needsBus() && !p.meetsLauncher(s) {
			passing = append(passing, s)
		}
	}
	through := Launcher
	if len(passing) > 0 || entry.is("DBusActivatable") || main.needsBus() {
		if f, err := p.obstacleToOverride(starts); err != nil {
			p.skip(Override, entry.id, f.path, err.Error())
			return
		}
		if err := p.override(main, passing); err != nil {
			p.skip(Override, entry.id, entry.path, err.Error())
			return
		}
		through = Override
	}
	if !slices.Contains(passing, main) {
		p.tellMozilla(main, main.args[0])
	}
	p.list(Program{
		Name: main.program, Entries: []string{entry.id}, Through: []Kind{through},
		File: main.file(main.args[0], p.folders), Args: main.args, Request: main.request,
	})
}

// obstacleToOverride says why an entry can have no override, and which file that is about.
func (p *planner) obstacleToOverride(starts []*start) (*file, error) {
	main, entry := starts[0], starts[0].entry
	hasNoCommand := func(s *start) bool { return len(s.args) == 0 }
	inPlace := p.inPlace(entry.id)
	switch {
	case entry.isPrivileged():
		return entry, errors.New("an override would lose what KWin grants it, so its icon is not steered")
	case main.runsAsRoot():
		return entry, errors.New("it starts its program as root, which drops the variables that steer")
	case main.needsBus() || entry.is("DBusActivatable") && slices.ContainsFunc(starts, hasNoCommand):
		return entry, errors.New("only D-Bus can start it")
	case isNoExec(p.scope.store()) && p.isMozilla(main):
		return entry, errors.New("on a noexec mount, an override would keep it from knowing that it is the default")
	case !Writable(entry.path):
		return entry, errors.New("its path is not plain text")
	case inPlace != nil && p.scope.system:
		return inPlace, errors.New("it is not gpuselect's to replace (`gpuselect apply` without --system covers it)")
	case inPlace != nil:
		return inPlace, errors.New("it is not gpuselect's to replace (put `gpuselect run --` before its command)")
	case slices.Contains(p.scope.search[:slices.Index(p.scope.search, p.scope.Folder)], entry.folder):
		return entry, errors.New("sessions search its folder before " + p.scope.Folder +
			" (`systemctl --global enable gpuselect-apply.path` covers it for all users)")
	}
	return nil, nil
}

// override plans the copy of an entry in which some starts begin with launchers.
func (p *planner) override(main *start, starts []*start) error {
	source := main.entry
	entry := slices.Clone(source.keyFile)
	launchers := map[string]ownFile{}
	own := ownFile{kind: Override, name: source.id, path: p.scope.path(source.id)}
	for _, s := range starts {
		f, err := p.launcherOf(s, launchers)
		if err != nil {
			return err
		}
		command, err := withProgram(source.get(s.group, "Exec"), f.path)
		if err != nil {
			return err
		}
		if isNoExec(p.scope.store()) {
			command = "/bin/sh " + command
		}
		entry.set(s.group, "Exec", command)
		launchers[f.path], own.launchers = f, append(own.launchers, f.path)
	}
	if source.is("DBusActivatable") {
		entry.set(mainGroup, "DBusActivatable", "false") // or the desktop would not read Exec
	}
	if path := p.goesWithProgram(main); path != "" && entry.get(mainGroup, "TryExec") == "" {
		entry.set(mainGroup, "TryExec", escape(path))
	}
	entry.set(mainGroup, sourceKey, escape(source.path))
	entry.set(mainGroup, checksumKey, checksum(entry, source.id, p.scope.system))
	own.text = entry.String()

	p.wanted[own.path] = own
	maps.Copy(p.wanted, launchers)
	if slices.Contains(starts, main) {
		p.tellMozilla(main, own.launchers[0])
	}
	if len(starts) > 0 && quoteWord(p.scope.store()) != p.scope.store() {
		p.warn(p.scope.store() + " needs quotes in a desktop entry, which xdg-open cannot read on some desktops")
	}
	return nil
}

// launcherOf returns the launcher that takes the place of a start's first word, and
// has its name, since desktops match windows by that. The launchers of the entry's
// earlier starts are taken.
func (p *planner) launcherOf(s *start, taken map[string]ownFile) (ownFile, error) {
	first := s.args[0]
	for n := 1; ; n++ {
		folder := plainName(s.entry.name())
		if n > 1 {
			folder += fmt.Sprint("+", n)
		}
		f := ownFile{kind: Launcher, path: filepath.Join(p.scope.store(), folder, plainName(filepath.Base(first)))}
		script := launcher.Script{
			Program: first, GPUSelect: p.setup.GPUSelect, Flags: p.flags(s.extraNames, s.request.Power),
			File: s.file(first, p.folders),
		}
		if p.isMozilla(s) {
			script.Mozilla = f.path
		}
		if !Writable(first + script.File) {
			return f, errors.New("its program's path is not plain text")
		}
		f.text = script.Text(p.scope.identity(f.path))
		_, err := os.Lstat(f.path)
		_, isOurs := p.found.own[f.path]
		if other, isTaken := taken[f.path]; (isOurs || err != nil) && (!isTaken || other.text == f.text) {
			return f, nil
		}
	}
}

// plainName returns a file's name that needs no quotes in Exec. Different names stay different.
func plainName(name string) string {
	plain := strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || strings.ContainsRune(reserved+"%=+[]{}!", r) {
			return '_'
		}
		return r
	}, name)
	if plain == name && name != "" && name[0] != '.' {
		return name
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%x-%.100s", sum[:4], plain)
}

// goesWithProgram returns a file that goes when the entry's program is removed, or
// "". As an override's TryExec it takes the icon away with the program.
func (p *planner) goesWithProgram(main *start) string {
	if id := main.entry.get(mainGroup, "X-Flatpak"); id != "" {
		if exported := filepath.Join(main.entry.path, "../../../bin", id); launcher.IsExecutable(exported) {
			return exported
		}
	}
	switch {
	case main.searchesPath || isAbsolute(main.word):
		return main.word
	case isAbsolute(main.args[0]) || !strings.Contains(main.args[0], "/"):
		return main.args[0]
	}
	return ""
}

func isAbsolute(word string) bool { return strings.HasPrefix(word, "/") }

var mozillas = strings.Fields("firefox thunderbird librewolf waterfox floorp icecat seamonkey betterbird")

// isMozilla reports whether a start's first word is Firefox or one of its kin.
func (p *planner) isMozilla(s *start) bool {
	if s.word != s.args[0] {
		return false
	}
	file, _ := filepath.EvalSymlinks(s.file(s.word, p.folders)) // it is installed
	_, err := os.Stat(filepath.Join(file, "../application.ini"))
	isKin := func(name string) bool { return strings.HasPrefix(s.program, name) }
	return err == nil || slices.ContainsFunc(mozillas, isKin)
}

// tellMozilla has the launcher by name tell Firefox which command its entry now
// starts with, so that it is the default browser also when its name is typed.
func (p *planner) tellMozilla(main *start, command string) {
	if !p.isMozilla(main) {
		return
	}
	if l := p.byName[filepath.Base(main.word)]; l != nil && l.script.Entry == main.entry.path {
		l.script.Mozilla = command
	}
	// Fedora's script sets the variable to its own path, whatever it was.
	file := main.file(main.word, p.folders)
	script, _ := readText(file) // a large file is no script
	for line := range strings.Lines(script) {
		value, sets := strings.CutPrefix(strings.TrimPrefix(line, "export "), "MOZ_APP_LAUNCHER=")
		if sets && !strings.Contains(value, "MOZ_APP_LAUNCHER") {
			p.warn(file + " sets MOZ_APP_LAUNCHER, so " + main.program +
				" may ask to be made the default, although it still is")
		}
	}
}
