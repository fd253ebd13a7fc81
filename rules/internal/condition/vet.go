package condition

import (
	"errors"
	"fmt"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/gpuselect/gpuselect/internal/suggest"
)

// Limits on expressions. Expr's own budgets do not bound time, so the work is
// estimated from the syntax tree before anything runs.
const (
	maxLength = 8 << 10
	maxNodes  = 2_000
	// maxCost and maxTotalCost count steps, for one expression and for all
	// those of a policy.
	maxCost      = 100_000
	maxTotalCost = 2_000_000
	// Compiling counts toward the total too, by node and by value of a mapping.
	nodeCost  = 10
	valueCost = 40
	// assumedLength stands for the length of gpus, outputs and tags.
	assumedLength = 16
)

// Builtins are the functions of expr that an expression may call. The others
// read the clock, or can build values far larger than their arguments.
var Builtins = []string{
	"all", "any", "none", "one", "count", "filter", "find", "map", "sum", "len", "first", "last",
	"min", "max", "abs", "ceil", "floor", "round", "int", "float",
	"lower", "upper", "trim", "trimPrefix", "trimSuffix", "hasPrefix", "hasSuffix",
}

// A vetter checks the names in a handwritten expression and estimates its cost.
type vetter struct {
	*source
	globals []string
	// lets holds the cost of each variable's value. A use costs as much again,
	// which bounds the size of what a chain of variables can build.
	lets map[string]int
	// longest is the length of the longest list so far.
	longest int
	nodes   int
}

// cost returns the steps that node may take, at most maxCost+1.
func (v *vetter) cost(node ast.Node) int {
	v.nodes++
	steps := 1
	switch n := node.(type) {
	case *ast.IdentifierNode:
		if cost, ok := v.lets[n.Value]; ok {
			return cost
		}
		v.checkGlobal(n)
	case *ast.StringNode:
		steps += len(n.Value) / assumedLength
	case *ast.MemberNode:
		v.checkField(n)
		if _, named := n.Property.(*ast.StringNode); named && len(children(n.Node)) > 0 {
			// The rewriter may read several fields of a computed owner.
			return min(4*v.cost(n.Node), maxCost+1)
		}
	case *ast.ArrayNode:
		v.longest = max(v.longest, len(n.Nodes))
	case *ast.BinaryNode:
		if list, ok := n.Right.(*ast.ArrayNode); ok && n.Operator == "in" {
			// The rewriter makes one test of each element.
			return min((1+len(list.Nodes))*v.cost(n.Left)+v.cost(list), maxCost+1)
		}
		steps += v.operatorCost(n)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); !ok {
			v.fail(n, fmt.Errorf("%s is not a function", n.Callee))
		} else if !slices.Contains(helperNames, callee.Value) {
			v.fail(callee, suggest.Unknown("function", callee.Value, slices.Concat(helperNames, Builtins)))
		}
	case *ast.BuiltinNode:
		return v.builtinCost(n)
	case *ast.VariableDeclaratorNode:
		v.lets[n.Name] = v.cost(n.Value)
		steps += v.lets[n.Name] + v.cost(n.Expr)
		delete(v.lets, n.Name)
		return min(steps, maxCost+1)
	case *ast.MapNode, *ast.SequenceNode, *ast.BytesNode:
		v.fail(n, errors.New("maps, bytes and sequences cannot be used in an expression"))
		return steps
	}
	for _, child := range children(node) {
		cost := v.cost(*child)
		if guardsAgain(node, *child) {
			cost *= 2
		}
		steps += cost
	}
	return min(steps, maxCost+1)
}

// guardsAgain reports whether the rewriter repeats the guards of a child for its parent.
func guardsAgain(parent, child ast.Node) bool {
	switch n := parent.(type) {
	case *ast.ConditionalNode:
		return child == n.Cond
	case *ast.BinaryNode:
		return !isLogical(n.Operator) && isTest(child)
	case *ast.CallNode, *ast.ArrayNode:
		return isTest(child)
	}
	return false
}

func (v *vetter) operatorCost(n *ast.BinaryNode) int {
	switch n.Operator {
	case "..":
		from, fromOK := n.Left.(*ast.IntegerNode)
		to, toOK := n.Right.(*ast.IntegerNode)
		if !fromOK || !toOK {
			v.fail(n, errors.New("a range needs whole numbers at both ends (compare with >= and <= instead)"))
			return 0
		}
		length := min(max(to.Value-from.Value, 0), maxCost) + 1
		v.longest = max(v.longest, length)
		return length
	case "matches":
		if pattern, ok := n.Right.(*ast.StringNode); ok {
			return patternCost(pattern.Value)
		}
		v.fail(n.Right, errors.New("matches needs a pattern in quotes"))
	case "??", "==", "!=":
		_, nilLeft := n.Left.(*ast.NilNode)
		_, nilRight := n.Right.(*ast.NilNode)
		if isPlainField(n.Left) && (nilRight || n.Operator == "??") || nilLeft && isPlainField(n.Right) {
			v.fail(n, errors.New(`no fact is nil (compare with "" or 0 to find an unknown one)`))
		}
	}
	return 0
}

