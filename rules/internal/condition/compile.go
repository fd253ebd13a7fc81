// Package condition compiles the conditions and scores of a policy to expr
// programs. A mapping becomes the syntax tree that its handwritten expression
// would, so there is one evaluator.
//
// A fact is a field that an expression may name, such as gpu.vram. Compiled code
// also reads fields that cannot be typed: "external?" says whether that fact is
// known, and "name*" holds every spelling that the fact answers to.
package condition

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/checker"
	"github.com/expr-lang/expr/compiler"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/policy"
)

// A Compiler compiles the expressions of one policy. It is not safe for
// concurrent use; its programs are.
type Compiler struct {
	policy *policy.Policy
	// config is shared because making one takes longer than a compilation.
	config *conf.Config
	cost   int
}

// NewCompiler returns a compiler that places errors in the sources of p.
func NewCompiler(p *policy.Policy) *Compiler { return &Compiler{policy: p} }

// When compiles a condition on the request and the host. Like GPU and Prefer,
// it returns a nil program for an empty condition and for a broken one.
func (c *Compiler) When(cond policy.Condition) (*Program, []Problem) {
	return c.condition(cond, match.When, []string{"app", "host", "gpus"})
}

var gpuGlobals = []string{"gpu", "app", "host", "gpus"}

// GPU compiles a condition on a GPU.
func (c *Compiler) GPU(cond policy.Condition) (*Program, []Problem) {
	return c.condition(cond, match.GPU, gpuGlobals)
}

// Prefer compiles an expression that scores a GPU.
func (c *Compiler) Prefer(text policy.Text) (*Program, []Problem) {
	if text.Value == "" {
		return nil, nil
	}
	s := &source{policy: c.policy, text: text.Value, pos: text.Pos}
	return c.finish(
		s, c.tree(s, gpuGlobals), "prefer must give a number, or true or false", reflect.Bool, reflect.Int,
		reflect.Float64)
}

func (c *Compiler) condition(cond policy.Condition, keys []match.Key, globals []string) (*Program, []Problem) {
	if cond.IsZero() {
		return nil, nil
	}
	s := &source{policy: c.policy, text: cond.Expr.Value, pos: cond.Expr.Pos, terms: cond.Terms, keys: keys}
	p, problems := c.finish(s, c.tree(s, globals), "a condition must be true or false", reflect.Bool)
	if len(problems) > 0 {
		if mapping := asMapping(cond.Expr.Value, keys); mapping != "" {
			problems = []Problem{
				{s.pos, fmt.Sprintf("%.80q is a value without its key (write %s)", strings.TrimSpace(s.text), mapping)},
			}
		}
	}
	return p, problems
}

// tree returns the rewritten tree of a source, or nil if it has problems.
func (c *Compiler) tree(s *source, globals []string) ast.Node {
	var parts []ast.Node
	if s.text != "" {
		node := c.parse(s, globals)
		switch {
		case node == nil:
		case s.keys == nil:
			s.mindsUnknown = anywhere(node, asksIfUnknown)
			newRewriter(s).value(&node)
		default:
			newRewriter(s).condition(&node, true)
		}
		parts = append(parts, node)
	}
	for _, term := range s.terms {
		if c.charge(s, term.Pos, len(term.Values)*valueCost) {
			parts = append(parts, s.term(term, s.keys))
		}
	}
	if len(s.problems) > 0 || c.cost > maxTotalCost {
		return nil
	}
	return join("and", parts)
}

// parse returns the tree of a handwritten expression that is small enough to
// work on, or nil.
func (c *Compiler) parse(s *source, globals []string) ast.Node {
	refuse := func(format string, limit int) ast.Node {
		s.problems = append(s.problems, Problem{s.pos, fmt.Sprintf(format, limit)})
		return nil
	}
	if c.cost > maxTotalCost {
		return nil // reported already
	}
	if len(s.text) > maxLength {
		return refuse("the expression is longer than the limit of %d bytes", maxLength)
	}
	tree, err := parser.ParseWithConfig(s.text, c.exprConfig())
	if err != nil {
		s.problems = append(s.problems, withHint(s.problem(err), s.text))
		return nil
	}
	simplifier{map[string]ast.Node{}}.simplify(&tree.Node)
	v := vetter{source: s, globals: globals, lets: map[string]int{}}
	cost := v.cost(tree.Node)
	if !c.charge(s, s.pos, cost+v.nodes*nodeCost) {
		return nil
	}
	if cost > maxCost {
		return refuse(
			"the expression could take more than the limit of %d steps "+
				"(nest fewer loops, or shorten its ranges and patterns)",
			maxCost)
	}
	return tree.Node
}

// charge adds to the policy's cost, and reports whether that is within the limit.
func (c *Compiler) charge(s *source, pos policy.Pos, cost int) bool {
	c.cost += cost
	if c.cost > maxTotalCost && c.cost-cost <= maxTotalCost {
		s.problems = append(s.problems,
			Problem{pos, fmt.Sprintf("the policy's conditions together are past the limit of %d steps", maxTotalCost)})
	}
	return c.cost <= maxTotalCost
}

// withHint adds the cure for the commonest slips of syntax.
func withHint(p Problem, text string) Problem {
	switch {
	case strings.HasPrefix(p.Message, "bad number syntax"):
		p.Message += ` (put IDs, sizes and versions in quotes, as in "10de" or "4GiB")`
	case strings.Contains(p.Message, `Operator("=")`):
		p.Message += " (compare with ==)"
	case p.Message == "unexpected token EOF":
		p.Message = "the expression ends too early"
		if strings.Count(text, "(") > strings.Count(text, ")") {
			p.Message += ` (in YAML, " #" starts a comment unless the value is in quotes)`
		}
	}
	return p
}

// finish checks that node gives one of the wanted kinds, and compiles it.
func (c *Compiler) finish(s *source, node ast.Node, demand string, want ...reflect.Kind) (*Program, []Problem) {
	if node == nil || len(s.problems) > 0 {
		return nil, s.problems
	}
	// A program holds on to its tree, which is many times its size. This root
	// lets go of the rest.
	root := &ast.SequenceNode{Nodes: []ast.Node{node}}
	defer clear(root.Nodes)
	s.sampleRequests()
	tree := &parser.Tree{Node: root, Source: file.NewSource(s.text)}
	result, err := checker.Check(tree, c.exprConfig())
	if err != nil {
		return nil, []Problem{s.problem(err)}
	}
	if kind := result.Kind(); kind != reflect.Interface && !slices.Contains(want, kind) {
		return nil, []Problem{
			{s.pos, fmt.Sprintf("%s, but this gives %s (compare it with something)", demand, describe(kind))},
		}
	}
	code, err := compiler.Compile(tree, c.exprConfig())
	if err != nil {
		return nil, []Problem{s.problem(err)}
	}
	return &Program{Code: code, source: s}, nil
}

func describe(kind reflect.Kind) string {
	switch kind {
	case reflect.String:
		return "text"
	case reflect.Int, reflect.Float64:
		return "a number"
	case reflect.Slice:
		return "a list"
	}
	return "an object"
}

func (c *Compiler) exprConfig() *conf.Config {
	if c.config == nil {
		c.config = conf.New(Env{}) // for a pointer, expr would look fields up by name at each run
		c.config.MaxNodes = maxNodes
		for _, declare := range helpers() {
			declare(c.config)
		}
	}
	return c.config
}
