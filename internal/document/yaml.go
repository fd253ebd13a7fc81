package document

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
)

func (d *Document) decodeYAML(text string, mended map[Pos]bool) (*Node, *fault) {
	if f := oddCharacter(text); f != nil {
		return nil, f
	}
	loader, err := yaml.NewLoader(strings.NewReader(withKnownVersion(text)), yaml.WithPlugin(depthLimit{}))
	if err != nil {
		return nil, &fault{message: err.Error()}
	}
	var top *yaml.Node
	for {
		var doc yaml.Node
		err := loader.Load(&doc)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, yamlFault(text, err)
		}
		if len(doc.Content) == 0 || isImplied(doc.Content[0]) {
			continue // a "---" with nothing after it
		}
		if top != nil {
			d.Errorf(Pos{File: d.name, Line: doc.Line, Column: doc.Column},
				`a second YAML document starts here (remove the "---", or move the rest to a file of its own)`)
			break
		}
		top = doc.Content[0]
	}
	if top == nil {
		return d.node(Null, Pos{File: d.name}), nil
	}
	t := yamlTree{Document: d, cursor: newCursor(d.name, text), mended: mended, anchors: map[*yaml.Node]anchored{}}
	root := t.convert(top, 0)
	if t.stopped {
		return nil, nil
	}
	return root, nil
}

// withKnownVersion turns a leading "%YAML 1.2" into 1.1, the only version that
// the library takes. They differ in how scalars are typed, and here all stay text.
func withKnownVersion(text string) string {
	at := 0
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		switch {
		case len(words) > 1 && words[0] == "%YAML" && words[1] == "1.2":
			return text[:at] + strings.Replace(text[at:], "1.2", "1.1", 1)
		case len(words) > 0 && !strings.HasPrefix(words[0], "#"):
			return text
		}
		at += len(line)
	}
	return text
}

// depthLimit stops the library early; yamlTree applies the exact limit.
type depthLimit struct{}

var errTooDeep = errors.New("too deep")

func (depthLimit) CheckAlias(int, int) error { return nil }

func (depthLimit) CheckDepth(depth int, _ *yaml.DepthContext) error {
	if depth > MaxDepth {
		return errTooDeep
	}
	return nil
}

// A yamlTree converts the library's nodes.
type yamlTree struct {
	*Document
	cursor  *cursor
	mended  map[Pos]bool
	anchors map[*yaml.Node]anchored
	total   extent
	stopped bool
}

// An extent is the size of a tree with its aliases expanded.
type extent struct{ values, bytes, depth int }

type anchored struct {
	node *Node
	extent
}

func (t *yamlTree) pos(y *yaml.Node) Pos {
	return Pos{File: t.name, Line: y.Line, Column: y.Column}
}

// grow adds a subtree that starts at the given depth, and checks the limits.
func (t *yamlTree) grow(y *yaml.Node, by extent, depth int) {
	t.total = extent{t.total.values + by.values, t.total.bytes + by.bytes, max(t.total.depth, depth+by.depth)}
	switch {
	case t.stopped:
	case t.total.depth > MaxDepth:
		t.tooDeep(t.pos(y))
	case y.Kind == yaml.AliasNode && (t.total.values > MaxValues || t.total.bytes > MaxSize):
		t.Errorf(t.pos(y), "aliases expand to more than the limit of %d values or %d KiB", MaxValues, MaxSize>>10)
	case t.total.values > MaxValues:
		t.tooMany(t.pos(y))
	default:
		return
	}
	t.stopped = true
}

func (t *yamlTree) convert(y *yaml.Node, depth int) *Node {
	if y.Kind == yaml.AliasNode {
		a, ok := t.anchors[y.Alias]
		if a.node == nil {
			if ok { // else the anchor is part of a value that has been reported
				t.Errorf(t.pos(y), "alias *%s stands inside its own anchor", clip(y.Value))
			}
			return t.node(Invalid, t.pos(y))
		}
		t.grow(y, a.extent, depth)
		return a.node
	}
	if y.Anchor == "" {
		return t.value(y, depth)
	}
	before := t.total
	t.total.depth = depth
	t.anchors[y] = anchored{}
	n := t.value(y, depth)
	t.anchors[y] = anchored{
		n, extent{t.total.values - before.values, t.total.bytes - before.bytes, t.total.depth - depth},
	}
	t.total.depth = max(t.total.depth, before.depth)
	return n
}

func (t *yamlTree) value(y *yaml.Node, depth int) *Node {
	n := t.node(Invalid, t.pos(y))
	own := extent{values: 1, bytes: len(y.Value)}
	if y.Kind != yaml.ScalarNode {
		own.depth = 1
	}
	t.grow(y, own, depth)
	if t.stopped {
		return n
	}
	if y.Anchor != "" && y.Kind == yaml.ScalarNode {
		n.Pos = t.pastAnchor(y)
	}
	switch {
	case t.misread(y), y.Kind == yaml.ScalarNode && t.mended[n.Pos]:
	case y.Kind == yaml.MappingNode:
		t.mapping(n, y, depth+1)
	case y.Kind == yaml.SequenceNode:
		n.Kind, n.Items = List, make([]*Node, len(y.Content))
		for i, item := range y.Content {
			n.Items[i] = t.convert(item, depth+1)
			if t.stopped {
				return n
			}
			if i > 0 && glued(y.Content[i-1], item) {
				n.Items[i].Glued = true
			}
		}
	case y.Tag == "!!null":
		n.Kind = Null
	default:
		n.Kind, n.Text = Scalar, y.Value
	}
	return n
}

// pastAnchor returns the place of a scalar itself; the library gives that of
// its anchor.
func (t *yamlTree) pastAnchor(y *yaml.Node) Pos {
	text := t.cursor.text
	rest, ok := strings.CutPrefix(text[t.cursor.seek(y.Line, y.Column):], "&"+y.Anchor)
	if !ok || y.Value == "" {
		return t.pos(y)
	}
	return t.cursor.pos(len(text) - len(strings.TrimLeft(rest, " \t\n")))
}

func (t *yamlTree) mapping(n *Node, y *yaml.Node, depth int) {
	n.Kind, n.Fields = Mapping, make([]Field, 0, len(y.Content)/2)
	var previous *Node
	for i := 0; i+1 < len(y.Content) && !t.stopped; i += 2 {
		k, v := y.Content[i], y.Content[i+1]
		if t.strayKey(y, i, previous) {
			n.merged = append(n.merged, t.node(Invalid, t.pos(k))) // keeps n from counting as empty
			continue
		}
		key, ok := t.key(k, depth)
		value := t.convert(v, depth)
		previous = value
		switch {
		case !ok:
			n.merged = append(n.merged, t.node(Invalid, t.pos(k)))
		case k.Tag != "!!merge":
			n.Fields = append(n.Fields, Field{Key: key, Pos: t.pos(k), Value: value})
		case value.Kind == List:
			n.merged = append(n.merged, value.Items...)
		default:
			n.merged = append(n.merged, value)
		}
	}
}

func (t *yamlTree) key(k *yaml.Node, depth int) (string, bool) {
	if k.Kind == yaml.ScalarNode && k.Anchor == "" {
		t.total.bytes += len(k.Value)
		return k.Value, !t.misread(k)
	}
	n := t.convert(k, depth)
	if n.Kind != Scalar && n.Kind != Invalid {
		t.Errorf(t.pos(k), "a key must be a name (put text with brackets or braces in quotation marks)")
	}
	return n.Text, n.Kind == Scalar
}
