package desktop

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// Apply carries out [Scope.Plan]. Wherever it is cut short, by a kill or a full
// disk, every program still starts and opens its files, and the next call finishes
// the work. With nothing to change it writes nothing at all, so that a watcher of
// these folders can call it without triggering itself forever.
//
// A nil setup undoes. That needs no free space, and continues after a file that cannot be removed.
func (s Scope) Apply(setup *Setup) (*Plan, error) {
	defer s.lock()()
	plan, err := s.Plan(setup)
	if plan == nil {
		return nil, err
	}
	w := s.newWriter()
	if setup == nil {
		return plan, errors.Join(err, w.undo(plan))
	}
	// Each step depends only on those before it.
	for _, step := range []func() error{
		func() error { return w.writeAll(plan.files, Launcher) },
		func() error { return w.writeAll(plan.files, pathRecordKind) },
		func() error { return w.editCache(plan.cache, plan.cache.during) },
		func() error { return w.writeAll(plan.files, Override) },
		func() error { return w.removeAll(plan.obsolete) },
		func() error { return w.editCache(plan.cache, plan.cache.after) },
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return plan, w.tidy(len(plan.files) == 0)
}

// undo carries out a plan that removes gpuselect's files. It tries every step, even if one fails.
func (w *writer) undo(plan *Plan) error {
	// This edit only matters if the undo is cut short, and a full disk may refuse it.
	_ = w.editCache(plan.cache, plan.cache.during)
	return errors.Join(
		w.removeAll(plan.obsolete),
		w.editCache(plan.cache, cacheSection{}),
		w.writeAll(plan.files, Launcher), // those that other entries start, now without steering
		w.tidy(len(plan.files) == 0),
	)
}

// lock keeps other applies of the scope waiting until unlock is called. Anyone who can read
// the folder can hold the lock, so lock gives up waiting after a minute.
func (s Scope) lock() (unlock func()) {
	const timeout, pause = time.Minute, 10 * time.Millisecond
	path := "/" // the scope's own folders come and go
	if s.home != "" {
		path = s.home
	}
	folder, err := os.Open(path)
	if err != nil {
		return func() {}
	}
	// Some network file systems lock no folder. A lone apply must still work there.
	for end := time.Now().Add(timeout); time.Now().Before(end); time.Sleep(pause) {
		if !errors.Is(unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
			break
		}
	}
	return func() { _ = folder.Close() } // it was only read
}

func (w *writer) writeAll(files []ownFile, kind Kind) error {
	mode := fs.FileMode(0o644)
	if kind == Launcher {
		mode = 0o755
	}
	for _, f := range files {
		if f.kind != kind || f.action == Keep {
			continue
		}
		if err := w.write(f.path, f.text, mode, f.action == Update); err != nil {
			return err
		}
	}
	return nil
}

// removeAll removes the overrides first, and then the launchers. If an override cannot be
// removed, the launchers that it starts with stay.
func (w *writer) removeAll(files []ownFile) error {
	var errs []error
	var needed []string
	for _, f := range files {
		if f.kind != Override {
			continue
		}
		if err := remove(f.path); err != nil {
			errs = append(errs, err)
			for _, l := range parseKeyFile(f.text) {
				needed = append(needed, arguments(l.value)...)
			}
		}
	}
	for _, f := range files {
		if f.kind != Override && !slices.Contains(needed, f.path) {
			errs = append(errs, remove(f.path))
		}
	}
	return errors.Join(errs...)
}

// editCache replaces gpuselect's section of the MIME cache. If the cache is a symbolic link,
// it edits the target.
func (w *writer) editCache(edit cacheEdit, s cacheSection) error {
	path := followLinks(w.scope.path(cacheName))
	old, err := readText(path)
	isMissing := errors.Is(err, fs.ErrNotExist)
	text := edit.apply(old, s)
	switch {
	case edit.isShared || text == old:
		return nil
	case err != nil && !isMissing:
		return err
	case text == emptyCache && slices.Contains(w.made, path):
		return remove(path)
	case isMissing:
		if err := w.recordCreated(path); err != nil {
			return err
		}
	}
	err = w.write(path, text, 0o644, true)
	if isFull(err) && len(text) <= len(old) {
		return overwrite(path, text)
	}
	return err
}

// followLinks returns the path that a link leads to, also if nothing is there.
func followLinks(path string) string {
	const mostLinks = 40 // as Linux has it
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.EvalSymlinks(filepath.Dir(path)) // the link has just been read there
			target = filepath.Join(folder, target)
		}
		path = target
	}
	return path
}
