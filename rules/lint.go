package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// Lint returns warnings about a valid policy: rules that ask for nothing or can
// never choose a GPU, conditions that always have one result, options without
// effect, values that nothing can have and IDs that change at reboot; and on the
// given machine values that nearly match, expressions that fail and requests
// that get none of its hardware.
//
// Some checks are cut short on a very large policy. [Survey.Skipped] says which.
func (p *Program) Lint(f *Facts) []policy.Diagnostic {
	s := p.Survey()
	s.Add("", f)
	return s.Warnings()
}

// A remark is what a lint has found. Its message is empty if that is nothing.
type remark struct {
	pos     policy.Pos
	message string
}

// ruleLints each judge the rule with an index, and need no machine.
var ruleLints = []func(p *Program, i int) remark{
	unreachable, alwaysDenied, asksForNothing, setAsideBySteer, idleFallback, idleMaxVersion, idleGPU,
	idlePrefer, foreignBackends, unseenCharacter,
}

// lintPolicy returns the warnings that need no machine.
func (p *Program) lintPolicy() []policy.Diagnostic {
	warnings := slices.Clone(p.policy.Warnings)
	compiler := condition.NewCompiler(p.policy)
	for i, e := range p.entries() {
		remarks := []remark{
			constantCondition(compiler, "when", e.when, p.whenCondition(i)),
			constantCondition(compiler, "gpu", e.gpu, p.gpuCondition(i)),
		}
		for j := 0; i >= len(p.denials) && j < len(ruleLints); j++ {
			remarks = append(remarks, ruleLints[j](p, i-len(p.denials)))
		}
		for _, r := range remarks {
			if r.message != "" {
				warnings = append(warnings, p.policy.Diagnose(r.pos, e.title+": "+r.message))
			}
		}
	}
	return warnings
}

// constantCondition finds a condition that is always true, or always false.
func constantCondition(compiler *condition.Compiler, key string, p *condition.Program, c policy.Condition) remark {
	result, isConstant := compiler.Constant(p, space.Exists)
	if !isConstant {
		return remark{}
	}
	cure := ""
	switch text := oneLine(c.Expr.Value); {
	case !p.ReadsAnything() && strings.ContainsAny(text, `"'`):
		cure = " (a field is written without quotation marks, as in app.name)"
	case result && (strings.Contains(text, " or ") || strings.Contains(text, "||")):
		cure = ` (did you mean "and"?)`
	case !result && (strings.Contains(text, " and ") || strings.Contains(text, "&&")):
		cure = ` (did you mean "or"?)`
	}
	return remark{conditionPos(c), fmt.Sprintf("its %s is always %t%s", key, result, cure)}
}

// alwaysDenied finds a rule for the very GPUs that a denial takes away.
func alwaysDenied(p *Program, i int) remark {
	r := &p.rules[i]
	if r.gpu == nil || r.addsSoftware() {
		return remark{}
	}
	for j := range p.denials {
		d := &p.denials[j]
		if d.gpu != nil && !d.Backends.IsSet && implies(r.GPU, d.GPU) && implies(r.When, d.When) {
			return remark{conditionPos(r.GPU),
				fmt.Sprintf("adds nothing: %s denies all its GPUs, and no rule lifts a denial", d.Cite())}
		}
	}
	return remark{}
}

// asksForNothing finds a rule that has at most a name and a `when`.
func asksForNothing(p *Program, i int) remark {
	r := &p.rules[i]
	if keysOf(r.Rule) != nil || r.Steer.IsSet {
		return remark{}
	}
	cure := "add gpu or power"
	wish := slices.IndexFunc(r.When.Terms, func(t policy.Term) bool { return t.Key == "power" || t.Key == "backend" })
	switch {
	case wish >= 0:
		cure = fmt.Sprintf(
			"under when, %s tests what the app asks for: put it beside when to set it", r.When.Terms[wish].Key)
	case i+1 < len(p.rules) && p.rules[i+1].When.IsZero() && !p.rules[i+1].named && p.rules[i+1].pos.File == r.pos.File:
		cure = fmt.Sprintf(
			"if line %d belongs to it, remove the dash that starts a new rule there", p.rules[i+1].pos.Line)
	}
	return remark{r.pos, "asks for nothing, and so only takes the GPUs in the usual order (" + cure + ")"}
}

