package space

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Division is all requests, in cells that one entry cannot tell apart on any machine.
type Division struct {
	Cells []Cell
	// Opaque holds the requests that the entry may treat otherwise than their
	// cell's example.
	Opaque Set
	// TooLarge says that all are opaque because the cells were too many.
	TooLarge bool
}

// A Cell is a set of requests with one of them, and with what expressions see of that.
type Cell struct {
	Set     Set
	Example policy.Request
	App     condition.App
}

const (
	maxCells = 4096
	// maxWorkPerEntry bounds the operations on sets that divide one entry.
	maxWorkPerEntry = 500_000
)

// Divide returns a space, and in it a division for the dependence of each entry.
// The fields of fixed are not varied. The space can also describe the further formulas.
func Divide(entries []condition.Dependence, fixed policy.Request, further ...condition.Formula) (*Space, []Division) {
	var formulas []condition.Formula
	for _, e := range entries {
		formulas = append(formulas, e.Parts...)
	}
	s := New(append(formulas, further...))
	divisions := make([]Division, len(entries))
	for i, e := range entries {
		s.Allow(maxWorkPerEntry)
		divisions[i] = s.divide(e, fixed)
		if !s.Spend(0) {
			divisions[i] = Division{Cells: []Cell{newCell(All, policy.Request{}, fixed)}, Opaque: All, TooLarge: true}
		}
	}
	return s, divisions
}

func (s *Space) divide(entry condition.Dependence, fixed policy.Request) (d Division) {
	sets := []Set{All}
	split := func(by Set) {
		for i, set := range sets {
			if inside := s.And(set, by); inside != None && inside != set {
				sets = append(sets, inside)
				sets[i] = s.Minus(set, by)
			}
		}
		if len(sets) > maxCells {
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
			d.Cells = append(d.Cells, newCell(set, example, fixed))
			break
		}
	}
	if entry.Opaque {
		d.Opaque = s.Of(condition.Formula{Operator: condition.And, Operands: entry.Needs})
	}
	return d
}

func newCell(set Set, example, fixed policy.Request) Cell {
	c := Cell{Set: set, Example: WithFixed(example, fixed)}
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
