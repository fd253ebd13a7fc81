package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// Lint returns warnings about a valid policy. It finds rules that ask for nothing
// or can never choose a GPU, conditions that always have one result, options
// without effect, values that nothing can have, and IDs that change at reboot.
// On the given machine it also finds values that nearly match, expressions that
// fail, and requests that get none of its hardware.
//
// Some checks are cut short on a very large policy. [Survey.Skipped] says which.
func (p *Program) Lint(f *Facts) []policy.Diagnostic {
	s := p.Survey()
	s.Add("", f)
	return s.Warnings()
}

// A lintResult is the warning of one lint. Its message is empty if there is none.
type lintResult struct {
	pos     policy.Pos
	message string
}

// ruleLints are the checks that need no machine. Each looks at the rule with index i.
var ruleLints = []func(p *Program, i int) lintResult{
	unreachable, alwaysDenied, asksForNothing, setAsideBySteer, ineffectiveFallback, ineffectiveMaxVersion, ineffectiveGPU,
	ineffectivePrefer, unavailableBackends, accidentalEscape,
}

// lintPolicy returns the warnings that need no machine.
func (p *Program) lintPolicy() []policy.Diagnostic {
	warnings := slices.Clone(p.policy.Warnings)
	compiler := condition.NewCompiler(p.policy)
	for i, e := range p.entries() {
		results := []lintResult{
			constantCondition(compiler, "when", e.when, p.whenCondition(i)),
			constantCondition(compiler, "gpu", e.gpu, p.gpuCondition(i)),
		}
		for j := 0; i >= len(p.denials) && j < len(ruleLints); j++ {
			results = append(results, ruleLints[j](p, i-len(p.denials)))
		}
		for _, r := range results {
			if r.message != "" {
				warnings = append(warnings, p.policy.Diagnose(r.pos, e.title+": "+r.message))
			}
		}
	}
	return warnings
}

// constantCondition finds a condition that is always true, or always false.
func constantCondition(compiler *condition.Compiler, key string, p *condition.Program, c policy.Condition) lintResult {
	result, isConstant := compiler.Constant(p, space.Exists)
	if !isConstant {
		return lintResult{}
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
	return lintResult{conditionPos(c), fmt.Sprintf("its %s is always %t%s", key, result, cure)}
}

// alwaysDenied finds a rule for the very GPUs that a denial takes away.
func alwaysDenied(p *Program, i int) lintResult {
	r := &p.rules[i]
	if r.gpu == nil || r.addsSoftware() {
		return lintResult{}
	}
	for j := range p.denials {
		d := &p.denials[j]
		if d.gpu != nil && !d.Backends.IsSet && implies(r.GPU, d.GPU) && implies(r.When, d.When) {
			return lintResult{conditionPos(r.GPU),
				fmt.Sprintf("adds nothing: %s denies all its GPUs, and no rule lifts a denial", d.Cite())}
		}
	}
	return lintResult{}
}

// asksForNothing finds a rule that has at most a name and a `when`.
func asksForNothing(p *Program, i int) lintResult {
	r := &p.rules[i]
	if keysOf(r.Rule) != nil || r.Steer.IsSet {
		return lintResult{}
	}
	cure := "add gpu or power"
	wish := slices.IndexFunc(r.When.Terms, func(t policy.Term) bool { return t.Key == "power" || t.Key == "backend" })
	switch {
	case wish >= 0:
		key := r.When.Terms[wish].Key
		cure = fmt.Sprintf("under when, %s tests what the app asks for: put it beside when to set it", key)
	case i+1 < len(p.rules) && mayContinue(&p.rules[i+1], r):
		line := p.rules[i+1].pos.Line
		cure = fmt.Sprintf("if line %d belongs to it, remove the dash that starts a new rule there", line)
	}
	return lintResult{r.pos, "asks for nothing, and so only takes the GPUs in the usual order (" + cure + ")"}
}

// mayContinue reports whether next looks like the rest of r, cut off by a stray dash.
func mayContinue(next, r *rule) bool {
	return next.When.IsZero() && !next.named && next.pos.File == r.pos.File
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
func setAsideBySteer(p *Program, i int) lintResult {
	r := &p.rules[i]
	keys := keysOf(r.Rule)
	switch {
	case keys == nil || r.Steer.Or(false):
		return lintResult{}
	case r.Steer.IsSet:
		return lintResult{r.Steer.Pos, "steer: false leaves the program alone, so there is no use for " + suggest.All(keys)}
	case r.Fallback.Or("") == policy.FallbackNone:
		return lintResult{} // it ends the list
	}
	for _, j := range p.steering {
		other := &p.rules[j]
		if other.Steer.Value {
			break // which may come first
		}
		if j > i && implies(r.When, other.When) {
			return lintResult{r.pos, fmt.Sprintf(
				"has no effect: %s applies whenever it does, and has steer: false (give this rule steer: true)",
				other.Cite())}
		}
	}
	return lintResult{}
}

// conditionPos returns the place of a condition's LUID, or else of its start.
func conditionPos(c policy.Condition) policy.Pos {
	if len(c.Terms) == 0 {
		return c.Expr.Pos
	}
	return c.Terms[max(slices.IndexFunc(c.Terms, func(t policy.Term) bool { return t.Key == "luid" }), 0)].Pos
}
