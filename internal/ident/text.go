package ident

import (
	"strings"
	"unicode"
)

// normal lowers the case and turns each run of white space, of any kind, into
// one space.
func normal(s string) string {
	s = strings.ToLower(s)
	if !strings.ContainsFunc(s, unicode.IsSpace) {
		return s
	}
	return strings.Join(strings.Fields(s), " ")
}

func hasHexPrefix(s string) bool { return strings.HasPrefix(s, "0x") }

// hexDigits returns s without "0x", and whether the rest is a hex number.
func hexDigits(s string) (string, bool) {
	// Some writers of JSON turn the ID 8086 into 8086.0.
	if whole, ok := strings.CutSuffix(s, ".0"); ok && len(whole) == len("8086") && isDecimal(whole) {
		return whole, true
	}
	s = strings.TrimPrefix(s, "0x")
	return s, s != "" && strings.Trim(s, hexAlphabet) == ""
}

func isDecimal(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

const hexAlphabet = "0123456789abcdef"

// labelled returns the hex number that follows one of the labels in s.
func labelled(s string, labels ...string) (string, bool) {
	for _, label := range labels {
		if _, rest, ok := strings.Cut(s, label); ok {
			rest = strings.TrimPrefix(strings.TrimSpace(rest), "0x")
			digits := rest[:len(rest)-len(strings.TrimLeft(rest, hexAlphabet))]
			return "0x" + digits, digits != ""
		}
	}
	return "", false
}
