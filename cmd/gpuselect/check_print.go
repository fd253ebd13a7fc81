package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/plain"
)

func (a *app) printChecks(files []string, results []checkResult) error {
	switch {
	case a.json && len(results) == 1:
		return printJSON(a.out, results[0], true)
	case a.json:
		allValid := !slices.ContainsFunc(results, func(r checkResult) bool { return !r.Valid })
		return printJSON(a.out, struct {
			Version int           `json:"version"`
			Valid   bool          `json:"valid"`
			Results []checkResult `json:"results"`
		}{jsonVersion, allValid, results}, true)
	}
	for i, r := range results {
		switch {
		case !r.Valid:
		case len(results) == 1:
			a.printCheck("The policy", r)
		default:
			a.printCheck(files[i], r)
			a.out.line()
		}
	}
	return nil
}

func (a *app) printCheck(subject string, r checkResult) {
	counts := []string{
		counted(len(r.Rules), "rule"), counted(len(r.Deny), "denial"), counted(len(r.Warnings), "warning"),
	}
	a.out.line(green(subject+" is valid"), text(": "+strings.Join(counts, ", ")))
	var files [][]span
	for _, f := range r.Files {
		row := []span{text(f.Path), text(string(f.Layer))}
		if f.Ignored != "" {
			row = append(row, yellow("ignored: "+f.Ignored))
		}
		files = append(files, row)
	}
	a.out.section("Files, lowest layer first", files)
	a.out.section("Settings", originRows(r.Settings))
	a.out.section("Denials", originRows(r.Deny))
	a.out.section("Rules, in order", originRows(r.Rules))
	a.out.section("Entries that match no GPU in the fleet", originRows(r.Unmatched))
	var skipped [][]span
	for _, check := range r.Skipped {
		skipped = append(skipped, []span{yellow(check)})
	}
	a.out.section("Not checked, because the policy is too large", skipped)
	a.warn(r.Warnings...)
}

func originRows(origins []origin) [][]span {
	rows := make([][]span, len(origins))
	for i, o := range origins {
		rows[i] = []span{text(cmp.Or(o.Name, "(unnamed)"))}
		if o.Value != "" {
			rows[i] = append(rows[i], text(o.Value))
		}
		rows[i] = append(rows[i], dim(plain.Place(o.Source.File, o.Source.Line, 0)))
	}
	return rows
}
