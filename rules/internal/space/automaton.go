package space

import (
	"encoding/binary"
	"slices"
	"strings"
)

// An automaton runs many patterns at once, to find a text that matches the
// wanted ones and none of the others. Its state is a sorted list of places.
type automaton struct {
	// places holds all patterns, one after the other.
	places []place
	starts []int
	wanted int
}

// A place is a character of a pattern, a wildcard, or its end.
type place struct {
	char    rune
	pattern int
	wanted  bool
}

const (
	anyText rune = -1 - iota
	anyChar
	end
)

// add adds the pattern that is a plain text followed by a glob.
func (m *automaton) add(plain, glob string, wanted bool) {
	id := len(m.starts)
	m.starts = append(m.starts, len(m.places))
	for i, r := range plain + glob {
		switch {
		case i >= len(plain) && r == '*':
			r = anyText
		case i >= len(plain) && r == '?':
			r = anyChar
		}
		m.places = append(m.places, place{r, id, wanted})
	}
	m.places = append(m.places, place{end, id, wanted})
	if wanted {
		m.wanted++
	}
}

// shortest searches breadth first for a text that is not empty and has none of
// the banned characters. It returns "" if there is none, or if spend refuses.
func (m *automaton) shortest(banned string, spend func(int) bool) string {
	type path struct {
		text  string
		state []int
	}
	seen := map[string]bool{}
	for queue := []path{{"", m.settle(slices.Clone(m.starts))}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for _, r := range m.choices(from.state) {
			if !spend(1 + len(from.state)/8) {
				return ""
			}
			to := path{from.text + string(r), m.step(from.state, r)}
			done, hopeless := m.judge(to.state)
			var key []byte
			for _, at := range to.state {
				key = binary.AppendUvarint(key, uint64(at))
			}
			switch {
			case hopeless || strings.ContainsRune(banned, r) || seen[string(key)]:
			case done:
				return to.text
			default:
				seen[string(key)], queue = true, append(queue, to)
			}
		}
	}
	return ""
}

// choices returns the characters that a wanted pattern waits for, and one that
// no pattern does. Any other could only help an unwanted pattern along.
func (m *automaton) choices(state []int) []rune {
	var choices []rune
	awaited := map[rune]bool{}
	for _, at := range state {
		p := m.places[at]
		awaited[p.char] = true
		if p.wanted && p.char >= 0 && !slices.Contains(choices, p.char) {
			choices = append(choices, p.char)
		}
	}
	for _, r := range "xyz0123456789_" {
		if !awaited[r] {
			return append(choices, r)
		}
	}
	other := '一' // the first of thousands of letters without case
	for awaited[other] {
		other++
	}
	return append(choices, other)
}

func (m *automaton) step(state []int, r rune) []int {
	var next []int
	for _, at := range state {
		switch m.places[at].char {
		case anyText:
			next = append(next, at)
		case anyChar, r:
			next = append(next, at+1)
		}
	}
	return m.settle(next)
}

// settle adds the places behind each "*", which may stand for nothing.
func (m *automaton) settle(state []int) []int {
	for i := 0; i < len(state); i++ {
		if m.places[state[i]].char == anyText {
			state = append(state, state[i]+1)
		}
	}
	slices.Sort(state)
	return slices.Compact(state)
}

// judge reports whether the text so far will do, and whether no longer one can.
func (m *automaton) judge(state []int) (done, hopeless bool) {
	alive, ended, last, spoilt := 0, 0, -1, false
	for _, at := range state {
		switch p := m.places[at]; {
		case !p.wanted && p.char == anyText && m.places[at+1].char == end:
			return false, true
		case !p.wanted:
			spoilt = spoilt || p.char == end
		default:
			if p.pattern != last {
				alive, last = alive+1, p.pattern
			}
			if p.char == end {
				ended++
			}
		}
	}
	return ended == m.wanted && !spoilt, alive < m.wanted
}
