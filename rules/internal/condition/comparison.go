package condition

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/match"
)

// comparison returns the replacement for a comparison of a fact with literals,
// which reads them as the fact's mapping key would. It returns nil for any
// other node.
func (r *rewriter) comparison(node ast.Node) ast.Node {
	n, ok := node.(*ast.BinaryNode)
	if !ok || asksIfUnknown(n) {
		return nil
	}
	operator, subject, operand := n.Operator, n.Left, n.Right
	if _, isLiteral := r.literal(subject); isLiteral {
		subject, operand = operand, subject
		operator = mirrored(operator)
		if n.Operator == "in" {
			operator = "has"
		}
	}
	f, owner, ok := r.fact(subject)
	if !ok || (operator == "has") != (f.kind == reflect.Slice) {
		return nil
	}
	key, ok := keyOf(f)
	if !ok || key.Type == match.Bool {
		return nil
	}
	list, isList := operand.(*ast.ArrayNode)
	isID := (key.Type == match.Vendor || key.Type == match.Device) && strings.HasSuffix(f.field, "_id")
	switch {
	case key.Type == match.MinSize:
		r.mention(key.Fact, "")
		return r.sizeComparison(operator, subject, operand)
	case key.Type == match.Version && mirrored(operator) != "":
		r.mention(key.Fact, "")
		return r.versionComparison(key, owner, operator, operand)
	case key.Fact == "gpu.name" && (operator == "contains" || operator == "startsWith"):
		return r.partOfGPUName(key, owner, operator, operand)
	case key.Type == match.AppName && partOfText[operator] != "":
		return r.partOfAppName(key, owner, operator, operand)
	case operator == "==" || operator == "has":
		return r.anyOf(key, owner, []ast.Node{operand})
	case operator == "in" && isList && len(list.Nodes) > 0:
		return r.anyOf(key, owner, list.Nodes)
	case mirrored(operator) != "" && isID:
		// IDs are written with four digits, so their text sorts as they do.
		if text, ok := r.literal(operand); ok {
			_, canonical, err := termExpression(key, owner, text)
			r.fail(operand, err)
			return binary(operator, subject, str(canonical))
		}
	}
	return nil
}

// partOfGPUName turns a test for a part of a GPU's name into a pattern, so that
// the name matches with and without its vendor, as it does in a mapping.
func (r *rewriter) partOfGPUName(key match.Key, owner ast.Node, operator string, operand ast.Node) ast.Node {
	text, ok := operand.(*ast.StringNode)
	if !ok || HasWildcard(text.Value) {
		return nil
	}
	pattern := fmt.Sprintf(partOfText[operator], ident.WithoutTrademarks(strings.ToLower(text.Value)))
	r.compare(key.Fact, pattern, pattern, operand)
	return call("glob", member(owner, "name*"), str(pattern))
}

// partOfAppName turns a test for a part of a program's name into a pattern, so
// that it is tried on all the program's names.
func (r *rewriter) partOfAppName(key match.Key, owner ast.Node, operator string, operand ast.Node) ast.Node {
	text, ok := operand.(*ast.StringNode)
	if !ok || text.Value == "" || HasWildcard(text.Value) {
		return nil
	}
	part := strings.ToLower(text.Value)
	r.mention(key.Fact, part)
	return call("glob", member(owner, "name*"), str(fmt.Sprintf(partOfText[operator], part)))
}

// partOfText has the pattern that each such operator makes of its text.
var partOfText = map[string]string{"contains": "*%s*", "startsWith": "%s*", "endsWith": "*%s"}

func (r *rewriter) anyOf(key match.Key, owner ast.Node, operands []ast.Node) ast.Node {
	if slices.ContainsFunc(operands, func(n ast.Node) bool { _, ok := r.literal(n); return !ok || isZero(n) }) {
		return nil
	}
	tests := make([]ast.Node, len(operands))
	for i, operand := range operands {
		text, _ := r.literal(operand)
		if key.Type.TakesWildcards() && HasWildcard(text) {
			r.fail(operand, fmt.Errorf("a comparison takes no wildcards (write glob(%s, %.80q))", key.Fact, text))
		}
		node, canonical, err := termExpression(key, owner, text)
		r.fail(operand, err)
		if ownerName(owner) != "" || key.Type == match.Text {
			r.compare(key.Fact, canonical, text, operand)
		} else {
			r.mention(key.Fact, "") // a fact of some element of gpus
		}
		tests[i] = node
	}
	if len(r.problems) > 0 {
		return &ast.BoolNode{}
	}
	return join("or", tests)
}

