package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func (a *app) probeCommand() *cobra.Command {
	var f attemptFlags
	var all bool
	cmd := &cobra.Command{
		Use:   "probe",
		Short: "Check that the chosen GPU really draws",
		Long: `Check that the chosen GPU really draws: open an EGL display on it, draw a pixel
and read it back. Each candidate is tried in a child process, so a driver that
crashes or hangs only fails that attempt. Every failed attempt is reported.

With --all, try every GPU on every backend, whatever the policy says, and print
what a bug report needs.`,
		Example: `  gpuselect probe --app blender
  gpuselect probe --all > report.txt`,
		Args: noArgumentsWithHint,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if all {
				for _, name := range []string{"app", "tag", "user", "gpu", "power", "backend", "wait"} {
					if cmd.Flags().Changed(name) {
						return errors.New("--all tries every GPU on every backend, so it takes no --" + name)
					}
				}
				return a.probeAll(cmd.Context(), f.timeout)
			}
			sel, err := a.readySelector(cmd.Context(), f)
			if err != nil {
				return err
			}
			report, err := sel.Probe(cmd.Context(), f.request)
			if none, ok := errors.AsType[*selector.NoGPUError](err); ok {
				report = &selector.Report{Choice: selector.Choice{Attempts: none.Attempts, Warnings: none.Warnings}}
				return errors.Join(a.printReport(report, false), errNoCandidate)
			}
			if err != nil {
				return err
			}
			return a.printReport(report, true)
		},
	}
	f.register(cmd)
	cmd.Flags().BoolVar(&all, "all", false, "try every GPU on every backend, whatever the policy says")
	return cmd
}

// choiceJSON holds the fields that the results of probe, run and env share. If no GPU was
// chosen, its strings are empty.
type choiceJSON struct {
	Version  int                `json:"version"`
	Warnings []string           `json:"warnings"`
	GPU      string             `json:"gpu"`
	Name     string             `json:"name"`
	Backend  policy.Backend     `json:"backend"`
	Rule     string             `json:"rule"`
	Software bool               `json:"software"`
	Attempts []selector.Attempt `json:"attempts"`
}

func jsonOf(choice selector.Choice) choiceJSON {
	j := choiceJSON{Version: jsonVersion, Warnings: choice.Warnings, Attempts: choice.Attempts}
	if c := choice.Candidate; c.Candidate != nil {
		j.GPU, j.Name = c.GPU.ID, c.GPU.Name
		j.Backend, j.Rule = c.Backend, c.RuleName()
		j.Software = c.GPU.Kind == hw.KindSoftware
	}
	return j
}

func (a *app) printReport(r *selector.Report, drew bool) error {
	if a.json {
		return printJSON(a.out, struct {
			choiceJSON
			Renderer string `json:"renderer"`
			Verified bool   `json:"verified"`
			Library  string `json:"library"`
		}{jsonOf(r.Choice), r.Renderer, r.Verified, r.Library}, true)
	}
	if drew {
		a.printChoice(r.Candidate)
		verified := green("yes")
		if !r.Verified {
			verified = yellow("no")
		}
		a.out.section("Drew a pixel", [][]span{
			{text("renderer"), text(r.Renderer)},
			{text("library"), text(r.Library)},
			{text("verified"), verified},
		})
	} else {
		a.out.line(red("No GPU"), text(": nothing that the policy allows has drawn"))
	}
	var attempts [][]span
	for _, attempt := range r.Attempts {
		c := attempt.Candidate
		attempts = append(attempts, []span{text(c.GPU.ID), text(backendTitle(c)), red(attempt.Err.Error())})
	}
	a.out.section("Failed attempts", attempts)
	a.warn(r.Warnings...)
	return nil
}
