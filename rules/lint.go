package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
)

// Lint returns warnings about a valid policy: rules that can never choose a
// GPU, options without effect, values that nothing can have and IDs that change
// at reboot; and on the given machine values that nearly match, expressions that
// fail and requests that get none of its hardware.
func (p *Program) Lint(f *Facts) []policy.Diagnostic {
	s := p.Survey()
	s.Add("", f)
	return s.Warnings()
}

// lintPolicy returns the warnings that need no machine.
func (p *Program) lintPolicy() []policy.Diagnostic {
	warnings := slices.Clone(p.policy.Warnings)
	for i := range p.rules {
		r := &p.rules[i]
		warn := func(pos policy.Pos, message string) {
			if message != "" {
				warnings = append(warnings, p.policy.Diagnose(pos, r.title+": "+message))
			}
		}
		warn(r.pos, p.unreachable(i))
		warn(r.Fallback.Pos, p.idleFallback(i))
		if r.Display.MaxVersion.IsSet && r.Backends.IsSet && !slices.ContainsFunc(r.Backends.Value, takesMaxVersion) {
			warn(r.Display.MaxVersion.Pos, "max_version has no effect: only d3d11, opengl and opengles take it")
		}
		if r.onlySoftware && r.gpu != nil && !r.software {
			warn(conditionPos(r.GPU), "gpu has no effect: a rule with a software device_type adds only the software renderer")
		}
		switch {
		case r.prefer == nil:
		case r.onlySoftware:
			warn(r.Prefer.Pos, "prefer has no effect: a rule with a software device_type adds only the software renderer")
		case !strings.Contains(r.Prefer.Value, "gpu"):
			warn(r.Prefer.Pos, "prefer has no effect: it gives every GPU the same score (write it in terms of gpu, as in gpu.vram)")
		}
		warn(r.Backends.Pos, r.foreignBackends())
		texts := slices.Clone(r.Args)
		for _, v := range r.Env {
			texts = append(texts, v.Value)
		}
		for _, text := range texts {
			// Nobody gives a program these on purpose, as they might a tab or a line end.
			if at := strings.IndexAny(text.Value, "\a\b\f\v"); at >= 0 {
				warn(text.Pos, fmt.Sprintf("%.80q is not as it was typed: %s", text.Value, miss.Unseen(text.Value[at:])))
			}
		}
	}
	return warnings
}

// idleFallback says why a rule's fallback allows less than it seems to, or returns "".
func (p *Program) idleFallback(i int) string {
	r := &p.rules[i]
	if !r.Fallback.IsSet || r.software || r.onlySoftware {
		return ""
	}
	const idle = "fallback: %s has no effect: a rule can only narrow the fallback, and %s fallback: %s%s"
	own, cure := r.Fallback.Value, ""
	if own == policy.FallbackSoftware {
		cure = " (to allow software here, add a rule with gpu: {kind: software})"
	}
	for j := 0; j < i && own == policy.FallbackSoftware; j++ {
		if earlier := &p.rules[j]; earlier.Fallback.Or("") == policy.FallbackHardware && implies(r.When, earlier.When) {
			return fmt.Sprintf(idle, own, earlier.Cite()+" has", earlier.Fallback.Value, "")
		}
	}
	defaults := p.policy.Defaults.Fallback.Or(policy.FallbackSoftware)
	barsLater := own == policy.FallbackHardware && slices.ContainsFunc(p.rules[i+1:], func(r rule) bool { return r.software || r.onlySoftware })
	if own == defaults || own == policy.FallbackNone || defaults == policy.FallbackSoftware || barsLater {
		return ""
	}
	return fmt.Sprintf(idle, own, "the defaults have", defaults, cure)
}

// foreignBackends says that a rule has no backend on the systems that it is for.
func (r *rule) foreignBackends() string {
	if !r.Backends.IsSet || r.software || r.onlySoftware || r.When.Expr.Value != "" {
		return ""
	}
	systems := r.when.Values("host.os")
	if len(systems) == 0 || slices.ContainsFunc(systems, func(os string) bool { return systemOf(hw.OS(os)).hardware&setOf(r.Backends.Value) != 0 }) {
		return ""
	}
	return fmt.Sprintf("adds nothing: there is no %s on %s", either(r.Backends.Value), suggest.Either(systems))
}

// conditionPos returns the place of a condition's LUID, or else of its start.
func conditionPos(c policy.Condition) policy.Pos {
	if len(c.Terms) == 0 {
		return c.Expr.Pos
	}
	return c.Terms[max(slices.IndexFunc(c.Terms, func(t policy.Term) bool { return t.Key == "luid" }), 0)].Pos
}

