package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/plain"
	"github.com/gpuselect/gpuselect/policy"
)

// Reason says in a sentence why the candidate is one, with the file and line
// of its rule. For the first, it also names the denial that has made it so.
func (c Candidate) Reason() string {
	d := c.decision
	if first := d.Candidates[0]; c.gpu != first.gpu || c.Backend != first.Backend || c.rule != first.rule {
		return c.ownReason()
	}
	return c.ownReason() + d.deniedFirst()
}

// deniedFirst says what would come first if nothing were denied, or returns "".
func (d *Decision) deniedFirst() string {
	if d.deniedText() == "" {
		return ""
	}
	free := *d.program
	free.denials = nil
	wanted, got := first(free.decide(d.facts, d.request, nil)), d.Candidates[0]
	if wanted.GPU == nil || !d.deniedBackends(int(wanted.gpu)).has(wanted.Backend) {
		return ""
	}
	subject := wanted.GPU.ID
	if wanted.gpu == got.gpu {
		subject = string(wanted.Backend)
	}
	return fmt.Sprintf("; %s would come first, but is %s", subject, d.exclusion(int(wanted.gpu)))
}

func (c Candidate) ownReason() string {
	d := c.decision
	switch {
	case c.named:
		return "the request names it"
	case c.spare:
		return "a backend that the policy does not ask for, tried before software is"
	case c.Rule == nil && c.GPU.Kind == hw.KindSoftware:
		return "the last resort, after all hardware"
	case d.alone != nil:
		return fmt.Sprintf("%s has steer: false, so power %s orders the GPUs", d.alone.Cite(), d.power)
	case c.Rule == nil:
		return fmt.Sprintf("no rule chose it, so the defaults do, by power %s", d.power)
	}
	r := &d.program.rules[c.rule]
	reason := r.Cite() + " matches it"
	switch {
	case c.GPU.Kind == hw.KindSoftware:
		return r.Cite() + " asks for software"
	case count(d.ruleRow(int(c.rule)).gpus(), added) < 2:
		return reason
	case r.prefer != nil:
		return reason + ", ranked by " + oneLine(r.Prefer.Value)
	}
	return reason + ", ranked by power " + string(r.Power.Or(d.power))
}

// exclusion says that a GPU is unusable or denied, or returns "".
func (d *Decision) exclusion(g int) string {
	if why := d.facts.gpus[g].Unusable; why != "" {
		return "unusable: " + why
	}
	var all []string
	for i := range d.program.denials {
		denial := &d.program.denials[i]
		if d.denialRow(i).gpus()[g] != matched {
			continue
		}
		why := "denied"
		if denial.Backends.IsSet {
			why += " on " + joinNames(denial.Backends.Value)
		}
		why += " by " + denial.Cite()
		if denial.Reason != "" {
			why += ": " + denial.Reason
		}
		all = append(all, why)
	}
	return strings.Join(all, "; ")
}

// rejection says why a GPU is no candidate.
func (d *Decision) rejection(g int) string {
	if why := d.exclusion(g); why != "" {
		return why
	}
	r := d.endingRule()
	if g == d.facts.software() {
		r = cmp.Or(d.ruleWithFallback(policy.FallbackHardware), r)
	}
	if r != nil {
		return fmt.Sprintf("left out: %s has fallback: %s", r.Cite(), r.Fallback.Value)
	}
	fallback := d.defaults.Fallback
	return fmt.Sprintf("left out: no rule adds it, and the defaults (%s) have fallback: %s",
		cmp.Or(plain.Place(fallback.Pos.File, fallback.Pos.Line, 0), "built in"), fallback.Value)
}

// lacks names the backends that the system does not have, or returns "".
func (d *Decision) lacks(backends []policy.Backend) string {
	missing := slices.DeleteFunc(slices.Clone(backends), d.facts.system.hardware.has)
	if len(missing) == 0 {
		return ""
	}
	return fmt.Sprintf("%s has no %s", d.facts.os, either(missing))
}

// describe returns a condition much as it was written.
func describe(c policy.Condition) string {
	var parts []string
	if c.Expr.Value != "" {
		parts = append(parts, oneLine(c.Expr.Value))
	}
	for _, term := range c.Terms {
		values := make([]string, len(term.Values))
		for i, v := range term.Values {
			values[i] = v.Value
		}
		parts = append(parts, term.Key+": "+strings.Join(values, " or "))
	}
	return strings.Join(parts, ", ")
}

func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }

func count(marks []mark, m mark) int {
	n := 0
	for _, have := range marks {
		if have == m {
			n++
		}
	}
	return n
}
