package libegl

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/eglfile"
)

// SystemName is the name of the system's EGL on Linux.
const SystemName = "libEGL.so.1"

// angleExport is a function that ANGLE's libEGL and the drop-in export, and no other.
const angleExport = "eglQueryDisplayAttribANGLE"

// A File is a library that is loaded and exports EGL, but has not been called.
type File struct {
	// Path is where the library was found.
	Path string
	// Entry is its eglGetProcAddress, which is the same however it was named.
	Entry dl.Func

	library dl.Library
}

// Find loads a library, named as egl.Load describes. Where the name leads to
// gpuselect's drop-in, as below a steered program, it takes the driver behind that.
func Find(name string) (File, error) {
	path, err := locate(name, dl.ProgramFolder())
	if err != nil {
		return File{}, err
	}
	f, err := open(name, path)
	if err == nil && f.library.Func(angleExport) != 0 && eglfile.IsDropIn(f.Path) {
		path, err = eglfile.Driver(name, f.Path)
		if err == nil {
			f, err = open(name, path)
		}
	}
	if err != nil {
		return File{}, err
	}
	return f, f.loadCompanions()
}

// open loads the path that a name has led to.
func open(name, path string) (File, error) {
	library, err := dl.Open(path)
	if err != nil {
		return File{}, errNotLoaded(name, path, err)
	}
	f := File{Path: path, Entry: library.Func("eglGetProcAddress"), library: library}
	if f.Entry == 0 {
		return File{}, errNoEGL(path)
	}
	if !filepath.IsAbs(path) && f.Entry.File() != "" {
		f.Path = f.Entry.File()
	}
	return f, nil
}

// locate returns a full path, or a bare name for the system to look up. Home is
// the program's folder.
func locate(name, home string) (string, error) {
	bare := name == "" || name == filepath.Base(name) && name != "." && name != ".."
	switch {
	case filepath.IsAbs(name):
	case bare:
		beside, system := name, name
		if name == "" {
			beside, system = angleName(), SystemName
		}
		if home != "" && exists(filepath.Join(home, beside)) {
			name = filepath.Join(home, beside)
			break
		}
		// Only Linux has an EGL of its own, and macOS would try the working folder.
		if runtime.GOOS == "linux" {
			return system, nil
		}
		return "", fmt.Errorf("no EGL library: put ANGLE's %s beside the program, in %s, "+
			"or give its full path (%s): %w", beside, home, WhereToGetANGLE(), fs.ErrNotExist)
	case runtime.GOOS == "windows":
		if home == "" {
			return "", fmt.Errorf("EGL library %s: give a full path", name)
		}
		name = filepath.Join(home, name)
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return "", fmt.Errorf("EGL library %s: %w", name, err)
	}
	info, err := os.Stat(path)
	switch pathErr, _ := errors.AsType[*fs.PathError](err); {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("EGL library %s: %w", path, fs.ErrNotExist)
	case pathErr != nil:
		return "", fmt.Errorf("EGL library %s: %w", path, pathErr.Err)
	case info.IsDir():
		return locate(filepath.Join(path, angleName()), home)
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("EGL library %s is not a regular file", path)
	}
	return path, checkLength(path, info.Size())
}

// loadCompanions loads what ANGLE would load later by itself. Its libEGL only
// forwards to libGLESv2, and calls a null pointer if that is missing.
func (f File) loadCompanions() error {
	if f.library.Func(angleExport) == 0 || f.library.Func(implementation) != 0 {
		return nil
	}
	dir, _ := filepath.Split(f.Path)
	// ANGLE's own search for the shader compiler includes the working folder,
	// but it takes one that is loaded already. Only Direct3D needs it.
	if runtime.GOOS == "windows" {
		const compiler = "d3dcompiler_47.dll"
		if _, err := dl.Open(dir + compiler); err != nil {
			_, _ = dl.Open(compiler)
		}
	}
	path, err := locate(companion(f.Path), "")
	var library dl.Library
	if err == nil {
		library, err = dl.Open(path)
	}
	if err == nil && library.Func(implementation) == 0 {
		err = fmt.Errorf("%s is not ANGLE's", path)
	}
	if err != nil {
		return errNoCompanion(f.Path, err)
	}
	return nil
}

// companion returns the path of the libGLESv2 that goes with ANGLE's libEGL.
func companion(libEGL string) string {
	dir, name := filepath.Split(libEGL)
	path := dir + strings.Replace(angleName(), "EGL", "GLESv2", 1)
	if renamed := dir + strings.Replace(name, "EGL", "GLESv2", 1); !exists(path) && renamed != libEGL && exists(renamed) {
		return renamed
	}
	return path
}

func angleName() string {
	switch runtime.GOOS {
	case "windows":
		return "libEGL.dll"
	case "darwin":
		return "libEGL.dylib"
	}
	return "libEGL.so"
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
