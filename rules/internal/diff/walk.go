package diff

import (
	"slices"

	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// Work is counted in operations on sets, and allowed in proportion to the
// policies, so that neither time nor memory grows faster than they do.
const (
	baseWork        = 20_000
	workPerStep     = 200
	workPerDecision = 2
	// lastResort is how many more times the base a walk gets that has no other after it.
	lastResort = 5
)

// A walk takes all requests through both policies at once, on one machine.
//
// Requests travel as sets, each with the state of both sides. An entry splits
// off those that it does something to, and sets that meet with the same states
// go on as one. A set stops when no entry is left for it, or when both sides are
// alike with no difference ahead.
type walk struct {
	*Comparison
	states
	sets *requests
	// effects is indexed by step.
	effects [][]classEffect
	// hidden holds, for each step that is opaque, what it does if it applies.
	// That is nil if it is not known either.
	hidden map[int]*effect
	// waiting holds the sets that are to meet each step, and last those that have stopped.
	waiting []groups[pair]
	// These find the next step of a side, the next that the sides differ in, and the next of any.
	ofSide         [2]*space.Index
	differing, any *space.Index

	// idle holds, for a shape and a side, the latest run of steps that cannot change it.
	idle map[shapeAnd]span

	// changeGroups holds the requests that change, by how they do.
	changeGroups groups[*changeGroup]
	// complete is false if the work ran out.
	complete bool
	doubts   []Doubt
	// failed says whether an expression of the new policy has failed.
	failed bool
}

type classEffect struct {
	effect
	set space.Set
}

type span struct{ from, to int }

type pair [2]*state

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
	// A union that the work did not suffice for means nothing.
	if union := s.Or(g.sets[key], set); s.Spend(0) {
		g.sets[key] = union
	}
}

// walk runs a walk, and returns it with the function that frees its sets.
//
// It first tells all rules apart, so that each gets its own example. That can
// take the square of their number, as when rules that overlap are reversed. It
// then takes the rules that do the same for one.
func (c *Comparison) walk(m Machine, r *requests) (w *walk, free func()) {
	free = r.Mark()
	w = c.newWalk(m, r, true)
	work := baseWork + workPerStep*len(c.steps)
	w.complete = w.run(work) && w.sort(work)
	if w.complete {
		return w, free
	}
	free()
	w = c.newWalk(m, r, false)
	work += lastResort * baseWork
	walked := w.run(work)
	w.complete = w.sort(work) && walked // what has stopped so far is worth telling in any case
	return w, free
}

func (c *Comparison) newWalk(m Machine, r *requests, tellApart bool) *walk {
	w := &walk{
		Comparison: c, states: newStates(m, r), sets: r, hidden: map[int]*effect{}, idle: map[shapeAnd]span{},
		effects: make([][]classEffect, len(c.steps)), waiting: make([]groups[pair], len(c.steps)+1),
	}
	texts := numbering[string]{}
	for i, s := range c.steps {
		w.tryStep(i, func(use Use) *effect {
			e := m.Effect(use)
			w.failed = w.failed || e.Failed && s.has(New)
			if e.Behaviour == "" {
				return nil
			}
			if tellApart {
				e.Payload = s.Key
			}
			return &effect{use, texts.of(e.Behaviour), texts.of(e.Payload)}
		})
	}
	return w
}

// tryStep tries an entry alone on the example of each of its request classes.
func (w *walk) tryStep(i int, effectOf func(Use) *effect) {
	s, classes := w.steps[i], w.sets.partitions[i].Classes
	for j := range classes {
		use := Use{s.ref(), &classes[j].App}
		applies, failed := w.machine.Applies(use)
		w.failed = w.failed || failed && s.has(New)
		if !applies {
			continue
		}
		if e := effectOf(use); e != nil {
			w.effects[i] = append(w.effects[i], classEffect{*e, classes[j].Set})
		}
	}
	switch {
	case !w.sets.isOpaque(i):
	case s.GPU.ReadsRequest() || s.Prefer.ReadsRequest():
		w.hidden[i] = nil
	default:
		if e := effectOf(Use{s.ref(), &classes[0].App}); e != nil {
			w.hidden[i] = e
		}
	}
}

// index makes the indexes, and returns the requests that a differing step may concern.
func (w *walk) index() (concerned space.Set) {
	outlines := make([]space.Set, len(w.steps))
	for i, s := range w.steps {
		if _, isHidden := w.hidden[i]; isHidden {
			outlines[i] = w.sets.Outline(w.sets.partitions[i].Opaque)
		}
		for _, e := range w.effects[i] {
			outlines[i] = w.sets.Or(outlines[i], w.sets.Outline(e.set))
		}
		if s.differs() && w.sets == w.twoNames {
			concerned = w.sets.Or(concerned, outlines[i])
		}
	}
	of := func(holds func(step) bool) *space.Index {
		some := slices.Clone(outlines)
		for i, s := range w.steps {
			if !holds(s) {
				some[i] = space.None
			}
		}
		return w.sets.Index(some)
	}
	w.any, w.differing = w.sets.Index(outlines), of(step.differs)
	for side := range w.ofSide {
		w.ofSide[side] = of(func(s step) bool { return s.has(Side(side)) })
	}
	return concerned
}

