package rules

import (
	"fmt"
	"strconv"

	"github.com/gpuselect/gpuselect/policy"
)

// A step is an entry of the old policy, of the new one, or of both. The steps
// of a comparison hold each policy's entries in their order.
type step struct {
	// Only one of these is in use, with nil for a side that lacks the entry.
	denials [2]*denial
	rules   [2]*rule
	division
}

// The sides of a comparison.
const (
	oldSide = iota
	newSide
)

func (s *step) has(side int) bool { return s.denials[side] != nil || s.rules[side] != nil }

func (s *step) differs() bool { return s.has(oldSide) != s.has(newSide) }

// side returns the wanted side if that has the entry, and else the other.
func (s *step) side(wanted int) int {
	if s.has(wanted) {
		return wanted
	}
	return 1 - wanted
}

func (s *step) rule() *rule { return s.rules[s.side(newSide)] }

func (s *step) entry() *Entry {
	if r := s.rule(); r != nil {
		return &r.Entry
	}
	return &s.denials[s.side(newSide)].Entry
}

func stepsOf(before, after *Program) []step {
	var steps []step
	for _, pair := range align(before.denials, after.denials, func(d *denial) string {
		return fmt.Sprint(meaning(d.When), meaning(d.GPU), d.backends)
	}) {
		steps = append(steps, step{denials: pair})
	}
	for _, pair := range align(before.rules, after.rules, func(r *rule) string {
		return fmt.Sprintf("%s%s%q %s %v%v %s %s", meaning(r.When), meaning(r.GPU), r.Prefer.Value, r.Power.Or(""),
			r.Backends.IsSet, r.Backends.Value, r.Display.DeviceType.Or(""), r.Fallback.Or(""))
	}) {
		steps = append(steps, step{rules: pair})
	}
	return steps
}

// meaning is the same for conditions that are written alike.
func meaning(c policy.Condition) string {
	text := strconv.AppendQuote(nil, c.Expr.Value)
	for _, term := range c.Terms {
		text = append(text, term.Key...)
		for _, value := range term.Values {
			text = strconv.AppendQuote(text, value.Value)
		}
	}
	return string(text) + ";"
}

// align pairs entries that have one key, in one pass. Pairing fewer than it
// could would make a comparison slower, but not wrong.
func align[T any](before, after []T, key func(*T) string) (pairs [][2]*T) {
	lists := [2][]T{before, after}
	var keys [2][]string
	// places holds where each key is yet to come.
	places := [2]map[string][]int{{}, {}}
	for side, list := range lists {
		for i := range list {
			k := key(&list[i])
			keys[side], places[side][k] = append(keys[side], k), append(places[side][k], i)
		}
	}
	var at [2]int
	take := func(sides ...int) {
		var pair [2]*T
		for _, side := range sides {
			k := keys[side][at[side]]
			pair[side], places[side][k] = &lists[side][at[side]], places[side][k][1:]
			at[side]++
		}
		pairs = append(pairs, pair)
	}
	// distance returns how far ahead the other side has this one's next entry.
	nowhere := len(before) + len(after)
	distance := func(side int) int {
		if at[side] == len(lists[side]) {
			return -1
		}
		if there := places[1-side][keys[side][at[side]]]; len(there) > 0 {
			return there[0] - at[1-side]
		}
		return nowhere
	}
	for at != [2]int{len(before), len(after)} {
		switch a, b := distance(oldSide), distance(newSide); {
		case a == 0:
			take(oldSide, newSide)
		case a == nowhere && b == nowhere: // most likely edited, and best kept together
			take(oldSide)
			take(newSide)
		case a >= b:
			take(oldSide)
		default:
			take(newSide)
		}
	}
	return pairs
}
