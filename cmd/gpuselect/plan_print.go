package main

import (
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func (a *app) printPlan(plan *selector.Plan) {
	if len(plan.Candidates) == 0 {
		a.out.line(red("No GPU"), text(": the policy allows none on this machine"))
		return
	}
	first := plan.Candidates[0]
	a.printChoice(first)

	var attributes [][]span
	for _, attribute := range first.Attributes() {
		attributes = append(attributes, []span{
			text(attribute.Name.String()), text(fmt.Sprintf("%#x", attribute.Value)), dim(attribute.ValueName()),
		})
	}
	a.out.section("Attributes", attributes)
	a.out.section("Fallbacks", fallbackRows(plan.Candidates[1:]))
}

// fallbackRows puts the backends that one rule gives a GPU on one row.
func fallbackRows(candidates []selector.Candidate) [][]span {
	var fallbacks [][]span
	for rest := candidates; len(rest) > 0; {
		c := rest[0]
		var backends []string
		for ; len(rest) > 0 && rest[0].GPU == c.GPU && rest[0].Rule == c.Rule; rest = rest[1:] {
			backends = append(backends, backendTitle(rest[0]))
		}
		fallbacks = append(fallbacks,
			[]span{text(c.GPU.ID), text(c.GPU.Name), text(strings.Join(backends, ", ")), dim(ruleTitle(c.RuleName()))})
	}
	if len(fallbacks) == 0 {
		return [][]span{{text("none")}}
	}
	return fallbacks
}

func (a *app) printLibrary(l *planLibrary) {
	if l == nil {
		return
	}
	rows := [][]span{{text(l.Path)}}
	if l.Error != "" {
		rows[0][0] = yellow(l.Error)
	}
	if len(l.Lacks) > 0 {
		lacks := make([]string, len(l.Lacks))
		for i, backend := range l.Lacks {
			lacks[i] = string(backend)
		}
		rows = append(rows, []span{yellow("lacks " + strings.Join(lacks, ", "))})
	}
	a.out.section("EGL library", rows)
}

func (a *app) printChoice(c selector.Candidate) {
	a.out.line(gpuTitle(c.GPU.ID, c.GPU.Name), text(" on "), bold(backendTitle(c)))
	a.out.line(text("  " + c.Reason()))
}

func gpuTitle(id, name string) span {
	switch {
	case id == "":
		return red("no GPU")
	case id == hw.SoftwareID:
		return yellow(name)
	case name == "":
		return green(id)
	}
	return green(name + " (" + id + ")")
}

func backendTitle(c selector.Candidate) string {
	if t := c.Display().DeviceType; t.IsSet && t.Value != policy.DeviceHardware {
		return fmt.Sprintf("%s (%s)", c.Backend, t.Value)
	}
	return string(c.Backend)
}

func ruleTitle(name string) string {
	if name == "" {
		return "defaults"
	}
	return "rule " + name
}
