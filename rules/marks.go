package rules

import "slices"

// A mark records what became of an entry, or of a GPU under an entry.
type mark uint8

const (
	unvisited mark = iota

	// Of an entry.
	skipped // its `when` does not hold
	applies
	setAside // its `when` holds, but the program is left alone

	// Of either.
	failed // an expression failed

	// Of a GPU.
	unmatched
	matched   // and, under a rule, yet to be added
	added     // with at least one backend
	excluded  // unusable, or denied on all the rule's backends
	noBackend // the system has none of the rule's backends
	repeated  // an earlier rule has added it with these backends
	barred    // software, after a `fallback: hardware`
)

// A row records what became of one entry: first of the entry itself, and then
// of each GPU that it was tried on.
type row []mark

// status returns the mark of the entry itself.
func (r row) status() mark { return r[0] }

func (r row) setStatus(m mark) { r[0] = m }

// gpus returns the mark of each GPU.
func (r row) gpus() []mark { return r[1:] }

func (r row) has(m mark) bool { return slices.Contains(r.gpus(), m) }

// row returns the marks of the entry with an index among all entries.
func (d *Decision) row(i int) row {
	width := len(d.facts.gpus) + 1
	return d.marks[i*width : (i+1)*width]
}

func (d *Decision) denialRow(i int) row { return d.row(i) }

func (d *Decision) ruleRow(i int) row { return d.row(len(d.program.denials) + i) }

// requestRow marks the GPUs that the caller names.
func (d *Decision) requestRow() row { return d.ruleRow(len(d.program.rules)) }
