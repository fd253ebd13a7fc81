package rules

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
)

// A Comparison finds the requests that a new policy treats otherwise than an
// old one. It is safe for concurrent use.
type Comparison struct {
	programs [2]*Program
	fixed    policy.Request
	// entries are those of both policies.
	entries []*Entry
	reads   sensitivity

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
	// Possible keep all of that, but are decided on other terms, such as
	// `fallback: none`. Only preparing a start shows whether that changes it. The
	// requests of one group come out alike.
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
		if d.denialRow(i)[0] == applies {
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
	// Old and New are worded for people, and empty where there is no value.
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
	c.reads = sensitivityOf(c.entries)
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
	d.Moves, d.Adjustments, d.Possible = f.adopt(d.Moves), f.adopt(d.Adjustments), slices.Clone(d.Possible)
	for i, group := range d.Possible {
		d.Possible[i] = f.adopt(group)
	}
	d.Unsure, d.Notes = slices.Clone(d.Unsure), slices.Clone(d.Notes)
	return d
}

// machineKey holds what a machine's name does in place of the name, where that is known.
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

// adopt returns a copy of the moves of a like machine, with the GPUs of f.
func (f *Facts) adopt(moves []Move) []Move {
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

// A report collects the findings on the states of one machine.
type report struct {
	*Comparison
	changes        []reportedChange
	index          map[changeKey]int
	doubts         []diff.Doubt
	notes          []string
	failed, gaveUp bool
}

type reportedChange struct {
	Move
	way        diff.Way
	incidental bool
}

type changeKey struct {
	request string
	way     diff.Way
}

func (r *report) add(t *trial) {
	found := r.engine.On(t)
	battery := hw.Unknown
	if r.reads.battery {
		battery = t.facts.onBattery()
	}
	for _, change := range found.Changes {
		key := changeKey{change.Request.String(), change.Way()}
		if i, known := r.index[key]; known {
			if battery != hw.Unknown && battery != r.changes[i].OnBattery {
				r.changes[i].OnBattery = hw.Unknown
			}
			continue
		}
		r.index[key] = len(r.changes)
		r.changes = append(r.changes, reportedChange{Move{
			Request: change.Request, OnBattery: battery, Edits: editsOf(change.Results),
			Old: first(t.decideBy(diff.Old, change.Entries[diff.Old], change.Request)),
			New: first(t.decideBy(diff.New, change.Entries[diff.New], change.Request)),
		}, key.way, change.Incidental})
	}
	for _, d := range found.Doubts {
		r.doubt(d)
	}
	for _, note := range found.Notes {
		r.note(note)
	}
	r.failed, r.gaveUp = r.failed || found.Failed, r.gaveUp || found.GaveUp
}

func first(d *Decision) Candidate {
	if len(d.Candidates) == 0 {
		return Candidate{}
	}
	return d.Candidates[0]
}

func (r *report) doubt(d diff.Doubt) {
	if !slices.ContainsFunc(r.doubts, func(other diff.Doubt) bool { return other.Ref == d.Ref }) {
		r.doubts = append(r.doubts, d)
	}
}

func (r *report) note(text string) {
	if !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

// difference lists incidental moves only if there are no others.
func (r *report) difference(f *Facts) (d Difference) {
	hasMoves := slices.ContainsFunc(r.changes, func(c reportedChange) bool {
		return c.way.Kind() == diff.Moved && !c.incidental
	})
	groups := map[diff.Way]int{}
	for _, c := range r.changes {
		switch kind := c.way.Kind(); {
		case c.incidental && hasMoves:
			r.note("some apps that ask for a backend would also get another one")
		case kind == diff.Moved:
			d.Moves = append(d.Moves, c.Move)
		case kind == diff.Adjusted:
			d.Adjustments = append(d.Adjustments, c.Move)
		default:
			if _, known := groups[c.way]; !known {
				groups[c.way], d.Possible = len(d.Possible), append(d.Possible, nil)
			}
			d.Possible[groups[c.way]] = append(d.Possible[groups[c.way]], c.Move)
		}
	}
	if move, changes := r.libraryMove(f); changes {
		d.Adjustments = slices.Insert(d.Adjustments, 0, move)
	}
	for _, doubt := range r.doubts {
		d.Unsure = append(d.Unsure, r.word(doubt))
	}
	d.Notes, d.Failed = r.notes, r.failed
	return d
}

// libraryMove returns the change of the library, which every request has.
func (c *Comparison) libraryMove(f *Facts) (move Move, changes bool) {
	before, after := c.programs[diff.Old], c.programs[diff.New]
	edit := Edit{"library", before.policy.Library.Or(""), after.policy.Library.Or("")}
	if edit.Old == edit.New {
		return move, false
	}
	return Move{
		Request: c.fixed, Edits: []Edit{edit},
		Old: first(before.decideAdapter(f, c.fixed)), New: first(after.decideAdapter(f, c.fixed)),
	}, true
}

func (c *Comparison) word(d diff.Doubt) policy.Diagnostic {
	if d.Index < 0 {
		before, after := c.programs[diff.Old].policy.Defaults, c.programs[diff.New].policy.Defaults
		pos := cmp.Or(after.Power.Pos, before.Power.Pos)
		return policy.Diagnostic{Pos: pos, Message: "cannot be sure of the defaults: " + d.Why}
	}
	e := c.programs[d.Side].entry(d.Index)
	return policy.Diagnostic{Pos: e.pos, Message: fmt.Sprintf("cannot be sure of %s: %s", e, d.Why)}
}
