package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/fleet"
	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/internal/plain"
)

func (a *app) testCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test FILE",
		Short: "Check a policy against a file of expectations",
		Long: `Check a policy against a file of expectations, and list the rules that no case
reached. The file is YAML, TOML or JSON. Paths in it are relative to its folder:

    version: 1
    policy: policy.yaml                # optional; --config wins
    cases:
      - name: CAD gets the card
        machine: machines/ws-01.json   # or a folder; else --machine, else this one
        request: {app: freecad}        # app, tags, user, power, backend, gpu
        expect: {gpu: "10de:2204", backend: vulkan, rule: cad}    # and kind`,
		Args: argumentCount(1, 1, "one file of expectations"),
		RunE: func(_ *cobra.Command, args []string) error {
			suite, err := fleet.ReadSuite(args[0])
			if err != nil {
				return err
			}
			p, program, err := compile(config.Loader{File: cmp.Or(a.config, suite.Policy)})
			if err != nil {
				return err
			}
			report := suite.Verify(p, program, sync.OnceValues(a.fleet))
			err = errors.Join(a.printResults(report), a.reportFailures(report.Errors))
			if err == nil && slices.ContainsFunc(report.Results, func(r fleet.Result) bool { return !r.Passed }) {
				return exitError{status: exitFailed}
			}
			return err
		},
	}
}

func (a *app) printResults(report fleet.Report) error {
	if a.json {
		return printJSON(a.out, struct {
			Version int `json:"version"`
			fleet.Report
		}{jsonVersion, report}, true)
	}
	failed := 0
	for _, r := range report.Results {
		if r.Passed {
			continue
		}
		failed++
		place := plain.Place(r.Source.File, r.Source.Line, 0)
		a.out.line(red("FAIL "), bold(r.Case), dim(" ("+place+")"), text(" on "+r.Machine))
		for _, mismatch := range r.Mismatches {
			a.out.line(text("  " + mismatch))
		}
		for _, reason := range r.Reasons {
			a.out.line(dim("    " + reason))
		}
		a.out.line()
	}
	total := len(report.Results)
	a.out.line(bold(fmt.Sprintf("%d of %s met", total-failed, counted(total, "expectation"))))
	var unreached []origin
	for _, rule := range report.Unreached {
		unreached = append(unreached, origin{Name: rule.Name, Source: rule.Source})
	}
	a.out.section("Rules that no case reached", originRows(unreached))
	return nil
}
