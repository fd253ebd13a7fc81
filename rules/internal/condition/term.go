package condition

import (
	"errors"
	"fmt"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/match"
)

// termExpression returns the expression that holds where the fact of key, read
// from owner, matches a value as a person typed it. It also returns that value's
// canonical form.
//
// Mappings and the comparisons inside expressions both come through here, so
// they take the same spellings. The expression is false if the fact is unknown.
func termExpression(key match.Key, owner ast.Node, text string) (node ast.Node, canonical string, err error) {
	_, field, _ := strings.Cut(key.Fact, ".")
	text = strings.TrimSpace(text)
	if text == "" {
		return nil, "", errors.New(key.Name + " has an empty value")
	}
	if err := checkNegation(key, text); err != nil {
		return nil, "", err
	}
	switch key.Type {
	case match.Text, match.GPUID, match.AppName:
		return textTest(key, owner, field, text)
	case match.Bool:
		return boolTest(owner, field, text)
	case match.Vendor:
		name, id, err := ident.ParseVendor(text)
		if name != "" {
			return equals(owner, "vendor", name), name, nil
		}
		return idTest(owner, "vendor_id", id), hw.PCIID(id).String(), err
	case match.Device:
		vendor, device, err := ident.ParseDevice(text)
		node = idTest(owner, "device_id", device)
		if vendor != 0 {
			node = binary("and", idTest(owner, "vendor_id", vendor), node)
		}
		return node, hw.PCIID(device).String(), err
	case match.Version:
		constraint, err := ident.ParseConstraint(text)
		return call("version", member(owner, field+"*"), &ast.ConstantNode{Value: constraint}), text, err
	case match.MinSize:
		size, err := ident.ParseSize(text)
		return binary(">=", member(owner, field), &ast.IntegerNode{Value: max(int(size), 1)}), text, err
	case match.Keyword:
		canonical, err = key.Words.Parse(text)
	case match.Address:
		canonical, err = ident.ParseAddress(text)
	case match.LUID:
		var luid uint64
		luid, err = ident.ParseLUID(text)
		canonical = hw.BootID(luid).String()
	case match.UUID:
		var uuid hw.UUID
		uuid, err = ident.ParseUUID(text)
		canonical = uuid.String()
	}
	return equals(owner, field, canonical), canonical, err
}

func textTest(key match.Key, owner ast.Node, field, text string) (ast.Node, string, error) {
	if err := checkText(key, text); err != nil {
		return nil, "", err
	}
	text = strings.ToLower(text)
	has := func(field, text string) ast.Node { return binary("in", str(text), member(owner, field)) }
	// A name with a domain also matches a fact that has less of that domain.
	qualified := func(names []string, whole string) ast.Node {
		tests := []ast.Node{has(field+"*", names[0])}
		for _, shorter := range names[1:] {
			tests = append(tests, equals(owner, whole, shorter))
		}
		return join("or", tests)
	}
	switch key.Fact {
	case "app.name":
		text = ident.AppName(text)
		if text == "" {
			return nil, "", errors.New(key.Name + " has no name before its .exe")
		}
		if !HasWildcard(text) {
			return has("name*", ident.AppStem(text)), text, nil
		}
	case "app.user":
		if !HasWildcard(text) {
			return qualified(ident.UserNames(text), "account*"), text, nil
		}
	case "host.name":
		if !HasWildcard(text) {
			return qualified(ident.HostNames(text), field), text, nil
		}
	case "gpu.id":
		if address, err := ident.ParseAddress(text); err == nil {
			text = "pci:" + address
		}
	case "gpu.name":
		if !HasWildcard(text) {
			return among(member(owner, "name*"), productKeys(text)), text, nil
		}
	case "gpu.outputs":
		// A snapshot may have been written with either name.
		if name := ident.OutputName(text); name != text {
			return binary("or", patternTest(key.Fact, owner, text), patternTest(key.Fact, owner, name)), name, nil
		}
	}
	switch {
	case HasWildcard(text):
		return patternTest(key.Fact, owner, text), text, nil
	case field == "tags" || field == "outputs":
		return has(field, text), text, nil
	}
	return equals(owner, field, text), text, nil
}

