package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
)

// machine returns the facts as package miss takes them.
func (f *Facts) machine() *miss.Machine {
	return &miss.Machine{OS: f.os, Host: &f.host, GPUs: f.gpus, Facts: f.facts}
}

// withoutSiblings drops the near misses that may name another real thing, if the
// policy also has the value that matches. Its writer then knows of both.
func (p *Program) withoutSiblings(misses []miss.NearMiss, m *miss.Machine, req policy.Request) []miss.NearMiss {
	spelt := map[string]bool{}
	return slices.DeleteFunc(misses, func(l miss.NearMiss) bool {
		if _, known := spelt[l.Fact()]; l.Sibling && !known {
			spelt[l.Fact()] = p.spellsOut(l.Fact(), m, req)
		}
		return l.Sibling && spelt[l.Fact()]
	})
}

// spellsOut reports whether any literal that is no pattern matches a fact.
func (p *Program) spellsOut(fact string, m *miss.Machine, req policy.Request) bool {
	compiler := condition.NewCompiler(nil)
	for _, e := range p.entries() {
		for _, program := range []*condition.Program{e.when, e.gpu} {
			for other := range program.Literals() {
				if other.Fact() == fact && !condition.HasWildcard(other.Value()) &&
					m.Matches(compiler.Alone(other), req) {
					return true
				}
			}
		}
	}
	return false
}
