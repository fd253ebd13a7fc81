package condition

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/gpuselect/gpuselect/policy"
)

// A Formula is a part of an expression that only compares the texts of a
// request with literals.
type Formula struct {
	Operator Operator
	Operands []Formula
	Test     Test
	// AnyName says that the test of a name also holds by the program's other names.
	AnyName bool
}

// An Operator says how a formula is made.
type Operator int

// The operators. Is stands for the formula's test, and an And of nothing holds.
const (
	Is Operator = iota
	Not
	And
	Or
)

// A Test holds if a field is a text, or matches it as a pattern.
type Test struct {
	Field     Field
	Text      string
	IsPattern bool
}

func (t Test) holds(text string) bool { return text == t.Text || t.IsPattern && Glob(t.Text, text) }

// A Field is a text of the request.
type Field int

// The fields. Alias is a second name. A test of Tags holds if it does for any of them.
const (
	Name Field = iota
	Alias
	User
	Tags
)

// A Dependence is how a program's result depends on the texts of a request.
type Dependence struct {
	// Parts are formulas. Requests that agree on all of them get the same
	// result, unless Opaque is set.
	Parts []Formula
	// Needs are those of the parts without which a condition cannot hold.
	Needs []Formula
	// Opaque says that a text is also read in another way, as by a regular expression.
	Opaque bool
	// OnPower and OnBackend say that it reads those wishes.
	OnPower, OnBackend bool
}

// Dependence analyses the programs of an entry, for the requests that have the
// fields of fixed.
func (c *Compiler) Dependence(fixed policy.Request, when *Program, others ...*Program) Dependence {
	d := c.dependence(when, fixed)
	for _, p := range others {
		more := c.dependence(p, fixed)
		d.Parts, d.Opaque = append(d.Parts, more.Parts...), d.Opaque || more.Opaque
		d.OnPower, d.OnBackend = d.OnPower || more.OnPower, d.OnBackend || more.OnBackend
	}
	return d
}

func (c *Compiler) dependence(p *Program, fixed policy.Request) Dependence {
	if !p.ReadsRequest() {
		return Dependence{}
	}
	_, tree := c.rebuild(p)
	a := analysis{free: [...]bool{Name: fixed.App == "", User: fixed.User == "", Tags: len(fixed.Tags) == 0}}
	a.aliases = slices.DeleteFunc(AppOf(fixed).Names, func(name string) bool { return name == "" })
	a.OnPower, a.OnBackend = fixed.Power == "" && p.Reads("app.power"), fixed.Backend == "" && p.Reads("app.backend")
	a.visit(tree, true)
	if a.Opaque {
		// The texts that it names are the likeliest to make a difference.
		for field, fact := range [...]string{Name: "app.name", User: "app.user", Tags: "app.tags"} {
			for _, text := range p.Values(fact) {
				if a.free[field] && fact != "" {
					a.Parts = append(a.Parts, Formula{Test: Test{Field(field), text, true}})
				}
			}
		}
	}
	return a.Dependence
}

type analysis struct {
	Dependence
	free [Tags + 1]bool
	// aliases are the names that every request has beside its own.
	aliases []string
}

// visit finds the largest formulas in node, which is needed if the whole
// expression cannot hold without it.
func (a *analysis) visit(node ast.Node, needed bool) {
	if f, ok := a.formula(node); ok {
		a.Parts = append(a.Parts, f)
		if needed {
			a.Needs = append(a.Needs, f)
		}
		return
	}
	switch n := node.(type) {
	case *ast.IdentifierNode:
		a.Opaque = a.Opaque || n.Value == "app"
	case *ast.MemberNode:
		if ownerName(n.Node) == "app" {
			_, free := a.field(n)
			a.Opaque = a.Opaque || free
			return
		}
	case *ast.VariableDeclaratorNode:
		// Comparisons have been given the field itself in place of its variable.
		isUse := func(use ast.Node) bool {
			id, ok := use.(*ast.IdentifierNode)
			return ok && id.Value == n.Name
		}
		if !anywhere(n.Expr, isUse) && isPlainField(n.Value) {
			a.visit(n.Expr, needed)
			return
		}
	}
	n, isBinary := node.(*ast.BinaryNode)
	for _, child := range children(node) {
		a.visit(*child, needed && isBinary && isAnd(n.Operator))
	}
}

func isAnd(operator string) bool { return operator == "and" || operator == "&&" }

// field recognises a text of the request that is not fixed.
func (a *analysis) field(node ast.Node) (f Field, free bool) {
	if !isPlainField(node) || ownerName(node.(*ast.MemberNode).Node) != "app" {
		return f, false
	}
	switch strings.TrimSuffix(fieldName(node), "*") {
	case "name":
		f = Name
	case "user", "account":
		f = User
	case "tags":
		f = Tags
	default:
		return f, false
	}
	return f, a.free[f]
}

func fieldName(plainField ast.Node) string {
	return plainField.(*ast.MemberNode).Property.(*ast.StringNode).Value
}

