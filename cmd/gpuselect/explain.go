package main

import (
	"path/filepath"

	"github.com/gpuselect/gpuselect/internal/plain"
	"github.com/gpuselect/gpuselect/rules"
)

func (a *app) printExplanation(x *rules.Explanation) {
	a.printOutcomes("Denials", x.Deny, false)
	a.printOutcomes("Rules", x.Rules, true)
	a.out.section("GPUs", verdictRows(x.GPUs, true))
	var notes [][]span
	for _, note := range x.Notes {
		notes = append(notes, []span{text(note)})
	}
	a.out.section("Notes", notes)
}

func (a *app) printOutcomes(heading string, outcomes []rules.Outcome, marked bool) {
	if len(outcomes) == 0 {
		return
	}
	a.out.line()
	a.out.line(bold(heading))
	for _, o := range outcomes {
		place := plain.Place(o.Source.File, o.Source.Line, 0)
		if o.Name == plain.Place(filepath.Base(o.Source.File), o.Source.Line, 0) { // it has no name of its own
			a.out.line(text("  "), bold(place), text(" "+o.Reason))
		} else {
			a.out.line(text("  "), bold(o.Name), dim(" ("+place+") "), text(o.Reason))
		}
		a.out.table("    ", verdictRows(o.GPUs, marked))
	}
}

// verdictRows returns a row for each GPU. If marked is set, a row starts with "+" for an
// accepted GPU and "-" for another. Under a denial those marks would mislead.
func verdictRows(verdicts []rules.Verdict, marked bool) [][]span {
	rows := make([][]span, len(verdicts))
	for i, v := range verdicts {
		switch {
		case !marked:
			rows[i] = []span{text(v.GPU), text(v.Reason)}
		case v.Accepted:
			rows[i] = []span{green("+ " + v.GPU), text(v.Reason)}
		default:
			rows[i] = []span{red("- " + v.GPU), text(v.Reason)}
		}
	}
	return rows
}
