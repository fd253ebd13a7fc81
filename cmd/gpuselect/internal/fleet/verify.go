package fleet

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Result is one case on one machine.
type Result struct {
	Case    string     `json:"case"`
	Source  policy.Pos `json:"source"`
	Machine string     `json:"machine"`
	Passed  bool       `json:"passed"`
	Got     Outcome    `json:"got"`
	// Mismatches are the expectations that failed, and Reasons say why.
	Mismatches []string `json:"mismatches,omitempty"`
	Reasons    []string `json:"reasons,omitempty"`
}

// A Report is what came of a suite.
type Report struct {
	Results []Result `json:"results"`
	// Unreached lists the rules whose `when` held in no case.
	Unreached []UnreachedRule `json:"unreached"`
	Errors    []Failure       `json:"errors"`
}

// An UnreachedRule is a rule that no case tests.
type UnreachedRule struct {
	Name   string     `json:"name"`
	Source policy.Pos `json:"source"`
}

// Verify runs the cases against a program compiled from p. A case that names no
// machine runs on the fleet that standard returns.
func (s *Suite) Verify(p *policy.Policy, program *rules.Program, standard func() (*Fleet, error)) Report {
	report := Report{Results: []Result{}, Unreached: []UnreachedRule{}, Errors: []Failure{}}
	reached := map[*policy.Rule]bool{}
	for _, c := range s.Cases {
		open := standard
		if c.Machine != "" {
			open = func() (*Fleet, error) { return Open(c.Machine) }
		}
		f, err := open()
		if err != nil {
			report.Errors = append(report.Errors, Failure{c.Machine, err.Error()})
			continue
		}
		type run struct {
			Result
			applied []*policy.Rule
		}
		failures := each(f, func(_ string, m *hw.Machine) (run, error) {
			facts := rules.FactsOf(m)
			d, err := program.Decide(facts, c.Request)
			if err != nil {
				return run{}, err
			}
			return run{c.judge(facts, d), d.Applied()}, nil
		}, func(name string, r run) {
			r.Machine = name
			report.Results = append(report.Results, r.Result)
			for _, rule := range r.applied {
				reached[rule] = true
			}
		})
		report.Errors = append(report.Errors, failures...)
	}
	for i := range p.Rules {
		if r := &p.Rules[i]; !reached[r] {
			report.Unreached = append(report.Unreached, UnreachedRule{r.Name, r.Pos})
		}
	}
	return report
}

func (c *Case) judge(facts *rules.Facts, d *rules.Decision) Result {
	r := Result{Case: c.Name, Source: c.Pos, Got: outcomeOf(d)}
	expect := func(what, want, got string, met bool) {
		if want != "" && !met {
			r.Mismatches = append(r.Mismatches, fmt.Sprintf("expected %s %s, got %s", what, want, cmp.Or(got, "none")))
		}
	}
	e, kind := c.Expect, ""
	wanted, _ := facts.Find(e.GPU) // the suite's reader has checked the name
	rightGPU := e.GPU == NoGPU
	if len(d.Candidates) > 0 {
		kind, rightGPU = string(d.Candidates[0].GPU.Kind), slices.Contains(wanted, d.Candidates[0].GPU)
	}
	expect("gpu", e.GPU, r.Got.GPU, rightGPU)
	expect("kind", string(e.Kind), kind, kind == string(e.Kind))
	expect("backend", string(e.Backend), string(r.Got.Backend), e.Backend == r.Got.Backend)
	expect("rule", e.Rule, r.Got.Rule, e.Rule == cmp.Or(r.Got.Rule, NoRule))
	r.Passed = len(r.Mismatches) == 0
	if r.Passed {
		return r
	}

	if len(d.Candidates) > 0 {
		r.Reasons = append(r.Reasons, r.Got.GPU+" comes first: "+d.Candidates[0].Reason())
	}
	if e.GPU != "" && e.GPU != NoGPU && len(wanted) == 0 {
		r.Reasons = append(r.Reasons, "the machine has no GPU "+e.GPU)
	}
	r.Reasons = append(r.Reasons, ruleReasons(d.Explain(), e.Rule, wanted)...)
	if len(d.Candidates) == 0 || d.Failed() {
		r.Reasons = append(r.Reasons, d.Warnings()...)
	}
	return r
}

// ruleReasons says what became of the expected rule, and of the expected GPUs
// under each entry that applies.
func ruleReasons(x rules.Explanation, rule string, wanted []*hw.GPU) []string {
	var reasons []string
	if rule != "" && rule != NoRule &&
		!slices.ContainsFunc(x.Rules, func(o rules.Outcome) bool { return o.Name == rule }) {
		reasons = append(reasons, fmt.Sprintf("the policy has no rule %q", rule))
	}
	isWanted := func(v rules.Verdict) bool {
		return slices.ContainsFunc(wanted, func(g *hw.GPU) bool { return g.ID == v.GPU })
	}
	for _, o := range x.Rules {
		title := o.Entry.Cite()
		expected := rule != "" && o.Name == rule
		if !o.Applies && (expected || rule == "") {
			reasons = append(reasons, title+" "+o.Reason)
		}
		for _, v := range o.GPUs {
			if !v.Accepted && (isWanted(v) || expected && len(wanted) == 0) {
				reasons = append(reasons, fmt.Sprintf("%s on %s: %s", title, v.GPU, v.Reason))
			}
		}
	}
	for _, v := range x.GPUs {
		if isWanted(v) && !v.Accepted {
			reasons = append(reasons, v.GPU+" is "+v.Reason)
		}
	}
	return reasons
}
