package usage

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/internal/program"
)

// names returns a process's name, and then the others by which a rule may have
// met it at its start.
func (t *processTable) names(e *procEntry, environ environment) []string {
	var names []string
	trail := launcher.ParseTrail(environ.get(launcher.TrailVariable))
	for _, starter := range t.lineage(e) {
		if starter == e || starter.exe == e.exe {
			names = append(names, starter.names()...)
		} else {
			names = append(names, namesOf(starter.script())...)
		}
		if trail.PID == starter.pid {
			names = append(names, trail.Names...)
		}
		// GLib names the desktop entry, which outlasts a script's exec. Other
		// processes only inherit the variable.
		if environ.get("GIO_LAUNCHED_DESKTOP_FILE_PID") == strconv.Itoa(starter.pid) {
			names = append(names, namesOf(strings.TrimSuffix(environ.get("GIO_LAUNCHED_DESKTOP_FILE"), ".desktop"))...)
		}
	}
	if id := cmp.Or(t.flatpakID(e), environ.get("FLATPAK_ID")); id != "" {
		names = append(names, namesOf("flatpak", "run", id)...)
	}
	if rest, ok := strings.CutPrefix(e.exe, "/snap/"); ok {
		snap, _, _ := strings.Cut(rest, "/")
		names = append(names, snap)
	}
	if mount := environ.get("APPDIR"); mount != "" && strings.HasPrefix(e.exe, mount+"/") {
		names = append(names, namesOf(environ.get("APPIMAGE"))...)
	}
	var unique []string
	for i, name := range names {
		if i == 0 || name != "" && !slices.Contains(unique, name) {
			unique = append(unique, name)
		}
	}
	return unique
}

// lineage returns a process and the ancestors that are the same program: other
// processes of its executable, as Chromium's GPU process has, and the scripts
// that started those. A shell, a terminal or a desktop ends it.
func (t *processTable) lineage(e *procEntry) []*procEntry {
	line := []*procEntry{e}
	for child := e; child.parent > 1; child = line[len(line)-1] {
		parent := t.entry(child.parent)
		if slices.Contains(line, parent) || parent.script() == "" && (e.exe == "" || parent.exe != e.exe) {
			break
		}
		line = append(line, parent)
	}
	return line
}

// names returns what one process is called, the best name first.
func (e *procEntry) names() []string {
	args := e.args
	if len(args) == 1 {
		// Chromium overwrites its arguments with one string.
		command, _, _ := strings.Cut(args[0], " -")
		args = []string{command}
	}
	if args[0] == "" || args[0] == "/proc/self/exe" {
		args = []string{cmp.Or(e.exe, e.comm)}
	}
	names := slices.Concat(namesOf(args...), namesOf(e.exe))
	if script := e.script(); script != "" {
		names = append(namesOf(script), names...)
	}
	// The kernel's name is that of the file that was started, unless it was cut short.
	if len(e.comm) < 15 {
		names = append(names, namesOf(e.comm)...)
	}
	// What a script of the plain name replaces itself with.
	for _, suffix := range []string{"-bin", ".bin", ".real", "-wrapped"} {
		if name, ok := strings.CutSuffix(names[0], suffix); ok {
			names = append(names, strings.TrimPrefix(name, "."))
		}
	}
	return names
}

// script returns the file that an interpreter runs, or "".
func (e *procEntry) script() string {
	interpreter := strings.TrimRight(path.Base(e.args[0]), "0123456789.")
	if !slices.Contains([]string{"sh", "bash", "dash", "python", "perl", "ruby", "gjs"}, interpreter) {
		return ""
	}
	for _, arg := range e.args[1:] {
		switch {
		case !strings.HasPrefix(arg, "-"):
			return arg
		case !strings.HasPrefix(arg, "--") && strings.HasSuffix(arg, "c"),
			arg == "-e" && (interpreter == "perl" || interpreter == "ruby"):
			return "" // code follows
		}
	}
	return ""
}

// flatpakID reads the scope in which Flatpak puts an app, "app-flatpak-ID-N.scope".
func (t *processTable) flatpakID(e *procEntry) string {
	_, rest, _ := strings.Cut(readText(t.dir(e.pid), "cgroup"), "/app-flatpak-")
	scope, _, _ := strings.Cut(rest, ".scope")
	return strings.ReplaceAll(scope[:max(strings.LastIndex(scope, "-"), 0)], `\x2d`, "-")
}

// namesOf returns the names by which `run` would know a command line.
func namesOf(args ...string) []string {
	c := program.Parse(args)
	return append([]string{c.Name}, c.Aliases...)
}
