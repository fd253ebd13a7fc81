package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A walk takes all requests through both policies at once, on one machine.
//
// Requests travel as sets, each with the progress of both sides. An entry splits
// off those that it does something to, and sets that meet with the same progress
// go on as one. A set stops when both sides are settled, or are alike with no
// difference ahead. The real decider then works out each side's first candidate.
type walk struct {
	*Comparison
	facts *Facts
	// effects is indexed by step, and nil for one that does nothing here.
	effects    [][]effect
	progresses map[cause]*progress
	// waiting holds the sets that are to meet each step, and last those that have stopped.
	waiting []groups[pair]
	// These find the next step of a side, the next that matters to one that is
	// served, and the next that the sides differ in.
	all, late [2]*space.Index
	differing *space.Index

	// unsure holds the steps that kept the walk from being complete, with the reason.
	unsure map[*step]string
	// failed says whether an expression of the new policy has failed.
	failed bool
}

type pair [2]*progress

// groups are sets of requests by a key, in the order in which the keys came.
type groups[K comparable] struct {
	keys []K
	sets map[K]space.Set
}

func (g *groups[K]) add(s *space.Space, key K, set space.Set) {
	if set == space.None {
		return
	}
	if g.sets == nil {
		g.sets = map[K]space.Set{}
	}
	if _, known := g.sets[key]; !known {
		g.keys = append(g.keys, key)
	}
	g.sets[key] = s.Or(g.sets[key], set)
}

func (c *Comparison) newWalk(f *Facts) *walk {
	w := &walk{
		Comparison: c, facts: f, effects: make([][]effect, len(c.steps)), progresses: map[cause]*progress{},
		waiting: make([]groups[pair], len(c.steps)+1), unsure: map[*step]string{},
	}
	outlines := make([]space.Set, len(c.steps))
	for i := range c.steps {
		s := &c.steps[i]
		if w.effects[i] = w.effectsOf(s); s.opaque != space.None && w.mayAct(s) {
			w.effects[i] = append(w.effects[i], effect{step: s})
			outlines[i] = c.sets.Outline(s.opaque)
		}
		for _, e := range w.effects[i] {
			if e.cell != nil {
				outlines[i] = c.sets.Or(outlines[i], c.sets.Outline(e.set))
			}
		}
	}
	index := func(holds func(*step) bool) *space.Index {
		some := slices.Clone(outlines)
		for i := range some {
			if !holds(&c.steps[i]) {
				some[i] = space.None
			}
		}
		return c.sets.Index(some)
	}
	w.differing = index((*step).differs)
	for side := range w.all {
		w.all[side] = index(func(s *step) bool { return s.has(side) })
		w.late[side] = index(func(s *step) bool {
			r := s.rules[side]
			return r != nil && (c.fixed.GPU != "" || r.Power.IsSet || r.Fallback.Or("") == policy.FallbackNone)
		})
	}
	return w
}

// effectsOf tries an entry alone on the example of each of its cells.
func (w *walk) effectsOf(s *step) (effects []effect) {
	alone := &Program{policy: w.programs[newSide].policy}
	if r := s.rule(); r != nil {
		alone.rules = []rule{*r}
	} else {
		alone.denials = []denial{*s.denials[s.side(newSide)]}
	}
	for i := range s.cells {
		d := alone.decide(w.facts, s.cells[i].example, nil)
		w.failed = w.failed || d.Failed() && s.has(newSide)
		if e, acts := effectOf(d); acts {
			e.step, e.cell = s, &s.cells[i]
			effects = append(effects, e)
		}
	}
	return effects
}

// effectOf reads the decision of a program that has one entry.
func effectOf(d *Decision) (e effect, acts bool) {
	row := d.denialRow(0)
	if row[0] != applies {
		return e, false
	}
	if len(d.program.rules) > 0 {
		// A failure counts, since a denial of that GPU would excuse it.
		e.matches = len(row.gpus()) - count(row.gpus(), unmatched) - count(row.gpus(), unvisited)
		r := &d.program.rules[0]
		return e, e.matches > 0 || r.Power.IsSet || r.Fallback.IsSet
	}
	denied := make([]byte, len(row.gpus()))
	for g, m := range row.gpus() {
		if m == matched {
			denied[g] = byte(d.program.denials[0].on(&d.facts.system))
		}
	}
	return effect{denied: string(denied)}, row.has(matched)
}

// mayAct reports whether an entry could do anything here, if its `when` held.
func (w *walk) mayAct(s *step) bool {
	if s.entry().gpu.ReadsRequest() {
		return true
	}
	always := step{division: division{cells: s.cells[:1]}}
	if r := s.rule(); r != nil {
		always.rules[oldSide] = new(*r)
	} else {
		always.denials[oldSide] = new(*s.denials[s.side(newSide)])
	}
	always.entry().when = nil
	return len(w.effectsOf(&always)) > 0
}

// run returns the sets at which the sides may differ.
func (w *walk) run() groups[pair] {
	none := string(make([]byte, len(w.facts.gpus)))
	defaults := [2]*policy.Policy{w.programs[oldSide].policy, w.programs[newSide].policy}
	if sameDefaults(defaults[oldSide].Defaults, defaults[newSide].Defaults) {
		defaults[oldSide] = defaults[newSide]
	}
	w.send(pair{w.start(defaults[oldSide], none), w.start(defaults[newSide], none)}, space.All, 0)
	for i := range w.steps {
		for _, p := range w.waiting[i].keys {
			if w.meet(p, w.waiting[i].sets[p], i); !w.sets.Spend(1) {
				return w.waiting[len(w.steps)]
			}
		}
	}
	return w.waiting[len(w.steps)]
}

func sameDefaults(a, b policy.Defaults) bool {
	return a.Power.Or(policy.PowerAuto) == b.Power.Or(policy.PowerAuto) && slices.Equal(a.Backends.Value, b.Backends.Value) &&
		a.Fallback.Or(policy.FallbackSoftware) == b.Fallback.Or(policy.FallbackSoftware)
}

// meet takes a set through step i.
func (w *walk) meet(p pair, set space.Set, i int) {
	rest := set
	for j := range w.effects[i] {
		e := &w.effects[i][j]
		if e.cell == nil {
			if hidden := w.sets.And(set, e.opaque); hidden != space.None && w.matters(p, hidden, i) {
				w.unsure[e.step] = e.why
			}
			continue
		}
		inside, next := w.sets.And(rest, e.set), p
		for side := range next {
			if inside != space.None && e.has(side) {
				next[side] = w.advance(p[side], e)
			}
		}
		if next != p {
			rest = w.sets.Minus(rest, e.set)
			w.send(next, inside, i+1)
		}
	}
	w.send(p, rest, i+1)
}

// matters reports whether the sides can differ for a set, from step i on.
func (w *walk) matters(p pair, set space.Set, i int) bool {
	return p[oldSide] != p[newSide] || !w.settled(p[oldSide]) && w.differing.Next(set, i) < len(w.steps)
}

// send makes a set wait for the next step that may concern it.
func (w *walk) send(p pair, set space.Set, from int) {
	if set == space.None || !w.matters(p, set, from) {
		return
	}
	next := len(w.steps)
	for side, progress := range p {
		switch {
		case w.settled(progress):
		case progress.served:
			next = min(next, w.late[side].Next(set, from))
		default:
			next = min(next, w.all[side].Next(set, from))
		}
	}
	if w.sets.Spend(0) {
		w.waiting[next].add(w.sets, p, set)
	}
}