func (v *vetter) builtinCost(n *ast.BuiltinNode) int {
	if !slices.Contains(Builtins, n.Name) {
		v.fail(n, fmt.Errorf(
			"the function %s cannot be used in a policy (use %s)", n.Name,
			suggest.Either(slices.Concat(helperNames, Builtins))))
	}
	steps := 1
	for _, arg := range n.Arguments {
		if _, loops := arg.(*ast.PredicateNode); loops {
			// The list comes first, so longest covers it by now.
			rounds := max(v.longest, assumedLength)
			steps += rounds * v.cost(arg)
		} else {
			steps += v.cost(arg)
		}
	}
	return min(steps, maxCost+1)
}

func (v *vetter) checkGlobal(n *ast.IdentifierNode) {
	if slices.Contains(v.globals, n.Value) {
		return
	}
	f, isField := findFact("", n.Value)
	switch {
	case n.Value == "gpu":
		v.fail(n, errors.New(
			`"when" tests the request and the host, not one GPU (move this under "gpu", or write any(gpus, …))`))
	case isField:
		v.fail(n, fmt.Errorf("unknown name %q (did you mean %q?)", n.Value, f))
	case suggest.Closest(n.Value, v.globals) != "":
		v.fail(n, suggest.Unknown("name", n.Value, v.globals))
	default:
		v.fail(
			n,
			fmt.Errorf("unknown name %.80q (put text in quotes; the names are %s)", n.Value, suggest.Either(v.globals)))
	}
}

func (v *vetter) checkField(n *ast.MemberNode) {
	field, named := n.Property.(*ast.StringNode)
	owner := ownerName(n.Node)
	if !named {
		if owner != "" {
			v.fail(n, fmt.Errorf("a field of %s must be named, as in %s.name", owner, owner))
		}
		return
	}
	if _, ok := findFact(owner, field.Value); ok {
		return
	}
	if id, ok := n.Node.(*ast.IdentifierNode); ok && owner == "" && v.lets[id.Value] == 0 && id.Value != "gpus" {
		return // the owner is misspelt, which is reported
	}
	if owner == "" {
		owner = "gpu"
	}
	v.fail(field, suggest.Unknown(owner+" field", field.Value, Fields(owner)))
}

// ownerName returns "gpu", "host" or "app" if node is that name, and else "".
func ownerName(node ast.Node) string {
	if id, ok := node.(*ast.IdentifierNode); ok && (id.Value == "gpu" || id.Value == "host" || id.Value == "app") {
		return id.Value
	}
	return ""
}

// children returns the places of a node's operands. The names of fields and
// functions are not operands.
func children(node ast.Node) []*ast.Node {
	switch n := node.(type) {
	case *ast.UnaryNode:
		return []*ast.Node{&n.Node}
	case *ast.BinaryNode:
		return []*ast.Node{&n.Left, &n.Right}
	case *ast.ChainNode:
		return []*ast.Node{&n.Node}
	case *ast.MemberNode:
		if _, named := n.Property.(*ast.StringNode); named {
			return []*ast.Node{&n.Node}
		}
		return []*ast.Node{&n.Node, &n.Property}
	case *ast.SliceNode:
		return slices.DeleteFunc([]*ast.Node{&n.Node, &n.From, &n.To}, func(p *ast.Node) bool { return *p == nil })
	case *ast.CallNode:
		return places(n.Arguments)
	case *ast.BuiltinNode:
		return places(n.Arguments)
	case *ast.ArrayNode:
		return places(n.Nodes)
	case *ast.PredicateNode:
		return []*ast.Node{&n.Node}
	case *ast.ConditionalNode:
		return []*ast.Node{&n.Cond, &n.Exp1, &n.Exp2}
	case *ast.VariableDeclaratorNode:
		return []*ast.Node{&n.Value, &n.Expr}
	}
	return nil
}

func places(nodes []ast.Node) []*ast.Node {
	all := make([]*ast.Node, len(nodes))
	for i := range nodes {
		all[i] = &nodes[i]
	}
	return all
}
