package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/fleet"
)

// isFleet reports whether --machine names a folder of snapshots.
func (a *app) isFleet() bool { return a.machine != "" && fleet.IsDir(a.machine) }

// fleet returns the machines that the flags name.
func (a *app) fleet() (*fleet.Fleet, error) {
	if a.machine == "" {
		m, err := a.discover()
		return fleet.Of("this machine", m), err
	}
	f, err := fleet.Open(a.machine)
	if err != nil {
		return nil, err
	}
	if len(f.PassedOver) > 0 {
		files := counted(len(f.PassedOver), "file")
		a.warn(fmt.Sprintf("passed over %s without the ending .json, such as %s", files, f.PassedOver[0]))
	}
	if a.err.terminal {
		f.Progress = progress(len(f.Names))
	}
	return f, nil
}

// progress returns a function that shows a counter on the terminal, once the work has taken
// half a second.
func progress(total int) func(done int) {
	var mu sync.Mutex
	next, shown, finished := time.Now().Add(500*time.Millisecond), false, false
	return func(done int) {
		mu.Lock()
		defer mu.Unlock()
		line := fmt.Sprintf("%d of %d machines", done, total)
		switch {
		case done == total:
			finished = true
			if shown {
				fmt.Fprint(os.Stderr, "\r", strings.Repeat(" ", len(line)), "\r")
			}
		case !finished && time.Now().After(next):
			next, shown = time.Now().Add(100*time.Millisecond), true
			fmt.Fprint(os.Stderr, "\r", line)
		}
	}
}

func (a *app) planFleet(f planFlags) error {
	if f.explain || f.watch {
		return errors.New("--explain and --watch are for one machine; name its snapshot with --machine")
	}
	_, program, err := compile(a.loader())
	if err != nil {
		return err
	}
	machines, err := a.fleet()
	if err != nil {
		return err
	}
	groups, failures, err := fleet.Plan(machines, program, f.request)
	if err != nil {
		return err
	}
	if a.json {
		err = printJSON(a.out, struct {
			Version  int             `json:"version"`
			Machines int             `json:"machines"`
			Groups   []fleet.Group   `json:"groups"`
			Errors   []fleet.Failure `json:"errors"`
		}{jsonVersion, len(machines.Names), groups, failures}, true)
	} else {
		a.printGroups(len(machines.Names)-len(failures), groups)
	}
	err = errors.Join(err, a.reportFailures(failures))
	if err == nil && slices.ContainsFunc(groups, func(g fleet.Group) bool { return g.GPU == "" }) {
		return errNoCandidate
	}
	return err
}

func (a *app) printGroups(total int, groups []fleet.Group) {
	a.out.line(bold(counted(total, "machine") + ", " + counted(len(groups), "outcome")))
	for _, g := range groups {
		a.out.line()
		a.out.line(append([]span{bold(counted(len(g.Machines), "machine") + ": ")}, outcomeTitle(g.Outcome)...)...)
		for _, w := range g.Warnings {
			a.out.line(yellow("  ! " + w))
		}
		a.printMachines(g.Machines)
	}
}

func outcomeTitle(o fleet.Outcome) []span {
	if o.GPU == "" {
		return []span{gpuTitle("", "")}
	}
	return []span{gpuTitle(o.GPU, o.Name), text(" on " + string(o.Backend)), dim(", by " + ruleTitle(o.Rule))}
}

// printMachines names the first few machines of a group, or all under --verbose.
func (a *app) printMachines(names []string) {
	const few = 10
	for i, name := range names {
		if i == few && !a.verbose {
			a.out.line(dim(fmt.Sprintf("  and %d more (--verbose lists all)", len(names)-few)))
			return
		}
		a.out.line(text("  " + name))
	}
}

// reportFailures prints the snapshots that could not be read, after the results.
func (a *app) reportFailures(failures []fleet.Failure) error {
	if len(failures) == 0 {
		return nil
	}
	_ = a.out.flush() // the error stays for the last flush
	for _, f := range failures {
		a.err.line(text(f.Error))
	}
	return errors.New(counted(len(failures), "snapshot") + " could not be read")
}
