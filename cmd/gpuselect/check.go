package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/fleet"
	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func (a *app) checkCommand() *cobra.Command {
	var strict bool
	cmd := &cobra.Command{
		Use:   "check [FILE...]",
		Short: "Check the policy for errors and likely mistakes",
		Long: `Check the policy for errors and likely mistakes. It also shows which files were
read, and where each setting came from.

FILE is the same as --config FILE. If you give several files, each is checked alone.
If --machine is a folder of snapshots, the policy is checked against all of them,
and the rules and denials that match no GPU in any of them are listed.`,
		Example: "  gpuselect check --strict policies/*.yaml --machine snapshots/",
		RunE: func(_ *cobra.Command, files []string) error {
			switch {
			case len(files) == 0:
				files = []string{a.config}
			case a.config != "":
				return errors.New("give the policy as FILE or with --config, not both")
			case slices.Contains(files, ""):
				return errors.New("the path is empty")
			}
			return a.check(files, strict)
		},
	}
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	return cmd
}

type checkResult struct {
	Version int  `json:"version"`
	Valid   bool `json:"valid"`
	// Warnings are text, as in every other result.
	Warnings []string            `json:"warnings"`
	Errors   []policy.Diagnostic `json:"errors"`
	Files    []checkedFile       `json:"files"`
	Settings []origin            `json:"settings"`
	Deny     []origin            `json:"deny"`
	Rules    []origin            `json:"rules"`
	// Skipped describes the checks that were cut short. They are not warnings, so --strict lets them pass.
	Skipped []string `json:"skipped,omitempty"`
	// Unmatched lists the entries that match no GPU in a fleet, and Unread its
	// snapshots that could not be read.
	Unmatched []origin        `json:"unmatched,omitzero"`
	Unread    []fleet.Failure `json:"unread,omitempty"`
}

type checkedFile struct {
	Path    string       `json:"path"`
	Layer   policy.Layer `json:"layer"`
	Ignored string       `json:"ignored,omitempty"`
}

// An origin is a setting, a rule or a denial, with the place where it was written.
type origin struct {
	Name   string     `json:"name"`
	Value  string     `json:"value,omitempty"`
	Source policy.Pos `json:"source"`
}

// check checks each file. It continues after a bad file, so that one run shows every error.
func (a *app) check(files []string, strict bool) error {
	machines := sync.OnceValues(a.checkedMachines)
	var results []checkResult
	var broken policy.Diagnostics
	for _, file := range files {
		p, program, err := compile(config.Loader{File: file})
		result := describePolicy(p)
		if diagnostics, ok := errors.AsType[policy.Diagnostics](err); ok {
			result.Errors = diagnostics
			broken = append(broken, diagnostics...)
			results = append(results, result)
			continue
		}
		if err != nil {
			return err
		}
		f, err := machines()
		if err != nil {
			return err
		}
		a.lint(&result, p, program, f)
		results = append(results, result)
	}
	err := a.printChecks(files, results)
	if i := slices.IndexFunc(results, func(r checkResult) bool { return r.Valid }); i >= 0 {
		err = errors.Join(err, a.reportFailures(results[i].Unread))
	}
	hasWarnings := slices.ContainsFunc(results, func(r checkResult) bool { return len(r.Warnings) > 0 })
	switch {
	case len(broken) > 0:
		return errors.Join(broken, err)
	case err == nil && strict && hasWarnings:
		return exitError{exitFailed, errors.New("the policy has warnings, and --strict is set")}
	}
	return err
}

// lint completes the result of a valid policy.
func (a *app) lint(r *checkResult, p *policy.Policy, program *rules.Program, machines *fleet.Fleet) {
	isFleet := a.isFleet()
	lint := fleet.Check(machines, p, program, isFleet)
	r.Valid, r.Unread, r.Skipped = true, lint.Unread, lint.Skipped
	for _, w := range lint.Warnings {
		r.Warnings = append(r.Warnings, w.Error())
	}
	if !isFleet {
		return
	}
	unmatched := map[policy.Pos]bool{}
	for _, pos := range lint.Unmatched {
		unmatched[pos] = true
	}
	isMatched := func(o origin) bool { return !unmatched[o.Source] }
	r.Unmatched = slices.DeleteFunc(append(slices.Clone(r.Deny), r.Rules...), isMatched)
}

// checkedMachines returns the fleet, or else the one machine with what has been learnt of it.
func (a *app) checkedMachines() (*fleet.Fleet, error) {
	if a.isFleet() {
		return a.fleet()
	}
	m, err := a.discover()
	return fleet.Of("this machine", m), err
}

func describePolicy(p *policy.Policy) checkResult {
	r := checkResult{Version: jsonVersion, Warnings: []string{}, Errors: []policy.Diagnostic{},
		Files: []checkedFile{}, Settings: []origin{}, Deny: []origin{}, Rules: []origin{}}
	for _, s := range p.Sources {
		r.Files = append(r.Files, checkedFile{s.Path, s.Layer, s.Ignored})
	}
	add := func(name, value string, isSet bool, pos policy.Pos) {
		if isSet {
			r.Settings = append(r.Settings, origin{name, value, pos})
		}
	}
	d := p.Defaults
	var backends []string
	for _, b := range d.Backends.Value {
		backends = append(backends, string(b))
	}
	add("library", p.Library.Value, p.Library.IsSet, p.Library.Pos)
	add("locked", strconv.FormatBool(p.Locked.Value), p.Locked.IsSet, p.Locked.Pos)
	add("defaults.power", string(d.Power.Value), d.Power.IsSet, d.Power.Pos)
	add("defaults.backend", strings.Join(backends, ", "), d.Backends.IsSet, d.Backends.Pos)
	add("defaults.fallback", string(d.Fallback.Value), d.Fallback.IsSet, d.Fallback.Pos)
	add("defaults.probe", strconv.FormatBool(d.Probe.Value), d.Probe.IsSet, d.Probe.Pos)
	for _, denial := range p.Deny {
		r.Deny = append(r.Deny, origin{Name: denial.Name, Source: denial.Pos})
	}
	for _, rule := range p.Rules {
		r.Rules = append(r.Rules, origin{Name: rule.Name, Source: rule.Pos})
	}
	return r
}
