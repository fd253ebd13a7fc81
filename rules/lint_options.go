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

// ineffectiveMaxVersion finds a max_version that none of the rule's backends takes.
func ineffectiveMaxVersion(p *Program, i int) lintResult {
	r := &p.rules[i]
	if !r.Display.MaxVersion.IsSet || !r.Backends.IsSet || slices.ContainsFunc(r.Backends.Value, takesMaxVersion) {
		return lintResult{}
	}
	return lintResult{r.Display.MaxVersion.Pos, "max_version has no effect: only d3d11, opengl and opengles take it"}
}

const onlySoftware = " has no effect: a rule with a software device_type adds only the software renderer"

// ineffectiveGPU finds a gpu condition in a rule that adds only the software renderer.
func ineffectiveGPU(p *Program, i int) lintResult {
	if r := &p.rules[i]; r.onlySoftware && r.gpu != nil && !r.software {
		return lintResult{conditionPos(r.GPU), "gpu" + onlySoftware}
	}
	return lintResult{}
}

// ineffectivePrefer finds a prefer that cannot put one GPU before another.
func ineffectivePrefer(p *Program, i int) lintResult {
	switch r := &p.rules[i]; {
	case r.prefer == nil:
	case r.onlySoftware:
		return lintResult{r.Prefer.Pos, "prefer" + onlySoftware}
	case !strings.Contains(r.Prefer.Value, "gpu"):
		return lintResult{r.Prefer.Pos,
			"prefer has no effect: it gives every GPU the same score (write it in terms of gpu, as in gpu.vram)"}
	}
	return lintResult{}
}

// accidentalEscape finds an escape that was meant as a backslash, in env or args.
func accidentalEscape(p *Program, i int) lintResult {
	texts := slices.Clone(p.rules[i].Args)
	for _, v := range p.rules[i].Env {
		texts = append(texts, v.Value)
	}
	for _, text := range texts {
		// Nobody gives a program these on purpose, as they might a tab or a line end.
		if at := strings.IndexAny(text.Value, "\a\b\f\v"); at >= 0 {
			return lintResult{
				text.Pos, fmt.Sprintf("%.80q is not as it was typed: %s", text.Value, miss.Unseen(text.Value[at:])),
			}
		}
	}
	return lintResult{}
}

// ineffectiveFallback finds a fallback that allows less than it seems to.
func ineffectiveFallback(p *Program, i int) lintResult {
	r := &p.rules[i]
	if !r.Fallback.IsSet || r.addsSoftware() {
		return lintResult{}
	}
	own, cure := r.Fallback.Value, ""
	idle := func(who string, fallback policy.Fallback) lintResult {
		return lintResult{r.Fallback.Pos, fmt.Sprintf(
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
		return lintResult{}
	}
	if own == policy.FallbackHardware &&
		slices.ContainsFunc(p.rules[i+1:], func(r rule) bool { return r.addsSoftware() }) {
		return lintResult{} // it bars that rule
	}
	if own == policy.FallbackSoftware {
		cure = " (to allow software here, add a rule with gpu: {kind: software})"
	}
	return idle("the defaults have", defaults)
}

func (r *rule) addsSoftware() bool { return r.software || r.onlySoftware }

// unavailableBackends finds a rule that has no backend on the systems that it is for.
func unavailableBackends(p *Program, i int) lintResult {
	r := &p.rules[i]
	if !r.Backends.IsSet || r.addsSoftware() || r.When.Expr.Value != "" {
		return lintResult{}
	}
	systems := r.when.Values("host.os")
	hasOne := func(os string) bool { return systemOf(hw.OS(os)).hardware&setOf(r.Backends.Value) != 0 }
	if len(systems) == 0 || slices.ContainsFunc(systems, hasOne) {
		return lintResult{}
	}
	return lintResult{r.Backends.Pos,
		fmt.Sprintf("adds nothing: there is no %s on %s", either(r.Backends.Value), suggest.Either(systems))}
}