// keysOf returns the keys with which a rule asks for something.
func keysOf(r *policy.Rule) (keys []string) {
	for _, key := range []struct {
		name  string
		isSet bool
	}{
		{"gpu", !r.GPU.IsZero()}, {"prefer", r.Prefer.Value != ""}, {"power", r.Power.IsSet},
		{"backend", r.Backends.IsSet}, {"display", r.Display != policy.Display{}}, {"fallback", r.Fallback.IsSet},
		{"env", len(r.Env) > 0}, {"args", len(r.Args) > 0}, {"probe", r.Probe.IsSet}, {"family", r.Family.IsSet},
	} {
		if key.isSet {
			keys = append(keys, key.name)
		}
	}
	return keys
}

// setAsideBySteer finds a rule whose wishes a `steer: false` always sets aside,
// be that its own or a later rule's.
func setAsideBySteer(p *Program, i int) remark {
	r := &p.rules[i]
	keys := keysOf(r.Rule)
	switch {
	case keys == nil || r.Steer.Or(false):
		return remark{}
	case r.Steer.IsSet:
		return remark{r.Steer.Pos, "steer: false leaves the program alone, so there is no use for " + suggest.All(keys)}
	case r.Fallback.Or("") == policy.FallbackNone:
		return remark{} // it ends the list
	}
	for _, j := range p.steering {
		other := &p.rules[j]
		if other.Steer.Value {
			break // which may come first
		}
		if j > i && implies(r.When, other.When) {
			return remark{r.pos, fmt.Sprintf(
				"has no effect: %s applies whenever it does, and has steer: false (give this rule steer: true)",
				other.Cite())}
		}
	}
	return remark{}
}

func idleMaxVersion(p *Program, i int) remark {
	r := &p.rules[i]
	if !r.Display.MaxVersion.IsSet || !r.Backends.IsSet || slices.ContainsFunc(r.Backends.Value, takesMaxVersion) {
		return remark{}
	}
	return remark{r.Display.MaxVersion.Pos, "max_version has no effect: only d3d11, opengl and opengles take it"}
}

const onlySoftware = " has no effect: a rule with a software device_type adds only the software renderer"

func idleGPU(p *Program, i int) remark {
	if r := &p.rules[i]; r.onlySoftware && r.gpu != nil && !r.software {
		return remark{conditionPos(r.GPU), "gpu" + onlySoftware}
	}
	return remark{}
}

func idlePrefer(p *Program, i int) remark {
	switch r := &p.rules[i]; {
	case r.prefer == nil:
	case r.onlySoftware:
		return remark{r.Prefer.Pos, "prefer" + onlySoftware}
	case !strings.Contains(r.Prefer.Value, "gpu"):
		return remark{r.Prefer.Pos,
			"prefer has no effect: it gives every GPU the same score (write it in terms of gpu, as in gpu.vram)"}
	}
	return remark{}
}

// unseenCharacter finds an escape that was meant as a backslash, in env or args.
func unseenCharacter(p *Program, i int) remark {
	texts := slices.Clone(p.rules[i].Args)
	for _, v := range p.rules[i].Env {
		texts = append(texts, v.Value)
	}
	for _, text := range texts {
		// Nobody gives a program these on purpose, as they might a tab or a line end.
		if at := strings.IndexAny(text.Value, "\a\b\f\v"); at >= 0 {
			return remark{
				text.Pos, fmt.Sprintf("%.80q is not as it was typed: %s", text.Value, miss.Unseen(text.Value[at:])),
			}
		}
	}
	return remark{}
}

// idleFallback finds a fallback that allows less than it seems to.
func idleFallback(p *Program, i int) remark {
	r := &p.rules[i]
	if !r.Fallback.IsSet || r.addsSoftware() {
		return remark{}
	}
	own, cure := r.Fallback.Value, ""
	idle := func(who string, fallback policy.Fallback) remark {
		return remark{r.Fallback.Pos, fmt.Sprintf(
			"fallback: %s has no effect: a rule can only narrow the fallback, and %s fallback: %s%s", own, who,
			fallback, cure)}
	}
	for j := 0; j < i && own == policy.FallbackSoftware; j++ {
		if earlier := &p.rules[j]; earlier.Fallback.Or("") == policy.FallbackHardware && implies(r.When, earlier.When) {
			return idle(earlier.Cite()+" has", earlier.Fallback.Value)
		}
	}
	defaults := p.policy.Defaults.Fallback.Or(policy.FallbackSoftware)
	if own == defaults || own == policy.FallbackNone || defaults == policy.FallbackSoftware {
		return remark{}
	}
	if own == policy.FallbackHardware &&
		slices.ContainsFunc(p.rules[i+1:], func(r rule) bool { return r.addsSoftware() }) {
		return remark{} // it bars that rule
	}
	if own == policy.FallbackSoftware {
		cure = " (to allow software here, add a rule with gpu: {kind: software})"
	}
	return idle("the defaults have", defaults)
}

