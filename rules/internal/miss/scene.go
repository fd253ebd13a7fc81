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

// A Scene is a request on a machine, in which to look for misses.
type Scene struct {
	*Machine
	Request policy.Request
	// App holds the texts that a literal may be meant for. It is empty where the
	// request is made up.
	App *condition.App
}

// A Suspect is a literal that looks meant for a fact, and may not match it.
type Suspect struct {
	condition.Literal
	// here says what the scene has instead, if that helps.
	here string
	// Sibling is set if the literal may well name another thing that exists.
	Sibling bool
}

// InWhen returns the misses of a condition on the request and the host.
func (s *Scene) InWhen(p *condition.Program) []Suspect { return s.misses(p, s.software()) }

// InGPU returns the misses of a condition on each usable GPU.
func (s *Scene) InGPU(p *condition.Program) (all []Suspect) {
	for g := range s.software() {
		if s.GPUs[g].Unusable != "" {
			continue
		}
		for _, l := range s.misses(p, g) {
			if !slices.ContainsFunc(all, func(earlier Suspect) bool { return earlier.Literal == l.Literal }) {
				all = append(all, l)
			}
		}
	}
	return all
}

// misses returns the suspects of a condition that would change its result on a
// GPU, alone or together, if they matched.
func (s *Scene) misses(p *condition.Program, g int) (suspects []Suspect) {
	// Nobody reads on beyond this, and each costs an evaluation.
	const most = 100
	for l := range p.Literals() {
		if found, ok := s.suspect(l, g); ok && len(suspects) < most {
			suspects = append(suspects, found)
		}
	}
	if len(suspects) == 0 {
		return nil
	}
	holds := func(suspects ...Suspect) bool {
		runner := condition.Runner{Env: s.assuming(suspects, g)}
		holds, _ := runner.Holds(p)
		return holds
	}
	now := holds()
	alone := slices.DeleteFunc(slices.Clone(suspects), func(l Suspect) bool { return holds(l) == now })
	if len(alone) > 0 || holds(suspects...) == now {
		suspects = alone
	}
	compiler := condition.NewCompiler(nil)
	return slices.DeleteFunc(suspects, func(l Suspect) bool { return s.Matches(compiler.Alone(l.Literal), s.Request) })
}

// suspect judges a literal. It is quick for one that is nothing like the fact.
func (s *Scene) suspect(l condition.Literal, g int) (Suspect, bool) {
	row, known := facts[l.Fact()]
	if !known {
		return Suspect{}, false
	}
	found := row.judge(question{s, &s.GPUs[g], s.Facts[g], l.Value(), Impossible(l.Fact(), l.Value()) != ""})
	return Suspect{l, found.here, found.sibling}, found.near
}

// assuming returns what a condition would see if the suspects matched.
func (s *Scene) assuming(suspects []Suspect, g int) condition.Env {
	w := world{s.Request, *s.Host, s.GPUs[g]}
	for _, l := range suspects {
		facts[l.Fact()].assume(&w, l.Value())
	}
	env := s.env(w.request)
	env.Host, env.GPU = &w.host, new(condition.GPUOf(&w.gpu, s.OS))
	return env
}

// Word says what a suspect misses on a machine, and why.
func (l Suspect) Word(m *Machine) string {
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
