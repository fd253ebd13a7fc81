package diff

import (
	"math"
	"slices"
	"strconv"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// requests are those that a comparison covers, divided for each step.
type requests struct {
	*space.Space
	all        space.Set
	partitions []space.Partition
	backends   []policy.Backend
	// wishes are the combinations of a power and a backend, and wishing their sets.
	wishes   []policy.Request
	wishSets []space.Set
	// usualBackend holds the requests that ask for no backend, or for one that a
	// condition names.
	usualBackend space.Set
}

func (c *Comparison) divide(dependences []condition.Dependence, all condition.Formula) *requests {
	r := new(requests)
	r.Space, r.partitions = space.Divide(dependences, c.fixed, all)
	r.Allow(math.MaxInt) // these sets grow with the policy, and no faster
	r.all = r.Of(all)

	powers, named := r.Powers, []string{""}
	if c.fixed.Power != "" {
		powers = powers[:1]
	}
	r.backends = r.Backends
	if c.fixed.Backend != "" {
		r.backends = r.backends[:1]
	}
	for _, s := range c.steps {
		for _, p := range []*condition.Program{s.When, s.GPU, s.Prefer} {
			named = append(named, p.Values("app.backend")...)
		}
	}
	for i, backend := range r.backends {
		if slices.Contains(named, string(backend)) {
			r.usualBackend = r.Or(r.usualBackend, r.Backend(i))
		}
		for j, power := range powers {
			r.wishes = append(r.wishes, space.WithFixed(policy.Request{Power: power, Backend: backend}, c.fixed))
			r.wishSets = append(r.wishSets, r.And(r.Backend(i), r.Power(j)))
		}
	}
	return r
}

func (r *requests) isOpaque(step int) bool { return r.partitions[step].Opaque != space.None }

// appendTrace adds all that a step does on a machine.
func (r *requests) appendTrace(text []byte, m Machine, ref Ref, step int) []byte {
	classes := r.partitions[step].Classes
	for i := range classes {
		use := Use{ref, &classes[i].App}
		applies, failed := m.Applies(use)
		text = strconv.AppendBool(strconv.AppendBool(text, applies), failed)
		if applies || r.isOpaque(step) {
			text = append(text, m.Effect(use).Behaviour...)
		}
	}
	return text
}
