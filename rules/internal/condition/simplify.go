package condition

import (
	"slices"

	"github.com/expr-lang/expr/ast"
)

// A simplifier turns other ways of writing a test into those that the rewriter
// knows, so that no spelling of an expression escapes its checks. It runs
// before the cost is estimated, and so only ever repeats a plain field.
type simplifier struct {
	// literals holds the variables that stand for a literal, or a list of them.
	literals map[string]ast.Node
}

func (s simplifier) simplify(place *ast.Node) {
	if let, ok := (*place).(*ast.VariableDeclaratorNode); ok && isLiteral(let.Value) {
		s.literals[let.Name] = let.Value
		s.simplify(&let.Expr)
		delete(s.literals, let.Name)
		*place = let.Expr
		return
	}
	for _, child := range children(*place) {
		s.simplify(child)
	}
	switch n := (*place).(type) {
	case *ast.IdentifierNode:
		if literal, ok := s.literals[n.Value]; ok {
			*place = literal
		}
	case *ast.MemberNode:
		simplifyMember(n)
	case *ast.ChainNode:
		simplifyChain(place, n)
	case *ast.BinaryNode:
		simplifyIn(place, n)
	case *ast.BuiltinNode:
		simplifyBuiltin(place, n)
	case *ast.CallNode:
		simplifyGlob(place, n)
	}
}

// simplifyMember makes the fields of a GPU that was not found unknown.
func simplifyMember(n *ast.MemberNode) {
	if _, named := n.Property.(*ast.StringNode); !named {
		return
	}
	switch owner := n.Node.(type) {
	case *ast.BuiltinNode, *ast.MemberNode, *ast.ChainNode:
		if index, ok := owner.(*ast.MemberNode); !ok || index.Optional {
			ast.Patch(&n.Node, binary("??", owner, &ast.ConstantNode{Value: &GPU{Kind: "unknown"}}))
		}
	}
	n.Optional = false // no owner is nil now
}

func simplifyChain(place *ast.Node, n *ast.ChainNode) {
	last, ok := n.Node.(*ast.MemberNode)
	switch {
	case !ok:
	case last.Optional && isPlainField(last.Node): // gpu.outputs?.[0]
		ast.Patch(place, binary("??", n, str("")))
	case isPlainField(last), !hasOptional(last):
		*place = last
	}
}

func hasOptional(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.MemberNode:
		return n.Optional || hasOptional(n.Node)
	case *ast.SliceNode:
		return n.Optional || hasOptional(n.Node)
	case *ast.BinaryNode:
		return hasOptional(n.Left)
	}
	return false
}

func simplifyIn(place *ast.Node, n *ast.BinaryNode) {
	if n.Operator != "in" {
		return
	}
	switch list := n.Right.(type) {
	case *ast.BinaryNode: // gpu.vram in a..b
		if list.Operator == ".." && isPlainField(n.Left) {
			ast.Patch(
				place, binary("and", at(n, binary(">=", n.Left, list.Left)), at(n, binary("<=", n.Left, list.Right))))
		}
	case *ast.BuiltinNode: // "ati" in map(gpus, .vendor)
		if field := predicate(list, "map"); field != nil && isPlainField(field.Node) && isLiteral(n.Left) {
			list.Name, field.Node = "any", at(n, binary("==", field.Node, n.Left))
			*place = list
		}
	}
}

func simplifyBuiltin(place *ast.Node, n *ast.BuiltinNode) {
	switch {
	case len(n.Arguments) == 0:
	case n.Name == "lower" || n.Name == "upper": // all text is in one case already
		if len(n.Arguments) == 1 {
			*place = n.Arguments[0]
		}
	case (n.Name == "first" || n.Name == "last" || n.Name == "find") && isPlainField(n.Arguments[0]):
		// That field is the outputs or the tags.
		ast.Patch(place, binary("??", n, str("")))
	case predicate(n, "any") != nil && isLiteral(n.Arguments[0]): // any(["2204"], # == gpu.device_id)
		if test, ok := predicate(n, "any").Node.(*ast.BinaryNode); ok && test.Operator == "==" {
			for _, sides := range [][2]ast.Node{{test.Left, test.Right}, {test.Right, test.Left}} {
				if _, isElement := sides[0].(*ast.PointerNode); isElement && isPlainField(sides[1]) &&
					!readsElement(sides[1]) {
					ast.Patch(place, binary("in", sides[1], n.Arguments[0]))
				}
			}
		}
	}
}

// simplifyGlob lets glob take a list of patterns.
func simplifyGlob(place *ast.Node, n *ast.CallNode) {
	if n.Callee.String() != "glob" || len(n.Arguments) != 2 || !isPlainField(n.Arguments[0]) {
		return
	}
	if patterns, ok := n.Arguments[1].(*ast.ArrayNode); ok && len(patterns.Nodes) > 0 {
		tests := make([]ast.Node, len(patterns.Nodes))
		for i, pattern := range patterns.Nodes {
			tests[i] = at(n, call("glob", n.Arguments[0], pattern))
		}
		ast.Patch(place, join("or", tests))
	}
}

// predicate returns the predicate of a call of the named builtin, or nil.
func predicate(n *ast.BuiltinNode, name string) *ast.PredicateNode {
	if n.Name != name || len(n.Arguments) != 2 {
		return nil
	}
	p, _ := n.Arguments[1].(*ast.PredicateNode)
	return p
}

// at gives a new node the place of an old one, for errors.
func at(old, node ast.Node) ast.Node {
	node.SetLocation(old.Location())
	return node
}

// isPlainField recognises "name.field" and ".field".
func isPlainField(node ast.Node) bool {
	n, ok := node.(*ast.MemberNode)
	if !ok {
		return false
	}
	_, named := n.Property.(*ast.StringNode)
	return named && len(children(n.Node)) == 0
}

func isLiteral(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.StringNode, *ast.IntegerNode, *ast.FloatNode:
		return true
	case *ast.ArrayNode:
		return !slices.ContainsFunc(n.Nodes, func(e ast.Node) bool { return len(children(e)) > 0 || !isLiteral(e) })
	}
	return false
}
