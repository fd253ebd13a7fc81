package installed

import (
	"cmp"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// Programs returns full paths in order. On error it returns those that it found.
func Programs() ([]string, error) {
	targets, err := targetsOf(startMenu())
	var paths []string
	for _, path := range append(appPaths(), targets...) {
		if filepath.IsAbs(path) && Exists(path) {
			paths = append(paths, canonical(path))
		}
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	return slices.CompactFunc(paths, strings.EqualFold), err
}

// Find returns what a user's name stands for: each of the known programs that
// has it, else a file or a program on the PATH.
func Find(name string, known []string) ([]string, error) {
	paths := slices.DeleteFunc(slices.Clone(known), func(path string) bool { return !IsNamed(path, name) })
	if len(paths) > 0 {
		return paths, nil
	}
	path := name
	if !Exists(path) {
		path, _ = exec.LookPath(name) // what it does not find does not exist
	}
	if !Exists(path) {
		return nil, fmt.Errorf("cannot find the program %s (give the path of its .exe file)", name)
	}
	return []string{canonical(path)}, nil
}

// IsNamed reports whether name is a program's path or its bare name.
func IsNamed(path, name string) bool {
	if filepath.Base(name) == name {
		return ident.AppName(name) == ident.AppName(path)
	}
	return strings.EqualFold(canonical(name), path)
}

// canonical returns a full path without short names such as PROGRA~1.
func canonical(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		path = full
	}
	long := make([]uint16, windows.MAX_LONG_PATH)
	if short, err := windows.UTF16PtrFromString(path); err == nil {
		if _, err := windows.GetLongPathName(short, &long[0], uint32(len(long))); err == nil {
			return windows.UTF16ToString(long)
		}
	}
	return path
}

// appPaths passes over what it cannot read, as the shell does.
func appPaths() (paths []string) {
	const name = `Software\Microsoft\Windows\CurrentVersion\App Paths`
	for _, root := range []registry.Key{registry.CURRENT_USER, registry.LOCAL_MACHINE} {
		for _, view := range []uint32{registry.WOW64_64KEY, registry.WOW64_32KEY} {
			all, err := registry.OpenKey(root, name, registry.ENUMERATE_SUB_KEYS|view)
			if err != nil {
				continue
			}
			programs, _ := all.ReadSubKeyNames(0)
			for _, program := range programs {
				if key, err := registry.OpenKey(all, program, registry.QUERY_VALUE|view); err == nil {
					path, _, _ := key.GetStringValue("")
					path, _ = registry.ExpandString(path)
					paths = append(paths, strings.Trim(path, `" `))
					_ = key.Close()
				}
			}
			_ = all.Close()
		}
	}
	return paths
}

// startMenu returns the shortcuts of this user and of all users.
func startMenu() (shortcuts []string) {
	for _, id := range []*windows.KNOWNFOLDERID{windows.FOLDERID_StartMenu, windows.FOLDERID_CommonStartMenu} {
		if folder, err := windows.KnownFolderPath(id, windows.KF_FLAG_DONT_VERIFY); err == nil {
			_ = filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
				if strings.EqualFold(filepath.Ext(path), ".lnk") {
					shortcuts = append(shortcuts, path)
				}
				return nil
			})
		}
	}
	return shortcuts
}
