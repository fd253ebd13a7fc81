// Package fleet evaluates policies against saved machines: the outcome on each,
// what a change of policy would move, and an admin's expectations.
package fleet

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Fleet is a list of machines that are read only while they are evaluated,
// so that memory holds results and not snapshots.
type Fleet struct {
	// Names are the snapshots' paths below the fleet's folder, in order.
	Names []string
	// PassedOver are the other files that are not hidden.
	PassedOver []string
	// Progress, if set, is called from any goroutine with the number done so far.
	Progress func(done int)

	read func(name string) (*hw.Machine, error)
}

// Open lists the files that end in ".json" in and below a folder, hidden ones
// apart. A path that is no folder is a fleet of one.
func Open(root string) (*Fleet, error) {
	if !IsDir(root) {
		return &Fleet{Names: []string{root}, read: hw.ReadSnapshot}, nil
	}
	f := &Fleet{read: func(name string) (*hw.Machine, error) { return hw.ReadSnapshot(filepath.Join(root, name)) }}
	err := f.list(root, "", nil)
	if err == nil && len(f.Names) == 0 {
		err = fmt.Errorf(
			"%s holds no snapshot (save one on each machine with `gpuselect list --json > NAME.json`)", root)
	}
	return f, err
}

// list adds what is in one folder. It follows links, but not back into a folder
// that it is inside of.
func (f *Fleet) list(root, dir string, inside []fs.FileInfo) error {
	info, err := os.Stat(filepath.Join(root, dir))
	if err != nil || slices.ContainsFunc(inside, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }) {
		return err
	}
	entries, err := os.ReadDir(filepath.Join(root, dir))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, isLink := path.Join(dir, entry.Name()), entry.Type() == fs.ModeSymlink
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir() || isLink && IsDir(filepath.Join(root, name)):
			if err := f.list(root, name, append(inside, info)); err != nil {
				return err
			}
		case (isLink || entry.Type().IsRegular()) && strings.EqualFold(path.Ext(name), ".json"):
			f.Names = append(f.Names, name)
		default:
			f.PassedOver = append(f.PassedOver, name)
		}
	}
	return nil
}

// Of returns the fleet of one machine.
func Of(name string, m *hw.Machine) *Fleet {
	return &Fleet{Names: []string{name}, read: func(string) (*hw.Machine, error) { return m, nil }}
}

// IsDir reports whether name is a folder.
func IsDir(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}

// A Failure is a machine that could not be evaluated.
type Failure struct {
	Machine string `json:"machine"`
	Error   string `json:"error"`
}

// checkRequest reports a request that cannot be read once, not for each machine.
func checkRequest(program *rules.Program, req policy.Request) error {
	_, err := program.Decide(rules.FactsOf(&hw.Machine{}), req)
	return err
}

// each evaluates every machine, on all cores, and hands the results to collect
// in the order of the names.
func each[T any](
	f *Fleet, evaluate func(name string, m *hw.Machine) (T, error), collect func(name string, result T),
) []Failure {
	results, errs := make([]T, len(f.Names)), make([]error, len(f.Names))
	var next, done atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(f.Names)) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(f.Names)); i = next.Add(1) - 1 {
				var m *hw.Machine
				m, errs[i] = f.read(f.Names[i])
				if errs[i] == nil {
					results[i], errs[i] = evaluate(f.Names[i], m)
				}
				if f.Progress != nil {
					f.Progress(int(done.Add(1)))
				}
			}
		})
	}
	workers.Wait()

	failures := []Failure{}
	for i, name := range f.Names {
		if errs[i] != nil {
			failures = append(failures, Failure{name, errs[i].Error()})
		} else {
			collect(name, results[i])
		}
	}
	return failures
}
