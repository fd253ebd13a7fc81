package surroundings

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
)

// chromiumNames are programs and Flatpak IDs, without a channel or a version.
var chromiumNames = []string{
	"chromium", "ungoogled-chromium", "chrome", "google-chrome", "msedge", "microsoft-edge", "electron",
	"brave", "vivaldi", "code", "code-oss", "codium",
	"org.chromium.chromium", "io.github.ungoogled_software.ungoogled_chromium", "com.google.chrome", "com.microsoft.edge",
	"com.brave.browser", "com.vivaldi.vivaldi", "com.visualstudio.code", "com.vscodium.codium",
}

// FamilyOf guesses a program's family from its names, and from what Electron
// keeps beside its file.
func FamilyOf(c program.Command, file string) policy.Family {
	if c.Traits.Has(program.Wine) { // Linux's switches are not those of a Windows build
		return policy.FamilyNone
	}
	// A Flatpak's ID tells nothing of a shell that is started in its sandbox.
	if isChromium(c.Name) || !program.IsWrapper(c.Name) && isChromium(strings.ToLower(c.FlatpakID)) {
		return policy.FamilyChromium
	}
	target, err := filepath.EvalSymlinks(file)
	if err != nil || file == "" {
		return policy.FamilyNone
	}
	for _, mark := range electronMarks {
		if exists(filepath.Join(filepath.Dir(target), mark)) {
			return policy.FamilyChromium
		}
	}
	return policy.FamilyNone
}

var electronMarks = []string{
	"resources/app.asar", "resources/default_app.asar", "../Frameworks/Electron Framework.framework",
}

// channels end the names of Chromium's builds.
const channels = "-stable -beta -dev -unstable -canary -nightly -snapshot -insiders -browser -headless-shell -shell"

func isChromium(name string) bool {
	name = strings.ReplaceAll(name, " ", "-")
	for suffix := range strings.FieldsSeq(channels) {
		name = strings.TrimSuffix(name, suffix)
	}
	return slices.Contains(chromiumNames, strings.TrimRight(name, "0123456789")) // electron37
}
