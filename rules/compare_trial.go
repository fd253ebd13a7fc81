package rules

import (
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A trial is the decider as a comparison calls it, on one machine.
type trial struct {
	*Comparison
	// facts are what entries are tried on, and actual what a request is decided on.
	// They differ only on WSL 2.
	facts, actual *Facts
	decider       decider
}

var _ diff.Machine = (*trial)(nil)

func (c *Comparison) trial(f, actual *Facts) *trial {
	t := &trial{Comparison: c, facts: f, actual: actual}
	t.decider.reset(&Decision{facts: f})
	return t
}

// Applies implements [diff.Machine]. A denial that fails denies.
func (t *trial) Applies(use diff.Use) (applies, failed bool) {
	program := t.programs[use.Side]
	t.decider.runner.Env.App = *use.App
	holds, problem := t.decider.runner.Holds(program.entry(use.Index).when)
	return holds || problem != nil && use.Index < len(program.denials), problem != nil
}

// Effect implements [diff.Machine].
func (t *trial) Effect(use diff.Use) diff.Effect {
	program := t.programs[use.Side]
	t.decider.runner.Env.App = *use.App
	verdicts, failed := t.verdicts(program.entry(use.Index))
	if use.Index >= len(program.denials) {
		text := t.textOf(program.rules[use.Index-len(program.denials)].Rule)
		return diff.Effect{Behaviour: fmt.Sprint(verdicts) + text.behaviour, Payload: text.payload, Failed: failed}
	}
	if !slices.ContainsFunc(verdicts, func(v int) bool { return v != noMatch }) {
		return diff.Effect{}
	}
	return diff.Effect{Behaviour: fmt.Sprint("deny", verdicts, program.denials[use.Index].backends), Failed: failed}
}

// A verdict on a GPU is one of these, or else the number of GPUs that score higher.
const (
	noMatch = -1 - iota
	failedOn
)

// verdicts tries an entry on each GPU.
func (t *trial) verdicts(e *Entry) (verdicts []int, failed bool) {
	s, software := &t.decider, t.facts.software()
	verdicts = slices.Repeat([]int{noMatch}, software+1)
	if e.onlySoftware {
		verdicts[software] = 0
		return verdicts, false
	}
	scores := make([]float64, len(verdicts))
	for g := range verdicts {
		if g == software && !e.software {
			break
		}
		holds, score, problem := s.evaluate(e, g)
		scores[g] = score
		switch {
		case problem != nil:
			verdicts[g], failed = failedOn, failed || t.facts.gpus[g].Unusable == ""
		case holds:
			verdicts[g] = 0
		}
	}
	for g := range software {
		for other := range software {
			if verdicts[g] >= 0 && verdicts[other] >= 0 && scores[other] > scores[g] {
				verdicts[g]++
			}
		}
	}
	return verdicts, failed
}

// replay returns a function that decides by some entries alone, as if all applied.
func (t *trial) replay(defaults diff.Side, uses []diff.Use) func(policy.Request) *Decision {
	program := &Program{policy: t.programs[defaults].policy}
	var apps []*condition.App
	for _, use := range uses {
		program.take(t.programs[use.Side], use.Index).when = nil
		apps = append(apps, use.App)
	}
	return func(wish policy.Request) *Decision { return program.decide(t.facts, wish, apps) }
}

// DecideSoFar implements [diff.Machine].
func (t *trial) DecideSoFar(defaults diff.Side, uses []diff.Use, backends []policy.Backend) diff.PartialResult {
	decide := t.replay(defaults, uses)
	d := decide(t.fixed)
	partial := diff.PartialResult{Settings: fmt.Sprint(d.settings) + d.deniedText(), Final: d.settings.areFinal()}
	if len(d.program.rules) == 0 || d.alone != nil {
		return partial
	}
	// Any rule can take a GPU that the caller names, or overrule it.
	named := t.fixed.GPU != ""
	partial.Adds = named && partial.Final
	for i := 0; i < len(backends) && !partial.Adds; i++ {
		wish := space.WithFixed(policy.Request{Backend: backends[i]}, t.fixed)
		// A later rule may yet set any power.
		for _, wish.Power = range []policy.Power{policy.PowerAuto, policy.PowerLow, policy.PowerHigh} {
			d := decide(wish)
			marks := d.ruleRow(len(d.program.rules) - 1).gpus()
			if !slices.Contains(marks, added) {
				break
			}
			// What software has already decides which spare backends a GPU gets.
			if named || marks[d.Candidates[0].gpu] == added || marks[t.facts.software()] == added {
				partial.Adds = true
				break
			}
		}
	}
	return partial
}

// Replay implements [diff.Machine].
func (t *trial) Replay(defaults diff.Side, uses []diff.Use, wishes []policy.Request) []diff.Result {
	decide := t.replay(defaults, uses)
	results := make([]diff.Result, len(wishes))
	for i, wish := range wishes {
		results[i] = t.resultOf(decide(wish))
	}
	return results
}

// Decide implements [diff.Machine].
func (t *trial) Decide(side diff.Side, entries []int, req policy.Request) diff.Result {
	return t.resultOf(t.decideBy(side, entries, req))
}

func (t *trial) decideBy(side diff.Side, entries []int, req policy.Request) *Decision {
	whole := t.programs[side]
	// On WSL 2 an entry may do nothing on the machine that was walked, and yet on the real one.
	if entries == nil || t.actual.adapters != nil {
		return whole.decideAdapter(t.actual, req)
	}
	program := &Program{policy: whole.policy}
	for _, i := range entries {
		program.take(whole, i)
	}
	return program.decide(t.actual, req, nil)
}

// take adds a copy of an entry of another program, and returns the copy.
func (p *Program) take(from *Program, i int) *Entry {
	if i < len(from.denials) {
		p.denials = append(p.denials, from.denials[i])
		return &p.denials[len(p.denials)-1].Entry
	}
	p.rules = append(p.rules, from.rules[i-len(from.denials)])
	return &p.rules[len(p.rules)-1].Entry
}