func (r *rewriter) sizeComparison(operator string, subject, operand ast.Node) ast.Node {
	text, ok := r.literal(operand)
	if !ok || mirrored(operator) == "" || isZero(operand) {
		return nil
	}
	// Numbers are bytes, but `gpu.vram >= 4` surely means something else.
	if n, isNumber := operand.(*ast.IntegerNode); isNumber && n.Value >= 1<<20 {
		return nil
	}
	size, err := ident.ParseSize(text)
	if _, quoted := operand.(*ast.StringNode); err != nil && !quoted {
		err = fmt.Errorf("%s bytes is too little to be meant: write \"%[1]sMiB\" or \"%[1]sGiB\"", text)
		if n, ok := operand.(*ast.FloatNode); ok && n.Value >= 1<<20 {
			return nil
		}
	}
	r.fail(operand, err)
	return binary(operator, subject, &ast.IntegerNode{Value: int(size)})
}

func (r *rewriter) versionComparison(key match.Key, owner ast.Node, operator string, operand ast.Node) ast.Node {
	text, ok := r.literal(operand)
	if !ok {
		r.value(&operand)
		return call("version", member(owner, "driver_version*"), binary("+", str(operator), operand))
	}
	node, _, err := termExpression(key, owner, operator+" "+text)
	r.fail(operand, err)
	return node
}

// checkHelper reads the literal arguments of a helper now, not at run time, and
// replaces size("4GiB") with its value.
func (r *rewriter) checkHelper(place *ast.Node, n *ast.CallNode) {
	if len(n.Arguments) == 0 {
		return
	}
	name := n.Callee.String()
	f, owner, ofFact := r.fact(n.Arguments[0])
	if ofFact && (name == "version" && f.field == "driver_version" || name == "glob" && f.field == "name") {
		ast.Patch(&n.Arguments[0], member(owner, f.field+"*"))
	}
	last, ok := n.Arguments[len(n.Arguments)-1].(*ast.StringNode)
	if !ok {
		return
	}
	var err error
	switch {
	case name == "size":
		var size uint64
		size, err = ident.ParseSize(last.Value)
		if err == nil && len(n.Arguments) == 1 {
			ast.Patch(place, &ast.IntegerNode{Value: int(size)})
		}
	case name == "version":
		_, err = ident.ParseConstraint(last.Value)
	case ofFact && f.owner == "app":
		if f.field == "name" {
			key, _ := keyOf(f)
			err = cmp.Or(checkNegation(key, last.Value), checkText(key, last.Value))
			last.Value = ident.AppName(last.Value)
		}
		if f.field == "user" && len(n.Arguments) == 2 {
			ast.Patch(place, patternTest(f.String(), owner, last.Value))
		}
		r.compare(f.String(), last.Value, last.Value, last)
	case ofFact && ownerName(owner) != "" && f.field != "id" && f.field != "kind": // which would ask for software
		r.compare(f.String(), last.Value, last.Value, last)
	}
	r.fail(last, err)
}

// literal returns a literal's text. A number is returned as it was typed, since
// 8086 and 1e04 are hexadecimal IDs and 535.100 is not 535.1.
func (r *rewriter) literal(node ast.Node) (string, bool) {
	switch n := node.(type) {
	case *ast.StringNode:
		return n.Value, true
	case *ast.IntegerNode, *ast.FloatNode:
		at := n.Location()
		return string([]rune(r.text)[at.From:at.To]), true
	}
	return "", false
}

// keyOf returns the mapping key that says how to read values of a fact. It makes
// one up for the facts that have a spelling of their own but no key in package match.
func keyOf(f fact) (match.Key, bool) {
	name := f.String()
	if name == "gpu.vendor_id" {
		name = "gpu.vendor"
	}
	for _, keys := range [][]match.Key{match.GPU, match.When} {
		if i := slices.IndexFunc(keys, func(k match.Key) bool { return k.Fact == name }); i >= 0 {
			return keys[i], true
		}
	}
	switch name {
	case "host.arch":
		return match.Key{Name: f.field, Fact: name, Type: match.Keyword, Words: &keyword.Arch}, true
	case "gpu.registry_id":
		return match.Key{Name: f.field, Fact: name, Type: match.LUID}, true
	}
	return match.Key{}, false
}

// mirrored returns the comparison that holds with the operands swapped, or ""
// if the operator is no comparison.
func mirrored(operator string) string {
	switch operator {
	case "==":
		return "=="
	case "<":
		return ">"
	case ">":
		return "<"
	case "<=":
		return ">="
	case ">=":
		return "<="
	}
	return ""
}
