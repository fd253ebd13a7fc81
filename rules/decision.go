package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Decision is an ordered list of candidates. The first that opens wins.
type Decision struct {
	// Candidates is empty if the policy allows nothing on the machine.
	Candidates []Candidate
	// Fallback is the narrowest fallback of the defaults and the rules that apply.
	Fallback policy.Fallback
	// Probe and Family are for launches. Each comes from the first rule that
	// applies and sets it; Probe otherwise from the defaults.
	Probe  bool
	Family policy.Family

	program  *Program
	facts    *Facts
	request  policy.Request
	settings settings
	// defaults are the policy's, or none if a rule leaves the program alone.
	defaults *policy.Defaults
	alone    *Entry
	// power orders the GPUs of whatever has no power of its own.
	power policy.Power
	// marks has a row for each denial, each rule and the request. Explanations
	// are built from it on demand.
	marks    []mark
	failures []failure
	// overruled is the rule that kept the caller's GPU from coming first.
	overruled *rule
}

// Applied returns the rules whose `when` held, in order. There are none for a
// program that is left alone.
func (d *Decision) Applied() []*policy.Rule {
	var applied []*policy.Rule
	for i := range d.program.rules {
		if d.ruleRow(i).status() == applies {
			applied = append(applied, d.program.rules[i].Rule)
		}
	}
	return applied
}

// Failed reports whether an expression failed. [Decision.Warnings] has the details.
func (d *Decision) Failed() bool { return len(d.failures) > 0 }

// FirstChoice reports whether the machine has the GPU that is wanted most. That
// is the GPU that the caller names, or else one that the first applicable rule
// matches, or else any hardware. A program that starts at boot can wait for it.
func (d *Decision) FirstChoice() bool {
	if len(d.Candidates) == 0 {
		return false
	}
	first := d.Candidates[0]
	if d.request.GPU != "" && d.overruled == nil {
		return first.named
	}
	for i := range d.program.rules {
		if row := d.ruleRow(i); row.status() == applies {
			return row.has(added)
		}
	}
	return first.GPU.Kind != hw.KindSoftware
}

// Steers reports whether anything asks for the program to be steered: a rule
// that applies, a denial that matches a usable GPU, the request, or a default
// that is not the built-in one. If not, the program should start unchanged.
//
// Under `steer: false` only a denial and the request count.
func (d *Decision) Steers() bool {
	requestAsks := d.request.Power != "" || d.request.Backend != "" || d.request.GPU != ""
	if d.settings.anyRule || requestAsks || steersByDefaults(d.defaults, &d.facts.system) {
		return true
	}
	for i := range d.program.denials {
		for g, m := range d.denialRow(i).gpus()[:d.facts.software()] {
			if m == matched && d.facts.gpus[g].Unusable == "" {
				return true
			}
		}
	}
	return false
}

// Picks reports whether the policy or the request asks for the first candidate's
// GPU in particular. A policy that only denies GPUs, or only sets backends or
// variables, lets the program choose among the allowed GPUs.
func (d *Decision) Picks() bool {
	if len(d.Candidates) == 0 {
		return false
	}
	return d.Candidates[0].Asked() || d.settings.power != "" || d.request.Power != "" || d.power != policy.PowerAuto
}

// LeftAlone returns the rule whose `steer: false` has set the rules and the
// defaults aside, or nil.
func (d *Decision) LeftAlone() *Entry { return d.alone }

// Defaults returns the defaults in force: the policy's, or none for a program
// that is left alone.
func (d *Decision) Defaults() policy.Defaults { return *d.defaults }

// Denial returns the first denial that keeps the GPU with the given ID from being
// a candidate, and a description of all the denials that match it, as in
// `denied by deny entry "old" (policy.yaml:4): it hangs`. It returns nil if the
// GPU is a candidate, or if no denial matches it.
func (d *Decision) Denial(id string) (*Entry, string) {
	g := slices.IndexFunc(d.facts.gpus, func(g hw.GPU) bool { return g.ID == id })
	if g < 0 || d.hasCandidate(g) {
		return nil, ""
	}
	for i := range d.program.denials {
		if d.denialRow(i).gpus()[g] == matched {
			return &d.program.denials[i].Entry, d.exclusion(g)
		}
	}
	return nil, ""
}

func (d *Decision) hasCandidate(g int) bool {
	return slices.ContainsFunc(d.Candidates, func(c Candidate) bool { return int(c.gpu) == g })
}

// Limit returns the rule whose `fallback: none` ends the list, or nil.
func (d *Decision) Limit() *Entry {
	if r := d.endingRule(); r != nil {
		return &r.Entry
	}
	return nil
}

// ruleWithFallback returns the first rule that applies and has the given fallback, or nil.
func (d *Decision) ruleWithFallback(fallback policy.Fallback) *rule {
	for i := range d.program.rules {
		if r := &d.program.rules[i]; d.ruleRow(i).status() == applies && r.Fallback.Or("") == fallback {
			return r
		}
	}
	return nil
}

// endingRule returns the rule whose `fallback: none` ends the list, or nil.
func (d *Decision) endingRule() *rule { return d.ruleWithFallback(policy.FallbackNone) }

// A failure is an expression that failed at run time.
type failure struct {
	entry   *Entry
	problem *condition.Problem
	denial  bool
}
