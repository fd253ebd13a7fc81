package selector

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
)

// This file has what [AsLauncher] adds: who else may have chosen a GPU, and who wins.

// isInsideItsRun reports whether a `gpuselect run` has already decided for this very program.
func (p *preparation) isInsideItsRun() bool {
	program := p.outer.Program
	return p.asLauncher && program != "" && (program == p.command.Name || program == p.request.App)
}

// usersChoice returns what the variables and the command line ask for. Below a
// gpuselect that has chosen firmly, only what was changed since then counts.
func (p *preparation) usersChoice(m *hw.Machine) launch.UserChoice {
	if p.outer.GPU != "" || p.outer.Request.Power != "" {
		return launch.ChoiceOf(m, p.outer.Since(p.environ), p.command)
	}
	return launch.ChoiceOf(m, p.outer.Before(p.environ), p.command)
}

// inheritRequest takes over what a `gpuselect run` further out was asked for,
// except a GPU in whose place the user has since chosen another.
func (p *preparation) inheritRequest() {
	asked := p.outer.Request
	if p.usersChoice(p.selector.Machine()).IsMade() && !p.isInsideItsRun() {
		asked.GPU, asked.Power = "", ""
	}
	p.record = launch.Outer{Request: asked}
	p.firm = asked.Power != ""

	req := &p.request
	req.GPU, req.Power = cmp.Or(asked.GPU, req.GPU), cmp.Or(asked.Power, req.Power)
	req.Backend = cmp.Or(asked.Backend, req.Backend)
	req.Tags = slices.Concat(req.Tags, asked.Tags)
	if asked.App != "" {
		req.Aliases = append(slices.Clip(req.Aliases), asked.App)
	}
}

// followUsersChoice returns the plan in which a choice outranks the defaults: the
// user's, or else the firm one of a gpuselect further out.
func (p *preparation) followUsersChoice(plan *Plan) *Plan {
	if !p.steers(plan) || len(plan.Candidates) == 0 {
		return plan
	}
	first, choice := plan.Candidates[0], p.usersChoice(plan.state.machine)
	wanted := func(c Candidate) bool { return choice.Against(c.GPU) == "" }
	if !choice.IsMade() {
		wanted = func(c Candidate) bool { return c.GPU.ID == p.outer.GPU }
	}
	i := slices.IndexFunc(plan.Candidates, wanted)
	p.firm = p.firm || first.Asked() || i >= 0 && !choice.IsMade()
	if first.Asked() || i < 0 {
		p.warnOfOverruling(plan, choice)
		return plan
	}
	if plan.Candidates[i].GPU.ID == first.GPU.ID {
		return plan
	}
	p.request.GPU = plan.Candidates[i].GPU.ID
	chosen, _ := p.selector.planOn(plan.state, p.request) // a candidate's ID can be read
	return chosen
}

// warnOfOverruling names the denial or the rule that sets a choice aside, if one does.
func (p *preparation) warnOfOverruling(plan *Plan, choice launch.UserChoice) {
	first := plan.Candidates[0]
	against := choice.Against(first.GPU)
	if against == "" {
		return
	}
	by := plan.decision.Limit()
	if first.Asked() {
		by = first.Entry()
	}
	for _, g := range launch.Rivals(plan.state.machine, first.GPU) {
		if denial, _ := plan.decision.Denial(g.ID); denial != nil && choice.Against(g) == "" {
			by = denial
		}
	}
	if by != nil {
		p.warnings = append(p.warnings, by.Cite()+" overrules "+against+", which asks for another GPU")
	}
}
