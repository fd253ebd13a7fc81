package program

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// flatpakExports ends the folders in which each Flatpak has a script named by its ID.
const flatpakExports = "/flatpak/exports/bin/"

// nameFlatpak names a program by the command that it runs, or if that is not
// known by its ID. A ref is "ID", "ID//branch" or "app/ID/arch/branch".
func (c *Command) nameFlatpak(ref, command string) {
	id, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(ref, "app/"), "runtime/"), "/")
	if command == "" {
		command = flatpakCommand(id)
	}
	c.FlatpakID = id
	id = strings.ToLower(id)
	c.Name = cmp.Or(ident.AppName(command), id)
	c.Traits |= Sandboxed
	// Many a command is a script with a name that nobody knows.
	c.alias(id, id[strings.LastIndex(id, ".")+1:])
}

// flatpakCommand returns the command of an installed app, or "".
func flatpakCommand(id string) string {
	for _, dir := range FlatpakFolders(os.Getenv) {
		metadata, _ := os.ReadFile(filepath.Join(dir, "app", id, "current/active/metadata")) // it need not be installed there
		for line := range strings.Lines(string(metadata)) {
			if command, ok := strings.CutPrefix(line, "command="); ok {
				return strings.TrimSpace(command)
			}
		}
	}
	return ""
}

// FlatpakFolders returns the user's installation of Flatpaks, and the system's.
func FlatpakFolders(getenv func(string) string) []string {
	data := cmp.Or(getenv("XDG_DATA_HOME"), getenv("HOME")+"/.local/share")
	return []string{
		cmp.Or(getenv("FLATPAK_USER_DIR"), data+"/flatpak"),
		cmp.Or(getenv("FLATPAK_SYSTEM_DIR"), "/var/lib/flatpak"),
	}
}