// unreachable says which earlier rule keeps rule i from ever choosing a GPU.
func (p *Program) unreachable(i int) string {
	r := &p.rules[i]
	software := r.software || r.onlySoftware
	// A rule that only sets these still has its effect.
	onlySettings := r.gpu == nil && !software && r.prefer == nil && len(r.Env)+len(r.Args) == 0 && !r.Backends.IsSet &&
		(r.Fallback.IsSet || r.Probe.IsSet || r.Family.IsSet)
	for j := range i {
		earlier := &p.rules[j]
		if !implies(r.When, earlier.When) {
			continue
		}
		const never = "can never be reached: %s applies whenever it does, and %s (move this rule above it)"
		switch fallback := earlier.Fallback.Or(""); {
		case fallback == policy.FallbackNone:
			return fmt.Sprintf(never, earlier.Cite(), "has fallback: none")
		case software && fallback == policy.FallbackHardware:
			return fmt.Sprintf(never, earlier.Cite(), "has fallback: hardware")
		case !software && !onlySettings && !earlier.onlySoftware && implies(r.GPU, earlier.GPU) &&
			earlier.Backends.IsSet == r.Backends.IsSet && setOf(r.Backends.Value)&^setOf(earlier.Backends.Value) == 0:
			return fmt.Sprintf(never, earlier.Cite(), "takes all its GPUs first")
		}
	}
	return ""
}

// implies reports whether b surely holds wherever a does.
func implies(a, b policy.Condition) bool {
	if b.Expr.Value != "" && a.Expr.Value != b.Expr.Value {
		return false
	}
	for _, wide := range b.Terms {
		covered := func(v policy.Text) bool {
			return slices.ContainsFunc(wide.Values, func(w policy.Text) bool { return strings.EqualFold(v.Value, w.Value) })
		}
		if long := 16; len(wide.Values) > long && slices.ContainsFunc(a.Terms, func(t policy.Term) bool { return len(t.Values) > long }) {
			values := make(map[string]bool, len(wide.Values))
			for _, w := range wide.Values {
				values[strings.ToLower(w.Value)] = true
			}
			covered = func(v policy.Text) bool { return values[strings.ToLower(v.Value)] }
		}
		narrower := func(t policy.Term) bool {
			return t.Key == wide.Key && !slices.ContainsFunc(t.Values, func(v policy.Text) bool { return !covered(v) })
		}
		if !slices.ContainsFunc(a.Terms, narrower) {
			return false
		}
	}
	return true
}

// passingID warns of an ID that holds until reboot, and suggests a lasting key.
func (f *Facts) passingID(e *Entry) string {
	for _, id := range []struct{ field, title string }{{"luid", "LUID"}, {"registry_id", "registry ID"}} {
		values := e.gpu.Values("gpu." + id.field)
		if len(values) == 0 {
			continue
		}
		cure := "address or device"
		for i := range f.gpus {
			switch g := &f.gpus[i]; {
			case !slices.Contains(values, fieldText(g, id.field)):
			case g.Address != "":
				cure = fmt.Sprintf("address: %q", g.Address)
			case g.DeviceID != 0:
				cure = fmt.Sprintf(`device: "%04x:%04x"`, uint32(g.VendorID), uint32(g.DeviceID))
			}
		}
		return fmt.Sprintf("a %s changes at every reboot (use %s instead)", id.title, cure)
	}
	return ""
}

// tryRequests decides the requests that the policy names. It warns of expressions
// that fail, and of requests that are left with none of the machine's hardware.
func (p *Program) tryRequests(f *Facts, requests []policy.Request) []finding {
	// Keeps a policy with thousands of rules and apps from taking their product.
	const maxEvaluations = 1_000_000
	requests = requests[:min(len(requests), 1+maxEvaluations/(1+len(p.rules)+len(p.denials)))]

	wantHardware := slices.ContainsFunc(f.gpus[:f.software()], func(g hw.GPU) bool { return g.Unusable == "" })
	var warnings []finding
	failed := map[*Entry]bool{}
	for i, req := range requests {
		d, err := p.Decide(f, req)
		if err != nil {
			continue
		}
		for _, failure := range d.failures {
			if !failed[failure.entry] {
				failed[failure.entry] = true
				warnings = append(warnings, finding{topic{pos: failure.problem.Pos, about: "failure"},
					fmt.Sprintf("%s: fails on this machine for %v: %s", failure.entry.title, req, failure.problem.Message)})
			}
		}
		if !wantHardware || slices.ContainsFunc(d.Candidates, func(c Candidate) bool { return c.GPU.Kind != hw.KindSoftware || c.Rule != nil }) {
			continue
		}
		subject := req.String() + " on this machine"
		if i == 0 {
			subject, wantHardware = "this machine", false // which covers every app
		}
		message := fmt.Sprintf("the policy leaves %s with no hardware: %s", subject, strings.Join(d.hardwareWarnings(), "; "))
		warnings = append(warnings, finding{topic{pos: d.culprit(), about: subject}, message})
	}
	return warnings
}

// culprit returns the place of the first entry that keeps hardware out.
func (d *Decision) culprit() policy.Pos {
	for i := range d.program.denials {
		if d.denialRow(i).has(matched) {
			return d.program.denials[i].pos
		}
	}
	if r := d.ender(); r != nil {
		return r.pos
	}
	return d.defaults.Fallback.Pos
}