// run takes the sets through the steps, and reports whether the work sufficed.
func (w *walk) run(work int) bool {
	w.sets.Allow(work)
	concerned := w.index()
	first, all := pair{w.start(Old), w.start(New)}, w.sets.all
	if w.policies[Old].Defaults == w.policies[New].Defaults {
		first[Old] = first[New]
		if w.sets == w.twoNames { // where each step costs as much as the set has names
			all = w.sets.And(all, concerned)
		}
	}
	w.send(first, all, 0)
	for i := 0; i < len(w.steps) && w.sets.Spend(0); i++ {
		for _, p := range w.waiting[i].keys {
			if w.sets.Spend(1) {
				w.meet(p, w.waiting[i].sets[p], i)
			}
		}
		w.waiting[i] = groups[pair]{}
	}
	return w.sets.Spend(0)
}

// meet takes a set through step i.
func (w *walk) meet(p pair, set space.Set, i int) {
	if e, isHidden := w.hidden[i]; isHidden && (e == nil || w.after(p, e, i) != p) {
		w.doubtStep(p, set, i)
	}
	rest := set
	for j := range w.effects[i] {
		e := &w.effects[i][j]
		if next := w.after(p, &e.effect, i); next != p {
			w.send(next, w.sets.And(rest, e.set), i+1)
			rest = w.sets.Minus(rest, e.set)
		}
	}
	w.send(p, rest, i+1)
}

// after returns a pair after an effect of step i.
func (w *walk) after(p pair, e *effect, i int) pair {
	for side := range p {
		if w.steps[i].has(Side(side)) {
			p[side] = w.advance(p[side], e)
		}
	}
	return p
}

// doubtStep records an opaque step if the sides can differ for the requests that it hides.
func (w *walk) doubtStep(p pair, set space.Set, i int) {
	partition := w.sets.partitions[i]
	doubt := Doubt{w.steps[i].ref(), hiddenByExpression}
	if partition.TooLarge {
		doubt.Why = hiddenByLimit
	}
	hidden := w.sets.And(set, partition.Opaque)
	if hidden != space.None && w.matters(p, hidden, i) && !slices.Contains(w.doubts, doubt) {
		w.doubts = append(w.doubts, doubt)
	}
}

// matters reports whether the sides can differ for a set, from step i on.
func (w *walk) matters(p pair, set space.Set, i int) bool {
	return p[Old] != p[New] || !p[Old].final && w.differing.Next(set, i) < len(w.steps)
}

// send makes a set wait for the next step that may concern it.
func (w *walk) send(p pair, set space.Set, from int) {
	if set == space.None || !w.matters(p, set, from) {
		return
	}
	next := len(w.steps)
	for side, s := range p {
		next = min(next, w.nextStep(s, Side(side), set, from))
	}
	if w.sets.Spend(1) {
		w.waiting[next].add(w.sets.Space, p, set)
	}
}

// nextStep returns the first step of a side that may concern a set, and that can
// change its state.
func (w *walk) nextStep(s *state, side Side, set space.Set, from int) int {
	for !s.final && from < len(w.steps) && w.sets.Spend(1) {
		concerned := w.ofSide[side].Next(set, from)
		if concerned == len(w.steps) || w.canChange(s, side, concerned) {
			return concerned
		}
		from = w.skipIdle(s, side, concerned)
	}
	return len(w.steps)
}

func (w *walk) canChange(s *state, side Side, i int) bool {
	_, isHidden := w.hidden[i]
	changes := func(e classEffect) bool { return w.transition(s, &e.effect).next != s.shape }
	return w.steps[i].has(side) && (isHidden || slices.ContainsFunc(w.effects[i], changes))
}

// skipIdle returns the first step after an idle one that can change a state.
// Once a rule has chosen, most later rules can do nothing, whatever the request.
func (w *walk) skipIdle(s *state, side Side, idle int) int {
	key := shapeAnd{s.shape, int(side)}
	if known := w.idle[key]; known.from <= idle && idle < known.to {
		return known.to
	}
	known, next := w.idle[key], idle+1
	for next < len(w.steps) && next != known.from && !w.canChange(s, side, next) {
		next++
	}
	w.sets.Spend((next - idle) / 8)
	if next == known.from {
		next = known.to
	}
	w.idle[key] = span{idle, next}
	return next
}

// sort works out what the sets that have stopped get, and files them by group.
// It reports whether the work sufficed.
func (w *walk) sort(work int) bool {
	w.sets.Allow(work)
	stopped, shared := w.waiting[len(w.steps)], map[changeGroup]*changeGroup{}
	for _, p := range stopped.keys {
		if !w.sets.Spend(workPerDecision * len(w.sets.wishes)) {
			break
		}
		var wishes groups[*changeGroup]
		before, after := w.results(p[Old]), w.results(p[New])
		for i, set := range w.sets.wishSets {
			if before[i] == after[i] {
				continue
			}
			if s := groupOf(*before[i], *after[i]); s.kind != same {
				wishes.add(w.sets.Space, share(shared, s), set)
			}
		}
		for _, s := range wishes.keys {
			w.changeGroups.add(w.sets.Space, s, w.sets.And(stopped.sets[p], wishes.sets[s]))
		}
	}
	// The gravest come first, and so are listed if not all can be.
	slices.SortStableFunc(w.changeGroups.keys, func(a, b *changeGroup) int { return int(b.kind - a.kind) })
	return w.sets.Spend(0)
}
