package condition

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"

	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/policy"
)

// A Problem is an error at a place in a policy file.
type Problem struct {
	Pos     policy.Pos
	Message string
}

// source is one condition under compilation, with what was found in it.
type source struct {
	policy *policy.Policy
	// text and pos are those of a handwritten expression.
	text string
	pos  policy.Pos
	// terms are those of a mapping. A score has no keys.
	terms    []policy.Term
	keys     []match.Key
	problems []Problem
	mentions []mention
	// mindsUnknown is set for a score that asks for itself whether a fact is known.
	mindsUnknown bool
	// loose holds the texts that no key has read.
	loose []string
}

// A mention records that a condition reads a fact, and the value that it
// compares the fact with, if that is a literal.
type mention struct {
	fact, value string
	// typed is the value as it was written: at pos in a mapping, and else at
	// offset in the expression. It is empty for a value that is only a sample.
	typed  string
	pos    *policy.Pos
	offset int
}

func (s *source) mention(fact, value string) {
	s.mentions = append(s.mentions, mention{fact: fact, value: value})
}

// compare records a literal of an expression that a fact is compared with.
func (s *source) compare(fact, value, typed string, literal ast.Node) {
	s.mentions = append(s.mentions, mention{fact: fact, value: value, typed: typed, offset: literal.Location().From})
}

// sampleRequests takes the loose texts for values of the request's facts that
// are read in some other way than by comparison, as by `app.name contains "cad"`.
func (s *source) sampleRequests() {
	for _, fact := range []string{"app.name", "app.tags", "app.user"} {
		if slices.Contains(s.mentions, mention{fact: fact}) {
			for _, text := range s.loose {
				s.mention(fact, text)
			}
		}
	}
	s.loose = nil
}

// fail records err, unless it is nil, at the place of node.
func (s *source) fail(node ast.Node, err error) {
	if err != nil {
		s.problems = append(s.problems, Problem{s.locate(node.Location().From), err.Error()})
	}
}

// problem places an error of expr's.
func (s *source) problem(err error) Problem {
	if located, ok := errors.AsType[*file.Error](err); ok {
		return Problem{s.locate(located.From), located.Message}
	}
	message, _, _ := strings.Cut(err.Error(), "\n")
	return Problem{s.pos, message}
}

// locate returns the place in the file of a character of the expression.
// Quotes, escapes and folded lines lie between the two, so it reads the file
// and the expression side by side and passes over what only the file has.
func (s *source) locate(offset int) policy.Pos {
	i := slices.IndexFunc(s.policy.Sources, func(f policy.Source) bool { return f.Path == s.pos.File })
	if i < 0 || s.pos.Line == 0 {
		return s.pos
	}
	var want []rune
	for n, r := range []rune(s.text) {
		// The file may spell other characters as escapes.
		if ' ' < r && r < unicode.MaxASCII {
			want = append(want, r)
			if n >= offset {
				break
			}
		}
	}
	at := policy.Pos{File: s.pos.File, Line: 1}
	for _, r := range s.policy.Sources[i].Text {
		at.Column++
		started := at.Line > s.pos.Line || at.Line == s.pos.Line && at.Column >= s.pos.Column
		if started && len(want) > 0 && r == want[0] {
			want = want[1:]
			if len(want) == 0 {
				return at
			}
		}
		if r == '\n' {
			at.Line, at.Column = at.Line+1, 0
		}
		if at.Line > s.pos.Line+len(s.text) {
			break
		}
	}
	return s.pos
}
