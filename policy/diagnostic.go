package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/plain"
)

// A Pos is a place in a policy file. Lines and columns count from 1, columns
// in characters; zero is unknown.
type Pos struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
}

// String returns "file:line:column", without the parts that are unknown.
func (p Pos) String() string { return plain.Place(p.File, p.Line, p.Column) }

// A Diagnostic is an error or a warning about a place in a policy.
type Diagnostic struct {
	Pos
	Message string `json:"message"`
	// SourceLine is the text of the line at Pos, if it is known.
	SourceLine string `json:"source_line,omitempty"`
}

// Error returns the place and the message on one line that is safe to print.
func (d Diagnostic) Error() string {
	if d.Pos == (Pos{}) {
		return plain.Line(d.Message)
	}
	return plain.Line(d.String() + ": " + d.Message)
}

// excerpt returns the source line with a caret below the column.
func (d Diagnostic) excerpt() string {
	const reach = 60 // characters on each side; JSON is often one long line
	line := []rune(strings.ReplaceAll(d.SourceLine, "\t", " "))
	at := min(max(d.Column-1, 0), len(line))
	before, after := string(line[:at]), string(line[at:])
	if at > reach {
		before = "..." + string(line[at-reach:at])
	}
	if len(line)-at > reach {
		after = string(line[at:at+reach]) + "..."
	}
	before = plain.Line(before)
	number := fmt.Sprintf("%5d", d.Line)
	return fmt.Sprintf("%s | %s%s\n%*s | %s^",
		number, before, plain.Line(after), len(number), "", strings.Repeat(" ", plain.Width(before)))
}

// Diagnostics are all the errors of a policy.
type Diagnostics []Diagnostic

// Error returns each diagnostic, followed by its source line.
func (ds Diagnostics) Error() string {
	lines := make([]string, 0, 2*len(ds))
	for _, d := range ds {
		lines = append(lines, d.Error())
		if d.SourceLine != "" {
			lines = append(lines, d.excerpt())
		}
	}
	return strings.Join(lines, "\n")
}

// Err returns the diagnostics sorted by place and without repeats, or nil if
// there are none.
func (ds Diagnostics) Err() error {
	if len(ds) == 0 {
		return nil
	}
	seen := make(map[Diagnostic]bool, len(ds))
	ds = slices.DeleteFunc(slices.Clone(ds), func(d Diagnostic) bool {
		repeated := seen[d]
		seen[d] = true
		return repeated
	})
	slices.SortStableFunc(ds, func(a, b Diagnostic) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	return ds
}

// Diagnose returns a diagnostic for pos, with its line from p's sources.
func (p *Policy) Diagnose(pos Pos, message string) Diagnostic {
	const longestLine = 8 << 10 // keeps many errors in one line of JSON small
	d := Diagnostic{Pos: pos, Message: message}
	i := slices.IndexFunc(p.Sources, func(s Source) bool { return s.Path == pos.File && s.Text != "" })
	if i < 0 {
		return d
	}
	n := 0
	for line := range strings.SplitSeq(p.Sources[i].Text, "\n") {
		n++
		if n == pos.Line {
			if len(line) <= longestLine {
				d.SourceLine = line
			}
			break
		}
	}
	return d
}
