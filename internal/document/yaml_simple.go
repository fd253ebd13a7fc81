package document

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// A simpleParser reads the YAML that most policies are written in: indented
// mappings and lists, [ ] and { } on one line, one-line scalars without escapes,
// and comments. It exists because the library takes a third of the time that a
// program's start allows. It reports nothing: at anything else, and at anything
// that may be a mistake, it gives up and leaves the file to the library.
// FuzzSimpleYAML holds it to the library's tree.
type simpleParser struct {
	*Document
	cursor *cursor
	rest   string
	// indent is that of the line that rest starts in, or -1 at the end.
	indent int
	values int
	gaveUp bool
	// fields and items stack the entries of the open mappings and lists, so
	// that each is allocated once, at its final size.
	fields []Field
	items  []*Node
}

// decodeSimpleYAML returns nil if it gives up. The text must have passed
// oddCharacter.
func (d *Document) decodeSimpleYAML() *Node {
	if strings.Contains(d.Text, "\t") {
		return nil
	}
	p := simpleParser{Document: d, cursor: newCursor(d.name, d.Text), rest: d.Text}
	if p.toContent(); p.indent == 0 && strings.HasPrefix(p.rest, "---\n") {
		p.rest = p.rest[len("---"):]
		p.nextLine()
	}
	if p.indent < 0 {
		return d.node(Null, policy.Pos{File: d.name})
	}
	root := p.mapping(1)
	if p.gaveUp || p.indent >= 0 {
		return nil
	}
	return root
}

// require gives up unless ok, and reports whether to go on.
func (p *simpleParser) require(ok bool) bool {
	p.gaveUp = p.gaveUp || !ok
	return !p.gaveUp
}

func (p *simpleParser) pos() policy.Pos { return p.cursor.pos(len(p.Text) - len(p.rest)) }

func (p *simpleParser) add(kind Kind, depth int) *Node {
	p.values++
	p.require(p.values < MaxValues && depth < MaxDepth)
	return p.node(kind, p.pos())
}

func (p *simpleParser) spaces() int {
	n := 0
	for n < len(p.rest) && p.rest[n] == ' ' {
		n++
	}
	p.rest = p.rest[n:]
	return n
}

// toContent goes from the start of a line to the next text that is no comment.
func (p *simpleParser) toContent() {
	for p.indent = p.spaces(); p.rest != ""; p.indent = p.spaces() {
		if p.rest[0] != '\n' && p.rest[0] != '#' {
			return
		}
		_, p.rest, _ = strings.Cut(p.rest, "\n")
	}
	p.indent = -1
}

func (p *simpleParser) atLineEnd() bool {
	rest := strings.TrimLeft(p.rest, " ")
	return rest == "" || rest[0] == '\n' || rest[0] == '#' && len(rest) < len(p.rest)
}

func (p *simpleParser) nextLine() {
	p.require(p.atLineEnd())
	_, p.rest, _ = strings.Cut(p.rest, "\n")
	p.toContent()
}

// key returns the word before a colon at the start of rest, or "".
func (p *simpleParser) key() string {
	const longest = 128 // YAML has a limit too
	for i := range min(len(p.rest), longest) {
		if c := p.rest[i]; !isWordByte(c) {
			if c == ':' && (i+1 == len(p.rest) || p.rest[i+1] == ' ' || p.rest[i+1] == '\n') {
				return p.rest[:i]
			}
			break
		}
	}
	return ""
}

// field starts an entry of a mapping, and goes past its colon.
func (p *simpleParser) field() Field {
	f := Field{Key: p.key(), Pos: p.pos()}
	if p.require(f.Key != "") {
		p.rest = p.rest[len(f.Key)+1:]
	}
	return f
}

func pop[T any](stack *[]T, from int) []T {
	top := slices.Clone((*stack)[from:])
	*stack = (*stack)[:from]
	return top
}

func (p *simpleParser) atItem() bool { return strings.HasPrefix(p.rest, "- ") }

