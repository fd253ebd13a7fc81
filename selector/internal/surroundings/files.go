package surroundings

import (
	"debug/elf"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/binding/eglfile"
	"github.com/gpuselect/gpuselect/internal/program"
)

const dropInFolder = "lib/gpuselect/egl"

func dropInFile() string {
	if runtime.GOOS == "windows" {
		return "libEGL.dll"
	}
	return "libEGL.so.1"
}

// IsDropInFolder reports whether some installation keeps its drop-in in a folder.
func IsDropInFolder(dir string) bool {
	return strings.HasSuffix(filepath.ToSlash(dir), "/"+dropInFolder)
}

// CannotLoadOurLibraries are the traits of programs that may not. Wine runs
// 32-bit programs in 32-bit processes.
const CannotLoadOurLibraries = program.Sandboxed | program.Foreign | program.Wine

// ownFolder returns a folder below the prefix, if it has the file and the program can use it.
func (q *Query) ownFolder(folder, file string) string {
	if q.Command.Traits.Has(CannotLoadOurLibraries) || !q.isHost() || q.Prefix == "" {
		return ""
	}
	dir := filepath.Join(q.Prefix, folder)
	// A list of folders cannot hold one that has the separator in its name.
	if strings.ContainsRune(dir, filepath.ListSeparator) || !exists(filepath.Join(dir, file)) {
		return ""
	}
	return dir
}

// ownEGL returns the libEGL that a program brings along in its folder, or "".
func ownEGL(file string) string {
	target, err := filepath.EvalSymlinks(file)
	if err != nil || file == "" {
		return ""
	}
	for _, name := range []string{"libEGL.dll", "libEGL.so", "libEGL.so.1"} {
		path := filepath.Join(filepath.Dir(target), name)
		if exists(path) && !eglfile.IsDropIn(path) {
			return path
		}
	}
	return ""
}

// windowless are the libraries that cannot make a window for a program, by how their names start.
var windowless = []string{
	"libEGL.", "libGLES", "libOpenGL.", "libgbm.", "libdrm",
	"libc.", "libm.", "libdl.", "librt.", "libpthread.", "libgcc_s.", "libstdc++.", "libz.", "libpng", "libjpeg.", "ld-",
}

// openCards are the libraries by which a program opens a card itself where there is no display server.
var openCards = []string{"libgbm.", "libwaffle-", "libSDL", "libQt5Gui.", "libQt6Gui.", "libgstgl-", "libwlroots"}

// Links is what the libraries that a program is linked to tell of it.
type Links struct {
	// Offscreen says that it has EGL, and nothing that could give it a window.
	Offscreen bool
	// GBM says that it may open a card itself.
	GBM bool
}

func linksOf(file string) Links {
	f, err := os.Open(file)
	if err != nil {
		return Links{}
	}
	defer f.Close() //nolint:errcheck // only read
	binary, err := elf.NewFile(f)
	if err != nil {
		return Links{}
	}
	needed, _ := binary.ImportedLibraries() // a damaged file needs none
	links := Links{Offscreen: slices.Contains(needed, "libEGL.so.1")}
	for _, library := range needed {
		isIt := func(start string) bool { return strings.HasPrefix(library, start) }
		links.Offscreen = links.Offscreen && slices.ContainsFunc(windowless, isIt)
		links.GBM = links.GBM || slices.ContainsFunc(openCards, isIt)
	}
	return links
}
