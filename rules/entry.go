package rules

import (
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gpuselect/gpuselect/internal/plain"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// An Entry is a compiled rule or denial. Every message names one through it.
type Entry struct {
	identity
	// Only a rule has prefer.
	when, gpu, prefer *condition.Program
	// software says whether the entry is also tried on the software renderer.
	software bool
	// onlySoftware is set for a rule with a software device type.
	onlySoftware bool
}

// An identity is how messages refer to a rule or a denial.
type identity struct {
	kind string
	// label is the name, else "file:line", else the number.
	label string
	// title is kind and label together: `rule "cad"`.
	title string
	named bool
	pos   policy.Pos
}

func identify(kind, name string, pos policy.Pos, index int) identity {
	id := identity{kind: kind, label: name, named: name != "", pos: pos}
	switch {
	case id.named:
		id.title = kind + " " + strconv.Quote(name)
	case pos.Line > 0:
		id.label = plain.Place(filepath.Base(pos.File), pos.Line, 0)
		id.title = "the " + kind + " at " + id.label
	default:
		id.label = strconv.Itoa(index + 1)
		id.title = kind + " " + id.label
	}
	return id
}

// Name returns the entry's name, or for one without a name its file's name and line.
func (e *Entry) Name() string { return e.label }

// Source returns the place where the entry was written.
func (e *Entry) Source() policy.Pos { return e.pos }

// String names the entry in a sentence, as in `rule "cad"` or `the rule at policy.yaml:12`.
func (e *Entry) String() string { return e.title }

// Cite is like String, with the whole path of the file and the line.
func (e *Entry) Cite() string {
	place := plain.Place(e.pos.File, e.pos.Line, 0)
	switch {
	case e.pos.Line == 0:
		return e.title
	case e.named:
		return e.title + " (" + place + ")"
	}
	return "the " + e.kind + " at " + place
}

// passingFacts are the facts that follow a plug, with the keys that test them.
var passingFacts = []struct{ fact, key string }{
	{"host.on_battery", "on_battery"},
	{"gpu.external", "external"},
	{"gpu.outputs", "output"},
}

// Passing returns the keys of the facts that the entry reads and that change
// while a machine runs: "on_battery", "external" and "output".
func (e *Entry) Passing() []string {
	var keys []string
	for _, passing := range passingFacts {
		if e.reads(passing.fact) {
			keys = append(keys, passing.key)
		}
	}
	return keys
}

func (e *Entry) programs() []*condition.Program { return []*condition.Program{e.when, e.gpu, e.prefer} }

func (e *Entry) reads(fact string) bool {
	return slices.ContainsFunc(e.programs(), func(p *condition.Program) bool { return p.Reads(fact) })
}
