package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// unreachable finds an earlier rule that keeps a rule from ever adding a GPU.
func unreachable(p *Program, i int) lintResult {
	r := &p.rules[i]
	for j := range i {
		earlier := &p.rules[j]
		if !implies(r.When, earlier.When) {
			continue
		}
		if why := p.whyBlocks(j, r); why != "" {
			return lintResult{r.pos, fmt.Sprintf(
				"can never be reached: %s applies whenever it does, and %s (move this rule above it)",
				earlier.Cite(), why)}
		}
	}
	return lintResult{}
}

// whyBlocks says how the rule with an index, where it applies, keeps a later one
// from adding a GPU.
func (p *Program) whyBlocks(i int, r *rule) string {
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
