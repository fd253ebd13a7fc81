package desktop

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
)

// An execKey is one Exec key of a desktop entry: that of the entry itself, or of one of its
// actions.
type execKey struct {
	entry *entryFile
	group string
	args  []string
	// request is what the policy is asked. Its aliases end with extraNames, which
	// the command line does not show.
	request    policy.Request
	extraNames []string
	// word is the program as the command has it, inside its wrappers. It is empty
	// where an interpreter, a sandbox or an unknown wrapper runs the program.
	word string
	// inner is the name of the program among the arguments of an unknown wrapper.
	inner string
	// program is the name that all Exec keys of one program share.
	program string
	// searchesPath says that the desktop's PATH is where word is looked for.
	searchesPath bool
}

// Each of these starts other programs, so a launcher under its name would steer
// all of them. The wrappers that `gpuselect run` knows are in package program.
var (
	interpreters = strings.Fields(`ash csh fish ksh mksh tcsh busybox python pypy perl ruby lua luajit node nodejs php
		tclsh wish guile gjs gjs-console java javaws mono dotnet electron qml qmlscene love`)
	otherStarters = strings.Fields(`gpuselect xdg-open exo-open kde-open kioclient gio gtk-launch gapplication
		gdbus dbus-send qdbus systemctl x-terminal-emulator sensible-browser
		bwrap torsocks proxychains padsp toolbox distrobox distrobox-enter docker podman`)
	asRoot = strings.Fields("pkexec sudo doas run0 su su-to-root gksu gksudo kdesu kdesudo lxqt-sudo beesu")
)

// startsOthers reports whether a name is that of a shell, an interpreter or a wrapper.
func startsOthers(name string) bool {
	unnumbered := strings.TrimRight(name, "0123456789.-")
	return program.IsWrapper(name) || slices.Contains(asRoot, name) ||
		slices.Contains(interpreters, unnumbered) || slices.Contains(otherStarters, unnumbered)
}

// execKeysOf returns the Exec keys of an entry, the main one first. The folders are those that
// hold programs.
func execKeysOf(entry *entryFile, folders []string) []*execKey {
	var keys []*execKey
	for _, group := range entry.groups() {
		s := newExecKey(entry, group, folders)
		// An action may start another program, such as a viewer for the manual.
		if group == mainGroup || s.request.App == keys[0].request.App {
			s.addName(entry.name())
			s.request.Power = entry.power()
		}
		keys = append(keys, s)
	}
	return keys
}

func newExecKey(entry *entryFile, group string, folders []string) *execKey {
	s := &execKey{entry: entry, group: group, args: arguments(entry.get(group, "Exec"))}
	c := program.Parse(s.args)
	s.request = policy.Request{App: c.Name, Aliases: slices.Clone(c.Aliases)}
	s.program = ident.AppName(entry.name())
	if len(s.args) == 0 || c.Traits.Has(program.Sandboxed|program.Wine) {
		return s
	}
	if inner := programAmong(c.Switches(), folders); inner != "" {
		s.inner = ident.AppName(inner)
		s.addName(s.inner)
		return s
	}
	if startsOthers(c.Name) {
		return s
	}
	s.word, s.program = c.Word(), c.Name
	changesPath := slices.ContainsFunc(c.Env, func(v string) bool { return strings.HasPrefix(v+"=", "PATH=") })
	s.searchesPath = !strings.Contains(s.word, "/") && !changesPath && !c.Traits.Has(program.Forgetful)
	return s
}

// programAmong returns the first of a command's arguments that is an installed
// program, which shows the command to be a wrapper. The value of an option is none.
func programAmong(args, folders []string) string {
	for i, arg := range args {
		mayBeValue := i > 0 && len(args[i-1]) == len("-c") && args[i-1][0] == '-' &&
			!slices.Contains(beforeAProgram, args[i-1])
		if !mayBeValue && !strings.HasPrefix(arg, "-") && locate(arg, "", folders) != "" {
			return arg
		}
	}
	return ""
}

var beforeAProgram = []string{"--", "-e", "-x"}

// locate returns the file that a command's word stands for, or "". A relative path
// starts at dir.
func locate(word, dir string, folders []string) string {
	if !strings.Contains(word, "/") {
		if files := launcher.Programs(word, folders, ""); len(files) > 0 {
			return files[0]
		}
		return ""
	}
	if !filepath.IsAbs(word) {
		word = filepath.Join(dir, word)
	}
	if filepath.IsAbs(word) && launcher.IsExecutable(word) {
		return word
	}
	return ""
}

// file returns the file that one of the command's words stands for, or "".
func (s *execKey) file(word string, folders []string) string {
	return locate(word, unescape(s.entry.get(mainGroup, "Path")), folders)
}

// addName adds a name by which a rule can match this Exec key.
func (s *execKey) addName(name string) {
	if s.request.App == "" {
		s.request.App = name
		return
	}
	known := append([]string{s.request.App}, s.request.Aliases...)
	if !slices.Contains(known, ident.AppName(name)) {
		s.request.Aliases = append(s.request.Aliases, name)
		s.extraNames = append(s.extraNames, name)
	}
}

// needsDBus reports whether only D-Bus can start the program.
func (s *execKey) needsDBus() bool {
	return len(s.args) == 0 || filepath.Base(s.args[0]) == "gapplication"
}

func (s *execKey) runsAsRoot() bool {
	switchesUser := func(arg string) bool {
		name := ident.AppName(arg)
		return slices.Contains(asRoot, name) || strings.HasSuffix(name, "-pkexec") || strings.HasSuffix(name, "_pkexec")
	}
	words := strings.Fields(strings.Join(s.args, " ")) // also those in a shell's command
	return s.entry.is("X-KDE-SubstituteUID") || slices.ContainsFunc(words, switchesUser)
}

// isSteeredByHand reports whether the command goes through `gpuselect run`, or a launcher's path.
func (s *execKey) isSteeredByHand(gpuselect string) bool {
	isGPUSelect := func(arg string) bool { return arg == gpuselect || filepath.Base(arg) == "gpuselect" }
	i := slices.IndexFunc(s.args, isGPUSelect)
	return i >= 0 && slices.Contains(s.args[i:], "run") || isAbsolute(s.word) && launcher.Is(s.word)
}
