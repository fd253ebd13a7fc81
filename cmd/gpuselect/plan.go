package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/fleet"
	"github.com/gpuselect/gpuselect/hw"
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
		Short: "Show the GPU that the policy chooses, its attributes and the fallbacks",
		Long: `Show the GPU that the policy chooses, its EGL attributes and the fallbacks.
It also names the EGL library and the backends that this lacks, and says where
run would take another backend, refuse the start or change nothing. This is a
dry run: it loads no driver and wakes no GPU. With a folder as --machine, it
groups a whole fleet by outcome.`,
		Example: `  gpuselect plan --app blender --explain
  gpuselect plan --config new.yaml --machine snapshots/`,
		Args: appByFlag,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case a.machine != "" && fleet.IsDir(a.machine):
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
	cmd.Flags().BoolVar(&f.explain, "explain", false, "say why, for every rule and GPU")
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

func (a *app) printPlan(plan *selector.Plan) {
	if len(plan.Candidates) == 0 {
		a.out.line(red("No GPU"), text(": the policy allows none on this machine"))
		return
	}
	first := plan.Candidates[0]
	a.printChoice(first)

	var attributes [][]span
	for _, attribute := range first.Attributes() {
		attributes = append(attributes, []span{
			text(attribute.Name.String()), text(fmt.Sprintf("%#x", attribute.Value)), dim(attribute.ValueName()),
		})
	}
	a.out.section("Attributes", attributes)

	// The backends that a GPU has from one rule share a line.
	var fallbacks [][]span
	for rest := plan.Candidates[1:]; len(rest) > 0; {
		c := rest[0]
		var backends []string
		for ; len(rest) > 0 && rest[0].GPU == c.GPU && rest[0].Rule == c.Rule; rest = rest[1:] {
			backends = append(backends, backendTitle(rest[0]))
		}
		fallbacks = append(fallbacks,
			[]span{text(c.GPU.ID), text(c.GPU.Name), text(strings.Join(backends, ", ")), dim(ruleTitle(c.RuleName()))})
	}
	if len(fallbacks) == 0 {
		fallbacks = [][]span{{text("none")}}
	}
	a.out.section("Fallbacks", fallbacks)
}

// A planLibrary is the EGL library that a plan would be opened with.
type planLibrary struct {
	Path  string           `json:"path,omitempty"`
	Lacks []policy.Backend `json:"lacks,omitempty"`
	Error string           `json:"error,omitempty"`
}

// libraryOf returns nil for a snapshot, whose machine's files are not here,
// unless --library names one that is.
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

func (a *app) printLibrary(l *planLibrary) {
	if l == nil {
		return
	}
	rows := [][]span{{text(l.Path)}}
	if l.Error != "" {
		rows[0][0] = yellow(l.Error)
	}
	if len(l.Lacks) > 0 {
		lacks := make([]string, len(l.Lacks))
		for i, backend := range l.Lacks {
			lacks[i] = string(backend)
		}
		rows = append(rows, []span{yellow("lacks " + strings.Join(lacks, ", "))})
	}
	a.out.section("EGL library", rows)
}

func (a *app) printChoice(c selector.Candidate) {
	a.out.line(gpuTitle(c.GPU.ID, c.GPU.Name), text(" on "), bold(backendTitle(c)))
	a.out.line(text("  " + c.Reason()))
}

func gpuTitle(id, name string) span {
	switch {
	case id == "":
		return red("no GPU")
	case id == hw.SoftwareID:
		return yellow(name)
	case name == "":
		return green(id)
	}
	return green(name + " (" + id + ")")
}

func backendTitle(c selector.Candidate) string {
	if t := c.Display().DeviceType; t.IsSet && t.Value != policy.DeviceHardware {
		return fmt.Sprintf("%s (%s)", c.Backend, t.Value)
	}
	return string(c.Backend)
}

func ruleTitle(name string) string {
	if name == "" {
		return "defaults"
	}
	return "rule " + name
}
