package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
)

// A scene is what one evaluation of a condition sees.
type scene struct {
	facts   *Facts
	request policy.Request
	app     *condition.App
	// gpu is the software renderer for a `when`.
	gpu int
}

// A suspect is a literal that looks meant for a scene, and may not match it.
type suspect struct {
	condition.Literal
	// here says what the scene has instead, if that helps.
	here string
	// sibling is set if the literal may well name another thing that exists.
	sibling bool
}

// suspect judges a literal. It is quick for one that is nothing like the fact.
func (s *scene) suspect(l condition.Literal) (found suspect, ok bool) {
	want, g, facts := l.Value(), &s.facts.gpus[s.gpu], s.facts.facts[s.gpu]
	impossible := miss.Impossible(l.Fact(), want) != ""
	found.Literal = l
	// among looks for a text that is near, or that an impossible value was meant for.
	among := func(subject string, near func(want, have string) bool, texts ...string) {
		for _, have := range texts {
			if have != "" && have != want && !ok && (near(want, have) || impossible && miss.Related(want, have)) {
				found.here, found.sibling, ok = fmt.Sprintf("%s is %.80q", subject, have), !impossible, true
			}
		}
	}
	switch l.Fact() {
	case "app.name":
		among("the app", miss.App, s.app.Names...)
	case "app.tags":
		among("a tag", miss.Tag, s.app.Tags...)
	case "app.user":
		// A number, a group or a variable may stand for anybody.
		anybody := impossible && strings.ContainsAny(want[:1], "0123456789%@$")
		among("the user", func(want, have string) bool { return anybody || miss.User(want, have) }, s.app.Account)
	case "host.name":
		among("this machine", miss.Host, s.facts.host.Name)
	case "gpu.id":
		if ok = impossible; otherFunction(want, g.ID) {
			found.here, ok = "that card's GPU is "+g.ID, true
		}
	case "gpu.outputs":
		ok = impossible
	case "gpu.name":
		if ok, found.sibling = miss.Product(want, facts.Name, facts.Vendor); ok || impossible && miss.Related(want, facts.Name) {
			found.here = fmt.Sprintf("%s is named %.80q", g.ID, g.Name)
		}
		ok = ok || impossible
	case "gpu.driver":
		if ok = g.Driver != "" && want != facts.Driver && (impossible || miss.Driver(want, facts.Driver, facts.Vendor)); ok {
			found.here = fmt.Sprintf("the driver of %s is %.80s", g.ID, g.Driver)
		}
	case "gpu.address":
		if ok = otherFunction(want, g.Address); ok {
			found.here = "that card's GPU is at " + g.Address
		}
	case "gpu.device_id":
		if ok = want == facts.VendorID && g.DeviceID != 0; ok {
			found.here = fmt.Sprintf("that is the vendor of %s, whose device is %04x", g.ID, uint32(g.DeviceID))
		}
	case "gpu.vendor":
		if ok = want == facts.DeviceID && g.VendorID != 0; ok {
			found.here = "that is the device of " + g.ID + " (use the key device)"
		}
	case "gpu.vram":
		size, _ := ident.ParseSize(want) // it has compiled
		if ok = g.VRAM < size && g.VRAM >= size/100*93; ok {
			found.here = fmt.Sprintf("%s reports %s, a little less than its box says", g.ID, ident.FormatSize(g.VRAM))
		}
	}
	return found, ok
}

// otherFunction reports whether two addresses are of one card, as its GPU's and its sound's are.
func otherFunction(a, b string) bool {
	function := len(a) - 1
	return a != b && len(a) == len(b) && function > 0 && a[function-1] == '.' && a[:function] == b[:function]
}

// env returns the scene as it would be if the suspects matched.
func (s *scene) env(suspects ...suspect) condition.Env {
	req, g, host := s.request, s.facts.gpus[s.gpu], s.facts.host
	for _, l := range suspects {
		switch want := l.Value(); l.Fact() {
		case "app.name":
			req.Aliases = append(slices.Clip(req.Aliases), want)
		case "app.tags":
			req.Tags = append(slices.Clip(req.Tags), want)
		case "app.user":
			req.User = want
		case "host.name":
			host.Name, host.Names = want, ident.HostNames(want)
		case "gpu.id":
			g.ID = want
		case "gpu.outputs":
			g.Outputs = append(slices.Clip(g.Outputs), want)
		case "gpu.name":
			g.Name = want
		case "gpu.driver":
			g.Driver = want
		case "gpu.address":
			g.Address = want
		case "gpu.device_id":
			g.DeviceID = g.VendorID
		case "gpu.vendor":
			g.VendorID = g.DeviceID
		case "gpu.vram":
			g.VRAM, _ = ident.ParseSize(want) // it has compiled
		}
	}
	env := s.facts.env(req)
	env.Host, env.GPU = &host, new(condition.GPUOf(&g, s.facts.os))
	return env
}

