package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/policy"
)

// A progress is what the entries so far have done that can bear on the first
// candidate. It is made once, so that sides which are alike share a pointer.
type progress struct {
	// policy supplies the defaults.
	policy *policy.Policy
	// denied holds a backendSet for each GPU.
	denied string
	// last is the latest rule that counts, and earlier the progress before it.
	last    *effect
	earlier *progress

	fallback policy.Fallback
	powered  bool // a rule has set the power
	served   bool // a rule has added a candidate, whatever backend is asked for
	tied     bool // the power may decide which
}

// An effect is a cell of an entry that does something on the machine at hand.
type effect struct {
	*step
	*cell
	// denied is what a denial takes away, and matches counts a rule's GPUs.
	denied  string
	matches int
}

// A cause identifies a progress: by its denials, by the rule that has added
// candidates to an earlier one, or by the settings of a rule that has added none.
type cause struct {
	policy   *policy.Policy
	denied   string
	earlier  *progress
	effect   *effect
	power    policy.Power
	fallback policy.Fallback
}

func (w *walk) intern(c cause, p progress) *progress {
	if w.progresses[c] == nil {
		w.progresses[c] = &p
	}
	return w.progresses[c]
}

func (w *walk) start(defaults *policy.Policy, denied string) *progress {
	return w.intern(cause{policy: defaults, denied: denied}, progress{policy: defaults, denied: denied, fallback: policy.FallbackSoftware})
}

// settled reports whether no later entry can change the first candidate. Any
// rule can take a GPU that the caller names, or overrule it.
func (w *walk) settled(p *progress) bool {
	return p.fallback == policy.FallbackNone || p.served && (p.powered || !p.tied) && w.fixed.GPU == ""
}

// advance returns p after an effect, which is p itself if that changes nothing.
func (w *walk) advance(p *progress, e *effect) *progress {
	r, named := e.rule(), w.fixed.GPU != ""
	if r == nil {
		denied := []byte(p.denied)
		for g := range denied {
			denied[g] |= e.denied[g]
		}
		return w.start(p.policy, string(denied))
	}
	if w.settled(p) {
		return p
	}
	own := cause{earlier: p, effect: e}
	if known := w.progresses[own]; known != nil {
		return known
	}
	next := *p
	next.last, next.earlier = e, p
	next.powered, next.fallback = p.powered || r.Power.IsSet, narrower(p.fallback, r.Fallback.Or(policy.FallbackSoftware))
	switch adds, always := w.adds(&next); {
	case adds:
		next.served, next.tied = p.served || always, p.tied || e.matches > 1 && !r.Power.IsSet
	case next.powered == p.powered && next.fallback == p.fallback:
		return p
	case !named || next.fallback != policy.FallbackNone:
		w.progresses[own] = w.intern(cause{earlier: p, power: r.Power.Or(""), fallback: next.fallback}, next)
	}
	return w.intern(own, next)
}

// adds reports whether the last rule adds a candidate that may come first, and
// whether it does so whatever backend is asked for.
func (w *walk) adds(p *progress) (ever, always bool) {
	if p.last.matches == 0 || p.served && w.fixed.GPU == "" {
		return false, false
	}
	decide := w.replay(p, newSide)
	for i, backend := range w.backends {
		d := decide("", backend)
		for g, m := range d.ruleRow(len(d.program.rules) - 1).gpus() {
			// What software has already decides which spare backends a named GPU gets.
			if m == added && (!p.served || d.requestRow().gpus()[g] != unvisited || g == w.facts.software()) {
				return true, i == 0 // a request's backend only adds to those that are tried
			}
		}
	}
	return false, false
}

// replay returns a function that decides by the rules of p alone.
func (w *walk) replay(p *progress, side int) func(policy.Power, policy.Backend) *Decision {
	program, given := &Program{policy: p.policy}, &premise{denied: p.denied}
	for ; p.last != nil; p = p.earlier {
		r := *p.last.rules[p.last.side(side)]
		r.when = nil
		program.rules, given.apps = append(program.rules, r), append(given.apps, &p.last.app)
	}
	slices.Reverse(program.rules)
	slices.Reverse(given.apps)
	return func(power policy.Power, backend policy.Backend) *Decision {
		w.sets.Spend(1)
		req := withFixed(policy.Request{Power: power, Backend: backend}, w.fixed)
		d := program.decide(w.facts, req, given)
		return d
	}
}
