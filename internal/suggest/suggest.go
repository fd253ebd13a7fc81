// Package suggest writes the error for a misspelt name, with the nearest valid one.
package suggest

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Closest returns the choice that word is most likely a slip for, or "".
func Closest(word string, choices []string) string {
	const longestWord = 64 // keeps the comparison cheap on hostile input
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	best, limit := "", min(utf8.RuneCountInString(word)/2, 2)+1
	for _, choice := range choices {
		if d := distance(word, strings.ToLower(choice)); d < limit {
			best, limit = choice, d
		}
	}
	if best != "" || len(word) < 3 {
		return best
	}
	for _, choice := range choices {
		if lower := strings.ToLower(choice); strings.HasPrefix(lower, word) || strings.HasSuffix(lower, word) {
			return choice
		}
	}
	return ""
}

// IsSlip reports whether one slip of the hand turns a word into another.
func IsSlip(a, b string) bool {
	return max(len(a)-len(b), len(b)-len(a)) <= 1 && distance(a, b) == 1
}

// distance counts the slips between two words. Two swapped neighbours are one.
func distance(a, b string) int {
	for i := 0; len(a) == len(b) && i+1 < len(a); i++ {
		if a[i] != b[i] {
			if a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
				return 1
			}
			break
		}
	}
	return levenshtein.ComputeDistance(a, b)
}

// Unknown returns the error for a word that is none of the choices. What
// names the kind of word, such as "vendor".
func Unknown(what, word string, choices []string) error {
	if best := Closest(word, choices); best != "" {
		return fmt.Errorf("unknown %s %.80q (did you mean %q?)", what, word, best)
	}
	if len(choices) == 0 {
		return fmt.Errorf("unknown %s %.80q", what, word)
	}
	return fmt.Errorf("unknown %s %.80q (use %s)", what, word, Either(choices))
}

// Either lists the choices as "a, b or c".
func Either(choices []string) string { return list(choices, " or ") }

// All lists them as "a, b and c".
func All(choices []string) string { return list(choices, " and ") }

func list(choices []string, conjunction string) string {
	last := len(choices) - 1
	if last < 1 {
		return strings.Join(choices, "")
	}
	return strings.Join(choices[:last], ", ") + conjunction + choices[last]
}
