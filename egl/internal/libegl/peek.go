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
	if path, err = locate(name, dl.ProgramFolder()); err != nil {
		return "", false, nil, err
	}
	const entry, whole = "eglGetProcAddress", "EGL_ANGLE_platform_angle_vulkan"
	scan := func(path string) (err error) {
		found, err = dl.Scan(path, entry, angleExport, whole)
		return err
	}
	switch bare := path; {
	case filepath.IsAbs(bare):
		err = scan(path)
	case slices.ContainsFunc(filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")), func(dir string) bool {
		path, _ = filepath.Abs(filepath.Join(dir, bare)) // "" is not found
		return scan(path) == nil
	}):
	default:
		if path, err = findSystem(bare); err == nil && bare == SystemName {
			return path, false, nil, nil // the system's is no ANGLE
		} else if err == nil {
			err = scan(path)
		}
	}
	backends := path // if it is built as one file
	switch {
	case err != nil:
		return "", false, nil, errNotLoaded(name, path, err)
	case !slices.Contains(found, entry):
		return "", false, nil, errNoEGL(path)
	case !slices.Contains(found, angleExport):
		return path, false, nil, nil
	case eglfile.IsDropIn(path):
		path, err = eglfile.Driver(name, path)
		if err != nil {
			return "", false, nil, err
		}
		return Peek(path, marks)
	case !slices.Contains(found, whole):
		backends, err = locate(companion(path), "")
	}
	if err == nil {
		found, err = dl.Scan(backends, append(slices.Clip(marks), implementation)...)
	}
	if err == nil && backends != path && !slices.Contains(found, implementation) {
		err = fmt.Errorf("%s is not ANGLE's", backends)
	}
	if err != nil {
		return "", false, nil, errNoCompanion(path, err)
	}
	return path, true, found, nil
}

// findSystem looks for a bare name after the search path. It opens no library.
func findSystem(name string) (string, error) {
	paths := dl.SystemPaths(name)
	if i := slices.IndexFunc(paths, exists); i >= 0 {
		return paths[i], nil
	}
	return name, fmt.Errorf("%s: %w", name, fs.ErrNotExist)
}
