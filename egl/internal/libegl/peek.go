package libegl

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/eglfile"
)

// Peek returns the file that Find would load, and loads nothing. For ANGLE it also
// returns those of the marks that the file with its backends holds.
func Peek(name string, marks []string) (path string, angle bool, found []string, err error) {
	path, err = locate(name, dl.ProgramFolder())
	if err != nil {
		return "", false, nil, err
	}
	path, kind, err := classify(path)
	switch {
	case err != nil:
		return "", false, nil, errNotLoaded(name, path, err)
	case kind == noEGL:
		return "", false, nil, errNoEGL(path)
	case kind == otherEGL:
		return path, false, nil, nil
	case eglfile.IsDropIn(path):
		path, err = eglfile.Driver(name, path)
		if err != nil {
			return "", false, nil, err
		}
		return Peek(path, marks)
	}
	found, err = scanBackends(path, kind, marks)
	if err != nil {
		return "", false, nil, errNoCompanion(path, err)
	}
	return path, true, found, nil
}

// A fileKind is what a library's file shows it to be.
type fileKind int

const (
	noEGL             fileKind = iota
	otherEGL                   // an EGL that is not ANGLE
	angleForwarder             // ANGLE's libEGL, whose backends are in its libGLESv2
	angleWithBackends          // ANGLE built as one file
)

// classify finds the file of a full path or a bare name, as the linker would, and reads it.
func classify(name string) (path string, kind fileKind, err error) {
	if filepath.IsAbs(name) {
		kind, err = kindOf(name)
		return name, kind, err
	}
	for _, dir := range filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")) {
		path, _ = filepath.Abs(filepath.Join(dir, name)) // "" is not found
		kind, err = kindOf(path)
		if err == nil {
			return path, kind, nil
		}
	}
	path, err = findSystem(name)
	if err != nil {
		return path, noEGL, err
	}
	if name == SystemName {
		return path, otherEGL, nil // the system's is no ANGLE
	}
	kind, err = kindOf(path)
	return path, kind, err
}

func kindOf(path string) (fileKind, error) {
	const entry, backendMark = "eglGetProcAddress", "EGL_ANGLE_platform_angle_vulkan"
	found, err := dl.Scan(path, entry, angleExport, backendMark)
	switch {
	case err != nil || !slices.Contains(found, entry):
		return noEGL, err
	case !slices.Contains(found, angleExport):
		return otherEGL, nil
	case !slices.Contains(found, backendMark):
		return angleForwarder, nil
	}
	return angleWithBackends, nil
}

// scanBackends returns the marks in the file that holds the backends of an ANGLE.
func scanBackends(libEGL string, kind fileKind, marks []string) ([]string, error) {
	marks = append(slices.Clip(marks), implementation)
	if kind == angleWithBackends {
		return dl.Scan(libEGL, marks...)
	}
	path, err := locate(companion(libEGL), "")
	if err != nil {
		return nil, err
	}
	found, err := dl.Scan(path, marks...)
	if err == nil && path != libEGL && !slices.Contains(found, implementation) {
		return nil, fmt.Errorf("%s is not ANGLE's", path)
	}
	return found, err
}

// findSystem looks for a bare name after the search path. It opens no library.
func findSystem(name string) (string, error) {
	paths := dl.SystemPaths(name)
	if i := slices.IndexFunc(paths, exists); i >= 0 {
		return paths[i], nil
	}
	return name, fmt.Errorf("%s: %w", name, fs.ErrNotExist)
}
