package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/internal/fleet"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func (a *app) diffCommand() *cobra.Command {
	var request policy.Request
	var exitCode bool
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show which machines and apps a change of policy would move",
		Long: `Show which machines and apps would change GPU or backend from one policy to
another, and through which rule. It tries every app, tag, user, power and backend
that either policy names, unless a flag fixes it.`,
		Example: "  gpuselect diff /etc/gpuselect/policy.yaml new.yaml --machine snapshots/",
		Args:    needs(2, 2, "two policy files, the old and the new"),
		RunE: func(_ *cobra.Command, args []string) error {
			var programs [2]*rules.Program
			for i, path := range args {
				var err error
				if programs[i], err = rules.CompileLoaded(config.Read(path)); err != nil {
					return err
				}
			}
			machines, err := a.fleet()
			if err != nil {
				return err
			}
			changes, failures, err := fleet.Diff(machines, programs[0], programs[1], request)
			if err != nil {
				return err
			}
			err = errors.Join(a.printChanges(len(machines.Names), changes, failures), a.reportFailures(failures))
			if err == nil && exitCode && len(changes) > 0 {
				return exitError{status: exitFailed}
			}
			return err
		},
	}
	addRequestFlags(cmd, &request)
	cmd.Flags().BoolVar(&exitCode, "exit-code", false, "exit with 1 if anything would change")
	return cmd
}

func (a *app) printChanges(total int, changes []fleet.Change, failures []fleet.Failure) error {
	if a.json {
		return printJSON(a.out, struct {
			Version  int             `json:"version"`
			Machines int             `json:"machines"`
			Changes  []fleet.Change  `json:"changes"`
			Errors   []fleet.Failure `json:"errors"`
		}{jsonVersion, total, changes, failures}, true)
	}
	moved := map[string]bool{}
	for _, c := range changes {
		for _, name := range c.Machines {
			moved[name] = true
		}
	}
	a.out.line(bold(fmt.Sprintf("%d of %s would change", len(moved), counted(total-len(failures), "machine"))))
	for _, c := range changes {
		a.out.line()
		who := c.Request.String()
		if who == (policy.Request{}).String() {
			who = "apps that no rule singles out"
		}
		a.out.line(bold(who + " on " + counted(len(c.Machines), "machine")))
		a.out.line(append([]span{text("  from ")}, outcomeTitle(c.Old)...)...)
		a.out.line(append([]span{text("  to   ")}, outcomeTitle(c.New)...)...)
		a.printMachines(c.Machines)
	}
	return nil
}
