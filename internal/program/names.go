package program

import "strings"

// WrapperNames returns the names of the wrappers that [Parse] sees through. The
// program inside one also answers to its name.
func WrapperNames() []string {
	var names []string
	for _, w := range wrappers {
		names = append(names, strings.Fields(w.names)...)
	}
	return names
}
