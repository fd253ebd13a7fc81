// Package plain writes text for people: places in files, and text from files
// and drivers that must not act on a terminal.
package plain

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Place returns "file:line:column", less the numbers that are zero.
func Place(file string, line, column int) string {
	if line <= 0 {
		return file
	}
	file += ":" + strconv.Itoa(line)
	if column > 0 {
		file += ":" + strconv.Itoa(column)
	}
	return file
}

// Line returns s with control characters, line ends and direction overrides
// written as Go escapes.
func Line(s string) string {
	s = strings.ToValidUTF8(s, string(utf8.RuneError))
	if !strings.ContainsFunc(s, Acts) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if Acts(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Acts reports whether a terminal may act on r, rather than show it.
func Acts(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Width returns the number of terminal cells that s fills.
func Width(s string) int {
	n := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case r < utf8.RuneSelf:
			n++
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
