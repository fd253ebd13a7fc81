package condition

import (
	"iter"
	"strings"

	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/policy"
)

// A Literal is a value that a program compares a fact with.
type Literal struct {
	source *source
	*mention
}

// Literals yields the program's literals, in order.
func (p *Program) Literals() iter.Seq[Literal] {
	return func(yield func(Literal) bool) {
		for i := 0; p != nil && i < len(p.source.mentions); i++ {
			if m := &p.source.mentions[i]; m.typed != "" && !yield(Literal{p.source, m}) {
				return
			}
		}
	}
}

// Fact is the fact's name, as in "gpu.name".
func (l Literal) Fact() string { return l.fact }

// Value is the canonical form.
func (l Literal) Value() string { return l.value }

// Typed is the value as it was written.
func (l Literal) Typed() string { return strings.TrimSpace(l.typed) }

// Pos is where it was written.
func (l Literal) Pos() policy.Pos {
	if l.pos != nil {
		return *l.pos
	}
	return l.source.locate(l.offset)
}

// Key returns the key of a mapping that tests the literal's fact.
func (l Literal) Key() match.Key {
	owner, field, _ := strings.Cut(l.fact, ".")
	key, _ := keyOf(fact{owner: owner, field: field})
	return key
}

// Alone compiles the comparison with a literal by itself. It returns nil for
// one that no mapping could hold.
func (c *Compiler) Alone(l Literal) *Program {
	key := l.Key()
	c.cost = 0
	p, _ := c.condition(
		policy.Condition{Terms: []policy.Term{{Key: key.Name, Values: []policy.Text{{Value: l.typed}}}}},
		[]match.Key{key}, nil)
	return p
}
