package rules

import (
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
)

// Warnings say where the decision is not what the policy or the request wanted
// most, and why.
func (d *Decision) Warnings() []string {
	warnings := []string{}
	for _, w := range d.program.policy.Warnings {
		warnings = append(warnings, w.Error())
	}
	for _, f := range d.failures {
		effect := "adds nothing"
		if f.denial {
			effect = "denies"
		}
		w := policy.Diagnostic{
			Pos:     f.problem.Pos,
			Message: fmt.Sprintf("%s failed, so it %s: %s", f.entry.title, effect, f.problem.Message),
		}
		if !slices.Contains(warnings, w.Error()) {
			warnings = append(warnings, w.Error())
		}
	}
	if w := d.requestWarning(); w != "" {
		warnings = append(warnings, w)
	}
	finder := &miss.Finder{Machine: d.facts.machine(), Request: d.request, App: new(condition.AppOf(d.request))}
	for i := range d.program.denials {
		warnings = append(warnings, d.missWarnings(finder, &d.program.denials[i].Entry, d.denialRow(i))...)
	}
	warnings = append(warnings, d.ruleWarnings(finder)...)
	if len(d.Candidates) == 0 {
		return slices.Concat(warnings, d.hardwareWarnings(), d.fallbackWarnings())
	}
	warnings = append(warnings, d.guessWarnings()...)
	if g := d.facts.assumed; g != nil {
		warnings = append(warnings, "WSL 2 does not show Windows' adapters, so it is a guess that one is by "+
			g.Vendor+"; only `run` and `env` ask for it")
	}
	if first := d.Candidates[0]; first.GPU.Kind == hw.KindSoftware && first.Rule == nil && !first.named {
		warnings = append(warnings, d.hardwareWarnings()...)
		warnings = append(warnings, "falling back to the software renderer, which is slow")
	}
	return warnings
}

func (d *Decision) requestWarning() string {
	row := d.requestRow()
	if d.request.GPU == "" || row.has(added) {
		return ""
	}
	wanted := fmt.Sprintf("the requested GPU %.80q", d.request.GPU)
	for g, m := range row.gpus() {
		switch why := d.exclusion(g); {
		case m == unvisited:
		case why != "":
			return wanted + " is " + why
		case d.overruled != nil:
			return fmt.Sprintf(
				"%s is passed over: %s has fallback: none and does not yield it", wanted, d.overruled.Cite())
		}
	}
	return wanted + " is not in this machine"
}

// ruleWarnings covers the rules that apply, come before the choice and add
// nothing. One that merely matches no GPU is ordinary in a policy for mixed
// machines if a later rule serves, unless it names one device.
func (d *Decision) ruleWarnings(finder *miss.Finder) []string {
	end, chosenByRule := len(d.program.rules), false
	if len(d.Candidates) > 0 {
		first := d.Candidates[0]
		if first.named {
			return nil
		}
		chosenByRule, end = first.Rule != nil, d.choosingRuleIndex()
	}
	var warnings []string
	for i := range min(end+1, len(d.program.rules)) {
		r, row := &d.program.rules[i], d.ruleRow(i)
		misses := d.missWarnings(finder, &r.Entry, row)
		warnings = append(warnings, misses...)
		switch {
		case i == end || row.status() != applies || row.has(failed):
		case row.has(excluded):
			for g, m := range row.gpus() {
				if m == excluded {
					warnings = append(warnings,
						fmt.Sprintf("%s matches %s, but it is %s", r.Cite(), d.facts.gpus[g].ID, d.exclusion(g)))
				}
			}
		case row.has(barred):
			warnings = append(warnings, r.Cite()+" asks for software, but an earlier fallback: hardware bars it")
		case row.has(noBackend):
			warnings = append(warnings, fmt.Sprintf("%s adds nothing: %s", r.Cite(), d.lacks(r.Backends.Value)))
		case r.gpu != nil && len(misses) == 0:
			hint := d.facts.hint(r.gpu)
			namesOneDevice := r.gpu.Reads(
				"gpu.id", "gpu.address", "gpu.luid", "gpu.registry_id", "gpu.uuid", "gpu.outputs")
			if !chosenByRule || hint != "" || namesOneDevice {
				warnings = append(warnings,
					fmt.Sprintf("%s matches no GPU here: it asks for %s%s", r.Cite(), describe(r.GPU), hint))
			}
		}
	}
	return warnings
}

// missWarnings name the values that keep an entry from doing what it seems meant to.
func (d *Decision) missWarnings(finder *miss.Finder, e *Entry, row row) (warnings []string) {
	var misses []miss.NearMiss
	if row.status() == applies || row.status() == skipped || row.status() == setAside {
		misses = finder.InWhen(e.when)
	}
	if row.status() == applies || len(misses) > 0 {
		ofGPU := finder.InGPU(e.gpu)
		if len(ofGPU) == 0 && len(misses) > 0 && !d.facts.matchesAnyGPU(e, d.request) {
			return nil // it is for other hardware anyway
		}
		misses = append(misses, ofGPU...)
	}
	for _, l := range d.program.withoutSiblings(misses, finder.Machine, d.request) {
		warnings = append(warnings,
			policy.Diagnostic{Pos: l.Pos(), Message: e.title + ": " + l.Describe(finder.Machine)}.Error())
	}
	return warnings
}

// fallbackWarnings name the rules that apply and seem to allow more than there is.
func (d *Decision) fallbackWarnings() (warnings []string) {
	for i := range d.program.rules {
		if r := &d.program.rules[i]; d.ruleRow(i).status() == applies {
			if idle := ineffectiveFallback(d.program, i); idle.message != "" {
				warnings = append(warnings,
					policy.Diagnostic{Pos: idle.pos, Message: r.title + ": " + idle.message}.Error())
			}
		}
	}
	return warnings
}

// hint names the causes of a missed match that an admin would not think of.
func (f *Facts) hint(gpu *condition.Program) string {
	if gpu.Reads("gpu.luid") && f.os == hw.Windows {
		return " (a LUID changes at every reboot)"
	}
	for _, g := range f.gpus[:f.software()] {
		switch {
		case g.Unusable != "":
		case gpu.Reads("gpu.vram") && memoryIsUnknown(&g):
			return " (the memory of " + g.ID + " is unknown, and so matches nothing)"
		case gpu.Reads("gpu.uuid") && g.UUID == hw.UUID{}:
			return " (the UUID of " + g.ID + " is unknown, and so matches nothing)"
		case gpu.Reads("gpu.outputs") && g.OutputsUnknown:
			return " (the screens of " + g.ID + " are unknown, and so match nothing)"
		}
	}
	if gpu.Reads("gpu.outputs") {
		return " (" + f.machine().Outputs() + ")"
	}
	return ""
}

// hardwareWarnings say why no hardware is a candidate.
func (d *Decision) hardwareWarnings() []string {
	if d.facts.software() == 0 {
		return []string{"this machine has no GPU"}
	}
	var warnings []string
	for g := range d.facts.software() {
		warnings = append(warnings, d.facts.gpus[g].ID+" is "+d.rejection(g))
	}
	return warnings
}
