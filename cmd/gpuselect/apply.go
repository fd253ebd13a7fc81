package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

type applyFlags struct{ dryRun, undo, system bool }

// An applied is what apply did, or would do.
type applied struct {
	Version int  `json:"version"`
	DryRun  bool `json:"dry_run"`
	// Place is the folder of the overrides, or the registry key that takes the changes.
	Place string `json:"place"`
	// Launchers is the folder of the launchers by name.
	Launchers string    `json:"launchers,omitempty"`
	Changes   []change  `json:"changes"`
	Unchanged int       `json:"unchanged"`
	Skipped   []skipped `json:"skipped"`
	// Programs is the preview of a dry run.
	Programs  []previewed     `json:"programs,omitempty"`
	LeftAlone []leftAlone     `json:"left_alone"`
	Unmatched []unmatchedName `json:"unmatched"`
	// KeepCurrent says how the result follows later changes.
	KeepCurrent string   `json:"keep_current,omitempty"`
	Warnings    []string `json:"warnings"`
}

// A change is made to a launcher, an override, or a program's preference.
type change struct {
	// Action is "add", "update" or "remove".
	Action string `json:"action"`
	// Kind is "launcher", "override" or "preference".
	Kind string `json:"kind"`
	Name string `json:"name"`
	Path string `json:"path,omitempty"`
	// Value is the preference afterwards.
	Value string `json:"value,omitempty"`
}

const byPreference = "preference"

type skipped struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// A previewed is a program with what a click on it gets now.
type previewed struct {
	Name    string   `json:"name"`
	Entries []string `json:"entries"`
	// Through holds the kinds of the changes that lead to it.
	Through []string `json:"through"`
	// GPU is empty if the program is refused, or is left to choose for now.
	GPU     string     `json:"gpu"`
	GPUName string     `json:"gpu_name"`
	Rule    string     `json:"rule"`
	Source  policy.Pos `json:"source,omitzero"`
	Reason  string     `json:"reason"`
	Pinned  bool       `json:"pinned"`
}

type leftAlone struct {
	Reason   string   `json:"reason"`
	Programs []string `json:"programs"`
}

// An unmatchedName is a program's name in the policy that misses its aim.
type unmatchedName struct {
	Name   string     `json:"name"`
	Rule   string     `json:"rule"`
	Source policy.Pos `json:"source,omitzero"`
	Near   []string   `json:"near"`
}

func unmatchedOf(n rules.AppName) unmatchedName {
	return unmatchedName{n.Text.Value, n.Entry.Name(), n.Text.Pos, append([]string{}, n.Near...)}
}

// missWarning words what a name fails to match, and what it nearly does.
func missWarning(n rules.AppName, matches string) string {
	warning := fmt.Sprintf("%s: app %q matches %s", n.Entry, n.Text.Value, matches)
	if len(n.Near) == 0 {
		return warning
	}
	const mostNear = 3
	var near []string
	for _, name := range n.Near[:min(len(n.Near), mostNear)] {
		near = append(near, fmt.Sprintf("%q", name))
	}
	return warning + " (did you mean " + suggest.Either(near) + "?)"
}

// withoutMisses drops a decision's warnings about the names that have been said to miss.
func withoutMisses(warnings []string, said []unmatchedName) []string {
	return slices.DeleteFunc(slices.Clone(warnings), func(warning string) bool {
		return slices.ContainsFunc(said, func(n unmatchedName) bool {
			return strings.Contains(warning, fmt.Sprintf("app %q does not match", n.Name))
		})
	})
}

// warn adds the warnings that are new.
func (r *applied) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

func (a *app) applyCommand() *cobra.Command {
	var f applyFlags
	cmd := &cobra.Command{
		Use:   "apply [flags] [PROGRAM...]",
		Short: "Make programs start by the policy, from icons and terminals",
		Long: `Make the desktop start programs by the policy.

On Linux each program that the policy could steer gets a launcher under its own
name, in ~/.local/bin or /usr/local/bin. A desktop entry that would pass it by
gets a copy that takes precedence. Any --config, --root and --library that are
given here hold for those starts.

On Windows each program that the policy names, and each PROGRAM, gets the GPU
preference that the policy gives it now.`,
		Example: `  gpuselect apply --dry-run
  sudo gpuselect apply --system
  gpuselect apply --undo`,
		RunE: func(cmd *cobra.Command, programs []string) error {
			r := applied{
				Version: jsonVersion, DryRun: f.dryRun, Changes: []change{}, Skipped: []skipped{},
				LeftAlone: []leftAlone{}, Unmatched: []unmatchedName{}, Warnings: []string{},
			}
			if err := a.apply(cmd.Context(), f, programs, &r); err != nil {
				return err
			}
			if a.json {
				return printJSON(a.out, r, true)
			}
			a.printApplied(r)
			return nil
		},
	}
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "print each program's GPU and the changes, and make none")
	cmd.Flags().BoolVar(&f.undo, "undo", false, "take back all that apply wrote")
	cmd.Flags().BoolVar(&f.system, "system", false, "for all users, by the system's policy (Linux)")
	return cmd
}

func (a *app) printApplied(r applied) {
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
		alone = append(alone, []span{text(group.Reason + ":"), text(a.inBrief(group.Programs))})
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

func (r *applied) summary() string {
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

func previewRows(programs []previewed) (rows [][]span) {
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

// inBrief lists the first few names, or with --verbose all.
func (a *app) inBrief(names []string) string {
	const few = 4
	if a.verbose || len(names) <= few+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}
