package condition

import (
	"slices"

	"github.com/expr-lang/expr/ast"
)

// ComputesWithMemory reports whether a program does more with a GPU's memory
// than compare it with a number or with another GPU's, or rank GPUs by it. If it
// does not, its result can change only at one of its [Program.Numbers] or at
// the size of another GPU.
func (c *Compiler) ComputesWithMemory(p *Program) bool {
	if !p.Reads("gpu.vram") {
		return false
	}
	_, tree := c.rebuild(p)
	if negation, ok := tree.(*ast.UnaryNode); ok && negation.Operator == "-" {
		tree = negation.Node
	}
	return !isMemory(tree) && computesWithMemory(tree)
}

func computesWithMemory(node ast.Node) bool {
	if n, ok := node.(*ast.BinaryNode); ok && (mirrored(n.Operator) != "" || n.Operator == "!=") {
		if isMemoryOrNumber(n.Left) && isMemoryOrNumber(n.Right) {
			return false
		}
	}
	return isMemory(node) ||
		slices.ContainsFunc(children(node), func(child *ast.Node) bool { return computesWithMemory(*child) })
}

func isMemory(node ast.Node) bool {
	n, ok := node.(*ast.MemberNode)
	if !ok {
		return false
	}
	field, named := n.Property.(*ast.StringNode)
	return named && field.Value == "vram"
}

func isMemoryOrNumber(node ast.Node) bool {
	switch node.(type) {
	case *ast.IntegerNode, *ast.FloatNode:
		return true
	}
	return isPlainField(node) && isMemory(node)
}
