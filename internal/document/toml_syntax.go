package document

import (
	"errors"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// tomlFault rewords the parser's error. Data is the parser's copy of text.
func tomlFault(text string, data []byte, err error) *fault {
	var e *unstable.ParserError
	if !errors.As(err, &e) {
		return &fault{message: "invalid TOML: " + err.Error()}
	}
	// The highlight is a slice of data, so their capacities end together.
	at := min(max(cap(data)-cap(e.Highlight), 0), len(text))
	says := func(s string) bool { return strings.Contains(e.Message, s) }
	switch {
	case strings.HasPrefix(text[at:], "\u00a0"):
		return &fault{offset: at, message: noBreakMessage}
	case says("nested more than"):
		return &fault{offset: at, message: tooDeepMessage()}
	case says("escape"):
		return &fault{offset: at, message: `a backslash starts an escape inside "…" (double it, or use '…')`}
	case says("strings cannot have new lines"), says("unterminated"):
		return &fault{offset: at, message: "the closing quotation mark is missing"}
	case says("expected '=' after key"):
		return &fault{offset: at, message: `expected "=" (TOML writes key = value)`}
	}
	if f := unquotedTOML(text, at); f != nil && !says("key") && !says("incomplete") {
		return f
	}
	return &fault{offset: at, message: "invalid TOML: " + e.Message}
}

// unquotedTOML returns the fault of a bare value around offset, if there is one.
func unquotedTOML(text string, offset int) *fault {
	start, end := lineAround(text, offset)
	equals := strings.IndexByte(text[start:offset], '=')
	if equals < 0 && !openBrackets(text[:start]) {
		return nil
	}
	from := start + equals + 1
	inBrackets := equals < 0 || openBrackets(text[start:offset])
	if inBrackets {
		from = start + strings.LastIndexAny(text[start:offset], "=,[") + 1
	}
	from = end - len(strings.TrimLeft(text[from:end], " \t"))
	switch value := bareValue(text[from:end], inBrackets); {
	case value == "" && !inBrackets, strings.HasPrefix(value, "#"):
		return &fault{offset: from, message: `the value after "=" is missing`}
	case value == "" || strings.ContainsAny(value[:1], `"'[{`) || offset >= from+len(value):
		return nil
	case startsCurly(value):
		return &fault{from, curlyMessage(value), len(value)}
	default:
		return &fault{
			from, "TOML cannot read this value without quotation marks (write " + quote(value) + ")", len(value),
		}
	}
}
