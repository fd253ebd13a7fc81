package rules

import (
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A choice is a first candidate as a comparison reports it. The zero choice is no GPU.
type choice struct {
	gpu, rule string
	backend   policy.Backend
}

// A shift is the choice of each side.
type shift [2]choice

func shiftOf(candidates [2]Candidate) (s shift) {
	for side, c := range candidates {
		if c.GPU != nil {
			s[side] = choice{c.GPU.ID, c.RuleName(), c.Backend}
		}
	}
	return s
}

func (s shift) changesGPU() bool { return s[oldSide].gpu != s[newSide].gpu }

func (s shift) changes() bool { return s.changesGPU() || s[oldSide].backend != s[newSide].backend }

func (s shift) onAnyBackend() shift {
	s[oldSide].backend, s[newSide].backend = "", ""
	return s
}

func first(d *Decision) Candidate {
	if len(d.Candidates) == 0 {
		return Candidate{}
	}
	return d.Candidates[0]
}

// A moveList turns the sets at which walks have stopped into moves.
type moveList struct {
	*Comparison
	moves []Move
	index map[listedMove]int
	notes []string
	// incidental holds the moves that change only the backend, and only of an
	// app that asks for one that no condition names.
	incidental []bool
}

type listedMove struct {
	request string
	shift
}

func (l *moveList) add(w *walk, stopped groups[pair]) {
	var shifts groups[shift]
	candidates := map[shift][2]Candidate{}
	for _, p := range stopped.keys {
		before, after := w.replay(p[oldSide], oldSide), w.replay(p[newSide], newSide)
		var wishes groups[shift]
		for i, backend := range l.backends {
			for j, power := range l.powers {
				both := [2]Candidate{first(before(power, backend)), first(after(power, backend))}
				if s := shiftOf(both); s.changes() {
					wishes.add(l.sets, s, l.sets.And(l.sets.Backend(i), l.sets.Power(j)))
					candidates[s] = both
				}
			}
		}
		for _, s := range wishes.keys {
			shifts.add(l.sets, s, l.sets.And(stopped.sets[p], wishes.sets[s]))
		}
	}
	// Nearly every move happens again on each backend that an app could ask for.
	told := map[shift]bool{}
	for _, s := range shifts.keys {
		if l.list(w, candidates[s], l.sets.And(shifts.sets[s], l.named), false) {
			told[s.onAnyBackend()] = true
		}
	}
	for _, s := range shifts.keys {
		if !told[s.onAnyBackend()] {
			l.list(w, candidates[s], l.sets.Minus(shifts.sets[s], l.named), !s.changesGPU())
		}
	}
}

// list adds the examples of a set, and reports whether there are any.
func (l *moveList) list(w *walk, both [2]Candidate, set space.Set, incidental bool) bool {
	const maxExamples = 2000
	n := 0
	for example := range l.sets.Examples(set) {
		req, both := withFixed(example, l.fixed), both
		// The walk's word is not enough where an entry is opaque, or the app has a second name.
		for side := 0; side < len(both) && (l.opaque || ident.AppStem(example.App) != example.App); side++ {
			d := l.programs[side].decide(w.facts, req, nil)
			both[side] = first(d)
			l.sets.Spend(len(l.steps) / 8)
		}
		key := listedMove{req.String(), shiftOf(both)}
		if !key.changes() {
			continue
		}
		if n++; n > maxExamples {
			l.note(fmt.Sprintf("only %d of the requests that move in one way are listed", maxExamples))
			break
		}
		state := hw.Unknown
		if l.likeness.battery {
			state = w.facts.onBattery()
		}
		switch i, known := l.index[key]; {
		case !known:
			l.index[key] = len(l.moves)
			l.moves, l.incidental = append(l.moves, Move{req, state, both[oldSide], both[newSide]}), append(l.incidental, incidental)
		case state != hw.Unknown && state != l.moves[i].OnBattery:
			l.moves[i].OnBattery = hw.Unknown
		}
	}
	return n > 0
}

func (l *moveList) note(text string) {
	if !slices.Contains(l.notes, text) {
		l.notes = append(l.notes, text)
	}
}

// result lists incidental moves only if there are no others.
func (l *moveList) result() (moves []Move, notes []string) {
	if !slices.Contains(l.incidental, false) {
		return l.moves, l.notes
	}
	for i, m := range l.moves {
		if l.incidental[i] {
			l.note("some apps that ask for a backend would also get another one")
		} else {
			moves = append(moves, m)
		}
	}
	return moves, l.notes
}
