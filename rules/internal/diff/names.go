package diff

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// secondNames returns the requests of the programs that answer to a second name
// which an entry tests. The result is a list of alternatives, and may be empty.
func secondNames(entries []condition.Dependence) condition.Formula {
	tests := map[condition.Test]bool{}
	for _, e := range entries {
		for test := range e.NameTests() {
			tests[test] = true
		}
	}
	isName := func(name string) bool { return tests[condition.Test{Field: condition.Name, Text: name}] }
	pairs := condition.Formula{Operator: condition.Or}
	byText := func(a, b condition.Test) int { return strings.Compare(a.Text, b.Text) }
	for _, test := range slices.SortedFunc(maps.Keys(tests), byText) {
		pairs.Operands = append(pairs.Operands, condition.SecondNames(test, isName)...)
	}
	return pairs
}

// listSecondNames reports the programs that change only because they have two
// names. Whether there is such a program is not known, and so each is a doubt.
func (w *walk) listSecondNames(found *Findings) {
	const enough = 3
	quiet := len(found.Changes)+len(found.Doubts) == 0
	told := 0
	w.allowListing()
	for _, s := range w.changeGroups.keys {
		for example, outline := range w.sets.Examples(w.changeGroups.sets[s]) {
			if w.tellSecondName(found, example, outline) {
				told++
				break
			}
		}
		if told == enough {
			break
		}
	}
	for _, d := range w.doubts {
		found.doubt(d.Ref, d.Why)
	}
	if quiet && told == 0 && (!w.complete || !w.sets.Spend(0)) {
		found.doubt(w.Cause(), hiddenByLimit)
	}
}

// tellSecondName reports an example, unless one of its names alone changes as it does.
func (w *walk) tellSecondName(found *Findings, example policy.Request, outline space.Set) bool {
	name, alias := example.App, example.Aliases[0]
	both := w.decide(space.WithFixed(example, w.fixed), outline)
	alone := func(name string) Change {
		example.App, example.Aliases = name, nil
		return w.decide(space.WithFixed(example, w.fixed), space.All)
	}
	way := both.Way()
	if way.kind == same || sameWay(alone(name), both) {
		return false
	}
	second := alone(alias)
	switch {
	case !sameWay(second, both):
		// An invented ID reads better in the form that real ones have.
		example.App, example.Aliases = name, []string{likelyID(alias, name)}
		if sameWay(w.decide(space.WithFixed(example, w.fixed), space.All), both) {
			alias = example.Aliases[0]
		}
		found.doubt(both.Cause, fmt.Sprintf(
			"a program that answers to both %.80q and %.80q, as a Flatpak or a wrapped one may, would change "+
				"(--app and --alias show how)", name, alias))
	case ident.AppStem(alias) == alias:
		return false
	default: // as "code.desktop", which is one name and answers to two
		found.Changes = append(found.Changes, second)
	}
	return true
}

// likelyID returns "org.example.firefox" for "org..x".
func likelyID(id, name string) string {
	parts := strings.FieldsFunc(id, func(r rune) bool { return r == '.' })
	parts = slices.DeleteFunc(parts, func(part string) bool { return len(part) == 1 })
	if len(parts) < 2 {
		parts = append(parts, "example")
	}
	if len(parts) < 3 && strings.Count(id, ".") >= 2 {
		return strings.Join(append(parts, name), ".")
	}
	return id
}

// sameWay reports whether two requests change alike, by whichever rules.
func sameWay(a, b Change) bool {
	for side := range a.Results {
		a.Results[side].Rule, b.Results[side].Rule = "", ""
	}
	return a.Way() == b.Way()
}
