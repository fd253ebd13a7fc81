package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// An Explanation says what became of every denial, rule and GPU.
type Explanation struct {
	// Deny and Rules have one outcome for each entry of the policy, in its order.
	Deny  []Outcome `json:"deny"`
	Rules []Outcome `json:"rules"`
	// GPUs has a verdict for each GPU and for the software renderer.
	GPUs []Verdict `json:"gpus"`
	// Notes name the backends of the request and the defaults that were dropped.
	Notes []string `json:"notes,omitempty"`
}

// An Outcome is what became of one rule or denial.
type Outcome struct {
	Entry *Entry `json:"-"`
	// Name is as [Candidate.RuleName] gives it.
	Name   string     `json:"name"`
	Source policy.Pos `json:"source,omitzero"`
	// Applies says whether its `when` held.
	Applies bool   `json:"applies"`
	Reason  string `json:"reason"`
	// GPUs has a verdict for each GPU that the entry was tried on.
	GPUs []Verdict `json:"gpus,omitempty"`
}

// A Verdict is what became of one GPU.
type Verdict struct {
	GPU string `json:"gpu"`
	// Accepted says whether the GPU is a candidate; under a denial, whether it
	// escapes that denial.
	Accepted bool   `json:"accepted"`
	Reason   string `json:"reason"`
}

// Explain describes every step of the decision. It costs far more than deciding does.
func (d *Decision) Explain() Explanation {
	x := explainer{Decision: d, compiler: condition.NewCompiler(d.program.policy)}
	x.runner.Env = d.facts.env(d.request)

	e := Explanation{Deny: []Outcome{}, Rules: []Outcome{}}
	for i := range d.program.denials {
		e.Deny = append(e.Deny, x.denial(i))
	}
	for i := range d.program.rules {
		e.Rules = append(e.Rules, x.rule(i))
	}
	for g := range d.facts.gpus {
		e.GPUs = append(e.GPUs, d.verdict(g))
	}
	if d.request.Backend != "" {
		if why := d.lacks([]policy.Backend{d.request.Backend}); why != "" {
			e.Notes = append(e.Notes, "the request's backend is dropped: "+why)
		}
	}
	if why := d.lacks(d.defaults.Backends.Value); why != "" {
		e.Notes = append(e.Notes, "dropped from the defaults' backends: "+why)
	}
	return e
}

func (d *Decision) verdict(g int) Verdict {
	v := Verdict{GPU: d.facts.gpus[g].ID}
	i := slices.IndexFunc(d.Candidates, func(c Candidate) bool { return int(c.gpu) == g })
	if i < 0 {
		v.Reason = d.rejection(g)
		return v
	}
	v.Accepted, v.Reason = true, d.Candidates[i].Reason()
	if why := d.exclusion(g); !strings.Contains(v.Reason, why) {
		v.Reason += "; " + why
	}
	return v
}

type explainer struct {
	*Decision
	compiler *condition.Compiler
	runner   condition.Runner
}

func (x *explainer) denial(i int) Outcome {
	d, row := &x.program.denials[i], x.denialRow(i)
	o := x.outcome(&d.Entry, d.When, row.status())
	for g, m := range row.gpus() {
		switch m {
		case unmatched:
			o.GPUs = append(o.GPUs, Verdict{x.facts.gpus[g].ID, true, "no match: " + x.gpuMismatch(d.GPU, g)})
		case matched:
			o.GPUs = append(o.GPUs, Verdict{x.facts.gpus[g].ID, false, x.exclusion(g)})
		}
	}
	return o
}

func (x *explainer) rule(i int) Outcome {
	r, row := &x.program.rules[i], x.ruleRow(i)
	o := x.outcome(&r.Entry, r.When, row.status())
	if why := x.lacks(r.Backends.Value); why != "" && o.Applies {
		o.Reason += "; dropped from its backends: " + why
	}
	for g, m := range row.gpus() {
		v := Verdict{GPU: x.facts.gpus[g].ID}
		switch m {
		case unvisited:
			continue
		case unmatched:
			v.Reason = "no match: " + x.gpuMismatch(r.GPU, g)
		case added:
			v.Accepted, v.Reason = true, "added with "+x.backendsOf(g, i)
		case repeated:
			v.Accepted, v.Reason = true, "matches, and is a candidate already"
		case excluded:
			v.Reason = "matches, but is " + x.exclusion(g)
		case noBackend:
			v.Reason = "matches, but can have none of the rule's backends"
		case barred:
			v.Reason = "matches, but is " + x.rejection(g)
		default:
			v.Reason = "not added, because the rule failed"
		}
		o.GPUs = append(o.GPUs, v)
	}
	return o
}

func (x *explainer) outcome(e *Entry, when policy.Condition, m mark) Outcome {
	o := Outcome{Entry: e, Name: e.label, Source: e.pos, Applies: m == applies, Reason: "applies"}
	switch m {
	case unvisited:
		o.Reason = "not reached: " + cmp.Or(x.alone, x.Limit()).Cite() + " ends the list"
	case setAside:
		o.Applies, o.Reason = true, "applies, but "+x.alone.Cite()+" has steer: false"
		if e == x.alone {
			o.Reason = "applies, and leaves the program alone"
		}
	case skipped:
		o.Reason = "does not apply: " + x.mismatch(when, match.When, x.compiler.When)
	case failed:
		o.Reason = "does not apply"
	}
	if i := slices.IndexFunc(x.failures, func(f failure) bool { return f.entry == e }); i >= 0 {
		problem := x.failures[i].problem
		o.Reason += fmt.Sprintf("; failed at %s: %s", problem.Pos, problem.Message)
	}
	return o
}

func (x *explainer) backendsOf(g, ruleIndex int) string {
	var backends []policy.Backend
	for _, c := range x.Candidates {
		if int(c.gpu) == g && int(c.rule) == ruleIndex && !c.spare {
			backends = append(backends, c.Backend)
		}
	}
	return joinNames(backends)
}

func (x *explainer) gpuMismatch(c policy.Condition, g int) string {
	x.runner.Env.GPU = x.facts.facts[g]
	return x.mismatch(c, match.GPU, x.compiler.GPU)
}

// mismatch names the first key of a mapping that does not hold, with the fact
// as it is.
func (x *explainer) mismatch(
	c policy.Condition, keys []match.Key, compile func(policy.Condition) (*condition.Program, []condition.Problem),
) string {
	for _, term := range c.Terms {
		alone := policy.Condition{Terms: []policy.Term{term}}
		program, _ := compile(alone) // it has compiled before
		if holds, _ := x.runner.Holds(program); !holds {
			key, _ := match.Find(keys, term.Key)
			return fmt.Sprintf("wants %s, but %s", describe(alone), x.state(key))
		}
	}
	return oneLine(c.Expr.Value) + " does not hold"
}

// state describes the fact that a key tests.
func (x *explainer) state(key match.Key) string {
	absent := "unknown"
	if strings.HasPrefix(key.Fact, "app.") || key.Fact == "gpu.outputs" {
		absent = "empty"
	}
	return key.Fact + " is " + cmp.Or(x.runner.Env.Describe(key.Fact), absent)
}
