package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/gpuselect/gpuselect/internal/plain"
)

// jsonVersion is the version of every JSON result.
const jsonVersion = 1

// A printer writes aligned text. It escapes control characters, so that text from a file or a
// driver cannot act on the terminal. Its first error is returned by flush.
type printer struct {
	w        *bufio.Writer
	terminal bool
	colour   bool
}

func newPrinter(f *os.File) *printer {
	terminal := term.IsTerminal(int(f.Fd()))
	colour := terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && enableColour(f)
	return &printer{bufio.NewWriter(f), terminal, colour}
}

// A span is text in one style, given as the parameter of an ANSI sequence.
type span struct{ text, style string }

func text(s string) span   { return span{s, ""} }
func bold(s string) span   { return span{s, "1"} }
func dim(s string) span    { return span{s, "2"} }
func red(s string) span    { return span{s, "31"} }
func green(s string) span  { return span{s, "32"} }
func yellow(s string) span { return span{s, "33"} }

func (p *printer) line(spans ...span) {
	for _, s := range spans {
		if p.colour && s.style != "" {
			p.verbatim("\x1b[" + s.style + "m" + plain.Line(s.text) + "\x1b[0m")
		} else {
			p.verbatim(plain.Line(s.text))
		}
	}
	p.verbatim("\n")
}

// section prints rows under a heading, or nothing if there are none.
func (p *printer) section(heading string, rows [][]span) {
	if len(rows) > 0 {
		p.line()
		p.line(bold(heading))
		p.table("  ", rows)
	}
}

// table prints rows in aligned columns. The last cell of a row does not widen its column.
func (p *printer) table(indent string, rows [][]span) {
	width := func(s span) int { return plain.Width(plain.Line(s.text)) }
	var widths []int
	for r, row := range rows {
		for len(row) > 0 && row[len(row)-1].text == "" {
			row = row[:len(row)-1]
		}
		for i, cell := range rows[r][:len(rows[r])-1] {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width(cell))
		}
		rows[r] = row
	}
	for _, row := range rows {
		spans := []span{text(indent)}
		for i, cell := range row {
			spans = append(spans, cell)
			if i < len(row)-1 {
				spans = append(spans, text(strings.Repeat(" ", widths[i]-width(cell)+2)))
			}
		}
		p.line(spans...)
	}
}

// verbatim writes text that is safe already.
func (p *printer) verbatim(s string) { _, _ = p.w.WriteString(s) }

func (p *printer) flush() error { return p.w.Flush() }

// printJSON writes a result, indented or on one line.
func printJSON[T any](p *printer, result T, indent bool) error {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	if indent {
		encoder.SetIndent("", "  ")
	}
	if err := encoder.Encode(result); err != nil {
		return err
	}
	// encoding/json escapes only the first block of control characters.
	for _, r := range encoded.String() {
		if r > '~' && plain.Acts(r) {
			p.verbatim(fmt.Sprintf(`\u%04x`, r))
		} else {
			_, _ = p.w.WriteRune(r)
		}
	}
	return nil
}

// counted returns "1 rule", "2 rules" or "2 processes".
func counted(n int, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "s"):
		noun += "es"
	default:
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
