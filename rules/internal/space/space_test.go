package space_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// TestASetOfNamesHasAnExampleIfAnyNameIsInIt joins random patterns, some negated.
func TestASetOfNamesHasAnExampleIfAnyNameIsInIt(t *testing.T) {
	names := []string{""}
	for i := 0; len(names[i]) < 5; i++ {
		names = append(names, names[i]+"a", names[i]+"b", names[i]+"c")
	}
	r, empty := rand.New(rand.NewPCG(1, 0)), 0
	for range 500 {
		all, wanted := condition.Formula{Operator: condition.And}, map[string]bool{}
		for range 2 + r.IntN(3) {
			pattern := make([]byte, 1+r.IntN(3))
			for i := range pattern {
				pattern[i] = "ab**?"[r.IntN(5)]
			}
			if _, repeated := wanted[string(pattern)]; repeated {
				continue
			}
			f := condition.Formula{Test: condition.Test{Field: condition.Name, Text: string(pattern), IsPattern: true}}
			wanted[string(pattern)] = r.IntN(2) == 0
			if !wanted[string(pattern)] {
				f = condition.Formula{Operator: condition.Not, Operands: []condition.Formula{f}}
			}
			all.Operands = append(all.Operands, f)
		}
		holds := func(name string) bool {
			for pattern, want := range wanted {
				if (name != "" && condition.Glob(pattern, name)) != want {
					return false
				}
			}
			return true
		}
		s := space.New([]condition.Formula{all})
		examples := examples(s, s.Of(all))
		for _, example := range examples {
			if !holds(example.App) {
				t.Errorf("%v: %q is no example", wanted, example.App)
			}
		}
		if len(examples) == 0 {
			empty++
			if i := slices.IndexFunc(names, holds); i >= 0 {
				t.Errorf("%v: no example, but %q is one", wanted, names[i])
			}
		}
	}
	if empty < 50 || empty > 450 {
		t.Errorf("%d of 500 sets are empty, so one answer is hardly tested", empty)
	}
}

func examples(s *space.Space, set space.Set) (all []policy.Request) {
	for example := range s.Examples(set) {
		all = append(all, example)
	}
	return all
}
