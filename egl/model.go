package egl

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// compareModels says which of two GPUs' names fits a renderer's name better: it is
// positive for a, negative for b, and zero if the names do not tell.
//
// The PCI database and a driver word one model differently, as "A100 PCIe 80GB" and
// "NVIDIA A100 80GB PCIe". So a name proves nothing alone, but only against another.
func compareModels(renderer, a, b string) int {
	if !hasDigit(a) || !hasDigit(b) {
		return 0 // one may be any model
	}
	rendererWords := words(renderer)
	numbersA, restA := countMatches(words(a), rendererWords)
	numbersB, restB := countMatches(words(b), rendererWords)
	if numbersA+numbersB == 0 {
		return 0
	}
	return cmp.Or(numbersA-numbersB, restA-restB)
}

// countMatches counts the words of a name that the renderer has too: those with a digit,
// and then the others, less all that it lacks. The latter tells "3090" from "3090 Ti".
func countMatches(name, rendererWords []string) (numbers, rest int) {
	for _, word := range name {
		switch {
		case !slices.Contains(rendererWords, word):
			rest--
		case hasDigit(word):
			numbers++
		default:
			rest++
		}
	}
	return numbers, rest
}

func words(name string) []string {
	// NVIDIA ends every renderer's name with "/PCIe/SSE2" or the like.
	name, _, _ = strings.Cut(strings.ToLower(name), "/pcie")
	all := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	slices.Sort(all)
	return slices.Compact(all)
}

func hasDigit(word string) bool { return strings.ContainsFunc(word, unicode.IsDigit) }
