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
// the work. With nothing to change it writes nothing at all, so a watcher of the
// folders that calls it comes to rest.
//
// With a nil setup it needs no free space, and goes on past what it cannot remove.
func (s Scope) Apply(setup *Setup) (*Plan, error) {
	defer s.lock()()
	plan, err := s.Plan(setup)
	if plan == nil {
		return nil, err
	}
	w := s.newWriter()
	if setup == nil {
		// The first edit only matters if the undo is cut short, and a full disk may refuse it.
		_ = w.editCache(plan.cache, plan.cache.during)
		return plan, errors.Join(err, w.removeAll(plan.obsolete), w.editCache(plan.cache, section{}),
			w.writeAll(plan.files, Launcher), w.tidy(len(plan.files) == 0))
	}
	// Each step rests only on those before it.
	for _, step := range []func() error{
		func() error { return w.writeAll(plan.files, Launcher) },
		func() error { return w.writeAll(plan.files, record) },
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

// lock makes applies of one scope take turns, and returns the call that ends the
// turn. Whoever can read a folder can lock it, so it does not wait without end.
func (s Scope) lock() (unlock func()) {
	const patience, pause = time.Minute, 10 * time.Millisecond
	path := "/" // the scope's own folders come and go
	if s.home != "" {
		path = s.home
	}
	folder, err := os.Open(path)
	if err != nil {
		return func() {}
	}
	// Some network file systems lock no folder. A lone apply must still work there.
	for end := time.Now().Add(patience); time.Now().Before(end); time.Sleep(pause) {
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

// removeAll removes the overrides before the launchers that they start with, and
// spares those of an override that stays.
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

// editCache gives the cache a section. It writes through a link, which stays one.
func (w *writer) editCache(edit cacheEdit, s section) error {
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
		if err := w.makeRoomFor(path); err != nil {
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
