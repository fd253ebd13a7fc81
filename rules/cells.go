package rules

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A division is all requests, in cells that one entry cannot tell apart on any machine.
type division struct {
	cells []cell
	// opaque holds the requests that the entry may treat otherwise than their
	// cell's example, and why says what hides that.
	opaque space.Set
	why    string
}

type cell struct {
	set     space.Set
	example policy.Request
	app     condition.App
}

const (
	maxCells = 4096
	// maxSteps bounds the work on sets for one entry, and for one machine.
	maxSteps = 2_000_000

	hiddenByExpression = "it tests the app, the user or the tags by more than comparing them with literals"
	hiddenByLimit      = "the combinations of apps, users and tags are too many"
)

// divide returns the division of each entry. The fields of fixed are not varied.
func divide(entries []*Entry, fixed policy.Request) (*space.Space, []division) {
	compiler := condition.NewCompiler(nil)
	dependences := make([]condition.Dependence, len(entries))
	var formulas []condition.Formula
	for i, e := range entries {
		d := &dependences[i]
		*d = compiler.Dependence(e.when, fixed)
		for _, p := range []*condition.Program{e.gpu, e.prefer} {
			more := compiler.Dependence(p, fixed)
			d.Parts, d.Opaque = append(d.Parts, more.Parts...), d.Opaque || more.Opaque
		}
		formulas = append(formulas, d.Parts...)
	}
	s := space.New(formulas)
	divisions := make([]division, len(entries))
	for i, e := range entries {
		s.Allow(maxSteps)
		if divisions[i] = e.divide(s, dependences[i], fixed); !s.Spend(0) {
			divisions[i] = division{[]cell{newCell(space.All, fixed)}, space.All, hiddenByLimit}
		}
	}
	return s, divisions
}

func (e *Entry) divide(s *space.Space, dependence condition.Dependence, fixed policy.Request) (d division) {
	sets := []space.Set{space.All}
	split := func(by space.Set) {
		for i, set := range sets {
			if inside := s.And(set, by); inside != space.None && inside != set {
				sets = append(sets, inside)
				sets[i] = s.Minus(set, by)
			}
		}
		if len(sets) > maxCells {
			s.Spend(maxSteps)
		}
	}
	for _, part := range dependence.Parts {
		split(s.Of(part))
	}
	for i := 1; i < len(s.Powers) && fixed.Power == "" && e.reads("app.power"); i++ {
		split(s.Power(i))
	}
	for i := 1; i < len(s.Backends) && fixed.Backend == "" && e.reads("app.backend"); i++ {
		split(s.Backend(i))
	}
	for _, set := range sets {
		for example := range s.Examples(set) {
			d.cells = append(d.cells, newCell(set, withFixed(example, fixed)))
			break
		}
	}
	if dependence.Opaque {
		d.opaque, d.why = s.Of(condition.Formula{Operator: condition.And, Operands: dependence.Needs}), hiddenByExpression
	}
	return d
}

func newCell(set space.Set, example policy.Request) cell {
	return cell{set, example, condition.AppOf(example)}
}

func withFixed(req, fixed policy.Request) policy.Request {
	fixed.App, fixed.User = cmp.Or(fixed.App, req.App), cmp.Or(fixed.User, req.User)
	fixed.Power, fixed.Backend = cmp.Or(fixed.Power, req.Power), cmp.Or(fixed.Backend, req.Backend)
	fixed.Tags = slices.Concat(fixed.Tags, req.Tags)
	return fixed
}
