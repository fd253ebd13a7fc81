package main

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/usage"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

type statusJSON struct {
	Version    int             `json:"version"`
	Warnings   []string        `json:"warnings"`
	Processes  []processJSON   `json:"processes"`
	Unreadable int             `json:"unreadable"`
	Vanished   int             `json:"vanished"`
	Unmatched  []unmatchedName `json:"unmatched"`
}

type processJSON struct {
	PID     int        `json:"pid"`
	App     string     `json:"app"`
	User    string     `json:"user"`
	GPUs    []string   `json:"gpus"`
	Open    []string   `json:"open"`
	Unknown []string   `json:"unknown"`
	Wanted  string     `json:"wanted"`
	Agrees  hw.Flag    `json:"agrees"`
	Rule    string     `json:"rule"`
	Source  policy.Pos `json:"source,omitzero"`
	Reason  string     `json:"reason,omitempty"`
	Cure    string     `json:"cure,omitempty"`
}

func (s *statusResult) json() statusJSON {
	j := statusJSON{jsonVersion, s.warnings, []processJSON{}, s.Unreadable, s.Vanished, s.unmatched}
	for _, p := range s.judged {
		open := p.GPUs(func(u usage.Use) bool { return u != usage.Draws })
		j.Processes = append(j.Processes, processJSON{
			PID: p.PID, App: p.App, User: p.User,
			GPUs: p.Drawn(), Open: open, Unknown: p.GPUs(usage.Use.IsUnknown),
			Wanted: p.Wanted, Agrees: p.Agrees, Rule: p.Rule, Source: p.Source, Reason: p.Reason, Cure: p.Cure,
		})
	}
	return j
}

func (a *app) printStatus(s *statusResult) {
	against, unknown := s.withVerdict(hw.No), s.withVerdict(hw.Unknown)
	if len(s.judged) == 0 {
		a.out.line(text("No process was found with a GPU open."))
	} else {
		a.out.line(text(fmt.Sprintf("%s with a GPU open: %d against the policy, %d unknown, %d in agreement",
			counted(len(s.judged), "process"), len(against), len(unknown), len(s.withVerdict(hw.Yes)))))
	}
	a.out.section("Against the policy", reasonRows(against))
	for _, g := range s.machine.GPUs {
		var rows [][]span
		for _, p := range s.judged {
			if use := p.Uses[g.ID]; use != 0 {
				rows = append(rows, []span{
					text(strconv.Itoa(p.PID)), text(p.App), text(cmp.Or(p.User, "-")),
					verdictTitle(p.Agrees), useTitle(use, g.Driver),
				})
			}
		}
		if len(rows) == 0 {
			rows = [][]span{{dim("no process")}}
		}
		a.out.section(gpuTitle(g.ID, g.Name).text, rows)
	}
	a.out.section("Unknown", reasonRows(unknown))
	if s.Vanished > 0 {
		a.out.line()
		a.out.line(dim(counted(s.Vanished, "process") + " ended while being read."))
	}
	a.warn(s.warnings...)
}

func reasonRows(judged []judgedProcess) (rows [][]span) {
	for _, p := range judged {
		rows = append(rows, []span{text(strconv.Itoa(p.PID)), text(p.App), text(p.Reason)})
		if p.Cure != "" {
			rows = append(rows, []span{{}, {}, dim("cure: " + p.Cure)})
		}
	}
	return rows
}

func verdictTitle(agrees hw.Flag) span {
	return map[hw.Flag]span{hw.Yes: green("agrees"), hw.No: red("disagrees"), hw.Unknown: yellow("unknown")}[agrees]
}

func useTitle(use usage.Use, driver string) span {
	return map[usage.Use]span{
		usage.Draws:    text("draws"),
		usage.Holds:    dim("only holds it"),
		usage.Shares:   dim("only holds another process's descriptor"),
		usage.Asleep:   text("holds it; it sleeps, and asking " + driver + " would wake it"),
		usage.Computes: text("may compute on it through /dev/kfd, which no counter shows"),
		usage.Unknown:  text("holds it; " + driver + " gives no evidence of drawing"),
	}[use]
}
