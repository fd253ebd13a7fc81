package document

import (
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// A Subject is a named part of a file, such as the rule "cad".
type Subject struct{ What, Name string }

// Errorf records an error at pos.
func (d *Document) Errorf(pos policy.Pos, format string, args ...any) {
	if d.full() {
		return
	}
	message := fmt.Sprintf(format, args...)
	if d.Within != (Subject{}) {
		message = fmt.Sprintf("%s %.80q: %s", d.Within.What, d.Within.Name, message)
	}
	if len(d.errors) == MaxErrors {
		message = fmt.Sprintf("stopped after %d errors", MaxErrors)
	}
	diagnostic := policy.Diagnostic{Pos: pos, Message: message}
	const longestQuoted = 8 << 10 // keeps many errors in one long line small
	if line := d.line(pos.Line); len(line) <= longestQuoted {
		diagnostic.SourceLine = line
	}
	d.errors = append(d.errors, diagnostic)
}

// Diagnostics returns the errors in the order in which they were recorded.
func (d *Document) Diagnostics() policy.Diagnostics { return d.errors }

// Err returns the errors as sorted [policy.Diagnostics], or nil.
func (d *Document) Err() error { return d.errors.Err() }

// Forget drops the errors recorded so far.
func (d *Document) Forget() { d.errors = nil }

func (d *Document) full() bool { return len(d.errors) > MaxErrors }

// line returns the text of a line, or "" if there is none of that number.
func (d *Document) line(n int) string {
	if d.lines == nil {
		d.lines = strings.SplitN(d.Text, "\n", maxLines+1)
	}
	if n < 1 || n > min(len(d.lines), maxLines) {
		return ""
	}
	return d.lines[n-1]
}

// maxLines bounds the index of lines in a file that is all line ends.
const maxLines = 1 << 19
