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

func (a *app) apply(_ context.Context, f applyFlags, names []string, r *applied) error {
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
		programs, err = a.wishForPrograms(programs, names, r)
	}
	if err != nil {
		return err
	}
	for _, p := range programs {
		step, err := p.Plan()
		if err != nil {
			r.Skipped = append(r.Skipped, skipped{p.Path, err.Error()})
			continue
		}
		switch {
		case step.Action != "":
			made := change{Action: step.Action, Kind: byPreference, Name: p.Path, Value: step.Value}
			r.Changes = append(r.Changes, made)
		case step.Overtaken:
			r.Skipped = append(r.Skipped, skipped{p.Path, "its preference has been changed since gpuselect wrote it"})
		case p.Wish != "":
			r.Unchanged++
		}
		if !f.dryRun {
			if err := p.Commit(step); err != nil {
				return fmt.Errorf("%s: %w", p.Path, err)
			}
		}
	}
	return nil
}

// isAmong reports whether a program has one of some names, or is started by a stub that has.
func isAmong(path string, remembered []*preference.Program, names []string) bool {
	isNamed := func(path string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return installed.IsNamed(path, name) })
	}
	return isNamed(path) || slices.ContainsFunc(remembered, func(stub *preference.Program) bool {
		return isNamed(stub.Path) && slices.Contains(installed.Behind(stub.Path), path)
	})
}

// A windowsProgram is a program whose preference may have to change.
type windowsProgram struct {
	*preference.Program
	// aliases are the paths of its stubs, and of the programs that it is the stub of.
	// A rule for any of them is one for all.
	aliases []string
}

// windowsPrograms is a list that has each path once.
type windowsPrograms []*windowsProgram

func (all *windowsPrograms) get(path string) *windowsProgram {
	i := slices.IndexFunc(*all, func(p *windowsProgram) bool { return strings.EqualFold(p.Path, path) })
	if i < 0 {
		i, *all = len(*all), append(*all, &windowsProgram{Program: &preference.Program{Path: path}})
	}
	return (*all)[i]
}

// findPrograms returns the remembered programs, the installed ones, those that the
// user names, and those that any of them is a stub for.
func findPrograms(remembered []*preference.Program, names []string, r *applied) (windowsPrograms, error) {
	var all windowsPrograms
	for _, p := range remembered {
		all = append(all, &windowsProgram{Program: p})
	}
	found, err := installed.Programs()
	if err != nil {
		r.warn(err.Error())
	}
	for _, path := range found {
		all.get(path)
	}
	for _, name := range names {
		paths, err := installed.Find(name, found)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			all.get(path).Given = true
		}
	}
	for _, stub := range slices.Clone(all) {
		for _, path := range installed.Behind(stub.Path) {
			program := all.get(path)
			program.aliases, stub.aliases = append(program.aliases, stub.Path), append(stub.aliases, path)
			program.Given = program.Given || stub.Given
		}
	}
	return all, nil
}

// wishForPrograms adds the programs that the policy or the user names to the
// remembered ones, and gives each the wish that the policy has for it now.
func (a *app) wishForPrograms(
	programs []*preference.Program, names []string, r *applied,
) ([]*preference.Program, error) {
	w, err := a.newWisher(r)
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
		req := policy.Request{App: p.Path, Aliases: p.aliases, User: w.user}
		requests = append(requests, req)
		if !w.reach.Names(req) && !p.Given {
			continue
		}
		if err := w.wishFor(p.Program, req); err != nil {
			return nil, err
		}
		if !slices.Contains(programs, p.Program) {
			programs = append(programs, p.Program)
		}
	}
	for _, name := range w.reach.Unmatched(requests) {
		r.miss(name, "no program of App Paths or the Start menu")
	}
	if len(r.Unmatched) > 0 {
		r.warn("give the path of any other program as an argument; a Store app's GPU is set only in Windows' Settings")
	}
	if w.reach.Steers(policy.Request{}) {
		r.warn("what the policy says of all programs reaches only those that it names, or that are given as arguments")
	}
	r.KeepCurrent = "Apply again when a program is installed or upgraded, or the policy or the GPUs change."
	return programs, nil
}

// A wisher turns decisions on this machine into preferences.
type wisher struct {
	policy   *rules.Program
	reach    *rules.Reach
	machine  *hw.Machine
	facts    *rules.Facts
	adapters []dxgi.Adapter
	user     string
	result   *applied
}

func (a *app) newWisher(r *applied) (*wisher, error) {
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
	adapters, _ := dxgi.Adapters() // without them, a choice by power may still do
	return &wisher{
		policy: compiled, reach: compiled.Reach(hw.Windows), machine: machine, facts: rules.FactsOf(machine),
		adapters: adapters, user: account.Username, result: r,
	}, nil
}

func (w *wisher) wishFor(program *preference.Program, req policy.Request) error {
	d, err := w.policy.Decide(w.facts, req)
	if err != nil {
		return err
	}
	r := w.result
	program.Wish, err = preference.For(d, w.machine, w.adapters)
	if err != nil {
		r.Skipped = append(r.Skipped, skipped{program.Path, err.Error()})
	} else if r.DryRun {
		row := previewed{Name: program.Path, Entries: []string{}, Through: []string{byPreference}}
		row.choose(&d.Candidates[0])
		r.Programs = append(r.Programs, row)
	}
	r.warn(slices.Concat(d.Warnings(), preference.Lost(d))...)
	for _, e := range w.reach.Entries(req) {
		if keys := e.Passing(); len(keys) > 0 {
			r.warn(fmt.Sprintf("%s: a fixed preference cannot follow %s (apply again after a change)",
				e, strings.Join(keys, ", ")))
		}
	}
	return nil
}
