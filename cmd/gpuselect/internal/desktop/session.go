package desktop

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
)

// A Session is the environment in which a click starts a program. A terminal's
// is no guide to it: a shell's start-up files add to the PATH.
type Session struct {
	// Name is that of the desktop's process. It is empty if none was found, and
	// this process stands in for it.
	Name    string
	Environ []string
}

// menuProcesses are the processes that start programs at a click, as the kernel names
// them. A window manager comes after the panels that it may run beside.
var menuProcesses = strings.Fields(`gnome-shell plasmashell cinnamon xfce4-panel mate-panel lxqt-panel lxpanel
	budgie-panel cosmic-panel gala enlightenment sway Hyprland niri river labwc wayfire weston
	i3 awesome bspwm dwm openbox fluxbox icewm qtile`)

// Session finds the scope's desktop among the processes in proc.
func (s Scope) Session(proc string) Session {
	found, rank := Session{Environ: os.Environ()}, len(menuProcesses)
	if s.system {
		return found
	}
	processes, _ := filepath.Glob(proc + "/[0-9]*") // without any, this process stands in
	for _, process := range processes {
		comm, _ := os.ReadFile(process + "/comm") // it may have ended
		i := slices.Index(menuProcesses[:rank], strings.TrimSpace(string(comm)))
		if i < 0 {
			continue
		}
		environ, _ := os.ReadFile(process + "/environ") // another user's cannot be read
		session := Session{menuProcesses[i], strings.FieldsFunc(string(environ), func(r rune) bool { return r == 0 })}
		if filepath.Clean(session.getenv("HOME")) == s.home {
			found, rank = session, i
		}
	}
	return found
}

// HasDisplay reports whether the session's variables name an X or Wayland server.
func (s Session) HasDisplay() bool {
	return s.getenv("DISPLAY") != "" || s.getenv("WAYLAND_DISPLAY") != ""
}

func (s Session) getenv(name string) string {
	for _, variable := range s.Environ {
		if value, ok := strings.CutPrefix(variable, name+"="); ok {
			return value
		}
	}
	return ""
}

// usualFolders hold programs on most distributions, also where sudo or a service
// leaves them off the PATH.
var usualFolders = []string{localBin, "/usr/bin", "/bin", "/usr/local/games", "/usr/games", "/snap/bin"}

// pathRecord returns the file that holds the PATH of the last desktop that apply
// saw. It serves over SSH, and at a login before the desktop has started.
func (s Scope) pathRecord() string { return filepath.Join(s.store(), ".desktop-path") }

// desktopPath returns the PATH in which a click looks for a program, and whether that
// is known or only this process's.
func (s Scope) desktopPath(session Session, v *inventory) (path string, isKnown bool) {
	recorded, isRecorded := v.own[s.pathRecord()]
	switch {
	case s.system && s.Bin == localBin:
		return strings.Join(usualFolders, ":"), true
	case session.Name == "" && isRecorded:
		return recorded.text, true
	}
	return session.getenv("PATH"), session.Name != ""
}

// programFolders returns all the folders in which programs may be installed.
func (s Scope) programFolders(desktopPath, remembered []string) []string {
	all := slices.Concat(desktopPath, launcher.SearchPath())
	if s.system && s.Bin == localBin { // others cannot start what is in root's home
		home := userFolder("", "") + "/"
		all = slices.DeleteFunc(all, func(folder string) bool { return home != "/" && strings.HasPrefix(folder, home) })
	}
	if s.isStandard() {
		all = append(all, usualFolders...)
	}
	var folders []string
	for _, folder := range append(all, remembered...) {
		resolved, err := filepath.EvalSymlinks(folder)
		if err == nil && filepath.IsAbs(resolved) && !slices.Contains(folders, resolved) {
			folders = append(folders, resolved)
		}
	}
	return folders
}

// isBin reports whether a folder of a PATH is the one of the launchers.
func (s Scope) isBin(folder string) bool {
	return s.Bin != "" && (filepath.Clean(folder) == s.Bin || launcher.SameFile(folder, s.Bin))
}

// comesFirst reports whether a search of path would find the launcher of a name
// before it finds a program.
func (s Scope) comesFirst(name string, path []string) bool {
	i := slices.IndexFunc(path, s.isBin)
	return i >= 0 && len(launcher.Programs(name, path[:i], "")) == 0
}
