package launch

import (
	"path/filepath"
	"runtime"
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// libraryPath names the variable by which the system finds libraries.
func libraryPath() string {
	if runtime.GOOS == "windows" {
		return "PATH"
	}
	return "LD_LIBRARY_PATH"
}

// proposeDropIn puts our libEGL in front of the program.
func proposeDropIn(g *goal) edits {
	switch {
	case g.start.Family != policy.FamilyEGL:
		return edits{}
	case !g.usesDropIn():
		return warning("family: egl needs the drop-in libEGL, which is not installed where the program can load it")
	}
	dirs := slices.Insert(filepath.SplitList(g.inherited.Get(libraryPath())), 0, g.around.DropIn)
	return setting(libraryPath(), joinPaths(dirs...), DropInRequest, g.start.Handover)
}

// removeDropIn returns the edits that take any drop-in out of an environment.
func removeDropIn(env Environ) (e edits) {
	if env.Get(DropInRequest) == "" {
		return e // if there is one, its user has put it there
	}
	e.unset = []string{DropInRequest}
	list := env.Get(libraryPath())
	switch others := joinPaths(pathsWithout(list, surroundings.IsDropInFolder)...); others {
	case list:
	case "":
		e.unset = append(e.unset, libraryPath())
	default:
		e.set = map[string]string{libraryPath(): others}
	}
	return e
}