func (r *rule) addsSoftware() bool { return r.software || r.onlySoftware }

// foreignBackends finds a rule that has no backend on the systems that it is for.
func foreignBackends(p *Program, i int) remark {
	r := &p.rules[i]
	if !r.Backends.IsSet || r.addsSoftware() || r.When.Expr.Value != "" {
		return remark{}
	}
	systems := r.when.Values("host.os")
	hasOne := func(os string) bool { return systemOf(hw.OS(os)).hardware&setOf(r.Backends.Value) != 0 }
	if len(systems) == 0 || slices.ContainsFunc(systems, hasOne) {
		return remark{}
	}
	return remark{r.Backends.Pos,
		fmt.Sprintf("adds nothing: there is no %s on %s", either(r.Backends.Value), suggest.Either(systems))}
}

// conditionPos returns the place of a condition's LUID, or else of its start.
func conditionPos(c policy.Condition) policy.Pos {
	if len(c.Terms) == 0 {
		return c.Expr.Pos
	}
	return c.Terms[max(slices.IndexFunc(c.Terms, func(t policy.Term) bool { return t.Key == "luid" }), 0)].Pos
}

// unreachable finds an earlier rule that keeps a rule from ever adding a GPU.
func unreachable(p *Program, i int) remark {
	r := &p.rules[i]
	for j := range i {
		earlier := &p.rules[j]
		if !implies(r.When, earlier.When) {
			continue
		}
		if why := p.hindrance(j, r); why != "" {
			return remark{r.pos, fmt.Sprintf(
				"can never be reached: %s applies whenever it does, and %s (move this rule above it)",
				earlier.Cite(), why)}
		}
	}
	return remark{}
}

// hindrance says how the rule with an index, where it applies, keeps a later one
// from adding a GPU.
func (p *Program) hindrance(i int, r *rule) string {
	earlier := &p.rules[i]
	// A rule that only sets these still has its effect.
	onlySettings := r.gpu == nil && r.prefer == nil && len(r.Env)+len(r.Args) == 0 && !r.Backends.IsSet &&
		(r.Fallback.IsSet || r.Probe.IsSet || r.Family.IsSet || r.Steer.IsSet)
	hasBackends := earlier.Backends.IsSet == r.Backends.IsSet &&
		setOf(r.Backends.Value)&^setOf(earlier.Backends.Value) == 0
	switch fallback := earlier.Fallback.Or(""); {
	case !earlier.Steer.Or(true):
		if slices.ContainsFunc(p.rules[:i], func(r rule) bool { return r.Steer.Or(false) }) {
			return ""
		}
		return "has steer: false"
	case fallback == policy.FallbackNone:
		return "has fallback: none"
	case r.addsSoftware() && fallback == policy.FallbackHardware:
		return "has fallback: hardware"
	case !r.addsSoftware() && !onlySettings && !earlier.onlySoftware && implies(r.GPU, earlier.GPU) && hasBackends:
		return "takes all its GPUs first"
	}
	return ""
}

// implies reports whether b surely holds wherever a does.
func implies(a, b policy.Condition) bool {
	if b.Expr.Value != "" && a.Expr.Value != b.Expr.Value {
		return false
	}
	for _, wide := range b.Terms {
		if !slices.ContainsFunc(a.Terms, func(t policy.Term) bool { return t.Key == wide.Key && isWithin(t, wide) }) {
			return false
		}
	}
	return true
}

// isWithin reports whether each value of one term is also among those of another.
func isWithin(narrow, wide policy.Term) bool {
	const long = 16
	isOutside := func(v policy.Text) bool {
		return !slices.ContainsFunc(
			wide.Values, func(w policy.Text) bool { return strings.EqualFold(v.Value, w.Value) })
	}
	if len(narrow.Values) > long && len(wide.Values) > long {
		values := make(map[string]bool, len(wide.Values))
		for _, w := range wide.Values {
			values[strings.ToLower(w.Value)] = true
		}
		isOutside = func(v policy.Text) bool { return !values[strings.ToLower(v.Value)] }
	}
	return !slices.ContainsFunc(narrow.Values, isOutside)
}
