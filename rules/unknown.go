package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// unboundedMemory stands in for the memory of a card whose chip is unknown.
const unboundedMemory = 1 << 40

// memoryIsUnknown reports whether g may have memory of its own, of unknown size.
func memoryIsUnknown(g *hw.GPU) bool {
	return g.VRAM == 0 && g.Kind != hw.KindIntegrated && g.Kind != hw.KindVirtual && g.Kind != hw.KindSoftware
}

func sameModel(a, b *hw.GPU) bool {
	return a.DeviceID != 0 && a.VendorID == b.VendorID && a.DeviceID == b.DeviceID
}

// An unknownFact is a fact that a GPU may lack.
type unknownFact struct {
	fact, title string
	in          func(*hw.GPU) bool
	// learnt is set if a driver could tell.
	learnt bool
}

var (
	unknownMemory  = unknownFact{"gpu.vram", "memory", memoryIsUnknown, true}
	unknownScreens = unknownFact{"gpu.outputs", "list of screens", func(g *hw.GPU) bool { return g.OutputsUnknown }, false}
	unknownFacts   = []unknownFact{
		unknownMemory,
		unknownScreens,
		{"gpu.uuid", "UUID", func(g *hw.GPU) bool { return g.UUID == hw.UUID{} }, true},
		{"gpu.vulkan", "Vulkan support", func(g *hw.GPU) bool { return g.Vulkan == hw.Unknown }, true},
		{"gpu.driver_version", "driver version", func(g *hw.GPU) bool { return g.DriverVersion == "" }, false},
		{"gpu.external", "enclosure", func(g *hw.GPU) bool { return g.External == hw.Unknown }, false},
		{"gpu.boot", "part in booting", func(g *hw.GPU) bool { return g.Boot == hw.Unknown }, false},
	}
)

// of names the fact for those of the GPUs that lack it, as in "the UUID of
// pci:0000:01:00.0". It returns "" if none does.
func (u unknownFact) of(gpus []*hw.GPU) string {
	var ids []string
	for _, g := range gpus {
		if u.in(g) {
			ids = append(ids, g.ID)
		}
	}
	if len(ids) == 0 {
		return ""
	}
	return "the " + u.title + " of " + strings.Join(ids, " and ")
}

// Missing names the unknown facts that could change the decision and that only
// a driver can tell, as in "the memory of pci:0000:01:00.0".
func (d *Decision) Missing() []string {
	var missing []string
	for _, u := range unknownFacts {
		if !u.learnt {
			continue
		}
		var gpus []*hw.GPU
		if d.tests(u.fact) {
			for g := range d.facts.software() {
				if d.facts.gpus[g].Unusable == "" {
					gpus = append(gpus, &d.facts.gpus[g])
				}
			}
		} else {
			gpus, _ = d.rankedBy(u)
		}
		if what := u.of(gpus); what != "" {
			missing = append(missing, what)
		}
	}
	return missing
}

// Undecided returns the denials and rules that read one of the facts that
// [Decision.Missing] names, and so may do something else once it is learnt.
func (d *Decision) Undecided() []*Entry {
	var entries []*Entry
	for _, u := range unknownFacts {
		lacks := func(g hw.GPU) bool { return g.Unusable == "" && u.in(&g) }
		if !u.learnt || !slices.ContainsFunc(d.facts.gpus[:d.facts.software()], lacks) {
			continue
		}
		readers := d.readers(u.fact)
		if gpus, _ := d.rankedBy(u); u.of(gpus) != "" && d.Candidates[0].Rule != nil {
			readers = append(readers, d.Candidates[0].Entry())
		}
		for _, e := range readers {
			if !slices.Contains(entries, e) {
				entries = append(entries, e)
			}
		}
	}
	return entries
}

// tests reports whether the request, or a condition that could change the first
// candidate, reads a fact.
func (d *Decision) tests(fact string) bool {
	if _, err := ident.ParseUUID(d.request.GPU); fact == "gpu.uuid" && err == nil {
		return true
	}
	return len(d.readers(fact)) > 0
}

// readers returns the entries, up to the rule that has chosen, with a condition that reads a fact.
func (d *Decision) readers(fact string) (entries []*Entry) {
	for i := range len(d.program.denials) + min(d.choosingRuleIndex()+1, len(d.program.rules)) {
		if e := d.program.entry(i); e.when.Reads(fact) || d.row(i).status() == applies && e.gpu.Reads(fact) {
			entries = append(entries, e)
		}
	}
	return entries
}

// rankedBy returns the GPUs among which a fact helped to find the first, and
// what ranked them.
func (d *Decision) rankedBy(u unknownFact) (gpus []*hw.GPU, by string) {
	if len(d.Candidates) == 0 || d.Candidates[0].named {
		return nil, ""
	}
	first, power := d.Candidates[0], d.power
	for _, c := range d.Candidates {
		if c.Rule == first.Rule && c.GPU.Kind != hw.KindSoftware && !slices.Contains(gpus, c.GPU) {
			gpus = append(gpus, c.GPU)
		}
	}
	var prefer *condition.Program
	if first.Rule != nil {
		power, prefer = first.Rule.Power.Or(power), d.program.rules[first.rule].prefer
	}
	switch {
	case prefer.Reads(u.fact):
		by = "prefer: " + oneLine(first.Rule.Prefer.Value)
	case u.fact == unknownScreens.fact && power == policy.PowerAuto && len(first.GPU.Outputs) == 0:
		// No screen puts an emulated adapter before real hardware.
		by = "power auto"
		gpus = slices.DeleteFunc(gpus, func(g *hw.GPU) bool { return g.Kind == hw.KindVirtual })
	case u.fact == unknownMemory.fact && power == policy.PowerHigh:
		// Memory orders only equals, and cards of one model have as much.
		by = "power high"
		gpus = slices.DeleteFunc(gpus, func(g *hw.GPU) bool {
			isEqual := g.Kind == first.GPU.Kind && (g.External == hw.Yes) == (first.GPU.External == hw.Yes)
			return g != first.GPU && (sameModel(g, first.GPU) || !isEqual || g.MostVRAM() < first.GPU.VRAM)
		})
	}
	if by == "" || len(gpus) < 2 {
		return nil, ""
	}
	return gpus, by
}

// guessWarnings say where an unknown fact has had a part in putting the first candidate
// first, and where a backend that somebody named is known to be missing.
func (d *Decision) guessWarnings() []string {
	var warnings []string
	first := d.Candidates[0]
	for _, u := range unknownFacts {
		if gpus, by := d.rankedBy(u); u.of(gpus) != "" {
			warnings = append(warnings,
				fmt.Sprintf("%s is unknown, so it is a guess that %s puts %s first", u.of(gpus), by, first.GPU.ID))
		}
	}
	named := d.defaults.Backends.Value
	if d.request.Backend != "" {
		named = []policy.Backend{d.request.Backend}
	}
	if first.Rule != nil {
		named = first.Rule.Backends.Or(named)
	}
	i := slices.IndexFunc(named, d.facts.system.hardware.has)
	wantsVulkan := i >= 0 && named[i] == policy.BackendVulkan
	if wantsVulkan && first.GPU.Vulkan == hw.No {
		warnings = append(warnings, "vulkan is asked for, but no Vulkan driver has "+first.GPU.ID)
	}
	return warnings
}
