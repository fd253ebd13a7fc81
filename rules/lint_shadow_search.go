package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A shadowSearch looks for shadowed rules on a machine that is either on battery or on mains.
type shadowSearch struct {
	*Survey
	facts         *Facts
	guessesMemory bool
	// applies holds the requests that each rule so far applies to, and canShadow
	// whether it can shadow a later one.
	applies   []space.Set
	canShadow []bool
	// covered are the requests of all the rules that can.
	covered space.Set
	// incomplete is set if such a rule was too much work to add to covered.
	incomplete bool
	// denied holds the requests of each denial that is not for all.
	denied []space.Set
	// tried counts the entries that decisions have passed over.
	tried int
}

func (s *Survey) newShadowSearch(f *Facts) *shadowSearch {
	search := &shadowSearch{Survey: s, facts: f}
	// A rule for a large card matters to one whose memory is yet to be learnt.
	gpus := slices.Clone(f.gpus)
	for i := range gpus {
		if memoryIsUnknown(&gpus[i]) && s.reads.memory {
			gpus[i].VRAM, search.guessesMemory = min(gpus[i].MostVRAM(), unboundedMemory), true
		}
	}
	if search.guessesMemory {
		search.facts = f.withGPUs(gpus)
	}
	for i := range s.program.denials {
		if _, set := search.classesOf(i); set != space.None && set != space.All {
			search.denied = append(search.denied, set)
		}
	}
	return search
}

// classesOf returns the classes in which an entry applies and matches a GPU, and their union.
func (s *shadowSearch) classesOf(i int) (classes []space.RequestClass, set space.Set) {
	e := s.entries[i]
	for _, c := range s.partitions[i].Classes {
		runner := condition.Runner{Env: s.facts.env(c.Example)}
		if holds, _ := runner.Holds(e.when); holds && s.facts.matchesAnyGPU(e, c.Example) {
			classes, set = append(classes, c), s.sets.Or(set, c.Set)
		}
	}
	return classes, set
}

// add judges the next rule.
func (s *shadowSearch) add(i int) (found shadowResult) {
	const maxTried, maxWork = 100_000, 100_000
	r, index := &s.program.rules[i], len(s.program.denials)+i
	s.sets.Allow(maxWork)
	classes, set := s.classesOf(index)
	found.matters = set != space.None
	isPlain := s.partitions[index].Opaque == space.None
	switch {
	case !found.matters || !isPlain:
	case s.sets.Minus(set, s.covered) != space.None:
		found.skipped = s.incomplete
	case s.tried >= maxTried:
		found.skipped = true
	default:
		found.shadow = s.shadowOf(i, classes)
	}
	// A GPU that comes and goes with a plug leaves later rules their turn.
	canShadow := isPlain && !r.gpu.Reads("gpu.external", "gpu.outputs") &&
		(!s.guessesMemory || !r.reads("gpu.vram"))
	if covered := s.sets.Or(s.covered, set); canShadow && s.sets.Spend(0) {
		s.covered = covered
	}
	if !s.sets.Spend(0) {
		found = shadowResult{matters: true, skipped: true}
		s.incomplete = s.incomplete || canShadow
		canShadow = false
	}
	s.applies, s.canShadow = append(s.applies, set), append(s.canShadow, canShadow)
	return found
}

// shadowOf returns the rule that chooses before rule i for all its requests, so
// that they do not get what rule i asks for. It returns nil if there is none.
func (s *shadowSearch) shadowOf(i int, classes []space.RequestClass) (shadow *rule) {
	for _, c := range classes {
		s.tried += len(s.entries)
		d := s.program.decideAdapter(s.facts, c.Example)
		j := d.choosingRuleIndex()
		earlierTakesAll := j < i && s.canShadow[j] && s.sets.Minus(c.Set, s.applies[j]) == space.None
		if !earlierTakesAll || !s.loses(i, d) {
			return nil
		}
		if slices.ContainsFunc(s.denied, func(set space.Set) bool { return s.sets.And(set, c.Set) != space.None }) {
			return nil // a denial may give it its turn
		}
		shadow = &s.program.rules[j]
	}
	return shadow
}

// loses reports whether a request would get something else if rule i came first.
func (s *shadowSearch) loses(i int, d *Decision) bool {
	r := &s.program.rules[i]
	hasPayload := len(r.Env)+len(r.Args) > 0 || displayText(r.Display) != ""
	if !r.namesCandidates() && !hasPayload {
		return false // its settings hold wherever it stands
	}
	alone := &Program{policy: s.program.policy, denials: s.program.denials, rules: []rule{*r}}
	own, got := first(alone.decideAdapter(s.facts, d.request)), d.Candidates[0]
	return own.Rule != nil && (hasPayload || own.GPU.ID != got.GPU.ID || own.Backend != got.Backend && r.Backends.IsSet)
}
