package diff

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A Change is a request that the sides treat differently. It stands for those
// that only add to it, and change in the same way.
type Change struct {
	Request policy.Request
	Results [2]Result
	// Entries are those of each side that may apply to the request, or nil for
	// all. Cause is the likeliest to have made the change; its index is -1 if there is none.
	Entries [2][]int
	Cause   Ref
	// Incidental is set if only the backend changes, and only for a request that
	// asks for one which no condition names.
	Incidental bool
}

// A Way is the same for changes that are alike but for their requests.
type Way struct{ changeGroup }

// Way returns the way of the change.
func (c *Change) Way() Way { return Way{groupOf(c.Results[Old], c.Results[New])} }

// Kind says how far the results differ.
func (w Way) Kind() Kind { return w.kind }

const (
	// maxExamples bounds the requests that are listed for one group.
	maxExamples  = 2000
	notAllListed = "only some of the requests that change in one way are listed"
)

// A lister turns the groups of a walk into changes.
type lister struct {
	*walk
	found *Findings
	// outOfWork is set if the work ran out before each group had an example.
	outOfWork bool
}

func (w *walk) allowListing() { w.sets.Allow(5*baseWork + workPerStep*len(w.steps)) }

// list adds the walk's changes, and reports whether every group has had its turn.
func (w *walk) list(found *Findings) bool {
	l := &lister{walk: w, found: found}
	w.allowListing()
	// Nearly every move happens again on each backend that an app could ask for.
	told := map[changeGroup]bool{}
	for _, s := range w.changeGroups.keys {
		if l.add(s, w.sets.And, false) {
			told[s.onAnyBackend()] = true
		}
	}
	// What may not even show, and only on an unusual backend, is no news beside a sure change.
	isSure := slices.ContainsFunc(found.Changes, func(c Change) bool { return c.Way().kind != InputsChanged })
	for _, s := range w.changeGroups.keys {
		if !told[s.onAnyBackend()] && (s.kind != InputsChanged || !isSure) {
			l.add(s, w.sets.Minus, s.kind == Moved && !s.changesGPU())
		}
	}
	return !l.outOfWork
}

// add lists the requests of a group that are in, or that are outside of, those
// with a usual backend. It reports whether there are any.
func (l *lister) add(s *changeGroup, narrow func(a, b space.Set) space.Set, incidental bool) bool {
	// One group may take half of what is left, so that the others have their turn.
	reserve := l.sets.Left() / 2
	set, listed := narrow(l.changeGroups.sets[s], l.sets.usualBackend), 0
	for example, outline := range l.sets.Examples(set) {
		change := l.decide(space.WithFixed(example, l.fixed), outline)
		if change.Way().kind == same {
			continue
		}
		if listed == maxExamples || listed > 0 && l.sets.Left() < reserve {
			l.found.note(notAllListed)
			break
		}
		listed++
		change.Incidental = incidental
		l.found.Changes = append(l.found.Changes, change)
	}
	l.outOfWork = !l.sets.Spend(0)
	return listed > 0
}

// sample tries, if a walk has given up before it found a change, requests that
// two neighbours among the differing steps both apply to.
func (w *walk) sample(found *Findings) {
	const enough = 10
	if len(found.Changes) > 0 {
		return
	}
	w.allowListing()
	earlier := space.All
	for i := 0; i < len(w.steps) && len(found.Changes) < enough && w.sets.Spend(1); i++ {
		if !w.steps[i].differs() || len(w.effects[i]) == 0 {
			continue
		}
		set := w.effects[i][0].set
		for example := range w.sets.Examples(cmp.Or(w.sets.And(set, earlier), set)) {
			if change := w.decide(space.WithFixed(example, w.fixed), space.All); change.Way().kind != same {
				found.Changes = append(found.Changes, change)
			}
			break
		}
		earlier = set
	}
}

// decide has the real decider judge a request, since the walk's word is not
// enough where an entry is opaque. The outline must hold the request.
func (w *walk) decide(req policy.Request, outline space.Set) Change {
	hasStem := func(name string) bool { return ident.AppStem(name) != name }
	if w.fixed.App == "" && hasStem(req.App) || slices.ContainsFunc(req.Aliases[len(w.fixed.Aliases):], hasStem) {
		outline = space.All // it answers to a name that the outline does not know of
	}
	// Beyond a few, trying every entry is quicker than finding those that matter.
	const few = 16
	var steps []int
	for i := w.any.Next(outline, 0); i < len(w.steps) && len(steps) <= few; i = w.any.Next(outline, i+1) {
		steps = append(steps, i)
	}
	change := Change{Request: req, Cause: w.likeliestCause(steps)}
	if len(steps) > few {
		w.sets.Spend(workPerDecision * len(w.steps))
		change.Cause = w.steps[min(w.differing.Next(outline, 0), len(w.steps)-1)].ref()
		change.Results = [2]Result{w.machine.Decide(Old, nil, req), w.machine.Decide(New, nil, req)}
		return change
	}
	w.sets.Spend(workPerDecision * len(steps))
	for _, side := range []Side{Old, New} {
		change.Entries[side] = []int{}
		for _, i := range steps {
			if w.steps[i].has(side) {
				change.Entries[side] = append(change.Entries[side], w.steps[i].index[side])
			}
		}
		change.Results[side] = w.machine.Decide(side, change.Entries[side], req)
	}
	return change
}