func (p *simpleParser) mapping(depth int) *Node {
	n, indent, from := p.add(Mapping, depth), p.indent, len(p.fields)
	for p.indent == indent && !p.gaveUp {
		f := p.field()
		if !p.atLineEnd() {
			p.spaces()
			f.Value = p.inline(depth+1, false)
			p.nextLine()
		} else {
			after := p.pos()
			switch p.nextLine(); {
			case p.indent >= indent && p.atItem():
				f.Value = p.list(depth + 1)
			case p.indent > indent:
				f.Value = p.mapping(depth + 1)
			default:
				p.values++
				f.Value = p.node(Null, after)
			}
		}
		p.fields = append(p.fields, f)
	}
	p.require(p.indent < indent && p.values < MaxValues)
	n.Fields = pop(&p.fields, from)
	return n
}

func (p *simpleParser) list(depth int) *Node {
	n, indent, from := p.add(List, depth), p.indent, len(p.items)
	for p.indent == indent && p.atItem() && !p.gaveUp {
		p.rest = p.rest[1:]
		p.indent += 1 + p.spaces()
		var item *Node
		if p.key() != "" {
			item = p.mapping(depth + 1)
		} else {
			item = p.inline(depth+1, false)
			p.nextLine()
		}
		p.items = append(p.items, item)
	}
	p.require(p.indent <= indent)
	n.Items = pop(&p.items, from)
	return n
}

// inline reads a value that ends on its line.
func (p *simpleParser) inline(depth int, inBrackets bool) *Node {
	n := p.add(Scalar, depth)
	if !p.require(p.rest != "") {
		return n
	}
	switch first := p.rest[0]; first {
	case '{':
		from := len(p.fields)
		for more := p.open('}'); more; more = p.next('}') {
			f := p.field()
			p.spaces()
			f.Value = p.inline(depth+1, true)
			p.fields = append(p.fields, f)
		}
		n.Kind, n.Fields = Mapping, pop(&p.fields, from)
	case '[':
		from := len(p.items)
		for more := p.open(']'); more; more = p.next(']') {
			// Without a space after the comma, the item may be Glued.
			p.require(p.Text[len(p.Text)-len(p.rest)-1] != ',')
			item := p.inline(depth+1, true)
			p.items = append(p.items, item)
		}
		n.Kind, n.Items = List, pop(&p.items, from)
	case '"', '\'':
		text, rest, closed := strings.Cut(p.rest[1:], p.rest[:1])
		p.require(closed && !strings.Contains(text, "\n") && (first == '\'' || !strings.Contains(text, `\`)))
		n.Text, p.rest = text, rest
	default:
		n.Text = p.plain(inBrackets)
	}
	return n
}

// open goes past an opening bracket, and reports whether an entry follows.
func (p *simpleParser) open(closing byte) bool {
	p.rest = p.rest[1:]
	if p.spaces(); p.rest != "" && p.rest[0] == closing {
		p.rest = p.rest[1:]
		return false
	}
	return true
}

// next goes past a comma or the closing bracket, and reports which it was.
func (p *simpleParser) next(closing byte) bool {
	if p.spaces(); !p.require(p.rest != "" && (p.rest[0] == ',' || p.rest[0] == closing)) {
		return false
	}
	more := p.rest[0] == ','
	if p.rest = p.rest[1:]; more {
		p.spaces()
	}
	return more
}

func (p *simpleParser) plain(inBrackets bool) string {
	end := 0
	for ; end < len(p.rest); end++ {
		c := p.rest[end]
		if c == '\n' || c == '#' && end > 0 && p.rest[end-1] == ' ' || inBrackets && strings.IndexByte(",[]{}?#", c) >= 0 {
			break
		}
	}
	text := strings.TrimRight(p.rest[:end], " ")
	p.rest = p.rest[len(text):]
	body := strings.TrimLeft(text, "-<")
	p.require(body != "" && (isWordByte(body[0]) || strings.IndexByte("/.($", body[0]) >= 0) &&
		!strings.Contains(text, ": ") && !strings.HasSuffix(text, ":") && !strings.EqualFold(text, "null"))
	return text
}
