package rules

import (
	"slices"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
)

// A Comparison finds the requests that a new policy treats differently from an
// old one. It is safe for concurrent use.
type Comparison struct {
	programs [2]*Program
	fixed    policy.Request
	// entries are those of both policies.
	entries []*Entry
	reads   factsRead
	// computing are the entries that compute with a GPU's memory.
	computing []diff.Ref

	mu     sync.Mutex
	engine *diff.Comparison
	texts  map[*policy.Rule]ruleText
	known  map[string]Difference
}

// A Difference is what a new policy would change on one machine. Its lists have
// the most general requests: one that only adds to another, and changes in the
// same way, is left out.
type Difference struct {
	// Moves get another GPU or backend.
	Moves []Move
	// Adjustments keep their GPU and backend, and get other settings.
	Adjustments []Move
	// Possible keep their GPU, backend and settings, but differ in something else
	// that a launch reads, such as `fallback: none`. Only preparing a start shows
	// whether they change. The requests of one group all come out alike.
	Possible [][]Move
	// Unsure names each entry that may hide further changes, and says why.
	Unsure []policy.Diagnostic
	// Notes describe the changes that are known, but not listed.
	Notes []string
	// Failed says whether an expression of the new policy fails on the machine.
	Failed bool
}

// A Move is a request that changes, with its first candidate under each policy.
type Move struct {
	Request policy.Request
	// OnBattery is set if it changes only on battery, or only on mains.
	OnBattery hw.Flag
	// Old and New have no GPU where the policy allows none.
	Old, New Candidate
	// Edits are the settings that change.
	Edits []Edit
}

// Policies returns the part of each policy that has decided the request, with
// no `when`. Both candidates must have a GPU.
func (m *Move) Policies() (before, after *policy.Policy) {
	return m.Old.decision.excerpt(), m.New.decision.excerpt()
}

func (d *Decision) excerpt() *policy.Policy {
	p := &policy.Policy{Defaults: *d.defaults}
	for i, denial := range d.program.denials {
		if d.denialRow(i).status() == applies {
			p.Deny = append(p.Deny, *denial.Denial)
			p.Deny[len(p.Deny)-1].When = policy.Condition{}
		}
	}
	for _, r := range d.Applied() {
		p.Rules = append(p.Rules, *r)
		p.Rules[len(p.Rules)-1].When = policy.Condition{}
	}
	return p
}

// An Edit is a setting that changes.
type Edit struct {
	// Setting is "steered", "display", "env", "args", "family", "probe",
	// "library" or, on WSL 2, "adapter".
	Setting string `json:"setting"`
	// Old and New are text for people to read, and are empty where there is no value.
	Old string `json:"old"`
	New string `json:"new"`
}

// Compare prepares to compare two policies on all requests that have the fields
// of fixed. The only error is that fixed cannot be read.
func Compare(before, after *Program, fixed policy.Request) (*Comparison, error) {
	if err := normalize(&fixed); err != nil {
		return nil, err
	}
	if _, err := after.Decide(FactsOf(&hw.Machine{}), fixed); err != nil {
		return nil, err
	}
	c := &Comparison{
		programs: [2]*Program{before, after}, fixed: fixed, entries: slices.Concat(before.entries(), after.entries()),
		texts: map[*policy.Rule]ruleText{}, known: map[string]Difference{},
	}
	c.engine = diff.Compare([2]diff.Policy{c.outline(before), c.outline(after)}, fixed)
	c.reads = factsReadBy(c.entries)
	c.computing = entriesThatCompute(c.programs)
	c.reads.ids = c.reads.ids || fixed.GPU != ""
	if _, err := ident.ParseUUID(fixed.GPU); err == nil {
		c.reads.uuid = true
	}
	return c, nil
}

// On compares the policies on a machine, both on battery and on mains. Machines
// that neither policy can tell apart are worked out once.
func (c *Comparison) On(f *Facts) Difference {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := c.machineKey(f)
	d, ok := c.known[key]
	if !ok {
		d = c.compare(f)
		c.known[key] = d
	}
	d.Moves, d.Adjustments, d.Possible = f.withOwnGPUs(d.Moves), f.withOwnGPUs(d.Adjustments), slices.Clone(d.Possible)
	for i, group := range d.Possible {
		d.Possible[i] = f.withOwnGPUs(group)
	}
	d.Unsure, d.Notes = slices.Clone(d.Unsure), slices.Clone(d.Notes)
	return d
}

// machineKey is the same for machines that neither policy can tell apart. Where it
// can, it holds the effect of the host's name instead of the name itself.
func (c *Comparison) machineKey(f *Facts) string {
	reads, traces := c.reads, ""
	if reads.hostName && f.adapters == nil {
		reads.hostName = false
		for _, state := range reads.states(f) {
			trace, exact := c.engine.Trace(c.trial(state, state), "host.name")
			traces, reads.hostName = traces+trace, reads.hostName || !exact
		}
		// What is yet to be learnt may do something else on each host.
		reads.hostName = reads.hostName || c.mayLearn(f) && slices.ContainsFunc(c.entries, readsHostAndLearnt)
	}
	return reads.key(f) + traces
}

// withOwnGPUs returns a copy of the moves of an equivalent machine, with the GPUs of f.
func (f *Facts) withOwnGPUs(moves []Move) []Move {
	moves = slices.Clone(moves)
	for i := range moves {
		moves[i].Edits = slices.Clone(moves[i].Edits)
		for _, c := range []*Candidate{&moves[i].Old, &moves[i].New} {
			if c.GPU != nil && c.GPU != c.decision.facts.assumed {
				c.GPU = &f.gpus[c.gpu]
			}
		}
	}
	return moves
}

func (c *Comparison) compare(f *Facts) Difference {
	r := report{Comparison: c, index: map[changeKey]int{}}
	states := c.reads.states(f)
	for _, state := range states {
		for _, walked := range state.adapterViews() {
			r.add(c.trial(walked, state))
		}
	}
	for _, state := range states {
		r.addUnlearnt(state)
	}
	return r.difference(f)
}
