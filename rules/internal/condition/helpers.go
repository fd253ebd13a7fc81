package condition

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/expr-lang/expr"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// helperNames are the functions that expressions have beside expr's own.
var helperNames = []string{"glob", "size", "version"}

// helpers declares them. The `any` is expr's calling convention; the type
// checker has held the arguments to the declared signatures.
func helpers() []expr.Option {
	return []expr.Option{
		expr.Function(
			"glob", globHelper, new(func(string, string) bool), new(func([]string, string) bool),
			new(func(product, string) bool)),
		expr.Function(
			"among", amongHelper, new(func(string, set) bool), new(func([]string, set) bool),
			new(func(product, set) bool)),
		expr.Function("size", sizeHelper, new(func(string) int)),
		expr.Function("version", versionHelper, new(func(string, string) bool), new(func(versions, string) bool),
			new(func(versions, ident.Constraint) bool)),
	}
}

func globHelper(args ...any) (any, error) {
	pattern := args[1].(string)
	matches := func(text string) bool { return text != "" && Glob(pattern, text) }
	switch subject := args[0].(type) {
	case string:
		return matches(subject), nil
	case []string:
		return slices.ContainsFunc(subject, matches), nil
	case product:
		texts, _ := subject.spell()
		return slices.ContainsFunc(texts, matches), nil
	case []any: // what filter and map return
		return slices.ContainsFunc(subject, func(v any) bool { s, _ := v.(string); return matches(s) }), nil
	}
	return nil, fmt.Errorf("glob takes text, not %v", args[0])
}

// A set is texts that a fact is looked up in.
type set map[string]bool

// amongHelper is for compiled code alone.
func amongHelper(args ...any) (any, error) {
	wanted := args[1].(set)
	var texts []string
	switch subject := args[0].(type) {
	case string:
		return wanted[subject], nil
	case []string:
		texts = subject
	case product:
		_, texts = subject.spell()
	}
	return slices.ContainsFunc(texts, func(text string) bool { return wanted[text] }), nil
}

func sizeHelper(args ...any) (any, error) {
	size, err := ident.ParseSize(args[0].(string))
	return int(size), err
}

func versionHelper(args ...any) (any, error) {
	have, ok := args[0].(versions)
	if !ok {
		have.driver = ident.ParseVersion(args[0].(string))
	}
	want, ok := args[1].(ident.Constraint)
	if !ok {
		var err error
		want, err = ident.ParseConstraint(args[1].(string))
		if err != nil {
			return nil, err
		}
	}
	return want.Allows(have.driver, have.release), nil
}

// Glob matches text against a pattern in which only `*` and `?` are special.
// path.Match will not do: GPU names hold slashes and brackets.
func Glob(pattern, text string) bool {
	p, t := 0, 0
	afterStar, retry := -1, 0
	for t < len(text) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			p++
			afterStar, retry = p, t
		case p < len(pattern) && pattern[p] == '?':
			_, size := utf8.DecodeRuneInString(text[t:])
			p, t = p+1, t+size
		case p < len(pattern) && pattern[p] == text[t]:
			p, t = p+1, t+1
		case afterStar >= 0:
			_, size := utf8.DecodeRuneInString(text[retry:])
			retry += size
			p, t = afterStar, retry
		default:
			return false
		}
	}
	for p < len(pattern) && pattern[p] == '*' {
		p++
	}
	return p == len(pattern)
}
