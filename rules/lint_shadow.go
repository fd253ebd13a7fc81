package rules

import (
	"fmt"
	"math"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A standing is what becomes of a rule on one machine.
type standing struct {
	// matters is set if the rule applies to some request, and matches a GPU.
	matters bool
	// shadow is the wider rule that always chooses before it, or nil.
	shadow *rule
	// skipped is set if the search for that rule reached a limit on its work.
	skipped bool
}

// and joins the standings of one rule on two machines.
func (a standing) and(b standing) standing {
	switch {
	case !a.matters:
		return b
	case !b.matters || a.getsItsTurn():
		return a
	case b.getsItsTurn() || b.skipped:
		return b
	}
	return a
}

// getsItsTurn reports whether the search has ended without finding a rule that always chooses first.
func (a standing) getsItsTurn() bool { return a.shadow == nil && !a.skipped }

// overallStandings judges each rule on all the machines where it matters. A rule
// that matters on none is judged on the usual ones.
func (s *Survey) overallStandings(kinds []*machineKind) []standing {
	standings := make([]standing, len(s.program.rules))
	usualOS := hw.Linux
	for _, k := range kinds {
		usualOS = k.facts.os
		for i := range standings {
			standings[i] = standings[i].and(k.standings[i])
		}
	}
	for i, usual := range s.usualStandings(usualOS) {
		if !standings[i].matters {
			standings[i] = usual
		}
	}
	return standings
}

// usualStandings judges each rule on the usual machines with an operating system.
func (s *Survey) usualStandings(os hw.OS) []standing {
	if standings, known := s.usual[os]; known {
		return standings
	}
	standings := make([]standing, len(s.program.rules))
	for _, f := range usualMachines(os) {
		for i, standing := range s.standings(f) {
			standings[i] = standings[i].and(standing)
		}
	}
	s.usual[os] = standings
	return standings
}

// shadowWarnings warns of each rule that never chooses first. It also returns
// the rules that it has passed over to keep within its limits.
func (s *Survey) shadowWarnings(kinds []*machineKind) (warnings []policy.Diagnostic, skipped []*rule) {
	const maxWarnings = 100
	p := s.program
	for i, standing := range s.overallStandings(kinds) {
		r := &p.rules[i]
		switch {
		case standing.getsItsTurn():
		case standing.skipped || len(warnings) == maxWarnings:
			skipped = append(skipped, r)
		case unreachable(p, i).message == "":
			cure := "move this rule above it"
			if !r.namesCandidates() {
				cure = "only the rule that chooses gives its display, env and args: put them there"
			}
			warnings = append(warnings, p.policy.Diagnose(r.pos, fmt.Sprintf(
				"%s: never chooses first: %s applies whenever it does, and its GPU comes first (%s)",
				r.title, standing.shadow.Cite(), cure)))
		}
	}
	return warnings, skipped
}

// namesCandidates reports whether a rule says which GPUs or backends it wants.
func (r *rule) namesCandidates() bool { return picksGPU(r.Rule) || r.Backends.IsSet || r.onlySoftware }

// usualMachines have an integrated GPU and a card, in the commonest pairs.
func usualMachines(os hw.OS) (all []*Facts) {
	const amd, intel, nvidia = 0x1002, 0x8086, 0x10de
	for _, pair := range [][2]hw.PCIID{{intel, nvidia}, {intel, amd}, {amd, nvidia}, {amd, amd}} {
		all = append(all, FactsOf(&hw.Machine{Host: hw.Host{OS: os}, GPUs: []hw.GPU{
			{ID: "integrated", VendorID: pair[0], Kind: hw.KindIntegrated, Outputs: []string{"eDP-1"}},
			{ID: "discrete", VendorID: pair[1], Kind: hw.KindDiscrete, VRAM: 24 << 30},
		}}))
	}
	return all
}

// standings judges every rule on a machine, both on battery and on mains.
func (s *Survey) standings(f *Facts) []standing {
	s.sets.Allow(math.MaxInt)
	defer s.sets.Mark()()
	var views []*shadowView
	for _, state := range s.reads.states(f) {
		views = append(views, s.newShadowView(state))
	}
	standings := make([]standing, len(s.program.rules))
	// A rule for all, or for the same requests as an earlier one, is meant as a second choice.
	seen := map[string]bool{}
	for i := range standings {
		r, audience := &s.program.rules[i], ""
		for _, v := range views {
			standings[i] = standings[i].and(v.add(i))
			audience += fmt.Sprint(v.applies[i], " ")
		}
		ofHost := audience
		if r.when.Reads("host.name", "host.os") {
			ofHost += conditionText(r.When)
		}
		if (seen[ofHost] || r.when == nil) && r.namesCandidates() {
			standings[i].shadow, standings[i].skipped = nil, false
		}
		seen[audience], seen[ofHost] = true, true
	}
	return standings
}

// A shadowView goes through the rules on one state of a machine.
type shadowView struct {
	*Survey
	facts         *Facts
	guessesMemory bool
	// applies holds the requests that each rule so far applies to, and casts
	// whether it can cast a shadow.
	applies []space.Set
	casts   []bool
	// covered are the requests of all the rules that can.
	covered space.Set
	// incomplete is set if such a rule was too much work to add to covered.
	incomplete bool
	// denied holds the requests of each denial that is not for all.
	denied []space.Set
	// tried counts the entries that decisions have passed over.
	tried int
}

func (s *Survey) newShadowView(f *Facts) *shadowView {
	v := &shadowView{Survey: s, facts: f}
	// A rule for a large card matters to one whose memory is yet to be learnt.
	gpus := slices.Clone(f.gpus)
	for i := range gpus {
		if hidesMemory(&gpus[i]) && s.reads.memory {
			gpus[i].VRAM, v.guessesMemory = min(gpus[i].MostVRAM(), unboundedMemory), true
		}
	}
	if v.guessesMemory {
		v.facts = f.withGPUs(gpus)
	}
	for i := range s.program.denials {
		if _, set := v.cellsOf(i); set != space.None && set != space.All {
			v.denied = append(v.denied, set)
		}
	}
	return v
}

// cellsOf returns the cells in which an entry applies and matches a GPU, and their union.
func (v *shadowView) cellsOf(i int) (cells []space.Cell, set space.Set) {
	e := v.entries[i]
	for _, c := range v.divisions[i].Cells {
		runner := condition.Runner{Env: v.facts.env(c.Example)}
		if holds, _ := runner.Holds(e.when); holds && v.facts.reaches(e, c.Example) {
			cells, set = append(cells, c), v.sets.Or(set, c.Set)
		}
	}
	return cells, set
}

// add judges the next rule.
func (v *shadowView) add(i int) (found standing) {
	const maxTried, maxWork = 100_000, 100_000
	r, index := &v.program.rules[i], len(v.program.denials)+i
	v.sets.Allow(maxWork)
	cells, set := v.cellsOf(index)
	found.matters = set != space.None
	isPlain := v.divisions[index].Opaque == space.None
	switch {
	case !found.matters || !isPlain:
	case v.sets.Minus(set, v.covered) != space.None:
		found.skipped = v.incomplete
	case v.tried >= maxTried:
		found.skipped = true
	default:
		found.shadow = v.shadowOf(i, cells)
	}
	// A GPU that comes and goes with a plug leaves later rules their turn.
	casts := isPlain && !r.gpu.Reads("gpu.external", "gpu.outputs") &&
		(!v.guessesMemory || !r.reads("gpu.vram"))
	if covered := v.sets.Or(v.covered, set); casts && v.sets.Spend(0) {
		v.covered = covered
	}
	if !v.sets.Spend(0) {
		found = standing{matters: true, skipped: true}
		v.incomplete = v.incomplete || casts
		casts = false
	}
	v.applies, v.casts = append(v.applies, set), append(v.casts, casts)
	return found
}

// shadowOf returns the rule that chooses before rule i in all its cells, to the
// loss of what that asks for, or nil.
func (v *shadowView) shadowOf(i int, cells []space.Cell) (shadow *rule) {
	for _, c := range cells {
		v.tried += len(v.entries)
		d := v.program.decideAdapter(v.facts, c.Example)
		j := d.chooser()
		if j >= i || !v.casts[j] || v.sets.Minus(c.Set, v.applies[j]) != space.None || !v.loses(i, d) {
			return nil
		}
		if slices.ContainsFunc(v.denied, func(set space.Set) bool { return v.sets.And(set, c.Set) != space.None }) {
			return nil // a denial may give it its turn
		}
		shadow = &v.program.rules[j]
	}
	return shadow
}

// loses reports whether a request would get something else if rule i came first.
func (v *shadowView) loses(i int, d *Decision) bool {
	r := &v.program.rules[i]
	hasPayload := len(r.Env)+len(r.Args) > 0 || displayText(r.Display) != ""
	if !r.namesCandidates() && !hasPayload {
		return false // its settings hold wherever it stands
	}
	alone := &Program{policy: v.program.policy, denials: v.program.denials, rules: []rule{*r}}
	own, got := first(alone.decideAdapter(v.facts, d.request)), d.Candidates[0]
	return own.Rule != nil && (hasPayload || own.GPU.ID != got.GPU.ID || own.Backend != got.Backend && r.Backends.IsSet)
}
