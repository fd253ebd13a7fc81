package dl

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const copyPrefix = "gpuselect-copy-"

// OpenCopy loads the library at a full path once more, with variables of its own.
// The copy is in a temporary folder, with those files of the original's folder
// that beside names.
func OpenCopy(path, _ string, beside ...string) (_ Library, err error) {
	dir, name := filepath.Split(path)
	sweep(name)
	temp, err := os.MkdirTemp("", copyPrefix)
	if err != nil {
		return 0, err
	}
	defer func() {
		if err != nil {
			_ = os.RemoveAll(temp)
		}
	}()
	for _, file := range append([]string{name}, beside...) {
		content, err := os.ReadFile(filepath.Join(dir, file))
		if err == nil {
			err = os.WriteFile(filepath.Join(temp, file), content, 0o600)
		}
		if err != nil && (file == name || !errors.Is(err, fs.ErrNotExist)) {
			return 0, err
		}
	}
	return Open(filepath.Join(temp, name))
}

// sweep removes the copies of processes that have ended. Windows lets nobody
// delete a loaded library, so a process cannot remove its own, nor one in use.
func sweep(name string) {
	const beingMade = time.Minute
	entries, _ := os.ReadDir(os.TempDir()) // MkdirTemp will say what is wrong
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), copyPrefix) {
			continue
		}
		dir := filepath.Join(os.TempDir(), entry.Name())
		info, err := entry.Info()
		isFinished := err == nil && time.Since(info.ModTime()) > beingMade
		if isFinished && os.Remove(filepath.Join(dir, name)) == nil {
			_ = os.RemoveAll(dir)
		}
	}
}
