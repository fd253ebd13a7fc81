package desktop

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// madeName is the file that lists the folders and files which apply had to create, relative to
// the list's own folder. They are removed with the last of gpuselect's files.
const madeName = ".gpuselect-made"

// A writer puts whole files in place, and remembers the folders that it makes for them.
type writer struct {
	scope Scope
	// made holds the paths that did not exist before.
	made []string
}

func (s Scope) newWriter() *writer {
	w := &writer{scope: s}
	for _, folder := range w.lists() {
		text, _ := readText(filepath.Join(folder, madeName)) // without the list, all stays
		for name := range strings.Lines(text) {
			w.made = append(w.made, filepath.Join(folder, strings.TrimSuffix(name, "\n")))
		}
	}
	return w
}

// lists returns the folders that may hold a list of what was made. Only the first
// is written to; an earlier release kept its list beside the overrides.
func (w *writer) lists() []string { return []string{w.scope.store(), w.scope.Folder} }

// write replaces or creates a file atomically. A file that it replaces keeps its mode, except
// that it becomes executable for its owner if mode is.
func (w *writer) write(path, text string, mode fs.FileMode, replace bool) error {
	if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		if err := w.makeFolder(filepath.Dir(path)); err != nil {
			return err
		}
	}
	if old, err := os.Stat(path); err == nil {
		mode = old.Mode().Perm() | mode&0o100
	}
	draft := filepath.Join(filepath.Dir(path), draftName)
	if err := remove(draft); err != nil {
		return err
	}
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		_, err = f.WriteString(text)
		err = cmp.Or(err, f.Chmod(mode), f.Sync(), f.Close())
	}
	if err == nil {
		err = rename(draft, path, replace)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = &fs.PathError{Op: "write", Path: path, Err: pathErr.Err} // the draft's name would only puzzle
	}
	if err != nil {
		_ = os.Remove(draft) // or the next call does
	}
	return err
}

// makeFolder makes a folder with its parents, and lists them.
func (w *writer) makeFolder(path string) error {
	before := len(w.made)
	for _, folder := range []string{w.scope.store(), path} {
		if err := w.mkdirAll(folder); err != nil {
			return err
		}
	}
	// The folders in the store need no listing: each goes once it is empty.
	w.made = slices.DeleteFunc(w.made, func(made string) bool { return filepath.Dir(made) == w.scope.store() })
	if len(w.made) == before {
		return nil
	}
	return w.saveList()
}

// recordCreated adds a file that is about to be created to the list of what apply has made.
func (w *writer) recordCreated(path string) error {
	if err := w.mkdirAll(w.scope.store()); err != nil {
		return err
	}
	w.made = append(w.made, path)
	return w.saveList()
}

func (w *writer) mkdirAll(path string) error {
	mode := fs.FileMode(0o700) // as the Base Directory specification asks
	if w.scope.system {
		mode = 0o755
	}
	err := os.Mkdir(path, mode)
	if errors.Is(err, fs.ErrNotExist) && path != filepath.Dir(path) {
		if err := w.mkdirAll(filepath.Dir(path)); err != nil {
			return err
		}
		err = os.Mkdir(path, mode)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	w.made = append(w.made, path)
	return os.Chmod(path, mode) // whatever the umask
}

func (w *writer) saveList() error {
	var list strings.Builder
	for _, path := range w.made {
		name, _ := filepath.Rel(w.scope.store(), path) // both are absolute
		list.WriteString(name + "\n")
	}
	return w.write(filepath.Join(w.scope.store(), madeName), list.String(), 0o644, true)
}

// tidy removes drafts and the store's empty folders. With all it also removes what
// was made for gpuselect's files, unless others use it now.
func (w *writer) tidy(all bool) error {
	s := w.scope
	folders := []string{s.Folder, s.store(), filepath.Dir(followLinks(s.path(cacheName)))}
	if s.Bin != "" {
		folders = append(folders, s.Bin)
	}
	var errs []error
	for _, folder := range folders {
		errs = append(errs, remove(filepath.Join(folder, draftName)))
	}
	inStore, _ := os.ReadDir(s.store()) // there may be none
	for _, folder := range inStore {
		if folder.IsDir() {
			errs = append(errs, remove(filepath.Join(s.store(), folder.Name(), draftName)))
			_ = unix.Rmdir(filepath.Join(s.store(), folder.Name())) // fails if there is something in it
		}
	}
	if all {
		errs = append(errs, w.removeMade())
	}
	return errors.Join(errs...)
}

func (w *writer) removeMade() error {
	var errs []error
	cache := followLinks(w.scope.path(cacheName))
	if text, _ := readText(cache); text == emptyCache && slices.Contains(w.made, cache) {
		errs = append(errs, remove(cache))
	}
	for _, folder := range w.lists() {
		errs = append(errs, remove(filepath.Join(folder, madeName)))
	}
	// The store is gpuselect's also if a full disk has kept it off the list.
	folders := append([]string{w.scope.store(), filepath.Dir(w.scope.store())}, w.made...)
	slices.Sort(folders)
	for _, folder := range slices.Backward(folders) {
		_ = unix.Rmdir(folder) // fails if there is something in it
	}
	return errors.Join(errs...)
}

// rename moves a file. Without replace, it fails if the target has appeared since the plan was
// made.
func rename(from, to string, replace bool) error {
	if !replace {
		err := unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, unix.RENAME_NOREPLACE)
		switch {
		case err == nil:
			return nil
		case errors.Is(err, fs.ErrExist):
			return &fs.PathError{Op: "create", Path: to, Err: err}
		} // NFS lacks the flag
	}
	return os.Rename(from, to)
}

// overwrite replaces a file's text in place with one that is no longer, which needs no free
// space. If it only has to cut the end off, as an undo mostly does, that is atomic.
func overwrite(path, text string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if old, _ := readText(path); !strings.HasPrefix(old, text) {
		_, err = f.WriteString(text)
	}
	if err == nil {
		err = f.Truncate(int64(len(text)))
	}
	return cmp.Or(err, f.Close())
}

func isFull(err error) bool { return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) }

// remove removes a file if it exists. It looks first, so that a missing file on a read-only
// file system is no error.
func remove(path string) error {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR) {
		return nil
	}
	return os.Remove(path)
}
