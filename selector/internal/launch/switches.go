package launch

import (
	"slices"
	"strings"
)

// switches are a program's own arguments. Of two switches with one name, the later wins.
type switches []string

// switchName returns "x" for "--x=1" and "-x", and "" for what is no switch.
func switchName(arg string) string {
	if !strings.HasPrefix(arg, "-") {
		return ""
	}
	name, _, _ := strings.Cut(strings.TrimLeft(arg, "-"), "=")
	return name
}

// find returns the switch of a name, or "".
func (s switches) find(name string) string {
	for _, arg := range slices.Backward(s) {
		if name != "" && switchName(arg) == name {
			return arg
		}
	}
	return ""
}

func (s switches) has(name string) bool { return s.find(name) != "" }

// value returns what follows the "=" of the switch of a name.
func (s switches) value(name string) string {
	_, value, _ := strings.Cut(s.find(name), "=")
	return value
}

// takesValue reports whether one of the switches is given a value.
func (s switches) takesValue(arg string) bool {
	next := slices.Index(s, arg) + 1
	return strings.Contains(arg, "=") || next < len(s) && !strings.HasPrefix(s[next], "-")
}

// yieldTo drops each switch that the user has typed too, and warns if it differs.
func (s switches) yieldTo(typed switches) (kept switches, warnings []string) {
	for i := 0; i < len(s); i++ {
		ours := s[i]
		theirs := typed.find(switchName(ours))
		if theirs == "" {
			kept = append(kept, ours)
			continue
		}
		// In "--size 800" the value goes with its switch.
		if !strings.Contains(ours, "=") && s[i:].takesValue(ours) && typed.takesValue(theirs) {
			i++
			ours += " " + s[i]
		}
		if theirs != ours {
			warnings = append(warnings, "the command line has "+theirs+", which wins over the policy's "+ours)
		}
	}
	return kept, warnings
}
