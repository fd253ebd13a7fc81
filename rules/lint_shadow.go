package rules

import (
	"fmt"
	"math"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// A shadowResult says whether a rule is shadowed on a machine: whether an earlier
// rule applies whenever it does, and always supplies the first candidate.
type shadowResult struct {
	// matters is set if the rule applies to some request, and matches a GPU.
	matters bool
	// shadow is the wider rule that always chooses before it, or nil.
	shadow *rule
	// skipped is set if the search for that rule reached a limit on its work.
	skipped bool
}

// combine joins the results of one rule on two machines.
func (a shadowResult) combine(b shadowResult) shadowResult {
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
func (a shadowResult) getsItsTurn() bool { return a.shadow == nil && !a.skipped }

// overallShadowResults judges each rule on all the machines where it matters. A rule
// that matters on none is judged on the usual ones.
func (s *Survey) overallShadowResults(kinds []*machineKind) []shadowResult {
	results := make([]shadowResult, len(s.program.rules))
	usualOS := hw.Linux
	for _, k := range kinds {
		usualOS = k.facts.os
		for i := range results {
			results[i] = results[i].combine(k.shadowResults[i])
		}
	}
	for i, usual := range s.usualShadowResults(usualOS) {
		if !results[i].matters {
			results[i] = usual
		}
	}
	return results
}

// usualShadowResults judges each rule on the usual machines with an operating system.
func (s *Survey) usualShadowResults(os hw.OS) []shadowResult {
	if results, known := s.usual[os]; known {
		return results
	}
	results := make([]shadowResult, len(s.program.rules))
	for _, f := range usualMachines(os) {
		for i, result := range s.shadowResults(f) {
			results[i] = results[i].combine(result)
		}
	}
	s.usual[os] = results
	return results
}

// shadowWarnings warns of each rule that never chooses first. It also returns
// the rules that it has passed over to keep within its limits.
func (s *Survey) shadowWarnings(kinds []*machineKind) (warnings []policy.Diagnostic, skipped []*rule) {
	const maxWarnings = 100
	p := s.program
	for i, result := range s.overallShadowResults(kinds) {
		r := &p.rules[i]
		switch {
		case result.getsItsTurn():
		case result.skipped || len(warnings) == maxWarnings:
			skipped = append(skipped, r)
		case unreachable(p, i).message == "":
			cure := "move this rule above it"
			if !r.namesCandidates() {
				cure = "only the rule that chooses gives its display, env and args: put them there"
			}
			warnings = append(warnings, p.policy.Diagnose(r.pos, fmt.Sprintf(
				"%s: never chooses first: %s applies whenever it does, and its GPU comes first (%s)",
				r.title, result.shadow.Cite(), cure)))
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

// shadowResults judges every rule on a machine, both on battery and on mains.
func (s *Survey) shadowResults(f *Facts) []shadowResult {
	s.sets.Allow(math.MaxInt)
	defer s.sets.Mark()()
	var searches []*shadowSearch
	for _, state := range s.reads.states(f) {
		searches = append(searches, s.newShadowSearch(state))
	}
	results := make([]shadowResult, len(s.program.rules))
	// A rule for all, or for the same requests as an earlier one, is meant as a second choice.
	seen := map[string]bool{}
	for i := range results {
		r, requestsKey := &s.program.rules[i], ""
		for _, search := range searches {
			results[i] = results[i].combine(search.add(i))
			requestsKey += fmt.Sprint(search.applies[i], " ")
		}
		hostKey := requestsKey
		if r.when.Reads("host.name", "host.os") {
			hostKey += conditionText(r.When)
		}
		if (seen[hostKey] || r.when == nil) && r.namesCandidates() {
			results[i].shadow, results[i].skipped = nil, false
		}
		seen[requestsKey], seen[hostKey] = true, true
	}
	return results
}
