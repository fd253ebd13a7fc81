package main

import (
	"context"
	"errors"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// A planStart is what `run` would do with the app of a plan.
type planStart struct {
	Steered bool           `json:"steered"`
	GPU     string         `json:"gpu,omitempty"`
	Backend policy.Backend `json:"backend,omitempty"`
	// Refused says why the program would not be started.
	Refused string `json:"refused,omitempty"`
}

// startOf prepares a start of the request's app. It returns nil if the plan has no GPU.
func startOf(ctx context.Context, sel *selector.Selector, plan *selector.Plan, req policy.Request) (*planStart, error) {
	if len(plan.Candidates) == 0 {
		return nil, nil //nolint:nilnil // the plan already says that there is no GPU
	}
	l, err := sel.Prepare(ctx, findProgram([]string{req.App}), req, selector.Probing(false))
	switch {
	case errors.Is(err, selector.ErrUnpinned), errors.Is(err, selector.ErrNoGPU):
		return &planStart{Steered: true, Refused: err.Error()}, nil
	case err != nil:
		return nil, err
	case !l.Steered:
		return &planStart{}, nil
	}
	return &planStart{Steered: true, GPU: l.Candidate.GPU.ID, Backend: l.Candidate.Backend}, nil
}

// printStart says where `run` would not do what the plan shows.
func (a *app) printStart(s *planStart, plan *selector.Plan, req policy.Request) {
	var note span
	switch {
	case s == nil:
		return
	case s.Refused != "":
		note = red("refuses to start it: " + s.Refused)
	case !s.Steered && req.App != "":
		note = text("changes nothing, and the program chooses for itself")
	case s.Steered && (s.Backend != plan.Candidates[0].Backend || s.GPU != plan.Candidates[0].GPU.ID):
		note = yellow("takes " + string(s.Backend) + " on " + s.GPU + "; `run --dry-run` shows the settings")
	default:
		return
	}
	a.out.section("Through run", [][]span{{note}})
}
