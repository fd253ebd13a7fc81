package installed

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// launcherName matches the stem of a stub such as blender-launcher.exe.
var launcherName = regexp.MustCompile(`(?i)^(.+?)[-_ ]?launcher$`)

// officeStubs all start soffice.bin.
var officeStubs = regexp.MustCompile(`(?i)^s(office|writer|calc|impress|draw|math|base|web)$`)

// Behind returns the programs that a stub starts. Windows keeps a preference for
// one file, and the process that draws does not inherit that of its parent.
func Behind(stub string) []string {
	folder, name := filepath.Split(stub)
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	var candidates []string
	if parts := launcherName.FindStringSubmatch(stem); parts != nil {
		candidates = append(candidates, filepath.Join(folder, parts[1]+".exe"))
	}
	if officeStubs.MatchString(stem) {
		candidates = append(candidates, filepath.Join(folder, "soffice.bin"))
	}
	below, _ := os.ReadDir(folder) // what cannot be listed shows no program
	for _, entry := range below {
		switch inner := filepath.Join(folder, entry.Name()); {
		case !entry.IsDir():
		case strings.HasPrefix(entry.Name(), "app-") && isSquirrel(folder):
			candidates = append(candidates, inSquirrelVersion(inner, name))
		case strings.EqualFold(entry.Name(), stem): // as Unreal Engine packages a game
			candidates = append(candidates, filepath.Join(inner, "Binaries", "Win64", stem+"-Win64-Shipping.exe"))
		}
	}
	var programs []string
	for _, path := range candidates {
		if Exists(path) {
			programs = append(programs, path)
		}
	}
	return programs
}

// isSquirrel reports whether a folder is that of an app which Squirrel has
// installed: each version has a folder "app-VERSION", beside Update.exe.
func isSquirrel(folder string) bool { return Exists(filepath.Join(folder, "Update.exe")) }

// inSquirrelVersion returns the program that a stub starts. Update.exe gets the
// name from its shortcut; it is mostly that of the app's folder.
func inSquirrelVersion(version, stub string) string {
	if strings.EqualFold(stub, "Update.exe") {
		stub = filepath.Base(filepath.Dir(version)) + ".exe"
	}
	return filepath.Join(version, stub)
}

// Exists reports whether there is a program at path.
func Exists(path string) bool {
	info, err := os.Stat(path)
	isProgram := strings.EqualFold(filepath.Ext(path), ".exe") || strings.EqualFold(filepath.Base(path), "soffice.bin")
	return err == nil && !info.IsDir() && isProgram
}
