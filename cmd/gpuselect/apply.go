package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/policy"
)

type applyFlags struct{ dryRun, undo, system bool }

// An applyResult says what apply did, or with --dry-run what it would do.
type applyResult struct {
	Version int  `json:"version"`
	DryRun  bool `json:"dry_run"`
	// Place is the folder of the overrides, or the registry key that takes the changes.
	Place string `json:"place"`
	// Launchers is the folder, on the PATH, of the launchers that are named after programs.
	Launchers string        `json:"launchers,omitempty"`
	Changes   []applyChange `json:"changes"`
	Unchanged int           `json:"unchanged"`
	Skipped   []skippedItem `json:"skipped"`
	// Programs is the preview of a dry run.
	Programs  []programPreview `json:"programs,omitempty"`
	LeftAlone []leftAloneGroup `json:"left_alone"`
	Unmatched []unmatchedName  `json:"unmatched"`
	// KeepCurrent tells the user how to keep the result up to date.
	KeepCurrent string   `json:"keep_current,omitempty"`
	Warnings    []string `json:"warnings"`
}

// An applyChange is made to a launcher, an override, or a program's preference.
type applyChange struct {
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

type skippedItem struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// A programPreview is a program, with the GPU that it would get if it were started now.
type programPreview struct {
	Name    string   `json:"name"`
	Entries []string `json:"entries"`
	// Through says how apply reaches the program: by "launcher", "override" or "preference".
	Through []string `json:"through"`
	// GPU is empty if the program is refused, or is left to choose for now.
	GPU     string     `json:"gpu"`
	GPUName string     `json:"gpu_name"`
	Rule    string     `json:"rule"`
	Source  policy.Pos `json:"source,omitzero"`
	Reason  string     `json:"reason"`
	Pinned  bool       `json:"pinned"`
}

type leftAloneGroup struct {
	Reason   string   `json:"reason"`
	Programs []string `json:"programs"`
}

// warn adds the warnings that are new.
func (r *applyResult) warn(warnings ...string) {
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
		Short: "Make programs follow the policy when started from icons and terminals",
		Long: `Make programs follow the policy when they are started from icons and terminals.

On Linux, each program that the policy could steer gets a launcher: a script with
the program's name, in ~/.local/bin or /usr/local/bin. A desktop entry that would
bypass the launcher gets an override, which is a copy that takes precedence.
--config, --root and --library are written into the launchers.

On Windows, apply sets the GPU preference of each program that the policy names,
and of each PROGRAM, to what the policy chooses now.`,
		Example: `  gpuselect apply --dry-run
  sudo gpuselect apply --system
  gpuselect apply --undo`,
		RunE: func(cmd *cobra.Command, programs []string) error {
			r := applyResult{
				Version: jsonVersion, DryRun: f.dryRun, Changes: []applyChange{}, Skipped: []skippedItem{},
				LeftAlone: []leftAloneGroup{}, Unmatched: []unmatchedName{}, Warnings: []string{},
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
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "print each program's GPU and the changes, but change nothing")
	cmd.Flags().BoolVar(&f.undo, "undo", false, "undo everything that apply wrote")
	cmd.Flags().BoolVar(&f.system, "system", false, "apply the system's policy for all users (Linux only)")
	return cmd
}
