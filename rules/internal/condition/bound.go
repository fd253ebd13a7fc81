package condition

import (
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
)

// Bounds enclose a condition of which some facts are left open.
type Bounds struct {
	// May holds wherever the condition could, and Must only where it surely does.
	May, Must *Program
}

// Bounds compiles a condition twice, with each test of an open fact replaced
// by the result that helps the condition, and by the one that harms it.
//
// Where an expression takes a whole object, such as gpus, isOpen is asked about
// that object's name.
func (c *Compiler) Bounds(p *Program, isOpen func(fact string) bool) Bounds {
	bound := func(want bool) *Program {
		s, tree := c.rebuild(p)
		if !favour(&tree, want, isOpen) {
			return p
		}
		if program, problems := c.finish(s, tree, "", reflect.Bool); len(problems) == 0 {
			return program
		}
		program, _ := c.finish(&source{}, &ast.BoolNode{Value: want}, "", reflect.Bool) // a constant compiles
		return program
	}
	if p == nil {
		return Bounds{}
	}
	may := bound(true)
	if may == p {
		return Bounds{p, p}
	}
	return Bounds{may, bound(false)}
}

// Within evaluates bounds. A failure counts as not knowing.
func (r *Runner) Within(b Bounds) (may, must bool) {
	may, problem := r.Holds(b.May)
	if problem != nil || !may || b.May == b.Must {
		return may || problem != nil, may
	}
	must, _ = r.Holds(b.Must)
	return true, must
}

// rebuild makes a program's tree again, since the program has let go of it.
func (c *Compiler) rebuild(p *Program) (*source, ast.Node) {
	s := &source{policy: p.source.policy, text: p.source.text, terms: p.source.terms, keys: p.source.keys}
	c.cost = 0
	return s, c.tree(s, gpuGlobals)
}

// favour replaces each test of an open fact with the wanted result, and reports
// whether there was any.
func favour(place *ast.Node, want bool, isOpen func(string) bool) bool {
	switch n := (*place).(type) {
	case *ast.UnaryNode:
		if isNot(n.Operator) {
			return favour(&n.Node, !want, isOpen)
		}
	case *ast.BinaryNode:
		if isLogical(n.Operator) {
			left, right := favour(&n.Left, want, isOpen), favour(&n.Right, want, isOpen)
			return left || right
		}
	}
	if !readsAny(*place, isOpen) {
		return false
	}
	*place = &ast.BoolNode{Value: want}
	return true
}

func isNot(operator string) bool { return operator == "not" || operator == "!" }

// readsAny reports whether a rewritten node reads one of some facts or objects.
func readsAny(node ast.Node, is func(fact string) bool) bool {
	if id, ok := node.(*ast.IdentifierNode); ok {
		return slices.Contains(gpuGlobals, id.Value) && is(id.Value)
	}
	if fact := factOf(node); fact != "" {
		return is(fact)
	}
	return slices.ContainsFunc(children(node), func(child *ast.Node) bool { return readsAny(*child, is) })
}

// factOf returns the fact behind a field of gpu, host or app, or "" for any other node.
func factOf(node ast.Node) string {
	if !isPlainField(node) {
		return ""
	}
	owner := ownerName(node.(*ast.MemberNode).Node)
	field := strings.TrimRight(fieldName(node), "*?")
	if field == "account" {
		field = "user"
	}
	if owner == "" {
		return ""
	}
	return owner + "." + field
}
