package launch

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// edits are changes to a start. The zero value changes nothing.
type edits struct {
	set   map[string]string
	unset []string
	// args are added to the program's own.
	args switches
	// inner are arguments for an env(1) that is put inside the wrappers.
	inner    []string
	warnings []string
	// ours names the variables that choose the GPU, as against a rule's others.
	ours []string
}

// setting returns the edits that set variables, given as a name, its value, and so on.
func setting(namesAndValues ...string) edits {
	e := edits{set: map[string]string{}}
	for pair := range slices.Chunk(namesAndValues, 2) {
		e.set[pair[0]] = pair[1]
	}
	return e
}

func warning(format string, args ...any) edits {
	return edits{warnings: []string{fmt.Sprintf(format, args...)}}
}

// merge joins edits. Where they disagree on a variable or a switch, the later wins.
func merge(all ...edits) edits {
	sum := edits{set: map[string]string{}}
	for _, e := range all {
		for _, name := range e.unset {
			delete(sum.set, name)
		}
		maps.Copy(sum.set, e.set)
		sum.unset = slices.DeleteFunc(append(sum.unset, e.unset...), e.sets)
		isReplaced := func(arg string) bool { return e.args.has(switchName(arg)) }
		sum.args = append(slices.DeleteFunc(sum.args, isReplaced), e.args...)
		sum.inner = append(sum.inner, e.inner...)
		sum.warnings = append(sum.warnings, e.warnings...)
		sum.ours = append(sum.ours, e.ours...)
	}
	slices.Sort(sum.unset)
	sum.unset = slices.Compact(sum.unset)
	return sum
}

func (e edits) sets(name string) bool {
	_, ok := e.set[name]
	return ok
}

// names returns those of the variables that are set or removed.
func (e edits) names() []string { return slices.Concat(slices.Sorted(maps.Keys(e.set)), e.unset) }

// assignments returns the variables that are set, as NAME=value.
func (e edits) assignments() Environ { return Environ(nil).With(e.set, nil) }

// pathsWithout returns the folders of a list such as PATH, except those that a test picks.
func pathsWithout(list string, drop func(string) bool) []string {
	return slices.DeleteFunc(filepath.SplitList(list), drop)
}

func joinPaths(dirs ...string) string { return strings.Join(dirs, string(filepath.ListSeparator)) }
