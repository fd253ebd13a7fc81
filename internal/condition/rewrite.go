package condition

import (
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
)

// A rewriter gives a handwritten expression the meaning that mappings have:
// text ignores case, values take every spelling, and a test of an unknown fact
// never makes the expression true, however often it is negated.
type rewriter struct {
	*source
	lets map[string]ast.Node
}

// condition rewrites a node that is used as a truth value. It is positive if
// its being true helps the whole expression to be true.
func (r *rewriter) condition(place *ast.Node, positive bool) {
	switch n := (*place).(type) {
	case *ast.UnaryNode:
		if n.Operator == "not" || n.Operator == "!" {
			r.condition(&n.Node, !positive)
			return
		}
	case *ast.BinaryNode:
		if isLogical(n.Operator) {
			r.condition(&n.Left, positive)
			r.condition(&n.Right, positive)
			return
		}
		if n.Operator == "!=" {
			n.Operator = "=="
			ast.Patch(place, not(n))
			r.condition(place, positive)
			return
		}
	case *ast.ConditionalNode:
		r.condition(&n.Cond, true)
		r.condition(&n.Exp1, positive)
		r.condition(&n.Exp2, positive)
		return
	case *ast.VariableDeclaratorNode:
		r.bind(n)
		r.condition(&n.Expr, positive)
		return
	case *ast.BuiltinNode:
		if (n.Name == "all" || n.Name == "any" || n.Name == "none") && len(n.Arguments) == 2 {
			if test, ok := n.Arguments[1].(*ast.PredicateNode); ok {
				r.value(&n.Arguments[0])
				r.condition(&test.Node, positive != (n.Name == "none"))
				return
			}
		}
	}
	r.atom(place, positive)
}

// atom rewrites a single test, and makes it count against the whole expression
// where a fact that it reads is unknown.
func (r *rewriter) atom(place *ast.Node, positive bool) {
	var guards []ast.Node
	if r.givesTruth(*place) && !asksIfUnknown(*place) {
		guards = r.guards(*place)
	}
	if replacement := r.comparison(*place); replacement != nil {
		ast.Patch(place, replacement)
		if positive && failsOnUnknown(replacement) {
			return
		}
	} else {
		r.operands(*place)
	}
	switch {
	case len(guards) == 0:
	case positive:
		ast.Patch(place, binary("and", join("and", guards), *place))
	default:
		ast.Patch(place, binary("or", not(join("and", guards)), *place))
	}
}

// value rewrites a node that is used as a value.
func (r *rewriter) value(place *ast.Node) {
	switch n := (*place).(type) {
	case *ast.ConditionalNode:
		r.condition(&n.Cond, true)
		r.value(&n.Exp1)
		r.value(&n.Exp2)
	case *ast.VariableDeclaratorNode:
		r.bind(n)
		r.value(&n.Expr)
	default:
		if isTest(n) {
			r.condition(place, true)
		} else {
			r.operands(n)
			foldSize(place)
		}
	}
}

func (r *rewriter) bind(n *ast.VariableDeclaratorNode) {
	r.value(&n.Value)
	r.lets[n.Name] = n.Value
}

func (r *rewriter) operands(node ast.Node) {
	switch n := node.(type) {
	case *ast.StringNode:
		n.Value = strings.ToLower(n.Value)
	case *ast.BinaryNode:
		// Lowering a pattern would turn \D into \d.
		if pattern, ok := n.Right.(*ast.StringNode); ok && n.Operator == "matches" {
			pattern.Value = "(?i)" + pattern.Value
			r.value(&n.Left)
			return
		}
	case *ast.BuiltinNode:
		if n.Name == "upper" {
			n.Name = "lower"
		}
	case *ast.CallNode:
		defer r.checkHelper(n)
	case *ast.MemberNode:
		if f, _, ok := r.fact(n); ok {
			r.mention(f.String(), "")
		}
	}
	for _, child := range children(node) {
		r.value(child)
	}
}

// fact resolves a node that reads a fact, and returns the node of its owner.
func (r *rewriter) fact(node ast.Node) (f fact, owner ast.Node, ok bool) {
	if id, isName := node.(*ast.IdentifierNode); isName {
		// An owner that is "#" may be another element where the variable is used.
		f, owner, ok = r.fact(r.lets[id.Value])
		return f, owner, ok && ownerName(owner) != ""
	}
	n, isMember := node.(*ast.MemberNode)
	if !isMember {
		return f, nil, false
	}
	field, named := n.Property.(*ast.StringNode)
	if !named {
		return f, nil, false
	}
	f, ok = findFact(ownerName(n.Node), field.Value)
	return f, n.Node, ok
}

// guards returns tests that hold if all the facts that node reads are known.
// Tests inside node guard themselves.
func (r *rewriter) guards(node ast.Node) []ast.Node {
	if f, owner, ok := r.fact(node); ok {
		switch {
		case !f.mayBeUnknown():
			return nil
		case f.kind == reflect.Bool:
			return []ast.Node{member(owner, f.field+"?")}
		case f.kind == reflect.Int:
			return []ast.Node{binary("!=", member(owner, f.field), &ast.IntegerNode{})}
		}
		return []ast.Node{binary("!=", member(owner, f.field), str(""))}
	}
	if id, ok := node.(*ast.IdentifierNode); ok {
		if value := r.lets[id.Value]; value != nil && !isTest(value) {
			return slices.DeleteFunc(r.guards(value), readsElement)
		}
	}
	var all []ast.Node
	for _, child := range children(node) {
		switch (*child).(type) {
		case *ast.PredicateNode, *ast.ConditionalNode, *ast.VariableDeclaratorNode:
		default:
			if !isTest(*child) {
				all = append(all, r.guards(*child)...)
			}
		}
	}
	return all
}

// givesTruth keeps guards off other values, so that the type checker's message
// is about what the admin wrote.
func (r *rewriter) givesTruth(node ast.Node) bool {
	if f, _, ok := r.fact(node); ok {
		return f.kind == reflect.Bool
	}
	switch n := node.(type) {
	case *ast.CallNode:
		return n.Callee.String() != "size"
	case *ast.BuiltinNode:
		return n.Name == "hasPrefix" || n.Name == "hasSuffix"
	}
	return isTest(node)
}

func readsElement(node ast.Node) bool {
	_, is := node.(*ast.PointerNode)
	return is || slices.ContainsFunc(children(node), func(child *ast.Node) bool { return readsElement(*child) })
}

// asksIfUnknown recognises `fact == ""` and `fact == 0`.
func asksIfUnknown(node ast.Node) bool {
	n, ok := node.(*ast.BinaryNode)
	return ok && n.Operator == "==" && (isZero(n.Left) || isZero(n.Right))
}

func isZero(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.StringNode:
		return n.Value == ""
	case *ast.IntegerNode:
		return n.Value == 0
	}
	return false
}

// failsOnUnknown reports whether a rewritten comparison needs no guard.
func failsOnUnknown(node ast.Node) bool {
	n, ok := node.(*ast.BinaryNode)
	return ok && (n.Operator == "==" || n.Operator == "or")
}

func isLogical(operator string) bool {
	return operator == "and" || operator == "or" || operator == "&&" || operator == "||"
}

func isTest(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.UnaryNode:
		return n.Operator == "not" || n.Operator == "!"
	case *ast.BinaryNode:
		return isLogical(n.Operator) || mirrored(n.Operator) != "" ||
			slices.Contains([]string{"!=", "in", "matches", "contains", "startsWith", "endsWith"}, n.Operator)
	}
	return false
}