// patternTest tries a pattern on every spelling of a fact.
func patternTest(fact string, owner ast.Node, pattern string) ast.Node {
	_, field, _ := strings.Cut(fact, ".")
	if field == "name" {
		field += "*"
	}
	try := func(pattern string) ast.Node { return call("glob", member(owner, field), str(pattern)) }
	switch {
	case fact == "app.user" && !strings.Contains(pattern, "@") && !strings.HasSuffix(pattern, "*"):
		return binary("or", try(pattern), try(pattern+"@*"))
	case fact == "gpu.name":
		node := try(ident.WithoutTrademarks(pattern))
		// lspci prints the chip, and the product in brackets.
		pattern, _, _ = strings.Cut(pattern, " (rev ")
		if open := strings.LastIndex(pattern, " ["); open >= 0 && strings.HasSuffix(pattern, "]") {
			node = binary("or", node, try(pattern[open+2:len(pattern)-1]))
		}
		return node
	}
	return try(pattern)
}

// checkNegation refuses a leading "!", and names the expression that was meant.
func checkNegation(key match.Key, text string) error {
	if !strings.HasPrefix(text, "!") || key.Type == match.Version {
		return nil
	}
	value := strings.TrimLeft(text, "!= ")
	meant := fmt.Sprintf("%s != %.80q", key.Fact, value)
	switch {
	case key.Type == match.Bool:
		meant = key.Fact + " != " + value
	case key.Type == match.MinSize:
		meant = fmt.Sprintf("%s < %.80q", key.Fact, value)
	case HasWildcard(value) || key.Fact == "app.tags" || key.Fact == "gpu.outputs":
		meant = fmt.Sprintf("not glob(%s, %.80q)", key.Fact, value)
	}
	return fmt.Errorf("%s %.80q: a mapping cannot negate (write an expression: %s)", key.Name, text, meant)
}

// checkText refuses text that would quietly match something else than it seems to.
func checkText(key match.Key, text string) error {
	free := key.Fact == "gpu.name" || key.Type == match.GPUID
	var cure string
	switch {
	case !free && strings.ContainsAny(text, ",|[]"):
		cure = `this is one value, in which only * and ? are special ` +
			`(write a list in brackets, or match the character with "?")`
	case key.Type == match.AppName && strings.ContainsAny(text, `/\`):
		cure = "a program is matched by its name alone (leave the folder out)"
	case key.Fact == "app.user" && strings.Contains(text, `\`) && (HasWildcard(text) || strings.HasSuffix(text, `\`)):
		cure = "a pattern is matched against the user's name alone (leave the domain out)"
	default:
		return nil
	}
	return fmt.Errorf("%s %.80q: %s", key.Name, text, cure)
}

// HasWildcard reports whether a text is a pattern for [Glob].
func HasWildcard(text string) bool { return strings.ContainsAny(text, "*?") }

func boolTest(owner ast.Node, field, text string) (ast.Node, string, error) {
	truth, err := keyword.Bool.Parse(text)
	if truth == "true" {
		return member(owner, field), truth, nil
	}
	return binary("and", member(owner, field+"?"), not(member(owner, field))), truth, err
}

func idTest(owner ast.Node, field string, id uint32) ast.Node {
	return equals(owner, field, hw.PCIID(id).String())
}

func equals(owner ast.Node, field, value string) ast.Node {
	return binary("==", member(owner, field), str(value))
}

func among(subject ast.Node, texts set) ast.Node {
	return call("among", subject, &ast.ConstantNode{Value: texts})
}

func member(owner ast.Node, field string) ast.Node {
	return &ast.MemberNode{Node: owner, Property: str(field)}
}

func str(value string) ast.Node { return &ast.StringNode{Value: value} }

func not(node ast.Node) ast.Node { return &ast.UnaryNode{Operator: "not", Node: node} }

func call(name string, args ...ast.Node) ast.Node {
	return &ast.CallNode{Callee: &ast.IdentifierNode{Value: name}, Arguments: args}
}

func binary(operator string, left, right ast.Node) ast.Node {
	return &ast.BinaryNode{Operator: operator, Left: left, Right: right}
}

// join combines one node or more as a balanced tree, since expr recurses on it.
func join(operator string, nodes []ast.Node) ast.Node {
	if len(nodes) == 1 {
		return nodes[0]
	}
	half := len(nodes) / 2
	return binary(operator, join(operator, nodes[:half]), join(operator, nodes[half:]))
}
