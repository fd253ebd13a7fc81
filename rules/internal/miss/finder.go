package miss

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// A Machine is what conditions are evaluated on.
type Machine struct {
	OS   hw.OS
	Host *condition.Host
	// GPUs holds the hardware, then the software renderer, and Facts what
	// expressions see of each.
	GPUs  []hw.GPU
	Facts []*condition.GPU
}

func (m *Machine) software() int { return len(m.GPUs) - 1 }

func (m *Machine) env(req policy.Request) condition.Env {
	return condition.Env{GPUs: m.Facts[:m.software()], Host: m.Host, App: condition.AppOf(req)}
}

// Matches reports whether a program holds for a request on any of the GPUs. The
// nil program does not.
func (m *Machine) Matches(p *condition.Program, req policy.Request) bool {
	runner := condition.Runner{Env: m.env(req)}
	return p != nil && slices.ContainsFunc(m.Facts, func(g *condition.GPU) bool {
		runner.Env.GPU = g
		holds, _ := runner.Holds(p)
		return holds
	})
}

// Outputs lists the connectors that have a screen.
func (m *Machine) Outputs() string {
	var all []string
	for i := range m.GPUs {
		all = append(all, m.GPUs[i].Outputs...)
	}
	switch len(all) {
	case 0:
		return "no screen is known"
	case 1:
		return "there is only " + all[0]
	}
	return "there are " + suggest.All(all)
}

// A Finder looks for near misses in conditions, for one request on one machine.
type Finder struct {
	*Machine
	Request policy.Request
	// App holds the texts that a literal may be meant for. It is empty where the
	// request is made up.
	App *condition.App
}

// A NearMiss is a literal that looks meant for a fact, and may not match it.
type NearMiss struct {
	condition.Literal
	// here describes the actual value, if that helps.
	here string
	// Sibling is set if the literal may well name another thing that exists.
	Sibling bool
}

// InWhen returns the misses of a condition on the request and the host.
func (f *Finder) InWhen(p *condition.Program) []NearMiss { return f.findIn(p, f.software()) }

// InGPU returns the misses of a condition on each usable GPU.
func (f *Finder) InGPU(p *condition.Program) (all []NearMiss) {
	for g := range f.software() {
		if f.GPUs[g].Unusable != "" {
			continue
		}
		for _, l := range f.findIn(p, g) {
			if !slices.ContainsFunc(all, func(earlier NearMiss) bool { return earlier.Literal == l.Literal }) {
				all = append(all, l)
			}
		}
	}
	return all
}

// findIn returns the near misses of a condition that would change its result on a
// GPU, alone or together, if they matched.
func (f *Finder) findIn(p *condition.Program, g int) (misses []NearMiss) {
	// Nobody reads on beyond this, and each costs an evaluation.
	const most = 100
	for l := range p.Literals() {
		if found, ok := f.judgeLiteral(l, g); ok && len(misses) < most {
			misses = append(misses, found)
		}
	}
	if len(misses) == 0 {
		return nil
	}
	holds := func(misses ...NearMiss) bool {
		runner := condition.Runner{Env: f.assuming(misses, g)}
		holds, _ := runner.Holds(p)
		return holds
	}
	now := holds()
	alone := slices.DeleteFunc(slices.Clone(misses), func(l NearMiss) bool { return holds(l) == now })
	if len(alone) > 0 || holds(misses...) == now {
		misses = alone
	}
	compiler := condition.NewCompiler(nil)
	return slices.DeleteFunc(misses, func(l NearMiss) bool { return f.Matches(compiler.Alone(l.Literal), f.Request) })
}

// judgeLiteral judges a literal. It is quick for one that is nothing like the fact.
func (f *Finder) judgeLiteral(l condition.Literal, g int) (NearMiss, bool) {
	row, known := facts[l.Fact()]
	if !known {
		return NearMiss{}, false
	}
	found := row.judge(query{f, &f.GPUs[g], f.Facts[g], l.Value(), Impossible(l.Fact(), l.Value()) != ""})
	return NearMiss{l, found.here, found.sibling}, found.near
}

// assuming returns what a condition would see if the near misses matched.
func (f *Finder) assuming(misses []NearMiss, g int) condition.Env {
	in := inputs{f.Request, *f.Host, f.GPUs[g]}
	for _, l := range misses {
		facts[l.Fact()].assume(&in, l.Value())
	}
	env := f.env(in.request)
	env.Host, env.GPU = &in.host, new(condition.GPUOf(&in.gpu, f.OS))
	return env
}

// Describe says what a literal fails to match on a machine, and why.
func (l NearMiss) Describe(m *Machine) string {
	text := fmt.Sprintf("%s %.80q does not match", l.Key().Name, l.Typed())
	why := Impossible(l.Fact(), l.Value())
	switch {
	case l.Fact() == "gpu.outputs":
		return fmt.Sprintf("no output %.80s; %s (%s)", l.Typed(), m.Outputs(), why)
	case why != "" && l.here != "":
		return text + ", as " + l.here + ": " + why
	}
	return text + ": " + cmp.Or(why, l.here)
}
