package rules

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
)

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
		d.Unsure = append(d.Unsure, r.describeDoubt(doubt))
	}
	before, after := r.programs[diff.Old].policy.Locked, r.programs[diff.New].policy.Locked
	if before.Value != after.Value {
		d.Unsure = append(d.Unsure, policy.Diagnostic{
			Pos:     cmp.Or(after.Pos, before.Pos),
			Message: "cannot be sure of locked: it shuts out users' own policies, which are not compared",
		})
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

func (c *Comparison) describeDoubt(d diff.Doubt) policy.Diagnostic {
	if d.Index < 0 {
		before, after := c.programs[diff.Old].policy.Defaults, c.programs[diff.New].policy.Defaults
		pos := cmp.Or(after.Power.Pos, before.Power.Pos)
		return policy.Diagnostic{Pos: pos, Message: "cannot be sure of the defaults: " + d.Why}
	}
	e := c.programs[d.Side].entry(d.Index)
	return policy.Diagnostic{Pos: e.pos, Message: fmt.Sprintf("cannot be sure of %s: %s", e, d.Why)}
}
