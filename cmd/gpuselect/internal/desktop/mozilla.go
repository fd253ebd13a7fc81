package desktop

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var mozillaNames = strings.Fields("firefox thunderbird librewolf waterfox floorp icecat seamonkey betterbird")

// isMozilla reports whether an Exec key's first word is Firefox, Thunderbird or a fork of
// them.
func (p *planner) isMozilla(s *execKey) bool {
	if s.word != s.args[0] {
		return false
	}
	file, _ := filepath.EvalSymlinks(s.file(s.word, p.folders)) // it is installed
	_, err := os.Stat(filepath.Join(file, "../application.ini"))
	isPrefix := func(name string) bool { return strings.HasPrefix(s.program, name) }
	return err == nil || slices.ContainsFunc(mozillaNames, isPrefix)
}

// setMozillaCommand makes the launcher on the PATH tell Firefox which command its entry now starts
// with. Firefox then knows that it is the default browser, also when its name is typed.
func (p *planner) setMozillaCommand(main *execKey, command string) {
	if !p.isMozilla(main) {
		return
	}
	if l := p.byName[filepath.Base(main.word)]; l != nil && l.script.Entry == main.entry.path {
		l.script.Mozilla = command
	}
	const asks = " may ask to be made the default, although it still is"
	if file := main.file(main.word, p.folders); overwritesMozillaCommand(file) {
		p.warn(file + " sets MOZ_APP_LAUNCHER, so " + main.program + asks)
	} else {
		p.warn("a start by its full path bypasses the launcher, and " + main.program + " then" + asks)
	}
}

// overwritesMozillaCommand reports whether a file is a script that sets the variable to its
// own path, whatever it was. Fedora's does.
func overwritesMozillaCommand(file string) bool {
	script, _ := readText(file) // a large file is no script
	for line := range strings.Lines(script) {
		value, sets := strings.CutPrefix(strings.TrimPrefix(line, "export "), "MOZ_APP_LAUNCHER=")
		if sets && !strings.Contains(value, "MOZ_APP_LAUNCHER") {
			return true
		}
	}
	return false
}