// misses returns the suspects of a condition that would change its result, alone
// or together, if they matched.
func (s *scene) misses(p *condition.Program) (suspects []suspect) {
	// Nobody reads on beyond this, and each costs an evaluation.
	const most = 100
	for l := range p.Literals() {
		if found, ok := s.suspect(l); ok && len(suspects) < most {
			suspects = append(suspects, found)
		}
	}
	if len(suspects) == 0 {
		return nil
	}
	holds := func(suspects ...suspect) bool {
		runner := condition.Runner{Env: s.env(suspects...)}
		holds, _ := runner.Holds(p)
		return holds
	}
	now := holds()
	alone := slices.DeleteFunc(slices.Clone(suspects), func(l suspect) bool { return holds(l) == now })
	if len(alone) > 0 || holds(suspects...) == now {
		suspects = alone
	}
	return slices.DeleteFunc(suspects, func(l suspect) bool { return s.facts.has(l.Literal, s.request) })
}

// gpuMisses returns the misses of an entry's `gpu` on each usable GPU.
func (s *scene) gpuMisses(e *Entry) (all []suspect) {
	for g := range s.facts.software() {
		if on := (scene{s.facts, s.request, s.app, g}); s.facts.gpus[g].Unusable == "" {
			for _, l := range on.misses(e.gpu) {
				if !slices.ContainsFunc(all, func(earlier suspect) bool { return earlier.Literal == l.Literal }) {
					all = append(all, l)
				}
			}
		}
	}
	return all
}

// has reports whether a literal matches the request, the host or any GPU.
func (f *Facts) has(l condition.Literal, req policy.Request) bool {
	return f.matches(condition.NewCompiler(nil).Alone(l), req)
}

func (f *Facts) matches(p *condition.Program, req policy.Request) bool {
	runner := condition.Runner{Env: f.env(req)}
	return p != nil && slices.ContainsFunc(f.facts, func(g *condition.GPU) bool {
		runner.Env.GPU = g
		holds, _ := runner.Holds(p)
		return holds
	})
}

// withoutSiblings drops the suspects that may name another thing, if the policy
// also has the value that matches: its writer knows of both.
func (p *Program) withoutSiblings(suspects []suspect, f *Facts, req policy.Request) []suspect {
	spelt := map[string]bool{}
	return slices.DeleteFunc(suspects, func(l suspect) bool {
		if _, known := spelt[l.Fact()]; l.sibling && !known {
			spelt[l.Fact()] = p.spellsOut(l.Fact(), f, req)
		}
		return l.sibling && spelt[l.Fact()]
	})
}

// spellsOut reports whether any literal that is no pattern matches a fact.
func (p *Program) spellsOut(fact string, f *Facts, req policy.Request) bool {
	compiler := condition.NewCompiler(nil)
	for _, e := range p.entries() {
		for _, program := range []*condition.Program{e.when, e.gpu} {
			for other := range program.Literals() {
				if other.Fact() == fact && !condition.HasWildcard(other.Value()) && f.matches(compiler.Alone(other), req) {
					return true
				}
			}
		}
	}
	return false
}

// word says what a suspect misses, and why.
func (l suspect) word(f *Facts) string {
	text := fmt.Sprintf("%s %.80q does not match", l.Key().Name, l.Typed())
	why := miss.Impossible(l.Fact(), l.Value())
	switch {
	case l.Fact() == "gpu.outputs":
		return fmt.Sprintf("no output %.80s; %s (%s)", l.Typed(), f.outputs(), why)
	case why != "" && l.here != "":
		return text + ", as " + l.here + ": " + why
	}
	return text + ": " + cmp.Or(why, l.here)
}

// outputs lists the connectors that have a screen.
func (f *Facts) outputs() string {
	var all []string
	for i := range f.gpus {
		all = append(all, f.gpus[i].Outputs...)
	}
	switch len(all) {
	case 0:
		return "no screen is known"
	case 1:
		return "there is only " + all[0]
	}
	return "there are " + suggest.All(all)
}
