package document

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// oddCharacter finds what the library refuses without a place, or counts as a
// line end where editors do not, or takes for text where it looks like space.
func oddCharacter(text string) *fault {
	last, inComment := '\n', false // last is the last character that is no space
	for i, r := range text {
		switch {
		case r == ' ' || r == '\t':
			continue
		case r == '\n' || r == '#':
			inComment = r == '#'
		case r == '%' && (i == 0 || text[i-1] == '\n') && strings.HasPrefix(text[i:], "%TAG"):
			// The library compares each of these with all before it.
			return &fault{offset: i, message: "tags have no use here (remove this line)"}
		case r > ' ' && r < unicode.MaxASCII:
		case unicode.IsControl(r), r == '\u2028', r == '\u2029', r == '\ufeff', r == '\ufffe', r == '\uffff':
			return &fault{offset: i, message: fmt.Sprintf("invisible character %U (delete it)", r)}
		case r == '\u00a0' && !inComment && strings.ContainsRune("\n:-", last):
			return &fault{offset: i, message: noBreakMessage}
		}
		last = r
	}
	return nil
}

// needsQuotes words the error for a value whose first character is YAML's own.
func needsQuotes(value string) string {
	first, _ := utf8.DecodeRuneInString(value)
	meaning := ""
	switch first {
	case '!':
		meaning = "as a tag and drops it"
	case '*':
		meaning = "as an alias, and there is no such anchor"
	case '&':
		meaning = "as an anchor"
	case '>', '|':
		meaning = "as the start of a block of text"
	case '"', '\'':
		return "text follows the closing quotation mark (quote the whole value: " + quote(value) + ")"
	default:
		return "YAML cannot read this value without quotation marks (write " + quote(value) + ")"
	}
	return fmt.Sprintf(`YAML reads a leading "%c" %s (write %s)`, first, meaning, quote(value))
}

// yamlFault rewords the library's error for someone who does not know YAML's
// grammar.
func yamlFault(text string, err error) *fault {
	var e *yaml.LoadError
	if !errors.As(err, &e) {
		return &fault{message: "invalid YAML: " + err.Error()}
	}
	c := newCursor("", text)
	opened := c.seek(e.ContextMark.Line, e.ContextMark.Column)
	at := c.seek(e.Mark.Line, e.Mark.Column)
	start, end := lineAround(text, at)
	line := text[start:end]
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	says := func(s string) bool { return strings.Contains(e.Message, s) || strings.Contains(e.ContextMsg, s) }
	unquoted := func(offset int) *fault {
		start, _ := lineAround(text, offset)
		value := bareValue(text[offset:], openBrackets(text[start:offset]))
		return &fault{offset, needsQuotes(value), len(value)}
	}

	switch {
	case says(errTooDeep.Error()) && !says("anchor"):
		return &fault{offset: at, message: tooDeepMessage()}
	case says("tab character"), at < len(text) && text[at] == '\t':
		return &fault{offset: at, message: "YAML does not allow tabs here (indent with spaces)"}
	case says("unknown anchor"), says("cannot start any token"), says("undefined tag handle"):
		return unquoted(at)
	case opened >= start && (says("a block scalar") || says("a tag") || says("an alias") || says("an anchor")):
		return unquoted(opened)
	case says("a quoted scalar") && (says("escape") || says("hexadecimal")):
		return &fault{offset: at, message: `a backslash starts an escape inside "…" (double it, or use '…')`}
	case says("a quoted scalar"):
		return &fault{offset: opened, message: "this quotation mark is never closed"}
	case says("a simple key"):
		return &fault{
			offset:  opened,
			message: `expected "key: value" (check the colon, the space after it and the indentation)`,
		}
	case says("a flow") && at > 0 && strings.HasPrefix(text[at-1:], "${"):
		from := strings.LastIndexAny(text[:at], " ,[{\n") + 1
		return unquoted(from)
	case says("a flow mapping"):
		return &fault{
			offset:  at,
			message: fmt.Sprintf(`expected "," or the "}" that closes the "{" on line %d`, e.ContextMark.Line),
		}
	case says("a flow sequence"):
		return &fault{
			offset:  at,
			message: fmt.Sprintf(`expected "," or the "]" that closes the "[" on line %d`, e.ContextMark.Line),
		}
	}

	key, _, hasKey := strings.Cut(line, ": ")
	value := end - len(strings.TrimLeft(line[min(len(key)+1, len(line)):], " "))
	inValue := hasKey && value <= at && value < end && isWord(strings.TrimLeft(key, " -"))
	switch {
	case inValue && strings.ContainsAny(text[value:value+1], "[{") &&
		at < end && strings.ContainsAny(text[at:at+1], ",]}"):
		return &fault{offset: at, message: fmt.Sprintf("%q follows the end of the value (remove it)", text[at:at+1])}
	case inValue && strings.HasPrefix(text[value:], "- "):
		return &fault{offset: value, message: "a list with dashes starts on a line of its own (or write it in [ ])"}
	case inValue:
		return secondColon(unquoted(value), text)
	case says("mapping values are not allowed"):
		return &fault{
			offset:  start + len(indent),
			message: "this key continues the value above it (check the indentation, and the colon on the line above)",
		}
	case at == start+len(indent) && says("while parsing a block"):
		return &fault{
			offset: at, message: "this line is not aligned with the keys or items above it (check the indentation)",
		}
	}
	return &fault{offset: at, message: "invalid YAML: " + e.Message}
}

// secondColon rewords f for "gpu: vendor: amd", which wants braces, not quotes.
func secondColon(f *fault, text string) *fault {
	value := text[f.offset : f.offset+f.length]
	if key, _, ok := strings.Cut(value, ": "); ok && isWord(key) {
		f.message = fmt.Sprintf(
			"a second colon on one line (write {%s} for a mapping, or %s for text)", clip(value), quote(value))
	}
	return f
}
