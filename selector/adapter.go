package selector

import (
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
)

// withAdapter returns the plan that [launch.NameAdapter] leads to.
func (s *Selector) withAdapter(p *Plan, req policy.Request) *Plan {
	on := func(m *hw.Machine) *Plan {
		st := *p.state
		st.machine, st.facts = m, rules.FactsOf(m)
		plan, _ := s.planOn(&st, req) // the request has been read before
		return plan
	}
	if m := launch.NameAdapter(p.state.machine, p.decision, func(m *hw.Machine) *rules.Decision { return on(m).decision }); m != p.state.machine {
		return on(m)
	}
	return p
}
