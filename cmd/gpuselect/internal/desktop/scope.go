package desktop

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
)

const (
	localShare = "/usr/local/share"
	localBin   = "/usr/local/bin"
	usrShare   = "/usr/share"
)

// A Scope is whose desktop is changed: one user's, or everybody's.
type Scope struct {
	// Folder takes the overrides, and Bin the launchers by name. An account
	// without a home has no Bin.
	Folder, Bin string
	system      bool
	// data is the data folder that holds Folder.
	data string
	// home and config are the user's folders, or empty.
	home, config string
	// search holds the folders of entries, highest first. Folder is among them.
	search []string
}

// UserScope returns the scope of the user whose environment this is.
func UserScope() (Scope, error) {
	data := userFolder("XDG_DATA_HOME", ".local/share")
	if data == "" {
		return Scope{}, errors.New("neither XDG_DATA_HOME nor HOME names a folder for your desktop entries")
	}
	shared := withFlatpak(withStores(dataDirs()), filepath.Join(data, "flatpak"))
	s := newScope(data, false, append([]string{data}, shared...))
	s.home = userFolder("", "")
	s.Bin = userFolder("", ".local/bin")
	s.config = userFolder("XDG_CONFIG_HOME", ".config")
	return s, nil
}

// userFolder returns the folder that a variable names, else one in the home, else "".
func userFolder(variable, inHome string) string {
	for _, folder := range []string{os.Getenv(variable), filepath.Join(os.Getenv("HOME"), inHome)} {
		if filepath.IsAbs(folder) {
			return filepath.Clean(folder)
		}
	}
	return ""
}

// SystemScope returns the scope of all users. It is in /usr/local, unless
// XDG_DATA_DIRS leaves that out.
func SystemScope() Scope {
	dirs := dataDirs()
	data := dirs[0]
	if slices.Contains(dirs, localShare) {
		data = localShare
	}
	s := newScope(data, true, withStores(dirs))
	s.Bin = filepath.Join(data, "../bin")
	if data == usrShare { // /usr/bin is the package manager's
		s.Bin = localBin
	}
	return s
}

func newScope(data string, system bool, dirs []string) Scope {
	s := Scope{Folder: filepath.Join(data, "applications"), system: system, data: data}
	for _, dir := range dirs {
		dir = filepath.Join(dir, "applications")
		if !slices.Contains(s.search, dir) {
			s.search = append(s.search, dir)
		}
	}
	return s
}

// path returns where the override of an ID goes. An entry of a subfolder has
// the same ID as one with a dash for each slash, so no subfolder is needed.
func (s Scope) path(id string) string { return filepath.Join(s.Folder, id) }

// store returns the folder of the launchers that overrides start with.
func (s Scope) store() string { return filepath.Join(s.data, "gpuselect/launchers") }

// isStandard reports whether the scope is laid out as distributions have it. Only
// then are their usual folders searched without being named.
func (s Scope) isStandard() bool { return slices.Contains(s.search, usrShare+"/applications") }

func dataDirs() []string {
	var dirs []string
	for _, dir := range filepath.SplitList(os.Getenv("XDG_DATA_DIRS")) {
		if filepath.IsAbs(dir) {
			dirs = append(dirs, filepath.Clean(dir))
		}
	}
	if len(dirs) == 0 {
		return []string{localShare, usrShare}
	}
	return dirs
}

// withStores adds the folders of Flatpak and Snap where their login scripts put
// them, since sudo and services run no such script. A list without /usr/share
// is none that those scripts would have seen, and stays as it is.
func withStores(dirs []string) []string {
	if !slices.Contains(dirs, usrShare) {
		return dirs
	}
	return append(withFlatpak(dirs, "/var/lib/flatpak"), "/var/lib/snapd/desktop")
}

func withFlatpak(dirs []string, installation string) []string {
	if dir := filepath.Join(installation, "exports/share"); !slices.Contains(dirs, dir) {
		return append([]string{dir}, dirs...)
	}
	return dirs
}
