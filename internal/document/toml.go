package document

import (
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// decodeTOML uses the library's parser rather than its decoder, which has
// neither the text of numbers nor positions.
func (d *Document) decodeTOML(text string, mended map[Pos]bool) (*Node, *fault) {
	var p unstable.Parser
	p.Reset([]byte(text))
	t := tomlTree{Document: d, cursor: newCursor(d.name, text), mended: mended, tables: map[tomlPlace]*tomlTable{}}
	root := &tomlTable{node: d.node(Mapping, t.cursor.pos(0)), depth: 1}
	for current := root; !t.stopped && p.NextExpression(); {
		if e := p.Expression(); e.Kind == unstable.KeyValue {
			t.assign(current, e)
		} else {
			current = t.header(root, e)
		}
	}
	switch {
	case t.stopped:
		return nil, nil
	case p.Error() != nil:
		return nil, tomlFault(text, p.Data(), p.Error())
	}
	return root.node, nil
}

// A tomlTree builds nodes from expressions. Whatever TOML forbids to define
// again becomes a second field of the same key, which the walk then reports.
type tomlTree struct {
	*Document
	cursor  *cursor
	mended  map[Pos]bool
	tables  map[tomlPlace]*tomlTable
	values  int
	stopped bool
}

type tomlPlace struct {
	parent *Node
	key    string
}

// A tomlTable is a table that later lines may add to.
type tomlTable struct {
	node   *Node
	array  *Node // the array of tables whose last item this is
	depth  int
	origin tomlOrigin
}

type tomlOrigin uint8

const (
	byLongerHeader tomlOrigin = iota // the a of [a.b]
	byHeader
	byDottedKey
)

func (t *tomlTree) pos(n *unstable.Node) Pos { return t.cursor.pos(int(n.Raw.Offset)) }

// add returns a new node, and checks the limits. Depth includes the node.
func (t *tomlTree) add(kind Kind, pos Pos, depth int) *Node {
	t.values++
	switch {
	case t.stopped:
	case kind != Scalar && depth > MaxDepth:
		t.tooDeep(pos)
		t.stopped = true
	case t.values > MaxValues:
		t.tooMany(pos)
		t.stopped = true
	}
	return t.node(kind, pos)
}

// open adds a table, or an array with its first table, to parent.
func (t *tomlTree) open(parent *tomlTable, key string, pos Pos, origin tomlOrigin, asArray bool) *tomlTable {
	table := &tomlTable{depth: parent.depth + 1, origin: origin}
	table.node = t.add(Mapping, pos, table.depth)
	value := table.node
	if asArray {
		table.depth++
		table.array = t.add(List, pos, table.depth)
		table.array.Items, value = []*Node{table.node}, table.array
	}
	parent.node.Fields = append(parent.node.Fields, Field{Key: key, Pos: pos, Value: value})
	t.tables[tomlPlace{parent.node, key}] = table
	return table
}

// header returns the table that a [table] or [[array]] line starts.
func (t *tomlTree) header(table *tomlTable, e *unstable.Node) *tomlTable {
	asArray := e.Kind == unstable.ArrayTable
	for keys := e.Key(); !t.stopped && keys.Next(); {
		key, pos := string(keys.Node().Data), t.pos(keys.Node())
		next := t.tables[tomlPlace{table.node, key}]
		switch {
		case !keys.IsLast():
			if next == nil {
				next = t.open(table, key, pos, byLongerHeader, false)
			}
		case next != nil && asArray && next.array != nil:
			next.node = t.add(Mapping, pos, next.depth)
			next.array.Items = append(next.array.Items, next.node)
		case next != nil && !asArray && next.origin == byLongerHeader:
			next.origin = byHeader
		default:
			next = t.open(table, key, pos, byHeader, asArray)
		}
		table = next
	}
	return table
}

// assign adds a "key = value" to table.
func (t *tomlTree) assign(table *tomlTable, e *unstable.Node) {
	for keys := e.Key(); !t.stopped && keys.Next(); {
		k := keys.Node()
		key, pos := string(k.Data), t.pos(k)
		if keys.IsLast() {
			// The parser gives no place for an array.
			text := t.cursor.text
			start := len(text) - len(strings.TrimLeft(text[k.Raw.Offset+k.Raw.Length:], " \t="))
			value := t.value(e.Value(), t.cursor.pos(start), table.depth+1)
			table.node.Fields = append(table.node.Fields, Field{Key: key, Pos: pos, Value: value})
			return
		}
		next := t.tables[tomlPlace{table.node, key}]
		if next == nil || next.origin != byDottedKey {
			next = t.open(table, key, pos, byDottedKey, false)
		}
		table = next
	}
}

func (t *tomlTree) value(v *unstable.Node, arrayPos Pos, depth int) *Node {
	switch v.Kind {
	case unstable.Array:
		n := t.add(List, arrayPos, depth)
		for items := v.Children(); !t.stopped && items.Next(); {
			n.Items = append(n.Items, t.value(items.Node(), arrayPos, depth+1))
		}
		return n
	case unstable.InlineTable:
		table := &tomlTable{node: t.add(Mapping, t.pos(v), depth), depth: depth}
		for fields := v.Children(); !t.stopped && fields.Next(); {
			t.assign(table, fields.Node())
		}
		return table.node
	}
	n := t.add(Scalar, t.pos(v), depth)
	if t.mended[n.Pos] {
		n.Kind = Invalid
	} else {
		n.Text = string(v.Data)
	}
	return n
}
