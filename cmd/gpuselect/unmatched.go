package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// An unmatchedName is an app name in the policy that matches nothing, or probably not what was
// meant.
type unmatchedName struct {
	Name   string     `json:"name"`
	Rule   string     `json:"rule"`
	Source policy.Pos `json:"source,omitzero"`
	Near   []string   `json:"near"`
}

func unmatchedOf(n rules.AppName) unmatchedName {
	return unmatchedName{n.Text.Value, n.Entry.Name(), n.Text.Pos, append([]string{}, n.Near...)}
}

// unmatchedWarning returns the warning for an unmatched name, with the closest names as
// suggestions.
func unmatchedWarning(n rules.AppName, matches string) string {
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

// withoutUnmatched drops a decision's warnings about names that have already been reported as
// unmatched.
func withoutUnmatched(warnings []string, said []unmatchedName) []string {
	return slices.DeleteFunc(slices.Clone(warnings), func(warning string) bool {
		return slices.ContainsFunc(said, func(n unmatchedName) bool {
			return strings.Contains(warning, fmt.Sprintf("app %q does not match", n.Name))
		})
	})
}
