package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector"
)

type planFlags struct {
	request        policy.Request
	explain, watch bool
}

func (a *app) planCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Show which GPU the policy chooses, and why",
		Long: `Show the GPU that the policy chooses, its EGL attributes, and the fallbacks that
would be tried next. This is a dry run: it loads no driver and wakes no GPU.

The plan also names the EGL library and the backends that the library lacks. It
says so if "gpuselect run" would use another backend, refuse the start or change
nothing. If --machine is a folder of snapshots, the machines are grouped by outcome.`,
		Example: `  gpuselect plan --app blender --explain
  gpuselect plan --config new.yaml --machine snapshots/`,
		Args: noArgumentsWithHint,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case a.isFleet():
				return a.planFleet(f)
			case f.watch:
				return a.watchPlan(cmd.Context(), f)
			}
			sel, err := a.selector()
			if err != nil {
				return err
			}
			return a.plan(cmd.Context(), sel, f)
		},
	}
	addRequestFlags(cmd, &f.request)
	cmd.Flags().BoolVar(&f.explain, "explain", false, "say why each rule and each GPU was used or not")
	cmd.Flags().BoolVar(&f.watch, "watch", false, "print a new plan whenever the policy or the hardware changes")
	return cmd
}

var errNoCandidate = exitError{status: exitFailed}

func (a *app) plan(ctx context.Context, sel *selector.Selector, f planFlags) error {
	plan, err := sel.Plan(f.request)
	if err != nil {
		return err
	}
	var explanation *rules.Explanation
	if f.explain {
		explanation = new(plan.Explain())
	}
	start, err := startOf(ctx, sel, plan, f.request)
	if err != nil {
		return err
	}
	library := a.libraryOf(plan)
	if a.json {
		err = printJSON(a.out, struct {
			Version     int                  `json:"version"`
			Warnings    []string             `json:"warnings"`
			Candidates  []selector.Candidate `json:"candidates"`
			Start       *planStart           `json:"start,omitempty"`
			Library     *planLibrary         `json:"library,omitempty"`
			Explanation *rules.Explanation   `json:"explanation,omitempty"`
		}{jsonVersion, plan.Warnings(), plan.Candidates, start, library, explanation}, !f.watch)
	} else {
		a.printPlan(plan)
		a.printStart(start, plan, f.request)
		a.printLibrary(library)
		if f.explain {
			a.printExplanation(explanation)
		}
		a.warn(plan.Warnings()...)
	}
	if err == nil && len(plan.Candidates) == 0 {
		return errNoCandidate
	}
	return err
}

func (a *app) watchPlan(ctx context.Context, f planFlags) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	sel, err := a.selector(selector.WithLogger(logger()))
	if err != nil {
		return err
	}
	var failure error
	show := func() {
		failure = a.plan(context.WithoutCancel(ctx), sel, f)
		if errors.Is(failure, errNoCandidate) {
			failure = nil
		}
		if !a.json {
			a.out.line()
		}
		failure = cmp.Or(failure, a.out.flush())
		if failure != nil {
			stop()
		}
	}
	show()
	if err := sel.Watch(ctx, show); ctx.Err() == nil {
		return err
	}
	return failure
}

// A planLibrary is the EGL library that a plan would be opened with.
type planLibrary struct {
	Path  string           `json:"path,omitempty"`
	Lacks []policy.Backend `json:"lacks,omitempty"`
	Error string           `json:"error,omitempty"`
}

// libraryOf returns the EGL library of a plan. For a snapshot it returns nil, since that
// machine's files are not here, unless --library names a file.
func (a *app) libraryOf(plan *selector.Plan) *planLibrary {
	if a.machine != "" && a.library == "" || len(plan.Candidates) == 0 {
		return nil
	}
	path, lacks, err := plan.Library()
	if err != nil {
		return &planLibrary{Error: err.Error()}
	}
	return &planLibrary{Path: path, Lacks: lacks}
}
