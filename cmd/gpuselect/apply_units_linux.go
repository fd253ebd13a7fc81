package main

import (
	"os"
	"path/filepath"
	"slices"
)

const pathUnit = "gpuselect-apply.path"

// unitState is the state of the systemd units that run apply after each change.
type unitState struct {
	installed, enabled bool
	// systemctl is the command that manages them.
	systemctl string
}

// unitsOf looks where systemd would, since a service manager need not be running.
func unitsOf(system bool) unitState {
	u, kind := unitState{systemctl: "sudo systemctl"}, "system"
	var folders []string
	if !system {
		u.systemctl, kind = "systemctl --user", "user"
		config, _ := os.UserConfigDir() // without one, the system's folders are left
		folders = []string{config, filepath.Join(os.Getenv("HOME"), ".local/share"), "/usr/local/share", "/usr/share"}
	}
	folders = append(folders, "/etc", "/usr/local/lib", "/usr/lib")
	has := func(name string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool {
			_, err := os.Stat(filepath.Join(folder, "systemd", kind, name))
			return err == nil
		})
	}
	u.installed, u.enabled = has(pathUnit), has("paths.target.wants/"+pathUnit)
	return u
}

// advice tells the user how to keep apply's files up to date after upgrades, removals and
// changes of policy.
func (u unitState) advice(hasFlags bool) string {
	const again = "Apply again when a program is installed, moved or removed, or the policy names others"
	enable := "`" + u.systemctl + " enable --now " + pathUnit + "`"
	switch {
	case u.enabled && hasFlags:
		return pathUnit + " is on, and will apply again without these flags; add them with `" +
			u.systemctl + " edit gpuselect-apply.service`."
	case u.enabled:
		return pathUnit + " is on, and keeps this current."
	case u.installed && hasFlags:
		return again + ", or have that done with " + enable + ", after adding these flags to its service."
	case u.installed:
		return again + ", or have that done with " + enable + "."
	}
	return again + ". After `make install`, or with the package, " + enable + " has that done."
}

func (u unitState) afterUndo() []string {
	if !u.enabled {
		return nil
	}
	return []string{pathUnit + " is on, and will apply again (`" + u.systemctl + " disable --now " + pathUnit + "`)"}
}
