package main

import (
	"context"
	"errors"
	"fmt"
	"os/user"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/installed"
	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/preference"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func (a *app) apply(_ context.Context, f applyFlags, names []string, r *applyResult) error {
	if f.system {
		return errors.New("there is no --system on Windows, which keeps GPU preferences for each user " +
			"(run `gpuselect apply` at each user's logon)")
	}
	r.Place = `HKCU\` + gpupref.Key
	programs, err := preference.Remembered()
	if err != nil {
		return err
	}
	if f.undo {
		programs = slices.DeleteFunc(slices.Clone(programs), func(p *preference.Program) bool {
			p.Given = false
			return len(names) > 0 && !isAmong(p.Path, programs, names)
		})
	} else {
		programs, err = a.choosePreferences(programs, names, r)
	}
	if err != nil {
		return err
	}
	return r.setPreferences(programs)
}

// setPreferences gives each program the preference that it should have, and records the changes.
// In a dry run it only records them.
func (r *applyResult) setPreferences(programs []*preference.Program) error {
	for _, p := range programs {
		step, err := p.Plan()
		if err != nil {
			r.Skipped = append(r.Skipped, skippedItem{p.Path, err.Error()})
			continue
		}
		switch {
		case step.Action != "":
			made := applyChange{Action: step.Action, Kind: byPreference, Name: p.Path, Value: step.Value}
			r.Changes = append(r.Changes, made)
		case step.ChangedByOthers:
			r.Skipped = append(r.Skipped, skippedItem{p.Path, "its preference has been changed since gpuselect wrote it"})
		case p.Wanted != "":
			r.Unchanged++
		}
		if !r.DryRun {
			if err := p.Commit(step); err != nil {
				return fmt.Errorf("%s: %w", p.Path, err)
			}
		}
	}
	return nil
}

// choosePreferences adds the programs that the policy or the user names to the remembered ones,
// and works out the preference that each should have now.
func (a *app) choosePreferences(
	programs []*preference.Program, names []string, r *applyResult,
) ([]*preference.Program, error) {
	c, err := a.newPreferenceChooser(r)
	if err != nil {
		return nil, err
	}
	all, err := findPrograms(programs, names, r)
	if err != nil {
		return nil, err
	}
	var requests []policy.Request
	for _, p := range all {
		if !installed.Exists(p.Path) {
			continue
		}
		req := policy.Request{App: p.Path, Aliases: p.aliases, User: c.user}
		requests = append(requests, req)
		if !c.reach.Names(req) && !p.Given {
			continue
		}
		if err := c.choose(p.Program, req); err != nil {
			return nil, err
		}
		if !slices.Contains(programs, p.Program) {
			programs = append(programs, p.Program)
		}
	}
	for _, name := range c.reach.Unmatched(requests) {
		r.addUnmatched(name, "no program of App Paths or the Start menu")
	}
	if len(r.Unmatched) > 0 {
		r.warn("give the path of any other program as an argument; a Store app's GPU is set only in Windows' Settings")
	}
	if c.reach.Steers(policy.Request{}) {
		r.warn("what the policy says of all programs reaches only those that it names, or that are given as arguments")
	}
	r.KeepCurrent = "Apply again when a program is installed or upgraded, or the policy or the GPUs change."
	return programs, nil
}

// A preferenceChooser turns decisions on this machine into preferences.
type preferenceChooser struct {
	policy   *rules.Program
	reach    *rules.Reach
	machine  *hw.Machine
	facts    *rules.Facts
	adapters []dxgi.Adapter
	user     string
	result   *applyResult
}

func (a *app) newPreferenceChooser(r *applyResult) (*preferenceChooser, error) {
	_, compiled, err := compile(a.loader())
	if err != nil {
		return nil, err
	}
	machine, err := a.discover()
	if err != nil {
		return nil, err
	}
	account, err := user.Current()
	if err != nil {
		return nil, err
	}
	adapters, _ := dxgi.Adapters() // without them, a preference by power may still select the GPU
	return &preferenceChooser{
		policy: compiled, reach: compiled.Reach(hw.Windows), machine: machine, facts: rules.FactsOf(machine),
		adapters: adapters, user: account.Username, result: r,
	}, nil
}

func (c *preferenceChooser) choose(program *preference.Program, req policy.Request) error {
	d, err := c.policy.Decide(c.facts, req)
	if err != nil {
		return err
	}
	r := c.result
	program.Wanted, err = preference.For(d, c.machine, c.adapters)
	if err != nil {
		r.Skipped = append(r.Skipped, skippedItem{program.Path, err.Error()})
	} else if r.DryRun {
		row := programPreview{Name: program.Path, Entries: []string{}, Through: []string{byPreference}}
		row.choose(&d.Candidates[0])
		r.Programs = append(r.Programs, row)
	}
	r.warn(slices.Concat(d.Warnings(), preference.Lost(d))...)
	for _, e := range c.reach.Entries(req) {
		if keys := e.Passing(); len(keys) > 0 {
			r.warn(fmt.Sprintf("%s: a fixed preference cannot follow %s (apply again after a change)",
				e, strings.Join(keys, ", ")))
		}
	}
	return nil
}
