package rules

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A Comparison finds the requests that get another GPU or backend under a new
// policy than under an old one. It is safe for concurrent use.
type Comparison struct {
	programs [2]*Program
	fixed    policy.Request
	steps    []step
	likeness likeness
	// ofHost lists the steps whose `when` is all that reads the host's name.
	ofHost []*step
	// opaque says whether any step is.
	opaque bool

	mu   sync.Mutex
	sets *space.Space
	// powers and backends are those to try, and named the requests whose backend
	// is none, or one that a condition names.
	powers   []policy.Power
	backends []policy.Backend
	named    space.Set
	known    map[string]Difference
}

// A Difference is what a new policy would change on one machine.
type Difference struct {
	// Moves has the most general requests that change. One that only adds to
	// another, and changes in the same way, is left out.
	Moves []Move
	// Unsure names each entry that may hide further moves, and says why.
	Unsure []policy.Diagnostic
	// Notes describe the moves that are known, but not listed.
	Notes []string
	// Failed says whether an expression of the new policy fails on the machine.
	Failed bool
}

// A Move is a request whose first candidate changes.
type Move struct {
	Request policy.Request
	// OnBattery is set if it changes only on battery, or only on mains.
	OnBattery hw.Flag
	// Old and New have no GPU where the policy allows none.
	Old, New Candidate
}

// Compare prepares to compare two policies on all requests that have the fields
// of fixed and no further aliases. The only error is that fixed cannot be read.
func Compare(before, after *Program, fixed policy.Request) (*Comparison, error) {
	if err := normalize(&fixed); err != nil {
		return nil, err
	}
	if _, err := after.Decide(FactsOf(&hw.Machine{}), fixed); err != nil {
		return nil, err
	}
	c := &Comparison{programs: [2]*Program{before, after}, fixed: fixed, steps: stepsOf(before, after), known: map[string]Difference{}}
	entries := make([]*Entry, len(c.steps))
	for i := range c.steps {
		entries[i] = c.steps[i].entry()
	}
	var divisions []division
	c.sets, divisions = divide(entries, fixed)
	c.likeness = likenessOf(entries)
	c.likeness.ids, c.likeness.hostName = c.likeness.ids || fixed.GPU != "", false
	named := []string{""}
	for i, e := range entries {
		s := &c.steps[i]
		s.division = divisions[i]
		c.opaque = c.opaque || s.opaque != space.None
		named = slices.Concat(named, e.when.Values("app.backend"), e.gpu.Values("app.backend"), e.prefer.Values("app.backend"))
		if e.reads("host.name") {
			c.ofHost = append(c.ofHost, s)
			c.likeness.hostName = c.likeness.hostName || s.opaque != space.None || e.gpu.Reads("host.name") || e.prefer.Reads("host.name")
		}
	}
	if c.powers = c.sets.Powers; fixed.Power != "" {
		c.powers = c.powers[:1]
	}
	if c.backends = c.sets.Backends; fixed.Backend != "" {
		c.backends = c.backends[:1]
	}
	c.sets.Allow(maxSteps)
	for i, b := range c.backends {
		if slices.Contains(named, string(b)) {
			c.named = c.sets.Or(c.named, c.sets.Backend(i))
		}
	}
	return c, nil
}

// On compares the policies on a machine, both on battery and on mains. Machines
// that neither policy can tell apart are worked out once.
func (c *Comparison) On(f *Facts) Difference {
	states := c.likeness.states(f)
	key := c.likeness.key(f) + c.hostKey(states)
	c.mu.Lock()
	defer c.mu.Unlock()
	d, ok := c.known[key]
	if !ok {
		d = c.compare(states)
		c.known[key] = d
	}
	d = Difference{slices.Clone(d.Moves), slices.Clone(d.Unsure), slices.Clone(d.Notes), d.Failed}
	for i := range d.Moves {
		for _, candidate := range []*Candidate{&d.Moves[i].Old, &d.Moves[i].New} {
			if candidate.GPU != nil {
				candidate.GPU = &f.gpus[candidate.gpu]
			}
		}
	}
	return d
}

// hostKey holds all that a machine's name does.
func (c *Comparison) hostKey(states []*Facts) string {
	var key strings.Builder
	var runner condition.Runner
	for _, f := range states {
		runner.Env = f.env(policy.Request{})
		for _, s := range c.ofHost {
			for i := range s.cells {
				runner.Env.App = s.cells[i].app
				switch holds, problem := runner.Holds(s.entry().when); {
				case problem != nil:
					key.WriteByte('!')
				case holds:
					key.WriteByte('1')
				default:
					key.WriteByte('0')
				}
			}
		}
	}
	return key.String()
}

func (c *Comparison) compare(states []*Facts) (d Difference) {
	list := moveList{Comparison: c, index: map[listedMove]int{}}
	unsure := map[*step]string{}
	for _, f := range states {
		free := c.sets.Mark()
		c.sets.Allow(maxSteps)
		w := c.newWalk(f)
		stopped := w.run()
		walked := c.sets.Spend(0)
		c.sets.Allow(maxSteps)
		if list.add(w, stopped); !walked || !c.sets.Spend(0) {
			w.unsure[c.firstDiffering()] = hiddenByLimit
		}
		free()
		maps.Copy(unsure, w.unsure)
		d.Failed = d.Failed || w.failed
	}
	d.Moves, d.Notes = list.result()
	for i := range c.steps {
		if s := &c.steps[i]; unsure[s] != "" {
			d.Unsure = append(d.Unsure, policy.Diagnostic{Pos: s.entry().pos, Message: fmt.Sprintf("cannot be sure of %s: %s", s.entry().title, unsure[s])})
		}
	}
	return d
}

// firstDiffering returns the step that a limit is laid to.
func (c *Comparison) firstDiffering() *step {
	if len(c.steps) == 0 {
		return nil // and so nothing can reach a limit
	}
	return &c.steps[max(slices.IndexFunc(c.steps, func(s step) bool { return s.differs() }), 0)]
}
