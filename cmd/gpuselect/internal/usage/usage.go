// Package usage finds out from Linux's proc which processes use which GPU, and
// whether a policy agrees. It opens no device and wakes no GPU.
package usage

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
)

// A Use is what a process does with a GPU whose node it has open. Of several
// descriptors, the one with the highest Use counts.
type Use int

// The uses.
const (
	Holds    Use = iota + 1 // the driver shows that it has not drawn
	Shares                  // the descriptor is another process's
	Asleep                  // asking the driver would wake the GPU
	Unknown                 // the driver gives no evidence
	Computes                // it may work there through /dev/kfd, which no counter shows
	Draws                   // it has drawn or computed since it opened the node
)

// IsUnknown reports whether the process may or may not have drawn.
func (u Use) IsUnknown() bool { return u == Asleep || u == Unknown || u == Computes }

// A Result is the processes that have a GPU open.
type Result struct {
	// Processes are in the order of their IDs.
	Processes []*Process
	// Unreadable and Vanished count the processes that could not be looked at.
	Unreadable, Vanished int
}

// A client is one opening of a DRM node, which many descriptors can refer to.
type client struct{ gpu, id string }

// maxReaders limits the goroutines of a scan, so that a monitor which runs status does not
// occupy a large machine.
const maxReaders = 4

// Scan finds the processes that have a GPU open, on the machine whose proc and sys are below root.
func Scan(root string, m *hw.Machine) (*Result, error) {
	pids, err := processIDs(filepath.Join(root, "proc"))
	if err != nil {
		return nil, err
	}
	s, table := new(Result), newProcessTable(root)
	holdings, errs := readHoldings(nodesOf(root, m), table, pids)
	sharers := map[client][]*Process{}
	for i, pid := range pids {
		held, err := holdings[i], errs[i]
		var p *Process
		if err == nil && len(held) > 0 {
			p, err = table.identify(pid)
		}
		switch {
		case vanished(err):
			s.Vanished++
		case err != nil:
			s.Unreadable++
		case p != nil:
			s.Processes = append(s.Processes, p)
			p.noteHoldings(held, sharers)
		}
	}
	for c, all := range sharers {
		credit(c.gpu, all)
	}
	return s, nil
}

// readHoldings reads the descriptors of several processes at once. Its results are in the order of pids.
func readHoldings(n *deviceNodes, t *processTable, pids []int) ([][]holding, []error) {
	holdings, errs := make([][]holding, len(pids)), make([]error, len(pids))
	parts := min(runtime.GOMAXPROCS(0), maxReaders)
	var readers sync.WaitGroup
	for part := range parts {
		readers.Go(func() {
			for i := part; i < len(pids); i += parts {
				holdings[i], errs[i] = n.heldBy(t.dir(pids[i]))
			}
		})
	}
	readers.Wait()
	return holdings, errs
}

// noteHoldings records how a process uses each GPU. Other processes may share a client that has
// drawn, so for such a client it only adds the process to sharers, and credit decides later.
func (p *Process) noteHoldings(held []holding, sharers map[client][]*Process) {
	for _, h := range held {
		p.computes = p.computes || h.use == Computes
		if c := (client{h.gpu, h.client}); h.use == Draws && c.id != "" {
			sharers[c] = append(sharers[c], p)
		} else {
			p.note(h.gpu, h.use)
		}
	}
}

// credit gives a client's work to one of the processes that share it. Children inherit
// descriptors, so it takes the oldest process that is not a seat manager.
func credit(gpu string, sharers []*Process) {
	slices.SortStableFunc(sharers, func(a, b *Process) int { return cmp.Compare(a.started, b.started) })
	for _, p := range sharers {
		p.note(gpu, Shares)
	}
	if i := slices.IndexFunc(sharers, func(p *Process) bool { return !p.isSeatManager }); i >= 0 {
		sharers[i].note(gpu, Draws)
	}
}

func (p *Process) note(gpu string, u Use) { p.Uses[gpu] = max(p.Uses[gpu], u) }

// GPUs returns the IDs of the GPUs whose use passes a test, in order.
func (p *Process) GPUs(test func(Use) bool) []string {
	ids := append([]string{}, slices.Sorted(maps.Keys(p.Uses))...)
	return slices.DeleteFunc(ids, func(id string) bool { return !test(p.Uses[id]) })
}

// Drawn returns the IDs of the GPUs that the process draws on.
func (p *Process) Drawn() []string { return p.GPUs(func(u Use) bool { return u == Draws }) }

func processIDs(proc string) ([]int, error) {
	entries, err := os.ReadDir(proc)
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot list the processes in %s: %w", proc, path.Err)
	}
	var pids []int
	for _, e := range entries {
		if pid, err := strconv.Atoi(e.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	if len(pids) == 0 {
		return nil, fmt.Errorf("%s lists no process (is proc mounted there?)", proc)
	}
	slices.Sort(pids)
	return pids, nil
}

// readText returns a file's text, or "" for a fact that cannot be had.
func readText(path ...string) string {
	data, _ := os.ReadFile(filepath.Join(path...))
	return string(data)
}
