package document

import (
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// This file finds valid YAML that does not mean what its writer meant.

// misread reports a node that loses or gains text for want of quotation marks.
func (t *yamlTree) misread(y *yaml.Node) bool {
	switch {
	case y.Tag == "!" || y.Style&yaml.TaggedStyle != 0 && !isCoreTag(y.Tag):
		t.Errorf(t.pos(y), "%s", needsQuotes(t.typed(y)))
	case y.Style&(yaml.FoldedStyle|yaml.LiteralStyle) != 0 && y.Value == "" &&
		strings.ContainsAny(t.typed(y), "123456789"):
		t.Errorf(t.pos(y), "%s", needsQuotes(t.typed(y))) // ">5" is an empty block with an indent of 5
	case y.Kind == yaml.MappingNode && len(y.Content) == 2 &&
		y.Content[0].Kind == yaml.MappingNode && isImplied(y.Content[1]):
		t.Errorf(t.pos(y), "%s", needsQuotes(t.typed(y))) // a template's {{ name }}
	case isPlain(y) && startsCurly(y.Value):
		t.Errorf(t.pos(y), "%s", curlyMessage(y.Value))
	default:
		return false
	}
	return true
}

func isCoreTag(tag string) bool {
	switch tag {
	case "!!str", "!!int", "!!float", "!!bool", "!!seq", "!!map", "!!merge":
		return true
	}
	return false
}

// typed returns a node's first line as it stands in the file.
func (t *yamlTree) typed(y *yaml.Node) string {
	const reach = 512 // more than a message shows
	text, offset := t.cursor.text, t.cursor.seek(y.Line, y.Column)
	before, after := text[max(offset-reach, 0):offset], text[offset:min(offset+reach, len(text))]
	return bareValue(after, openBrackets(before[strings.LastIndexByte(before, '\n')+1:]))
}

// strayKey reports the key at index i of a {…} mapping if it has no colon. It
// is then the rest of the previous value, or has swallowed its own.
func (t *yamlTree) strayKey(y *yaml.Node, i int, previous *Node) bool {
	k, v := y.Content[i], y.Content[i+1]
	if y.Style&yaml.FlowStyle == 0 || !isPlain(k) || k.Anchor != "" || !isImplied(v) {
		return false
	}
	rest := t.cursor.text[t.cursor.seek(k.Line, k.Column):]
	if strings.HasPrefix(strings.TrimLeft(strings.TrimPrefix(rest, k.Value), " \t"), ":") {
		return false
	}
	key, value, hasColon := strings.Cut(k.Value, ":")
	switch {
	case hasColon && isWord(key):
		t.Errorf(t.pos(k), "a colon needs a space after it (write %s: %s)", clip(key), clip(value))
	case previous == nil || previous.Kind != Scalar:
		t.Errorf(t.pos(k), "%.80q has no value (write key: value)", k.Value)
	default:
		first, second, comma := clip(previous.Text), clip(k.Value), ", "
		if glued(y.Content[i-1], k) {
			comma = ","
		}
		t.Errorf(previous.Pos, "a comma ends a value inside { } (write %s for one value, or [%s, %s] for two)",
			quote(first+comma+second), first, second)
		*previous = Node{Kind: Invalid, Pos: previous.Pos}
	}
	return true
}

func isPlain(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Style == 0 }

// isImplied reports whether y is a null for which nothing was typed.
func isImplied(y *yaml.Node) bool {
	return isPlain(y) && y.Value == "" && y.Tag == "!!null" && y.Anchor == ""
}

// glued reports whether only a comma stands between two unquoted scalars.
func glued(a, b *yaml.Node) bool {
	return isPlain(a) && isPlain(b) && a.Line == b.Line && b.Column == a.Column+utf8.RuneCountInString(a.Value)+1
}
