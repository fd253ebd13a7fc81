package condition

import (
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/internal/program"
)

var wrapperNames = sync.OnceValue(program.WrapperNames)

// flatpakID matches a name of three parts or more, such as org.mozilla.firefox.
const flatpakID = "?*.?*.?*"

// SecondNames returns the ways in which a real program can pass a test of its
// name by a second name, each as a formula over [Name] and [Alias]. There are
// none for a test such as "blender" or "cad*". isName says which plain names
// matter.
func SecondNames(test Test, isName func(string) bool) (ways []Formula) {
	alias := is(Alias, test.Text, test.IsPattern)
	plainName := all(is(Name, "*", true), Formula{Operator: Not, Operands: []Formula{is(Name, "*.*.*", true)}})
	// Any program may be inside a wrapper.
	for _, wrapper := range wrapperNames() {
		if test.holds(wrapper) {
			ways = append(ways, all(is(Alias, wrapper, false), is(Name, "*", true)))
		}
	}
	// Any may be known by the name of its file, or by an ID that ends in its name.
	for _, ending := range []string{".desktop", ".app", ".appimage"} {
		if test.IsPattern && test.holds("x"+ending) && test.Text != "*" {
			ways = append(ways, all(is(Alias, "?*"+ending, true), alias, plainName))
		}
	}
	isOpen := test.IsPattern && strings.HasSuffix(test.Text, "*") && test.Text != "*"
	if isOpen && (strings.Contains(test.Text, ".") || strings.HasPrefix(test.Text, "*")) {
		return append(ways, all(alias, is(Alias, flatpakID, true), plainName))
	}
	for _, name := range namesWithin(test.Text, isName) {
		ways = append(ways, all(alias, is(Name, name, false)))
	}
	return ways
}

// namesWithin returns the names of the programs that an ID or a file's name may
// belong to: "obs" and "studio" for com.obsproject.studio, "krita" for krita-5.2.
func namesWithin(text string, isName func(string) bool) (names []string) {
	const shortest, longestID = 3, 255
	image := program.Parse([]string{strings.TrimSuffix(text, ".appimage") + ".appimage"})
	if image.Name != text && isName(image.Name) {
		names = append(names, image.Name)
	}
	if !strings.Contains(text, ".") || len(text) > longestID {
		return names
	}
	parts := strings.Split(text, ".")
	if last := parts[len(parts)-1]; len(parts) > 2 && last != "" && !HasWildcard(last) {
		names = append(names, last)
	}
	for _, part := range parts {
		for from := range part {
			for to := from + shortest; to <= len(part); to++ {
				if name := part[from:to]; isName(name) && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
	}
	return names
}

func is(field Field, text string, isPattern bool) Formula {
	return Formula{Test: Test{field, text, isPattern}}
}

func all(operands ...Formula) Formula { return Formula{Operator: And, Operands: operands} }

// NameTests yields the tests that any of a program's names may pass.
func (d Dependence) NameTests() iter.Seq[Test] {
	return func(yield func(Test) bool) {
		for stack := slices.Clone(d.Parts); len(stack) > 0; {
			f := stack[len(stack)-1]
			stack = append(stack[:len(stack)-1], f.Operands...)
			if f.AnyName && !yield(f.Test) {
				return
			}
		}
	}
}

// WithAlias returns the dependence for requests that have a second name.
func (d Dependence) WithAlias() Dependence {
	d.Parts, d.Needs = withAlias(d.Parts), withAlias(d.Needs)
	return d
}

func withAlias(formulas []Formula) []Formula {
	formulas = slices.Clone(formulas)
	for i, f := range formulas {
		formulas[i].Operands = withAlias(f.Operands)
		if f.AnyName && f.Test.Text != "" {
			formulas[i] = Formula{Operator: Or, Operands: []Formula{f, is(Alias, f.Test.Text, f.Test.IsPattern)}}
		}
	}
	return formulas
}
