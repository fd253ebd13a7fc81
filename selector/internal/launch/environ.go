package launch

import (
	"maps"
	"runtime"
	"slices"
	"strings"
)

// An Environ is a process's environment, as NAME=value. A later entry wins.
type Environ []string

// Get returns a variable's value, or "".
func (e Environ) Get(name string) string {
	value, _ := e.lookup(name)
	return value
}

func (e Environ) lookup(name string) (value string, found bool) {
	for _, entry := range slices.Backward(e) {
		if n, value, _ := strings.Cut(entry, "="); sameName(n, name) {
			return value, true
		}
	}
	return "", false
}

func sameName(a, b string) bool {
	return a == b || runtime.GOOS == "windows" && strings.EqualFold(a, b)
}

// With returns the environment with some variables set, and others removed.
func (e Environ) With(set map[string]string, unset []string) Environ {
	names := slices.Sorted(maps.Keys(set))
	gone := slices.Concat(names, unset)
	result := slices.DeleteFunc(slices.Clone(e), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.ContainsFunc(gone, func(other string) bool { return sameName(name, other) })
	})
	for _, name := range names {
		result = append(result, name+"="+set[name])
	}
	return result
}

// After returns the environment after changes in the form of a wrapper's:
// NAME=value sets a variable, and NAME removes it.
func (e Environ) After(changes []string) Environ {
	for _, change := range changes {
		name, _, sets := strings.Cut(change, "=")
		e = e.With(nil, []string{name})
		if sets {
			e = append(e, change)
		}
	}
	return e
}
