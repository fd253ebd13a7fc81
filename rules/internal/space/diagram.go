package space

import "math"

// A Set is a set of requests: a node of a reduced, ordered binary decision
// diagram. Equal sets of one [Space] are equal numbers.
type Set int32

// The empty set, and that of every request.
const (
	None Set = iota
	All
)

// A node asks about one bit. Levels grow from the root to the leaves.
type node struct {
	level   int32
	no, yes Set
}

type operator int32

const (
	and operator = iota
	or
	minus
	meets
	outlining
)

// An operation is an operator and two sets in one word, which makes a quick key.
type operation uint64

func operationOf(op operator, a, b Set) operation {
	const bitsPerSet = 30 // no memory holds more nodes
	return operation(op)<<(2*bitsPerSet) | operation(a)<<bitsPerSet | operation(b)
}

type diagram struct {
	nodes   []node
	unique  map[node]Set
	results map[operation]Set
	// steps is the work that may still be done.
	steps int
}

func newDiagram() diagram {
	leaf := node{level: math.MaxInt32}
	return diagram{nodes: []node{None: leaf, All: leaf}, unique: map[node]Set{}, results: map[operation]Set{}}
}

// Allow sets the work that may be done from now on. Some sets grow exponentially.
func (d *diagram) Allow(steps int) { d.steps = steps }

// Spend counts work, and reports whether it is allowed. Once it is not, no
// result means anything until the next call of Allow.
func (d *diagram) Spend(steps int) bool {
	d.steps -= steps
	return d.steps >= 0
}

// Left returns the work that may still be done.
func (d *diagram) Left() int { return d.steps }

// Mark returns a function that frees every set that was made since.
func (d *diagram) Mark() (free func()) {
	size := len(d.nodes)
	return func() {
		for _, n := range d.nodes[size:] {
			delete(d.unique, n)
		}
		d.nodes, d.results = d.nodes[:size], map[operation]Set{}
	}
}

func (d *diagram) node(level int32, no, yes Set) Set {
	if no == yes {
		return no
	}
	n := node{level, no, yes}
	s, ok := d.unique[n]
	if !ok {
		s = Set(len(d.nodes))
		d.nodes, d.unique[n] = append(d.nodes, n), s
	}
	return s
}

// branches returns what is left of s if the bit of a level is off, and if it is on.
func (d *diagram) branches(s Set, level int32) (no, yes Set) {
	if n := d.nodes[s]; n.level == level {
		return n.no, n.yes
	}
	return s, s
}

// And returns the requests that are in both sets.
func (d *diagram) And(a, b Set) Set { return d.apply(and, a, b) }

// Or returns the requests that are in either set.
func (d *diagram) Or(a, b Set) Set { return d.apply(or, a, b) }

// Minus returns the requests of a that are not in b.
func (d *diagram) Minus(a, b Set) Set { return d.apply(minus, a, b) }

func (d *diagram) apply(op operator, a, b Set) Set {
	if op != minus && a > b {
		a, b = b, a
	}
	switch {
	case op == minus && (a == b || a == None || b == All):
		return None
	case op == minus && b == None, op == and && a == None, op == or && a == All, a == b:
		return a
	case op == and && a == All, op == or && a == None:
		return b
	}
	result, ok := d.results[operationOf(op, a, b)]
	if ok || !d.Spend(1) {
		return result
	}
	level := min(d.nodes[a].level, d.nodes[b].level)
	aNo, aYes := d.branches(a, level)
	bNo, bYes := d.branches(b, level)
	result = d.node(level, d.apply(op, aNo, bNo), d.apply(op, aYes, bYes))
	if d.steps >= 0 {
		d.results[operationOf(op, a, b)] = result
	}
	return result
}

// Meets reports whether a set shares a request with an [Space.Outline].
func (d *diagram) Meets(s, outline Set) bool {
	if s == None || outline == None || s == All || outline == All {
		return s != None && outline != None
	}
	level := min(d.nodes[s].level, d.nodes[outline].level)
	sNo, sYes := d.branches(s, level)
	no, yes := d.branches(outline, level)
	// Only a fork can multiply the work, so only its result is worth keeping.
	switch {
	case sNo == None || no == None:
		return d.Meets(sYes, yes)
	case sYes == None || yes == None:
		return d.Meets(sNo, no)
	}
	if _, apart := d.results[operationOf(meets, s, outline)]; apart {
		return false
	}
	if d.Meets(sNo, no) || d.Meets(sYes, yes) {
		return true
	}
	d.results[operationOf(meets, s, outline)] = None
	return false
}

// A bitField is one of several options, numbered in the bits from a level on.
// Numbers past the last option count as the last.
type bitField struct {
	level, bits int32
	options     int
}

// between returns the set in which the option is at least from, and less than to.
func (d *diagram) between(c bitField, from, to int) Set {
	if to == c.options {
		to = 1 << c.bits
	}
	var build func(bit int32, first int) Set
	build = func(bit int32, first int) Set {
		size := 1 << (c.bits - bit)
		switch {
		case to <= first || first+size <= from:
			return None
		case from <= first && first+size <= to:
			return All
		}
		return d.node(c.level+bit, build(bit+1, first), build(bit+1, first+size/2))
	}
	return build(0, 0)
}

func (d *diagram) option(c bitField, i int) Set { return d.between(c, i, i+1) }

// lowest returns the first option that s allows, and what s then asks of the
// later levels. It must ask nothing of earlier ones.
func (d *diagram) lowest(c bitField, s Set) (option int, rest Set) {
	for bit := range c.bits {
		no, yes := d.branches(s, c.level+bit)
		option, s = option*2, no
		if no == None {
			option, s = option+1, yes
		}
	}
	return option, s
}
