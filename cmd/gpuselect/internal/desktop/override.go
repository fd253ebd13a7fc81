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

// steerEntry makes each Exec key of a steered entry go through gpuselect: by a launcher on the
// PATH if it finds one, and otherwise by an override.
func (p *planner) steerEntry(keys []*execKey) {
	main, entry := keys[0], keys[0].entry
	if p.found.entries[entry.id][0].isMarked() {
		return // an override that has been edited is somebody else's, and steers as it is
	}
	var bypassing []*execKey
	for _, s := range keys {
		// An action that starts another program is that program's business, unless a rule names it.
		isOwn := s.request.App == main.request.App || p.reach.Names(s.request) && p.isInstalled(s)
		if isOwn && !s.needsDBus() && !p.isServedByLauncher(s) {
			bypassing = append(bypassing, s)
		}
	}
	through := Launcher
	if len(bypassing) > 0 || entry.is("DBusActivatable") || main.needsDBus() {
		if f, err := p.obstacleToOverride(keys); err != nil {
			p.skip(Override, entry.id, f.path, err.Error())
			return
		}
		if err := p.override(main, bypassing); err != nil {
			p.skip(Override, entry.id, entry.path, err.Error())
			return
		}
		through = Override
	}
	if !slices.Contains(bypassing, main) {
		p.setMozillaCommand(main, main.args[0])
	}
	p.addProgram(Program{
		Name: main.program, Entries: []string{entry.id}, Through: []Kind{through},
		File: main.file(main.args[0], p.folders), Args: main.args, Request: main.request,
	})
}

// obstacleToOverride says why an entry can have no override, and which file that is about.
func (p *planner) obstacleToOverride(keys []*execKey) (*entryFile, error) {
	main, entry := keys[0], keys[0].entry
	hasNoCommand := func(s *execKey) bool { return len(s.args) == 0 }
	inPlace := p.foreignEntry(entry.id)
	switch {
	case entry.isPrivileged():
		return entry, errors.New("an override would lose what KWin grants it, so its icon is not steered")
	case main.runsAsRoot():
		return entry, errors.New("it starts its program as root, which drops the variables that steer")
	case main.needsDBus() || entry.is("DBusActivatable") && slices.ContainsFunc(keys, hasNoCommand):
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
func (p *planner) override(main *execKey, keys []*execKey) error {
	source := main.entry
	entry := slices.Clone(source.keyFile)
	launchers := map[string]ownFile{}
	own := ownFile{kind: Override, name: source.id, path: p.scope.path(source.id)}
	for _, s := range keys {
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
		launchers[f.path] = f
		own.launchers = append(own.launchers, f.path)
	}
	if source.is("DBusActivatable") {
		entry.set(mainGroup, "DBusActivatable", "false") // or the desktop would not read Exec
	}
	if path := p.tryExecFor(main); path != "" && entry.get(mainGroup, "TryExec") == "" {
		entry.set(mainGroup, "TryExec", escape(path))
	}
	entry.set(mainGroup, sourceKey, escape(source.path))
	entry.set(mainGroup, checksumKey, checksum(entry, source.id, p.scope.system))
	own.text = entry.String()

	p.wanted[own.path] = own
	maps.Copy(p.wanted, launchers)
	if slices.Contains(keys, main) {
		p.setMozillaCommand(main, own.launchers[0])
	}
	if len(keys) > 0 && quoteWord(p.scope.store()) != p.scope.store() {
		p.warn(p.scope.store() + " needs quotes in a desktop entry, which xdg-open cannot read on some desktops")
	}
	return nil
}

// launcherOf returns the launcher that replaces the first word of an Exec key. It has that
// word's name, because desktops match windows to entries by it. taken holds the launchers of
// the entry's earlier keys.
func (p *planner) launcherOf(s *execKey, taken map[string]ownFile) (ownFile, error) {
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
		other, isTaken := taken[f.path]
		isForeign, isInUse := err == nil && !isOurs, isTaken && other.text != f.text
		if !isForeign && !isInUse {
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

// tryExecFor returns a file that disappears when the entry's program is removed, or "".
// With it as TryExec, the override's icon disappears too.
func (p *planner) tryExecFor(main *execKey) string {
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
