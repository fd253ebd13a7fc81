package document

import (
	"encoding/json"
	"strings"
)

// A jsonParser reads RFC 8259. Package encoding/json gives no positions and
// does not say how to mend a mistake, so it only decodes the tokens.
type jsonParser struct {
	*Document
	cursor  *cursor
	rest    string
	values  int
	stopped bool
}

func (d *Document) decodeJSON() *Node {
	p := jsonParser{Document: d, cursor: newCursor(d.name, d.Text), rest: d.Text}
	p.skip()
	if p.rest == "" {
		return d.node(Null, Pos{File: d.name})
	}
	root := p.value(1)
	p.skip()
	if p.rest != "" {
		p.fail("text follows the end of the JSON value (check the braces)")
	}
	if p.stopped {
		return nil
	}
	return root
}

func (p *jsonParser) pos() Pos { return p.cursor.pos(len(p.Text) - len(p.rest)) }

// fail reports an error after which the text cannot be followed.
func (p *jsonParser) fail(message string) {
	if !p.stopped {
		p.Errorf(p.pos(), "%s", message)
	}
	p.stopped = true
}

// skip passes over white space, and reports comments.
func (p *jsonParser) skip() {
	for !p.stopped {
		p.rest = strings.TrimLeft(p.rest, " \t\n")
		if strings.HasPrefix(p.rest, "\u00a0") {
			p.fail(noBreakMessage)
		}
		end := "\n"
		if strings.HasPrefix(p.rest, "/*") {
			end = "*/"
		} else if !strings.HasPrefix(p.rest, "//") && !strings.HasPrefix(p.rest, "#") {
			return
		}
		p.Errorf(p.pos(), "JSON has no comments (remove it; a policy can have them in YAML or TOML)")
		_, p.rest, _ = strings.Cut(p.rest, end)
	}
}

func (p *jsonParser) accept(token string) bool {
	p.skip()
	rest, ok := strings.CutPrefix(p.rest, token)
	p.rest = rest
	return ok
}

func (p *jsonParser) value(depth int) *Node {
	p.skip()
	n := p.node(Invalid, p.pos())
	p.values++
	switch {
	case p.stopped:
	case p.values > MaxValues:
		p.tooMany(n.Pos)
		p.stopped = true
	case depth > MaxDepth && (strings.HasPrefix(p.rest, "{") || strings.HasPrefix(p.rest, "[")):
		p.fail(tooDeepMessage())
	case p.accept("{"):
		n.Kind = Mapping
		p.sequence("}", func() { n.Fields = append(n.Fields, p.field(depth)) })
	case p.accept("["):
		n.Kind = List
		p.sequence("]", func() { n.Items = append(n.Items, p.value(depth+1)) })
	case strings.HasPrefix(p.rest, `"`):
		if text, ok := p.quoted(); ok {
			n.Kind, n.Quoted, n.Text = Scalar, true, text
		}
	default:
		p.bare(n)
	}
	return n
}

// sequence reads items with commas between them, and the closing token.
func (p *jsonParser) sequence(closing string, item func()) {
	for done := p.accept(closing); !done && !p.stopped; {
		item()
		p.skip()
		pos, comma := p.pos(), p.accept(",")
		done = p.accept(closing)
		switch {
		case !comma && !done:
			p.fail(`expected "," or "` + closing + `"`)
		case comma && done:
			p.Errorf(pos, "JSON allows no comma before %q (remove it)", closing)
		}
	}
}

func (p *jsonParser) field(depth int) Field {
	p.skip()
	f := Field{Pos: p.pos()}
	if strings.HasPrefix(p.rest, `"`) {
		f.Key, _ = p.quoted()
	} else {
		p.fail("expected a key in double quotation marks")
	}
	if !p.accept(":") {
		p.fail(`expected ":" after the key`)
	}
	f.Value = p.value(depth + 1)
	return f
}

func (p *jsonParser) quoted() (text string, ok bool) {
	pos, plain := p.pos(), true
	for i := 1; i < len(p.rest) && p.rest[i] != '\n'; i++ {
		switch c := p.rest[i]; {
		case c == '\\':
			plain = false
			i++
		case c < ' ':
			plain = false
		case c == '"':
			token := p.rest[:i+1]
			p.rest = p.rest[i+1:]
			if plain {
				return token[1:i], true
			}
			var unescaped string
			if json.Unmarshal([]byte(token), &unescaped) != nil {
				p.Errorf(
					pos,
					`JSON text has a stray backslash or a control character (write \\ for a backslash, \t for a tab)`)
				return token[1:i], false
			}
			return unescaped, true
		}
	}
	p.fail("this quotation mark is never closed")
	return "", false
}

// bare reads a number, a truth value or null.
func (p *jsonParser) bare(n *Node) {
	token := bareValue(p.rest, true)
	first, _, _ := strings.Cut(token, " ")
	if first != "" && json.Valid([]byte(first)) && strings.ContainsAny(token, `"/`) {
		token = first // a comma is missing, or a comment follows
	}
	p.rest = p.rest[len(token):]
	switch {
	case token == "":
		p.fail("expected a value")
	case token == "null":
		n.Kind = Null
	case json.Valid([]byte(token)):
		n.Kind, n.Text = Scalar, token
	case startsCurly(token):
		p.Errorf(n.Pos, "%s", curlyMessage(token))
	case token == "NaN", strings.TrimPrefix(token, "-") == "Infinity": // as Python writes them
		p.Errorf(n.Pos, "%s is no number in JSON (write the value, or leave the key out)", token)
	default:
		quoted := doubleQuote(clip(strings.Trim(token, "'")))
		p.Errorf(n.Pos, "JSON cannot read this value without double quotation marks (write %s)", quoted)
	}
}
