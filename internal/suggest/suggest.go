// Package suggest words the error for a misspelt name.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Closest returns the choice that word is most likely a slip for, or "".
func Closest(word string, choices []string) string {
	const longestWord = 64 // keeps the comparison cheap on hostile input
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	best, limit := "", min(len(word)/2, 2)+1
	for _, choice := range choices {
		if d := levenshtein.ComputeDistance(word, strings.ToLower(choice)); d < limit {
			best, limit = choice, d
		}
	}
	if best != "" || len(word) < 3 {
		return best
	}
	for _, choice := range choices {
		if strings.HasPrefix(choice, word) || strings.HasSuffix(choice, word) {
			return choice
		}
	}
	return ""
}

// Unknown returns the error for a word that is none of the choices. What
// names the kind of word, such as "vendor".
func Unknown(what, word string, choices []string) error {
	if best := Closest(word, choices); best != "" {
		return fmt.Errorf("unknown %s %.80q (did you mean %q?)", what, word, best)
	}
	return fmt.Errorf("unknown %s %.80q (use %s)", what, word, Either(choices))
}

// Either lists the choices as "a, b or c".
func Either(choices []string) string {
	last := len(choices) - 1
	if last < 1 {
		return strings.Join(choices, "")
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
