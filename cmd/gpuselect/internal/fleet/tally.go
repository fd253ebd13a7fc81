package fleet

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// A tally groups the machines by their results.
type tally struct {
	changes map[changeKey]*Change
	// order holds the keys of changes as they came.
	order   []changeKey
	doubts  map[policy.Diagnostic]int
	unsure  []Doubt
	notes   []string
	failing []string
}

type changeKey struct {
	request, edits string
	onBattery      hw.Flag
	from, to       Outcome
}

func (t *tally) add(name string, r *machineResult) {
	if r.failed {
		t.failing = append(t.failing, name)
	}
	for _, c := range r.changes {
		key := changeKey{c.Request.String(), fmt.Sprintf("%q%q", c.Edits, c.For), c.OnBattery, c.Old, c.New}
		if t.changes[key] == nil {
			t.changes[key] = &c
			t.order = append(t.order, key)
		}
		t.changes[key].Machines = append(t.changes[key].Machines, name)
	}
	for _, u := range r.unsure {
		if _, known := t.doubts[u]; !known {
			t.doubts[u] = len(t.unsure)
			t.unsure = append(t.unsure, Doubt{Source: u.Pos, Message: u.Message})
		}
		doubt := &t.unsure[t.doubts[u]]
		doubt.Machines = append(doubt.Machines, name)
	}
	for _, note := range r.notes {
		if !slices.Contains(t.notes, note) {
			t.notes = append(t.notes, note)
		}
	}
}

func (t *tally) difference() Difference {
	d := Difference{Changes: []Change{}, Adjustments: []Change{}, Warnings: []string{}}
	d.Unsure = append([]Doubt{}, t.unsure...)
	slices.SortStableFunc(t.order, func(a, b changeKey) int {
		return cmp.Or(cmp.Compare(b.to.severity(), a.to.severity()), cmp.Compare(a.request, b.request))
	})
	for _, key := range t.order {
		if c := t.changes[key]; c.Old.GPU != c.New.GPU || c.Old.Backend != c.New.Backend {
			d.Changes = append(d.Changes, *c)
		} else {
			d.Adjustments = append(d.Adjustments, *c)
		}
	}
	for _, note := range t.notes {
		d.Warnings = append(d.Warnings, note+"; --app, --user, --tag and --backend narrow the comparison")
	}
	if len(t.failing) > 0 {
		d.Warnings = append(d.Warnings, fmt.Sprintf(
			"an expression of the new policy fails on %d of the machines; `check --machine` on %s says which",
			len(t.failing), t.failing[0]))
	}
	return d
}
