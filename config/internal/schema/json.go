package schema

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/policy"
)

// A node is the part of JSON Schema that the table needs.
type node struct {
	Dialect     string           `json:"$schema,omitempty"`
	Title       string           `json:"title,omitempty"`
	Description string           `json:"description,omitempty"`
	Ref         string           `json:"$ref,omitempty"`
	Type        []string         `json:"type,omitempty"`
	Enum        []string         `json:"enum,omitempty"`
	Pattern     string           `json:"pattern,omitempty"`
	Minimum     *int64           `json:"minimum,omitempty"`
	Maximum     int64            `json:"maximum,omitempty"`
	AnyOf       []*node          `json:"anyOf,omitempty"`
	Items       *node            `json:"items,omitempty"`
	MinItems    int              `json:"minItems,omitempty"`
	MinKeys     int              `json:"minProperties,omitempty"`
	Keys        map[string]*node `json:"properties,omitempty"`
	KeyPatterns map[string]*node `json:"patternProperties,omitempty"`
	OtherKeys   *bool            `json:"additionalProperties,omitempty"`
	Definitions definitions      `json:"definitions,omitempty"`
}

type definitions map[string]*node

// JSON returns the JSON Schema of a policy file, in draft 7, which every
// editor reads. It offers the normal spellings and accepts the others.
func JSON() []byte {
	defs := definitions{}
	root := defs.section(&File)
	root.Dialect, root.Title = "http://json-schema.org/draft-07/schema#", "gpuselect policy"
	root.Description = "Says which program runs on which GPU."
	root.Keys["$schema"] = &node{Type: []string{"string"}, Description: "Where an editor finds this schema."}
	root.KeyPatterns[`^([xX][-_]|\.)`] = &node{Description: "Ignored; a place for YAML anchors."}
	root.Definitions = defs

	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(root) // a tree of strings and numbers always encodes
	return out.Bytes()
}

// define stores a schema under a name, and returns a reference to it.
func (defs definitions) define(name string, n *node) *node {
	name = strings.ReplaceAll(name, " ", "_")
	defs[name] = n
	return &node{Ref: "#/definitions/" + name}
}

func (defs definitions) section(s *Section) *node {
	n := &node{
		Type: []string{"object", "null"}, OtherKeys: new(false),
		Keys: map[string]*node{}, KeyPatterns: map[string]*node{"^<<$": {}},
	}
	for _, k := range s.Keys {
		value := defs.value(k)
		if k.List {
			value = oneOrMore(k, value)
		}
		value.Description = k.Doc
		ref := defs.define(s.Name+"."+k.Name, value)
		n.Keys[k.Name] = ref
		// The normal spelling matches both, which does no harm.
		n.KeyPatterns["^"+anyCase(k.Name, "[-_]")+"$"] = ref
	}
	return n
}

func oneOrMore(k Key, item *node) *node {
	list := &node{Type: []string{"array"}, Items: item, MinItems: 1}
	if k.Type == Mapping || k.Type == Argument {
		list.Type, list.MinItems = []string{"array", "null"}, 0
	}
	return &node{AnyOf: []*node{list, item}}
}

func (defs definitions) value(k Key) *node {
	scalar := &node{Type: []string{"string", "number", "boolean"}}
	switch k.Type {
	case Text:
		scalar.Pattern = `\S`
	case Keyword:
		return &node{AnyOf: []*node{defs.words(k.Words)}}
	case Bool:
		return &node{AnyOf: []*node{{Type: []string{"boolean"}}, defs.words(&keyword.Bool)}}
	case Mapping:
		n := defs.section(k.Section)
		if !k.List {
			return n
		}
		n.Type, n.MinKeys = []string{"object"}, 1
		return defs.define(k.Section.Name, n)
	case Condition:
		terms := defs.section(&Section{Name: k.Name, Keys: termKeys(*k.Terms)})
		terms.Type, terms.MinKeys = []string{"object"}, 1
		return &node{AnyOf: []*node{defs.define(k.Name, terms), {Type: []string{"string", "boolean"}, Pattern: `\S`}}}
	case FileVersion:
		return &node{
			Type: []string{"integer", "string"}, Minimum: new(int64(1)), Maximum: policy.Version,
			Pattern: `^1(\.0)?$`,
		}
	case APIVersion:
		return &node{Type: []string{"string", "number"}, Minimum: new(int64(1)), Pattern: `^[0-9]+([._][0-9]+)?$`}
	case Uint32:
		return &node{
			Type: []string{"integer", "string"}, Minimum: new(int64(0)), Maximum: math.MaxUint32,
			Pattern: `^([0-9]+|0[xX][0-9a-fA-F]+)$`,
		}
	case Environment:
		return &node{
			Type: []string{"object", "null"}, OtherKeys: new(false),
			KeyPatterns: map[string]*node{"^[A-Za-z_][A-Za-z0-9_]*$": scalar, "^<<$": {}},
		}
	case Argument:
	}
	return scalar
}

// termKeys describes the keys of a condition as those of a section.
func termKeys(terms []match.Key) []Key {
	keys := make([]Key, len(terms))
	for i, t := range terms {
		keys[i] = Key{Name: t.Name, List: true, Words: t.Words, Doc: t.Doc}
		if t.Words != nil {
			keys[i].Type = Keyword
		} else if t.Type == match.Bool {
			keys[i].Type = Bool
		}
	}
	return keys
}

func (defs definitions) words(set *keyword.Set) *node {
	var spellings []string
	for _, w := range set.Words {
		for _, spelling := range slices.Concat([]string{w.Name}, w.Aliases) {
			spellings = append(spellings, anyCase(spelling, "[-_ ]?"))
		}
	}
	return defs.define("words."+set.What, &node{AnyOf: []*node{
		{Enum: set.Names()},
		{Type: []string{"string"}, Pattern: "^(" + strings.Join(spellings, "|") + ")$"},
	}})
}

// anyCase returns a pattern for word in any letter case, for which JSON Schema
// has no flag, with dash in place of each dash or underscore.
func anyCase(word, dash string) string {
	var b strings.Builder
	for _, r := range word {
		switch {
		case r == '-' || r == '_':
			b.WriteString(dash)
		case unicode.IsLetter(r):
			b.WriteString(string([]rune{'[', r, unicode.ToUpper(r), ']'}))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
