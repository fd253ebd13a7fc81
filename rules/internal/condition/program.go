package condition

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/vm"
)

// A Program is a compiled condition or score. The nil Program always holds.
type Program struct {
	Code   *vm.Program
	source *source
}

// A Runner runs programs against its Env, one at a time.
type Runner struct {
	Env Env
	vm  vm.VM
}

// Holds evaluates a condition.
func (r *Runner) Holds(p *Program) (bool, *Problem) {
	if p == nil {
		return true, nil
	}
	result, err := r.vm.Run(p.Code, &r.Env)
	if holds, ok := result.(bool); ok && err == nil {
		return holds, nil
	}
	return false, p.failure(result, err, "true or false")
}

// Score evaluates a score. True counts as 1.
func (r *Runner) Score(p *Program) (float64, *Problem) {
	result, err := r.vm.Run(p.Code, &r.Env)
	switch score := result.(type) {
	case int:
		return float64(score), nil
	case float64:
		if !math.IsNaN(score) {
			return score, nil
		}
	case bool:
		if score {
			return 1, nil
		}
		return 0, nil
	}
	return 0, p.failure(result, err, "a number")
}

func (p *Program) failure(result any, err error, want string) *Problem {
	if err == nil {
		err = fmt.Errorf("the result is %.80s, not %s", fmt.Sprint(result), want)
	}
	problem := p.source.problem(err)
	return &problem
}

// Reads reports whether the program reads any of the facts, such as "gpu.luid".
func (p *Program) Reads(facts ...string) bool {
	return p != nil &&
		slices.ContainsFunc(p.source.mentions, func(m mention) bool { return slices.Contains(facts, m.fact) })
}

// ReadsRequest reports whether the program may read anything of the request.
func (p *Program) ReadsRequest() bool {
	return p != nil &&
		(strings.Contains(p.source.text, "app") ||
			p.Reads("app.name", "app.user", "app.tags", "app.power", "app.backend"))
}

// ReadsAnything reports whether the program names any fact.
func (p *Program) ReadsAnything() bool { return len(p.source.mentions) > 0 }

// MindsUnknown reports whether a score asks for itself whether a fact is known.
func (p *Program) MindsUnknown() bool { return p.source.mindsUnknown }

// Values returns the literals that the program compares a fact with, each in
// its canonical form.
func (p *Program) Values(fact string) []string {
	if p == nil {
		return nil
	}
	var values []string
	for _, m := range p.source.mentions {
		if m.fact == fact && m.value != "" {
			values = append(values, m.value)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// Texts returns every text in a program that reads a fact, since any of them
// may be compared with it.
func (p *Program) Texts(fact string) []string { return constants[string](p, fact) }

// Numbers is like Texts for the numbers that are not negative.
func (p *Program) Numbers(fact string) (numbers []uint64) {
	for _, n := range constants[int](p, fact) {
		numbers = append(numbers, uint64(max(n, 0)))
	}
	for _, n := range constants[float64](p, fact) {
		numbers = append(numbers, uint64(max(n, 0)))
	}
	return numbers
}

func constants[T string | int | float64](p *Program, fact string) (all []T) {
	if !p.Reads(fact) {
		return nil
	}
	for _, constant := range p.Code.Constants {
		if value, ok := constant.(T); ok {
			all = append(all, value)
		}
	}
	return all
}
