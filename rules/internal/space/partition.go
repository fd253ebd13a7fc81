package space

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Partition divides all requests into classes. One entry cannot tell the
// requests of a class apart, on any machine.
type Partition struct {
	Classes []RequestClass
	// Opaque holds the requests that the entry may treat otherwise than their
	// class's example.
	Opaque Set
	// TooLarge says that all are opaque because the classes were too many.
	TooLarge bool
}

// A RequestClass is a set of requests, with one example and what expressions see of it.
type RequestClass struct {
	Set     Set
	Example policy.Request
	App     condition.App
}

const (
	maxClasses = 4096
	// maxWorkPerEntry bounds the operations on sets that divide one entry.
	maxWorkPerEntry = 500_000
)

// Divide returns a space, and in it a partition for the dependence of each entry.
// The fields of fixed are not varied. The space can also describe the further formulas.
func Divide(entries []condition.Dependence, fixed policy.Request, further ...condition.Formula) (*Space, []Partition) {
	var formulas []condition.Formula
	for _, e := range entries {
		formulas = append(formulas, e.Parts...)
	}
	s := New(append(formulas, further...))
	partitions := make([]Partition, len(entries))
	for i, e := range entries {
		s.Allow(maxWorkPerEntry)
		partitions[i] = s.divide(e, fixed)
		if !s.Spend(0) {
			whole := newRequestClass(All, policy.Request{}, fixed)
			partitions[i] = Partition{Classes: []RequestClass{whole}, Opaque: All, TooLarge: true}
		}
	}
	return s, partitions
}

func (s *Space) divide(entry condition.Dependence, fixed policy.Request) (p Partition) {
	sets := []Set{All}
	split := func(by Set) {
		for i, set := range sets {
			if inside := s.And(set, by); inside != None && inside != set {
				sets = append(sets, inside)
				sets[i] = s.Minus(set, by)
			}
		}
		if len(sets) > maxClasses {
			s.Spend(maxWorkPerEntry)
		}
	}
	for _, part := range entry.Parts {
		split(s.Of(part))
	}
	for i := 1; i < len(s.Powers) && entry.OnPower; i++ {
		split(s.Power(i))
	}
	for i := 1; i < len(s.Backends) && entry.OnBackend; i++ {
		split(s.Backend(i))
	}
	for _, set := range sets {
		for example := range s.Examples(set) {
			p.Classes = append(p.Classes, newRequestClass(set, example, fixed))
			break
		}
	}
	if entry.Opaque {
		p.Opaque = s.Of(condition.Formula{Operator: condition.And, Operands: entry.Needs})
	}
	return p
}

func newRequestClass(set Set, example, fixed policy.Request) RequestClass {
	c := RequestClass{Set: set, Example: WithFixed(example, fixed)}
	c.App = condition.AppOf(c.Example)
	// In a space "code.desktop" is one name. That it also answers to "code" takes a second.
	c.App.Names = slices.Concat(example.Aliases, condition.AppOf(fixed).Names)
	if fixed.App == "" {
		c.App.Names[len(example.Aliases)] = ident.AppName(example.App)
	}
	return c
}

// WithFixed returns an example with the fields that were not varied.
func WithFixed(example, fixed policy.Request) policy.Request {
	fixed.App, fixed.User = cmp.Or(fixed.App, example.App), cmp.Or(fixed.User, example.User)
	fixed.Power, fixed.Backend = cmp.Or(fixed.Power, example.Power), cmp.Or(fixed.Backend, example.Backend)
	fixed.Tags, fixed.Aliases = slices.Concat(fixed.Tags, example.Tags), slices.Concat(fixed.Aliases, example.Aliases)
	return fixed
}
