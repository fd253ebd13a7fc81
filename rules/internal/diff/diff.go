// Package diff finds the requests that two policies treat differently on a
// machine, without trying each request.
//
// The entries of both policies are lined up as steps. All requests then walk
// through the steps as sets, and each step splits off those that it does
// something to. The package knows nothing of GPUs: whatever an entry does, and
// whatever a request gets in the end, it asks of a [Machine].
package diff

import (
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Side is one of the two policies.
type Side int

// The sides.
const (
	Old Side = iota
	New
)

// A Policy is one side, as far as a comparison reads it.
type Policy struct {
	// Entries are the denials, then the rules.
	Entries []Entry
	Denials int
	// Defaults is the same for defaults that mean the same.
	Defaults string
}

// An Entry is a rule or a denial.
type Entry struct {
	// Key is the same for entries that are written alike, their names apart.
	Key               string
	When, GPU, Prefer *condition.Program
}

func (e *Entry) reads(facts ...string) bool {
	return e.When.Reads(facts...) || e.GPU.Reads(facts...) || e.Prefer.Reads(facts...)
}

// A Ref is the index of an entry on one side.
type Ref struct {
	Side  Side
	Index int
}

// A Use is an entry that applies, with the request that its expressions see.
type Use struct {
	Ref
	App *condition.App
}

// A Machine is the real decider, on one machine.
type Machine interface {
	// Applies evaluates an entry's `when`.
	Applies(Use) (applies, failed bool)
	// Effect says what an entry does where it applies.
	Effect(Use) Effect
	// DecideSoFar decides by some entries and one side's defaults, and says where the
	// last entry leaves a request that asks for any of the backends.
	DecideSoFar(defaults Side, uses []Use, backends []policy.Backend) PartialResult
	// Replay decides by some entries and one side's defaults, for each of the wishes.
	Replay(defaults Side, uses []Use, wishes []policy.Request) []Result
	// Decide is a real decision, by those entries of a side that may apply, or by all for nil.
	Decide(side Side, entries []int, req policy.Request) Result
}

// An Effect is what an entry does on a machine. The zero Effect is nothing.
type Effect struct {
	// Behaviour is the same for entries that add or deny the same candidates and
	// make the same settings. Payload is what those candidates carry.
	Behaviour, Payload string
	// Failed says that an expression has failed.
	Failed bool
}

// A PartialResult is what the entries so far have done to a request.
type PartialResult struct {
	// Settings is the same where the same is denied and the same is set.
	Settings string
	// Adds says that the last entry has added a candidate that bears on the result.
	Adds bool
	// Final says that no later entry is looked at.
	Final bool
}

// A Comparison compares two policies. It is not safe for concurrent use.
type Comparison struct {
	policies [2]Policy
	fixed    policy.Request
	steps    []step
	// oneName has all requests. twoNames has those of the programs with a second
	// name that the policies test; it is nil if there are none.
	oneName, twoNames *requests
}

// Compare prepares to compare two policies on all requests that have the fields of fixed.
func Compare(policies [2]Policy, fixed policy.Request) *Comparison {
	c := &Comparison{policies: policies, fixed: fixed, steps: stepsOf(policies)}
	compiler := condition.NewCompiler(nil)
	dependences := make([]condition.Dependence, len(c.steps))
	for i, s := range c.steps {
		dependences[i] = compiler.Dependence(fixed, s.When, s.GPU, s.Prefer)
	}
	c.oneName = c.divide(dependences, condition.Formula{Operator: condition.And})
	if pairs := secondNames(dependences); len(pairs.Operands) > 0 {
		for i := range dependences {
			dependences[i] = dependences[i].WithAlias()
		}
		c.twoNames = c.divide(dependences, pairs)
	}
	return c
}

// Findings are the differences on one machine.
type Findings struct {
	Changes []Change
	Doubts  []Doubt
	// Notes describe the changes that are known, but not listed.
	Notes []string
	// Failed says whether an expression of the new policy fails.
	Failed bool
	// GaveUp says that the work ran out, which is among the doubts.
	GaveUp bool
}

// A Doubt is an entry that may hide further changes.
type Doubt struct {
	Ref
	Why string
}

func (f *Findings) doubt(ref Ref, why string) {
	if !slices.ContainsFunc(f.Doubts, func(d Doubt) bool { return d.Ref == ref }) {
		f.Doubts = append(f.Doubts, Doubt{ref, why})
	}
}

func (f *Findings) note(text string) {
	if !slices.Contains(f.Notes, text) {
		f.Notes = append(f.Notes, text)
	}
}

const (
	hiddenByExpression = "it tests the app, the user or the tags by more than comparing them with literals" + narrow
	hiddenByLimit      = "the combinations of apps, users and tags are too many" + narrow
	narrow             = " (--app, --user and --tag settle it for one request)"
)

// On compares the policies on a machine.
func (c *Comparison) On(m Machine) Findings {
	var found Findings
	w, free := c.walk(m, c.oneName)
	found.Failed, found.Doubts = w.failed, w.doubts
	if listed := w.list(&found); !listed || !w.complete {
		found.doubt(c.Cause(), hiddenByLimit)
		found.GaveUp = true
		w.sample(&found)
	}
	free()
	if c.twoNames != nil && !found.GaveUp {
		w, free := c.walk(m, c.twoNames)
		w.listSecondNames(&found)
		free()
	}
	return found
}

// Trace is the same for machines on which the entries that read some facts do
// the same. It is not exact where one of them is opaque.
func (c *Comparison) Trace(m Machine, facts ...string) (trace string, exact bool) {
	var text []byte
	exact = true
	for i, s := range c.steps {
		if !s.reads(facts...) {
			continue
		}
		for _, all := range []*requests{c.oneName, c.twoNames} {
			if all != nil {
				text = all.appendTrace(text, m, s.ref(), i)
				exact = exact && !all.isOpaque(i)
			}
		}
	}
	return string(text), exact
}

// Differs reports whether the policies are written differently at all.
func (c *Comparison) Differs() bool {
	return c.policies[Old].Defaults != c.policies[New].Defaults || slices.ContainsFunc(c.steps, step.differs)
}

// Cause returns the entry to blame where none is known to be at fault.
func (c *Comparison) Cause() Ref { return c.likeliestCause(c.everyStep()) }

func (c *Comparison) everyStep() []int {
	all := make([]int, len(c.steps))
	for i := range all {
		all[i] = i
	}
	return all
}

// likeliestCause returns the first of some steps that only one side has, or else the
// first of them. The index is -1 if there are none.
func (c *Comparison) likeliestCause(steps []int) Ref {
	if len(steps) == 0 {
		return Ref{Index: -1}
	}
	differing := slices.IndexFunc(steps, func(i int) bool { return c.steps[i].differs() })
	return c.steps[steps[max(differing, 0)]].ref()
}
