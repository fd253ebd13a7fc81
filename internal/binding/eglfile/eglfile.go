// Package eglfile tells gpuselect's drop-in libEGL from a driver, and finds the
// driver that a drop-in stands in front of. It only reads files.
package eglfile

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// Driver returns the file that a name of egl.Load stands for, passing over
// every drop-in. For the empty name, a libEGL_angle beside a drop-in comes in that
// one's place; dropIns are any that lie elsewhere than egl.Load looks.
func Driver(name string, dropIns ...string) (string, error) {
	all := places(name)
	for _, path := range slices.Concat(dropIns, all) {
		found := kindOf(path)
		if found == dropIn && name == "" {
			path = filepath.Join(filepath.Dir(path), strings.Replace(angleName, ".", "_angle.", 1))
			found = kindOf(path)
		}
		if found == driver {
			return path, nil
		}
	}
	return "", fmt.Errorf("no EGL library, other than gpuselect's own, at %s", strings.Join(all, ", "))
}

// IsDropIn reports whether a file is gpuselect's drop-in libEGL, of any release.
func IsDropIn(path string) bool { return kindOf(path) == dropIn }

// places returns where egl.Load would look, in order.
func places(name string) []string {
	beside := func(name string) string { return filepath.Join(dl.ProgramFolder(), name) }
	if name == "" || name == filepath.Base(name) && name != "." && name != ".." {
		return append([]string{beside(cmp.Or(name, angleName))}, systemPlaces(name)...)
	}
	if relativeToProgram && !filepath.IsAbs(name) {
		name = beside(name)
	}
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		name = filepath.Join(name, angleName)
	}
	return []string{name}
}

type kind int

const (
	unusable kind = iota
	dropIn
	driver
)

// kindOf reads a file, since to ask a drop-in what it is would start it.
func kindOf(path string) kind {
	const dropInMark, dropInSize = "gpuselect_private_dropin", 1 << 20 // at most
	var marks []string
	if info, err := os.Stat(path); err == nil && info.Size() <= dropInSize {
		marks = []string{dropInMark}
	}
	switch found, err := dl.Scan(path, marks...); {
	case err != nil:
		return unusable
	case len(found) > 0:
		return dropIn
	}
	return driver
}
