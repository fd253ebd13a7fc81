package config

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/gpuselect/gpuselect/config/internal/trust"
	"github.com/gpuselect/gpuselect/internal/document"
)

var errFolder = errors.New("is a folder, not a policy file")

// readNamed reads a file that the user named, and so vouches for.
func readNamed(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, errFolder
	}
	return document.ReadAll(file, document.MaxSize)
}

// read reads a found file, if it is a plain file that not everyone can change.
func (f found) read() ([]byte, error) {
	if f.err != nil {
		return nil, f.err
	}
	// Without O_NONBLOCK, opening a FIFO would wait for a writer.
	file, err := os.OpenFile(f.path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrNotExist) {
		err = cmp.Or(danglingLink(f.path), err)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	switch info, err := file.Stat(); {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errFolder
	case !info.Mode().IsRegular():
		return nil, errors.New("is a pipe or a device, not a plain file (remove it, or name it with --config)")
	}
	if err := trust.Check(f.path); err != nil {
		return nil, err
	}
	return document.ReadAll(file, document.MaxSize)
}

// danglingLink returns an error if a path that leads nowhere is a link.
func danglingLink(path string) error {
	if target, err := os.Readlink(path); err == nil {
		return errors.New("is a link to " + target + ", which does not exist")
	}
	return nil
}

// isStream reports whether path names a pipe, a device or an open descriptor.
func isStream(path string) bool {
	inKernelFolder := strings.HasPrefix(path, "/dev/") || strings.HasPrefix(path, "/proc/")
	isDescriptor := inKernelFolder && strings.HasSuffix(filepath.Dir(path), "/fd")
	if path == "/dev/stdin" || isDescriptor {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}
