package diff

// A step is an entry of the old policy, of the new one, or of both. The steps
// of a comparison hold each policy's entries in their order.
type step struct {
	*Entry
	// index is the entry's on each side, or absent.
	index [2]int
}

const absent = -1

func (s step) has(side Side) bool { return s.index[side] != absent }

func (s step) differs() bool { return s.has(Old) != s.has(New) }

// ref returns the entry of the new side, if that has it.
func (s step) ref() Ref {
	if s.has(New) {
		return Ref{New, s.index[New]}
	}
	return Ref{Old, s.index[Old]}
}

// stepsOf lines up the denials, and then the rules.
func stepsOf(policies [2]Policy) []step {
	before, after := policies[Old], policies[New]
	denials := [2]int{before.Denials, after.Denials}
	steps := align(policies, [2]int{}, denials)
	return append(steps, align(policies, denials, [2]int{len(before.Entries), len(after.Entries)})...)
}

// align pairs the entries between two indexes that have one key, in one pass.
// Pairing fewer than it could would make a comparison slower, but not wrong.
func align(policies [2]Policy, at, end [2]int) (steps []step) {
	// places holds where each key is yet to come.
	places := [2]map[string][]int{{}, {}}
	for side, p := range policies {
		for i := at[side]; i < end[side]; i++ {
			key := p.Entries[i].Key
			places[side][key] = append(places[side][key], i)
		}
	}
	take := func(sides ...Side) {
		s := step{index: [2]int{absent, absent}}
		for _, side := range sides {
			s.Entry, s.index[side] = &policies[side].Entries[at[side]], at[side]
			places[side][s.Key] = places[side][s.Key][1:]
			at[side]++
		}
		steps = append(steps, s)
	}
	// distance returns how far ahead the other side has this one's next entry.
	nowhere := end[Old] + end[New]
	distance := func(side, other Side) int {
		if at[side] == end[side] {
			return -1
		}
		if there := places[other][policies[side].Entries[at[side]].Key]; len(there) > 0 {
			return there[0] - at[other]
		}
		return nowhere
	}
	for at != end {
		switch a, b := distance(Old, New), distance(New, Old); {
		case a == 0:
			take(Old, New)
		case a == nowhere && b == nowhere: // most likely edited, and best kept together
			take(Old)
			take(New)
		case a >= b:
			take(Old)
		default:
			take(New)
		}
	}
	return steps
}
