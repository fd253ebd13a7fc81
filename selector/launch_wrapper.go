package selector

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/rules"
)

// mostWords bounds the search, since a program may be given thousands of files.
const mostWords = 16

// warnOfHiddenProgram looks for a program that the policy names among the
// arguments of another, which is then most likely a wrapper that we do not know.
func (p *preparation) warnOfHiddenProgram(plan *Plan) {
	if p.record.Request.App != "" {
		return // the caller has said which program it is
	}
	isOption := func(word string) bool { return word[0] == '-' || strings.Contains(word, "=") }
	words := slices.DeleteFunc(p.command.Words(), isOption)
	for _, word := range words[:min(len(words), mostWords)] {
		hidden := program.Parse([]string{word})
		req := p.request
		req.Aliases = slices.Concat(req.Aliases, []string{hidden.Name}, hidden.Aliases)
		with, err := p.selector.planOn(plan.state, req)
		if err != nil {
			continue
		}
		if entry := addedEntry(plan, with); entry != "" && mayBeProgram(word) {
			p.warnings = append(p.warnings, fmt.Sprintf(
				"%s is for %q, but the program here is %q, which is no known wrapper; if it starts %[2]q, add --app %[2]q",
				entry, hidden.Name, p.command.Name))
			return
		}
	}
}

// addedEntry names a denial or a rule that bears on one plan and not on another, or returns "".
func addedEntry(without, with *Plan) string {
	for _, g := range with.state.machine.GPUs {
		before, _ := without.decision.Denial(g.ID)
		if after, _ := with.decision.Denial(g.ID); after != nil && before == nil {
			return after.Cite()
		}
	}
	applied := without.decision.Applied()
	for _, rule := range with.decision.Applied() {
		if slices.Contains(applied, rule) {
			continue
		}
		isItsOwn := func(c rules.Candidate) bool { return c.Rule == rule }
		if i := slices.IndexFunc(with.decision.Candidates, isItsOwn); i >= 0 {
			return with.decision.Candidates[i].Entry().Cite()
		}
		return "the rule at " + rule.Pos.String()
	}
	return ""
}

// mayBeProgram tells a program's name or path from that of a document.
func mayBeProgram(word string) bool {
	ending := strings.ToLower(filepath.Ext(word))
	if info, err := os.Stat(word); err == nil && ending != ".exe" && strings.ContainsAny(word, "/.") {
		return info.Mode().IsRegular() && info.Mode()&0o111 != 0
	}
	return !strings.Contains(word, "://")
}
