package diff

import "slices"

// A state is what the entries so far have done to a request on one side. States
// that lead to the same results are one, so that sets of requests can merge, and
// sides that are alike share a pointer.
type state struct {
	*shape
	// payloads numbers the list of what the shape's entries carry.
	payloads int
	// last and earlier are one way in which the state is reached. Its results are
	// worked out from that one.
	last    Use
	earlier *state
	results []*Result
}

// A shape is a state without the payloads, which have no part in what later
// entries do.
type shape struct {
	defaults Side
	settings string
	// added numbers the list of the behaviours that have added candidates.
	added int
	final bool
}

// An effect is an [Effect] of a step on the requests of a set.
type effect struct {
	Use
	behaviour, payload int
}

// A transition is where a behaviour leads from a shape.
type transition struct {
	next *shape
	adds bool
}

// A link is an item of a list, after the list that has a number.
type link struct {
	earlier, item int
	settings      string
}

type shapeAnd struct {
	*shape
	number int
}

// states makes the states of one walk.
type states struct {
	machine  Machine
	requests *requests

	lists       numbering[link]
	shapes      map[shape]*shape
	transitions map[shapeAnd]transition
	known       map[shapeAnd]*state
	// Most states share most of their results.
	sharedResults map[Result]*Result
}

func newStates(m Machine, r *requests) states {
	return states{
		machine: m, requests: r, lists: numbering[link]{}, shapes: map[shape]*shape{},
		transitions: map[shapeAnd]transition{}, known: map[shapeAnd]*state{}, sharedResults: map[Result]*Result{},
	}
}

// A numbering gives each key a number, from 1 on.
type numbering[K comparable] map[K]int

func (n numbering[K]) of(key K) int {
	if n[key] == 0 {
		n[key] = len(n) + 1
	}
	return n[key]
}

func (all *states) start(defaults Side) *state {
	settings := all.machine.DecideSoFar(defaults, nil, nil).Settings
	return all.intern(state{shape: share(all.shapes, shape{defaults: defaults, settings: settings})})
}

// share returns the one pointer that stands for a value.
func share[T comparable](pointers map[T]*T, value T) *T {
	pointer := pointers[value]
	if pointer == nil {
		pointer = new(value)
		pointers[value] = pointer
	}
	return pointer
}

func (all *states) intern(s state) *state {
	key := shapeAnd{s.shape, s.payloads}
	if all.known[key] == nil {
		all.known[key] = new(s)
	}
	return all.known[key]
}

// advance returns s after an effect, which is s itself if that changes nothing.
func (all *states) advance(s *state, e *effect) *state {
	if s.final {
		return s
	}
	t := all.transition(s, e)
	if t.next == s.shape {
		return s
	}
	next := state{shape: t.next, payloads: s.payloads, last: e.Use, earlier: s}
	if t.adds {
		next.payloads = all.lists.of(link{earlier: s.payloads, item: e.payload})
	}
	return all.intern(next)
}

func (all *states) transition(s *state, e *effect) transition {
	key := shapeAnd{s.shape, e.behaviour}
	if t, known := all.transitions[key]; known {
		return t
	}
	all.requests.Spend(workPerDecision * len(all.requests.backends))
	partial := all.machine.DecideSoFar(s.defaults, append(s.uses(), e.Use), all.requests.backends)
	next := shape{s.defaults, partial.Settings, s.added, partial.Final}
	if partial.Adds {
		// The settings before it decide what it adds: a fallback may bar software.
		next.added = all.lists.of(link{s.added, e.behaviour, s.settings})
	}
	all.transitions[key] = transition{share(all.shapes, next), partial.Adds}
	return all.transitions[key]
}

// results returns what a state gives for each wish, if no further entry applies.
func (all *states) results(s *state) []*Result {
	if s.results == nil {
		all.requests.Spend(workPerDecision * len(all.requests.wishes))
		for _, result := range all.machine.Replay(s.defaults, s.uses(), all.requests.wishes) {
			s.results = append(s.results, share(all.sharedResults, result))
		}
	}
	return s.results
}

func (s *state) uses() (uses []Use) {
	for ; s.earlier != nil; s = s.earlier {
		uses = append(uses, s.last)
	}
	slices.Reverse(uses)
	return uses
}
