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
	loadErr, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return &fault{message: "invalid YAML: " + err.Error()}
	}
	c := newCursor("", text)
	e := yamlError{LoadError: loadErr, text: text}
	e.opened = c.seek(e.ContextMark.Line, e.ContextMark.Column)
	e.at = c.seek(e.Mark.Line, e.Mark.Column)
	if f := e.faultByMessage(); f != nil {
		return f
	}
	return e.faultByLine()
}

// A yamlError is the library's error, with its two places as offsets in the text.
type yamlError struct {
	*yaml.LoadError
	text string
	// at is where the parser stopped, and opened is the start of what it was reading.
	at, opened int
}

// says reports whether the library's message contains a phrase.
func (e yamlError) says(phrase string) bool {
	return strings.Contains(e.Message, phrase) || strings.Contains(e.ContextMsg, phrase)
}

// unquoted returns the fault of a value at an offset that needs quotation marks.
func (e yamlError) unquoted(offset int) *fault {
	start, _ := lineAround(e.text, offset)
	value := bareValue(e.text[offset:], openBrackets(e.text[start:offset]))
	return &fault{offset, needsQuotes(value), len(value)}
}

// faultByMessage recognises the mistakes that the library's message identifies.
// It returns nil for any other.
func (e yamlError) faultByMessage() *fault {
	text, at, opened := e.text, e.at, e.opened
	start, _ := lineAround(text, at)
	switch {
	case e.says(errTooDeep.Error()) && !e.says("anchor"):
		return &fault{offset: at, message: tooDeepMessage()}
	case e.says("tab character"), at < len(text) && text[at] == '\t':
		return &fault{offset: at, message: "YAML does not allow tabs here (indent with spaces)"}
	case e.says("unknown anchor"), e.says("cannot start any token"), e.says("undefined tag handle"):
		return e.unquoted(at)
	case opened >= start && (e.says("a block scalar") || e.says("a tag") || e.says("an alias") || e.says("an anchor")):
		return e.unquoted(opened)
	case e.says("a quoted scalar") && (e.says("escape") || e.says("hexadecimal")):
		return &fault{offset: at, message: `a backslash starts an escape inside "…" (double it, or use '…')`}
	case e.says("a quoted scalar"):
		return &fault{offset: opened, message: "this quotation mark is never closed"}
	case e.says("a simple key"):
		return &fault{
			offset:  opened,
			message: `expected "key: value" (check the colon, the space after it and the indentation)`,
		}
	case e.says("a flow") && at > 0 && strings.HasPrefix(text[at-1:], "${"):
		from := strings.LastIndexAny(text[:at], " ,[{\n") + 1
		return e.unquoted(from)
	case e.says("a flow mapping"):
		return &fault{
			offset:  at,
			message: fmt.Sprintf(`expected "," or the "}" that closes the "{" on line %d`, e.ContextMark.Line),
		}
	case e.says("a flow sequence"):
		return &fault{
			offset:  at,
			message: fmt.Sprintf(`expected "," or the "]" that closes the "[" on line %d`, e.ContextMark.Line),
		}
	}
	return nil
}

// faultByLine works the mistake out from the line on which the parser stopped.
func (e yamlError) faultByLine() *fault {
	text, at := e.text, e.at
	start, end := lineAround(text, at)
	line := text[start:end]
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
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
		return secondColon(e.unquoted(value), text)
	case e.says("mapping values are not allowed"):
		return &fault{
			offset:  start + len(indent),
			message: "this key continues the value above it (check the indentation, and the colon on the line above)",
		}
	case at == start+len(indent) && e.says("while parsing a block"):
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
