package condition

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/expr-lang/expr/ast"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/policy"
)

// Constant reports whether a condition has the same result on every
// machine that tells its facts and for every request, and which. It says no
// where it cannot tell. exists says whether any request passes a formula.
//
// It tries each way in which the tests of the machine can come out together.
func (c *Compiler) Constant(p *Program, exists func(Formula) bool) (result, isConstant bool) {
	const maxWorlds = 512
	if p == nil || p.source.text == "" && !isEitherOr(p.source) {
		return false, false
	}
	s, tree := c.rebuild(p)
	// An expression's own test of whether a fact is known looks like a guard.
	if s.text != "" && anywhere(c.parse(&source{text: s.text}, gpuGlobals), asksIfUnknown) {
		return false, false
	}
	w := worlds{compiler: c, text: s.text, values: map[string][]string{}}
	evaluate := w.read(tree)
	var canHold, canFail bool
	world := make([]int, len(w.variables))
	for n := 0; n < maxWorlds && !w.hasSecondName && (!canHold || !canFail); n++ {
		f := evaluate(world)
		canHold = canHold || exists(f)
		canFail = canFail || exists(Formula{Operator: Not, Operands: []Formula{f}})
		if !w.next(world) {
			return canHold, canHold != canFail
		}
	}
	return false, false
}

// isEitherOr recognises on_battery: [true, false]. No other mapping can be constant.
func isEitherOr(s *source) bool {
	return !slices.ContainsFunc(s.terms, func(term policy.Term) bool {
		key, _ := match.Find(s.keys, term.Key)
		return key.Type != match.Bool || len(term.Values) < 2
	})
}

// worlds are the values that the facts of a machine can have, as far as one
// expression tells them apart. A world holds an index for each variable.
type worlds struct {
	compiler  *Compiler
	text      string
	variables []string
	// values holds those of each variable. The first is none that a test names.
	values map[string][]string
	// hasSecondName is set if a program may pass two tests of its name at once.
	hasSecondName bool
}

// An evaluator gives what is left of a test in a world: a test of the request.
type evaluator func(world []int) Formula

func (w *worlds) next(world []int) bool {
	for i, name := range w.variables {
		world[i]++
		if world[i] < len(w.values[name]) {
			return true
		}
		world[i] = 0
	}
	return false
}

// variable adds values to a variable, and returns a test of its value.
func (w *worlds) variable(name string, holds func(value string) bool, values ...string) evaluator {
	if w.values[name] == nil {
		w.variables, w.values[name] = append(w.variables, name), []string{""}
	}
	for _, value := range values {
		if !slices.Contains(w.values[name], value) {
			w.values[name] = append(w.values[name], value)
		}
	}
	i := slices.Index(w.variables, name)
	return func(world []int) Formula { return truth(holds(w.values[name][world[i]])) }
}

func truth(holds bool) Formula {
	if holds {
		return Formula{Operator: And}
	}
	return Formula{Operator: Or}
}

func always(f Formula) evaluator { return func([]int) Formula { return f } }

func joined(op Operator, operands ...evaluator) evaluator {
	return func(world []int) Formula {
		f := Formula{Operator: op}
		for _, operand := range operands {
			f.Operands = append(f.Operands, operand(world))
		}
		return f
	}
}

func (w *worlds) read(node ast.Node) evaluator {
	a := analysis{free: [...]bool{Name: true, User: true, Tags: true}}
	if f, ok := a.formula(node); ok {
		for test := range (Dependence{Parts: []Formula{f}}).NameTests() {
			w.hasSecondName = w.hasSecondName || len(SecondNames(test, func(string) bool { return false })) > 0
		}
		return always(f)
	}
	switch n := node.(type) {
	case *ast.UnaryNode:
		if isNot(n.Operator) {
			return joined(Not, w.read(n.Node))
		}
	case *ast.BinaryNode:
		if isAnd(n.Operator) {
			return joined(And, w.read(n.Left), w.read(n.Right))
		}
		if isLogical(n.Operator) {
			return joined(Or, w.read(n.Left), w.read(n.Right))
		}
	}
	for _, read := range []func(ast.Node) evaluator{w.guard, w.constant, w.equality, w.size, w.version, w.product} {
		if evaluate := read(node); evaluate != nil {
			return evaluate
		}
	}
	return w.atom(node)
}

