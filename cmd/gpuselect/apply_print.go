package main

import (
	"fmt"
	"slices"
	"strings"
)

func (a *app) printApplied(r applyResult) {
	a.out.line(bold(r.summary()))
	a.out.section("A start now gets", previewRows(r.Programs))
	var changes, skips, alone [][]span
	for _, c := range r.Changes {
		changes = append(changes, []span{green(c.Action), text(c.Kind), text(c.Name), text(c.Value)})
	}
	for _, s := range r.Skipped {
		skips = append(skips, []span{text(s.Name + ": " + s.Reason)})
	}
	for _, group := range r.LeftAlone {
		alone = append(alone, []span{text(group.Reason + ":"), text(a.shortList(group.Programs))})
	}
	a.out.section("Changes", changes)
	a.out.section("Skipped", skips)
	a.out.section("Left alone", alone)
	if r.KeepCurrent != "" {
		a.out.line()
		a.out.line(text(r.KeepCurrent))
	}
	a.warn(r.Warnings...)
}

func (r *applyResult) summary() string {
	places := r.Place
	if r.Launchers != "" {
		places = r.Launchers + " and " + r.Place
	}
	summary := counted(len(r.Changes), "change")
	switch {
	case r.Place == "":
		summary = "nothing to write"
	case len(r.Changes) == 0:
		summary = "nothing to change in " + places
	case r.DryRun:
		summary = "would make " + summary + " in " + places
	default:
		summary = "made " + summary + " in " + places
	}
	if r.Unchanged > 0 {
		summary += fmt.Sprintf("; %d in order already", r.Unchanged)
	}
	return summary
}

func previewRows(programs []programPreview) (rows [][]span) {
	for _, p := range programs {
		gpu := dim("-")
		if p.GPU != "" {
			gpu = gpuTitle(p.GPU, p.GPUName)
		}
		reason := p.Reason
		if slices.Contains(p.Through, "launcher") && len(p.Entries) == 0 {
			reason += "; only when its name is typed"
		}
		if p.GPU != "" && !p.Pinned && !slices.Contains(p.Through, byPreference) {
			reason += "; not pinned"
		}
		rows = append(rows, []span{text(p.Name), gpu, text(reason)})
	}
	return rows
}

// shortList lists the first few names, or all of them with --verbose.
func (a *app) shortList(names []string) string {
	const few = 4
	if a.verbose || len(names) <= few+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}
