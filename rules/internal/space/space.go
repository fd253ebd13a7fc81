// Package space computes with sets of requests, so that policies can be compared
// on all requests without trying each.
//
// A request is a string of bits. The first choose its backend, its power, and
// the class of its app, of a second name and of its user; a class is the texts that no name and no
// prefix tells apart. Then comes a flag for each tag and for each pattern that is
// more than a prefix. Not every such string is a request, since no name matches
// both "*a" and "*b". [Space.Examples] finds that out when it comes to one.
package space

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"
	"strings"

	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Space holds the sets that some formulas can describe. It is not safe for
// concurrent use.
type Space struct {
	diagram
	// Powers and Backends are all that a request may have, the empty one first.
	Powers   []policy.Power
	Backends []policy.Backend

	backend, power bitField
	// texts is indexed by field. For tags only the classes are used.
	texts [condition.Tags + 1]text
	// flags holds the test of each flag, the one nearest to the leaves first.
	flags  []condition.Test
	levels map[condition.Test]int32
	sets   map[condition.Test]Set
}

// A text is a field of the request, as a choice among classes in their order.
type text struct {
	bitField
	classes []textClass
	// open is the set in which the class is a prefix.
	open Set
}

// A textClass is one text, or all others that start with it and with no longer prefix.
type textClass struct {
	text     string
	isPrefix bool
}

// New returns a space that tells apart all that the formulas do.
func New(formulas []condition.Formula) *Space {
	s := &Space{
		diagram: newDiagram(), levels: map[condition.Test]int32{}, sets: map[condition.Test]Set{},
		Powers: options[policy.Power](keyword.Power), Backends: options[policy.Backend](keyword.Backend),
	}
	s.Allow(math.MaxInt)
	s.collect(formulas)
	var level int32
	choose := func(options int) bitField {
		c := bitField{level, int32(bits.Len(uint(options - 1))), options}
		level += c.bits
		return c
	}
	s.backend, s.power = choose(len(s.Backends)), choose(len(s.Powers))
	for field := range s.texts {
		t := &s.texts[field]
		t.classes = append(t.classes, textClass{"", false}, textClass{"", true})
		slices.SortFunc(t.classes, compareClasses)
		t.classes = slices.Compact(t.classes)
		if condition.Field(field) != condition.Tags {
			t.bitField = choose(len(t.classes))
			t.open = s.where(t, 0, len(t.classes), func(c textClass) bool { return c.isPrefix })
		}
	}
	return s
}

func options[T ~string](words keyword.Set) []T {
	all := []T{""}
	for _, name := range words.Names() {
		all = append(all, T(name))
	}
	return all
}

func compareClasses(a, b textClass) int {
	switch {
	case a.text != b.text || a == b:
		return cmp.Compare(a.text, b.text)
	case a.isPrefix:
		return 1
	}
	return -1
}

func (s *Space) collect(formulas []condition.Formula) {
	for _, f := range formulas {
		s.collect(f.Operands)
		if f.Operator == condition.Is {
			c, _ := classOf(f.Test)
			if t := &s.texts[f.Test.Field]; !c.isPrefix || f.Test.Field != condition.Tags {
				t.classes = append(t.classes, c)
			}
		}
	}
}

// classOf returns the class with which a test starts, and the rest of its pattern.
func classOf(t condition.Test) (c textClass, rest string) {
	if i := strings.IndexAny(t.Text, "*?"); i >= 0 && t.IsPattern {
		return textClass{t.Text[:i], true}, t.Text[i:]
	}
	return textClass{t.Text, false}, ""
}

// below returns the range of the classes that start with a prefix.
func (t *text) below(prefix string) (from, to int) {
	from, _ = slices.BinarySearchFunc(t.classes, textClass{prefix, false}, compareClasses)
	return from, from + sort.Search(
		len(t.classes)-from, func(i int) bool { return !strings.HasPrefix(t.classes[from+i].text, prefix) })
}

func (s *Space) where(t *text, from, to int, holds func(textClass) bool) Set {
	set := None
	for i := from; i < to; i++ {
		if holds(t.classes[i]) {
			set = s.Or(set, s.option(t.bitField, i))
		}
	}
	return set
}

// Power returns the requests that ask for the power of an index.
func (s *Space) Power(i int) Set { return s.option(s.power, i) }

// Backend returns the requests that ask for the backend of an index.
func (s *Space) Backend(i int) Set { return s.option(s.backend, i) }

// Of returns the requests for which one of the space's formulas holds.
func (s *Space) Of(f condition.Formula) Set {
	switch f.Operator {
	case condition.Is:
		set, ok := s.sets[f.Test]
		if !ok {
			set = s.test(f.Test)
			if s.Spend(1) {
				s.sets[f.Test] = set
			}
		}
		return set
	case condition.Not:
		return s.Minus(All, s.Of(f.Operands[0]))
	}
	op, set := or, None
	if f.Operator == condition.And {
		op, set = and, All
	}
	for _, operand := range f.Operands {
		set = s.apply(op, set, s.Of(operand))
	}
	return set
}

func (s *Space) test(test condition.Test) Set {
	t := &s.texts[test.Field]
	start, rest := classOf(test)
	from, to := t.below(start.text)
	matches := func(c textClass) bool { return !c.isPrefix && c.text != "" && condition.Glob(test.Text, c.text) }
	switch {
	case test.Field == condition.Tags && rest == "":
		return s.flag(condition.Test{Field: test.Field, Text: test.Text})
	case test.Field == condition.Tags:
		set := s.flag(test)
		for _, c := range t.classes[from:to] {
			if matches(c) {
				set = s.Or(set, s.flag(condition.Test{Field: test.Field, Text: c.text}))
			}
		}
		return set
	case rest == "":
		return s.option(t.bitField, from)
	case rest == "*":
		return s.between(t.bitField, max(from, 1), to)
	}
	return s.Or(s.where(t, from, to, matches), s.And(s.And(s.between(t.bitField, from, to), t.open), s.flag(test)))
}

// lastLevel is that of the first flag. Later flags lie nearer to the root, where
// adding them to a set takes one step.
const lastLevel = 1 << 30

// flag returns the set in which a test holds. For a pattern, that is only by a
// text that is no class of its own.
func (s *Space) flag(test condition.Test) Set {
	level, ok := s.levels[test]
	if !ok {
		level = lastLevel - int32(len(s.flags))
		s.levels[test], s.flags = level, append(s.flags, test)
	}
	return s.node(level, None, All)
}

// Outline returns a larger set that asks nothing of the flags, and so stays small.
func (s *Space) Outline(set Set) Set {
	n := s.nodes[set]
	if n.level > lastLevel-int32(len(s.flags)) {
		return min(set, All)
	}
	key := operationOf(outlining, set, None)
	if _, known := s.results[key]; !known {
		s.results[key] = s.node(n.level, s.Outline(n.no), s.Outline(n.yes))
	}
	return s.results[key]
}