// atom lets a test come out either way, but the same wherever it is repeated.
func (w *worlds) atom(node ast.Node) evaluator {
	name := node.String()
	anywhere(node, func(n ast.Node) bool {
		if constant, ok := n.(*ast.ConstantNode); ok {
			name += fmt.Sprint(constant.Value)
		}
		return false
	})
	return w.variable(name, func(value string) bool { return value != "" }, "true")
}

// guard takes each fact to be known.
func (w *worlds) guard(node ast.Node) evaluator {
	if asksIfUnknown(node) || isPlainField(node) && strings.HasSuffix(fieldName(node), "?") {
		return always(truth(true))
	}
	return nil
}

// constant evaluates a test that reads nothing, such as "app.name" == "cad".
func (w *worlds) constant(node ast.Node) evaluator {
	if readsAny(node, func(string) bool { return true }) {
		return nil
	}
	p, problems := w.compiler.finish(&source{}, node, "", reflect.Bool)
	holds, problem := new(Runner).Holds(p)
	if len(problems) > 0 || problem != nil {
		return nil
	}
	return always(truth(holds))
}

// equality reads a comparison of a fact that has one value with a text.
func (w *worlds) equality(node ast.Node) evaluator {
	subject, text, ok := lookup(node)
	if !ok {
		return nil
	}
	switch fact := factOf(subject); {
	case fieldName(subject) == "name*" && fact == "host.name":
		return w.variable(fact, func(value string) bool { return slices.Contains(ident.HostNames(value), text) }, text)
	case fact == "" || node.(*ast.BinaryNode).Operator != "==":
		return nil
	default:
		return w.variable(fact, func(value string) bool { return value == text }, text)
	}
}

// size reads a comparison of the memory with a number.
func (w *worlds) size(node ast.Node) evaluator {
	n, ok := node.(*ast.BinaryNode)
	if !ok || factOf(n.Left) != "gpu.vram" || mirrored(n.Operator) == "" {
		return nil
	}
	limit, ok := n.Right.(*ast.IntegerNode)
	if !ok {
		return nil
	}
	// With equal lengths, the texts sort as the numbers do.
	text := func(offset int) string { return fmt.Sprintf("%020d", limit.Value+offset) }
	return w.variable("gpu.vram", func(value string) bool {
		order := strings.Compare(value, text(0))
		return order == 0 && strings.Contains(n.Operator, "=") ||
			order < 0 && n.Operator[0] == '<' || order > 0 && n.Operator[0] == '>'
	}, text(-1), text(0), text(1))
}

// version tries each version that the expression names, and the next after it.
func (w *worlds) version(node ast.Node) evaluator {
	n, ok := node.(*ast.CallNode)
	if !ok || n.Callee.String() != "version" || len(n.Arguments) != 2 || factOf(n.Arguments[0]) == "" {
		return nil
	}
	constant, ok := n.Arguments[1].(*ast.ConstantNode)
	if !ok {
		return nil
	}
	constraint := constant.Value.(ident.Constraint)
	samples := []string{"0"}
	for word := range strings.FieldsFuncSeq(w.text, func(r rune) bool { return r != '.' && !unicode.IsDigit(r) }) {
		version := ident.ParseVersion(strings.Trim(word, "."))
		if len(version) > 3 { // on Windows a driver answers to two numbers
			return nil
		}
		prefix := ""
		for _, part := range version {
			samples = append(samples,
				fmt.Sprint(prefix, part), fmt.Sprint(prefix, part+1), fmt.Sprint(prefix, part, ".1"))
			prefix += fmt.Sprint(part, ".")
		}
	}
	allows := func(value string) bool { return constraint.Allows(ident.ParseVersion("0"+value), nil) }
	return w.variable("gpu.driver_version", allows, samples...)
}

// product reads a test of a GPU's name. Names with other numbers are other products.
func (w *worlds) product(node ast.Node) evaluator {
	subject, tests := comparisons(node)
	if len(tests) == 0 || factOf(subject) != "gpu.name" || tests[0].IsPattern {
		return nil
	}
	var numbers []string
	for _, test := range tests {
		digits := strings.FieldsFunc(test.Text, func(r rune) bool { return !unicode.IsDigit(r) })
		numbers = append(numbers, slices.DeleteFunc(digits, func(n string) bool { return len(n) < 3 })...)
	}
	if len(numbers) == 0 {
		return nil
	}
	hasNumber := func(value string) bool { return slices.Contains(numbers, value) }
	return joined(And, w.variable("the product's number", hasNumber, numbers...), w.atom(node))
}
