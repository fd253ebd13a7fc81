package rules

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// match leaves the GPUs that a rule matches in s.order, best first. It reports
// false if an expression failed.
func (s *decider) match(r *rule, marks []mark) bool {
	s.order = s.order[:0]
	software := s.facts.software()
	if r.onlySoftware {
		s.order = append(s.order, software)
		return true
	}
	for _, g := range s.facts.byPower(r.Power.Or(s.power)) {
		if !s.try(r, g, marks) {
			return false
		}
	}
	if r.prefer != nil {
		slices.SortStableFunc(s.order, func(a, b int) int { return cmp.Compare(s.gpus[b].score, s.gpus[a].score) })
	}
	return !r.software || s.try(r, software, marks)
}

// try adds a GPU to s.order if the rule matches it.
func (s *decider) try(r *rule, g int, marks []mark) bool {
	holds, score, problem := s.evaluate(&r.Entry, g)
	s.gpus[g].score = score
	// A GPU that can never be chosen must not spoil the rule for the others.
	if problem != nil && s.gpus[g].denied != allBackends {
		s.failures = append(s.failures, failure{&r.Entry, problem, false})
		marks[g] = failed
		return false
	}
	if !holds {
		marks[g] = unmatched
		return true
	}
	marks[g] = matched
	s.order = append(s.order, g)
	return true
}

// evaluate evaluates an entry's `gpu` on a GPU, and where that holds its `prefer`.
func (s *decider) evaluate(e *Entry, g int) (holds bool, score float64, problem *condition.Problem) {
	s.runner.Env.GPU = s.facts.facts[g]
	holds, problem = s.runner.Holds(e.gpu)
	if holds && e.prefer != nil && g != s.facts.software() {
		score, problem = s.score(e.prefer, g)
	}
	return holds, score, problem
}

// score evaluates a rule's `prefer`. A card whose memory is unknown is also scored
// as if it had as much as the machine's largest card, or the most that its chip
// can have if that is less. It gets the higher of the two scores.
func (s *decider) score(prefer *condition.Program, g int) (float64, *condition.Problem) {
	score, problem := s.runner.Score(prefer)
	if problem != nil || !memoryIsUnknown(&s.facts.gpus[g]) || !prefer.Reads("gpu.vram") || prefer.MindsUnknown() {
		return score, problem
	}
	var largest uint64
	for other := range s.facts.software() {
		if gpu := &s.facts.gpus[other]; other != g && (gpu.VRAM != 0 || memoryIsUnknown(gpu)) {
			largest = max(largest, gpu.MostVRAM())
		}
	}
	assumed := *s.facts.facts[g]
	assumed.VRAM = int(min(largest, s.facts.gpus[g].MostVRAM(), unboundedMemory))
	s.runner.Env.GPU = &assumed
	if hoped, problem := s.runner.Score(prefer); problem == nil {
		score = max(score, hoped)
	}
	return score, nil
}
