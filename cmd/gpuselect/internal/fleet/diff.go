package fleet

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Difference is what would change from one policy to another.
type Difference struct {
	// Changes get another GPU or backend, and Adjustments only other settings.
	Changes     []Change `json:"changes"`
	Adjustments []Change `json:"adjustments"`
	// Unsure lists the entries that may hide further changes.
	Unsure   []Doubt   `json:"unsure"`
	Warnings []string  `json:"warnings"`
	Errors   []Failure `json:"errors"`
}

// IsNone reports whether it is sure that nothing changes.
func (d *Difference) IsNone() bool { return len(d.Changes)+len(d.Adjustments)+len(d.Unsure) == 0 }

// A Change is the machines on which one request changes in the same way.
type Change struct {
	Request policy.Request `json:"request"`
	// OnBattery is set if it changes only on battery, or only on mains.
	OnBattery hw.Flag      `json:"on_battery,omitzero"`
	Old       Outcome      `json:"old"`
	New       Outcome      `json:"new"`
	Edits     []rules.Edit `json:"edits,omitempty"`
	// For names the kind of start that has the edits, if a plain one has none.
	For      string   `json:"for,omitempty"`
	Machines []string `json:"machines"`
}

func changeOf(m rules.Move) Change {
	return Change{Request: m.Request, OnBattery: m.OnBattery, Old: outcome(m.Old), New: outcome(m.New), Edits: m.Edits}
}

// A Doubt names a rule or denial that keeps a comparison from being complete, and the machines
// on which it does.
type Doubt struct {
	Source   policy.Pos `json:"source"`
	Message  string     `json:"message"`
	Machines []string   `json:"machines"`
}

// Diff returns what changes from one policy to another: moves to no GPU first,
// then those to software. It covers every request that has the fields of fixed.
func Diff(f *Fleet, before, after *rules.Program, fixed policy.Request) (Difference, error) {
	comparison, err := rules.Compare(before, after, fixed)
	if err != nil {
		return Difference{}, err
	}
	c := comparer{Comparison: comparison}
	total := tally{changes: map[changeKey]*Change{}, doubts: map[policy.Diagnostic]int{}}
	failures := each(f, c.on, total.add)
	d := total.difference()
	d.Errors = failures
	return d, nil
}

// A comparer compares on many machines at once.
type comparer struct {
	*rules.Comparison
	// Machines with one result share one copy of it, and its starts are prepared once.
	results sync.Map
}

// A machineResult is the difference on one machine.
type machineResult struct {
	changes []Change
	unsure  []policy.Diagnostic
	notes   []string
	failed  bool
}

func (c *comparer) on(_ string, m *hw.Machine) (*machineResult, error) {
	d := c.On(rules.FactsOf(m))
	r := &machineResult{unsure: d.Unsure, notes: d.Notes, failed: d.Failed}
	for _, move := range slices.Concat(d.Moves, d.Adjustments) {
		r.changes = append(r.changes, changeOf(move))
	}
	key := fmt.Appendf(nil, "%#v", *r)
	if len(d.Possible) > 0 {
		key = append(key, anonymous(m)...)
	}
	for _, move := range slices.Concat(d.Possible...) {
		key = fmt.Appendf(key, "%#v", changeOf(move))
	}
	complete, _ := c.results.LoadOrStore(string(key), sync.OnceValues(func() (*machineResult, error) {
		return r, r.addConfirmed(m, d.Possible)
	}))
	return complete.(func() (*machineResult, error))()
}

// anonymous returns a key that is the same for machines which differ only in their names and
// serial numbers.
func anonymous(m *hw.Machine) []byte {
	like := hw.Machine{Host: hw.Host{OS: m.Host.OS}, GPUs: slices.Clone(m.GPUs)}
	for i := range like.GPUs {
		g := &like.GPUs[i]
		g.LUID, g.RegistryID = min(g.LUID, 1), min(g.RegistryID, 1)
		if g.UUID != (hw.UUID{}) {
			g.UUID = hw.UUID{1}
		}
	}
	text, _ := json.Marshal(like) // no field of a machine can fail
	return text
}

// addConfirmed adds the possible changes that a start would really have.
func (r *machineResult) addConfirmed(m *hw.Machine, possible [][]rules.Move) error {
	const maxGroups = 500
	// A request that changes does so again with each power and backend that it could ask for.
	reported := map[string]bool{}
	keyOf := func(c Change) string {
		c.Request.Power, c.Request.Backend = "", ""
		return fmt.Sprint(c.Request, c.OnBattery)
	}
	for _, c := range r.changes {
		if c.Request.Power == "" && c.Request.Backend == "" {
			reported[keyOf(c)] = true
		}
	}
	for i, group := range possible {
		if i == maxGroups {
			r.unsure = append(r.unsure, policy.Diagnostic{Message: "there are too many kinds of start to prepare each"})
			break
		}
		group = slices.DeleteFunc(group, func(move rules.Move) bool { return reported[keyOf(changeOf(move))] })
		if len(group) == 0 {
			continue
		}
		edits, title, err := confirm(m, group[0])
		if err != nil {
			return err
		}
		if edits == nil {
			continue
		}
		for _, move := range group {
			change := changeOf(move)
			change.Edits, change.For = edits, title
			r.changes = append(r.changes, change)
			reported[keyOf(change)] = true
		}
	}
	return nil
}
