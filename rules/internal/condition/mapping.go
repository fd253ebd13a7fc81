package condition

import (
	"fmt"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
)

// term translates one key of a mapping.
func (s *source) term(term policy.Term, keys []match.Key) ast.Node {
	key, ok := match.Find(keys, term.Key)
	if !ok {
		s.problems = append(s.problems, Problem{term.Pos, suggest.Unknown("key", term.Key, match.Names(keys)).Error()})
		return nil
	}
	if len(term.Values) == 0 {
		s.problems = append(s.problems, Problem{term.Pos, term.Key + " has no value"})
		return nil
	}
	owner, _, _ := strings.Cut(key.Fact, ".")
	tests := make([]ast.Node, len(term.Values))
	for i, value := range term.Values {
		node, canonical, err := termExpression(key, &ast.IdentifierNode{Value: owner}, value.Value)
		if err != nil {
			s.problems = append(s.problems, Problem{value.Pos, err.Error()})
		}
		s.mentions = append(s.mentions,
			mention{fact: key.Fact, value: canonical, typed: value.Value, pos: &term.Values[i].Pos})
		tests[i] = node
	}
	if key.Type == match.Version && len(s.problems) == 0 && coverAllVersions(term.Values) {
		s.problems = append(s.problems, Problem{
			term.Pos,
			`a list means any of its values, and these match every version ` +
				`(write a range as one value, as in ">= 535, < 550")`,
		})
	}
	const longList = 8
	if len(tests) >= longList && len(s.problems) == 0 {
		tests = gather(tests)
	}
	return join("or", tests)
}

// gather turns the tests that look for one text each into a lookup for each
// field, so that a list's length does not count when it is evaluated.
func gather(tests []ast.Node) []ast.Node {
	var gathered []ast.Node
	sets := map[string]set{}
	var add func(ast.Node)
	add = func(test ast.Node) {
		n, _ := test.(*ast.BinaryNode)
		if n != nil && n.Operator == "or" {
			add(n.Left)
			add(n.Right)
			return
		}
		subject, text, ok := lookup(test)
		if !ok {
			gathered = append(gathered, test)
			return
		}
		field := fieldName(subject)
		if sets[field] == nil {
			sets[field] = set{}
			gathered = append(gathered, among(subject, sets[field]))
		}
		sets[field][text] = true
	}
	for _, test := range tests {
		add(test)
	}
	return gathered
}

// lookup recognises `field == "text"` and `"text" in field`.
func lookup(test ast.Node) (subject *ast.MemberNode, text string, ok bool) {
	n, isBinary := test.(*ast.BinaryNode)
	if !isBinary || n.Operator != "==" && n.Operator != "in" {
		return nil, "", false
	}
	field, value := n.Left, n.Right
	if _, first := field.(*ast.StringNode); first {
		field, value = value, field
	}
	literal, ok := value.(*ast.StringNode)
	if !ok || !isPlainField(field) {
		return nil, "", false
	}
	return field.(*ast.MemberNode), literal.Value, true
}

// coverAllVersions recognises a range that was written as a list of its ends.
func coverAllVersions(values []policy.Text) bool {
	if len(values) != 2 {
		return false
	}
	a, _ := ident.ParseConstraint(values[0].Value) // both have been checked
	b, _ := ident.ParseConstraint(values[1].Value)
	samples := []ident.Version{{0}, {1 << 60}, ident.ParseVersion(values[0].Value), ident.ParseVersion(values[1].Value)}
	inNeither := func(v ident.Version) bool { return !a.Allows(v, nil) && !b.Allows(v, nil) }
	inBoth := func(v ident.Version) bool { return a.Allows(v, nil) && b.Allows(v, nil) }
	return !slices.ContainsFunc(samples, inNeither) && slices.ContainsFunc(samples, inBoth)
}

// asMapping returns the mapping that a value alone was most likely meant as,
// such as {vendor: nvidia} for "nvidia". It returns "" for an expression.
func asMapping(text string, keys []match.Key) string {
	text = strings.TrimSpace(text)
	first, _, _ := strings.Cut(text, ".")
	_, isField := findFact("", text)
	if text == "" || isField || strings.ContainsAny(text, `"'=<>!&|(),[]{}`) || slices.Contains(gpuGlobals, first) ||
		first != text && suggest.Closest(first, gpuGlobals) != "" ||
		slices.ContainsFunc(strings.Fields(text), isLogical) {
		return ""
	}
	write := func(key string) string {
		if strings.ContainsAny(text, ":*?#") {
			return fmt.Sprintf("{%s: %.80q}", key, text)
		}
		return fmt.Sprintf("{%s: %.80s}", key, text)
	}
	for _, key := range keys {
		// Under when, these two test what the app asks for, which is seldom what was meant.
		if key.Type != match.Keyword || key.Name == "power" || key.Name == "backend" {
			continue
		}
		if _, err := key.Words.Parse(text); err == nil {
			return write(key.Name)
		}
	}
	for _, name := range []string{"address", "vendor", "device", "output"} {
		key, ok := match.Find(keys, name)
		if !ok || name == "output" && !ident.IsOutputName(ident.OutputName(strings.ToLower(text))) {
			continue
		}
		// A bare number is a vendor only if it is a known one.
		_, canonical, err := termExpression(key, &ast.IdentifierNode{}, text)
		if err == nil && (name != "vendor" || isVendor(canonical)) {
			return write(name)
		}
	}
	if _, ofGPU := match.Find(keys, "name"); !ofGPU {
		return write("app")
	}
	if _, err := keyword.Power.Parse(text); err == nil {
		return "power: " + text
	}
	if strings.Trim(text, "0123456789") == "" {
		return "{id: …}, with an id that `gpuselect list` shows"
	}
	return write("name")
}

func isVendor(canonical string) bool {
	name, id, _ := ident.ParseVendor(canonical)
	return name != "" || ident.VendorName(id) != ""
}