func (a *analysis) formula(node ast.Node) (Formula, bool) {
	switch n := node.(type) {
	case *ast.UnaryNode:
		if n.Operator == "not" || n.Operator == "!" {
			return combine(Not, a.formula, n.Node)
		}
	case *ast.BinaryNode:
		if isAnd(n.Operator) {
			return combine(And, a.formula, n.Left, n.Right)
		}
		if isLogical(n.Operator) {
			return combine(Or, a.formula, n.Left, n.Right)
		}
	case *ast.BuiltinNode:
		if test := predicate(n, n.Name); test != nil && (n.Name == "any" || n.Name == "none") {
			field, free := a.field(n.Arguments[0])
			f, ok := anyTag(test.Node)
			if n.Name == "none" {
				f = Formula{Operator: Not, Operands: []Formula{f}}
			}
			return f, ok && free && field == Tags
		}
	}
	subject, tests := comparisons(node)
	field, free := a.field(subject)
	if !free {
		return Formula{}, false
	}
	f := Formula{Operator: Or}
	for _, test := range tests {
		test.Field = field
		f.Operands = append(f.Operands, Formula{Test: test, AnyName: fieldName(subject) == "name*"})
		switch {
		case field == Tags && test.Text == "":
			return f, false
		case fieldName(subject) == "name*" && slices.ContainsFunc(a.aliases, test.holds):
			return Formula{Operator: And}, true
		case fieldName(subject) != "user*":
		case strings.Contains(test.Text, "@"): // the user may have more of a domain
			f.Operands = append(f.Operands, Formula{Test: Test{User, test.Text + ".*", true}})
		default:
			f.Operands = append(f.Operands, Formula{Test: Test{User, test.Text + "@*", true}})
		}
	}
	return f, true
}

func combine(op Operator, read func(ast.Node) (Formula, bool), nodes ...ast.Node) (Formula, bool) {
	f := Formula{Operator: op, Operands: make([]Formula, len(nodes))}
	for i, node := range nodes {
		var ok bool
		f.Operands[i], ok = read(node)
		if !ok {
			return f, false
		}
	}
	return f, true
}

// anyTag reads the predicate of any(app.tags, …).
func anyTag(node ast.Node) (Formula, bool) {
	if n, ok := node.(*ast.BinaryNode); ok && isLogical(n.Operator) && !isAnd(n.Operator) {
		return combine(Or, anyTag, n.Left, n.Right)
	}
	subject, tests := comparisons(node)
	element, ok := subject.(*ast.PointerNode)
	f := Formula{Operator: Or}
	for _, test := range tests {
		ok, test.Field = ok && test.Text != "", Tags
		f.Operands = append(f.Operands, Formula{Test: test})
	}
	return f, ok && element.Name == ""
}

// comparisons reads a node that holds if its subject passes any of the tests.
// The subject is nil for any other node.
func comparisons(node ast.Node) (subject ast.Node, tests []Test) {
	switch n := node.(type) {
	case *ast.CallNode:
		return callComparisons(n)
	case *ast.BinaryNode:
		return operatorComparisons(n)
	}
	return nil, nil
}

// callComparisons reads a call of glob or among.
func callComparisons(n *ast.CallNode) (subject ast.Node, tests []Test) {
	if len(n.Arguments) != 2 {
		return nil, nil
	}
	if pattern, ok := n.Arguments[1].(*ast.StringNode); ok && n.Callee.String() == "glob" && pattern.Value != "" {
		return n.Arguments[0], []Test{{Text: pattern.Value, IsPattern: true}}
	}
	if constant, ok := n.Arguments[1].(*ast.ConstantNode); ok && n.Callee.String() == "among" {
		for _, text := range slices.Sorted(maps.Keys(constant.Value.(set))) {
			tests = append(tests, Test{Text: text})
		}
		return n.Arguments[0], tests
	}
	return nil, nil
}

// operatorComparisons reads ==, in, contains, startsWith and endsWith with literals.
func operatorComparisons(n *ast.BinaryNode) (subject ast.Node, tests []Test) {
	left, leftIsText := n.Left.(*ast.StringNode)
	right, rightIsText := n.Right.(*ast.StringNode)
	list, isList := n.Right.(*ast.ArrayNode)
	switch {
	case leftIsText && (n.Operator == "==" || n.Operator == "in"):
		return n.Right, []Test{{Text: left.Value}}
	case rightIsText && n.Operator == "==":
		return n.Left, []Test{{Text: right.Value}}
	case rightIsText && partOfText[n.Operator] != "" && right.Value != "" && !HasWildcard(right.Value):
		return n.Left, []Test{{Text: fmt.Sprintf(partOfText[n.Operator], right.Value), IsPattern: true}}
	case isList && n.Operator == "in":
		for _, item := range list.Nodes {
			text, ok := item.(*ast.StringNode)
			if !ok {
				return nil, nil
			}
			tests = append(tests, Test{Text: text.Value})
		}
		return n.Left, tests
	}
	return nil, nil
}
