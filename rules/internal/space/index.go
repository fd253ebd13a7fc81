package space

import (
	"math"
	"math/bits"
)

// An Index finds, in a list of outlines, the next that a set meets. It is a
// binary tree in an array, whose inner nodes are unions made on first use.
type Index struct {
	*Space
	tree   []Set
	length int
}

const unmade Set = -1

// Index returns the index of some outlines.
func (s *Space) Index(outlines []Set) *Index {
	leaves := 1 << bits.Len(uint(len(outlines)))
	x := &Index{s, make([]Set, 2*leaves), len(outlines)}
	for i := range leaves {
		x.tree[i] = unmade
	}
	copy(x.tree[leaves:], outlines)
	return x
}

func (x *Index) union(i int) Set {
	if x.tree[i] == unmade {
		// A union is kept, and so must not be cut short. All of them together
		// take hardly more work than the outlines did.
		left, right, allowed := x.union(2*i), x.union(2*i+1), x.Left()
		x.Allow(math.MaxInt)
		x.tree[i] = x.Or(left, right)
		x.Allow(allowed)
	}
	return x.tree[i]
}

// Next returns the first place, not before from, whose outline meets the set.
// If there is none, it returns the length of the list.
func (x *Index) Next(set Set, from int) int {
	leaves := len(x.tree) / 2
	// Each miss moves on to the largest block that starts where this one ends.
	for i := leaves + from; ; {
		switch {
		case !x.Meets(set, x.union(i)):
			i = (i + 1) >> bits.TrailingZeros(uint(i+1))
			if i == 1 {
				return x.length
			}
		case i >= leaves:
			return i - leaves
		default:
			i *= 2
		}
	}
}
