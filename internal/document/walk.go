package document

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/internal/suggest"
)

// NormalKey returns the spelling in which keys are compared: in lower case,
// with "_" for "-".
func NormalKey(key string) string { return strings.ReplaceAll(strings.ToLower(key), "-", "_") }

// Fields returns the entries of a mapping under their normal keys. It reports
// and leaves out keys that are repeated or not known. Null has no entries.
// The caller must not change the result.
//
// At the top of the file it passes over "$schema", and over keys that start
// with "x-" or ".", which are there to hold anchors.
func (d *Document) Fields(f Field, known ...string) []Field {
	if f.Value.isRegular(known) {
		return f.Value.Fields
	}
	fields := d.entries(f, NormalKey)
	kept := fields[:0]
	for _, field := range fields {
		key := NormalKey(field.Key)
		switch {
		case d.full():
			return nil
		case slices.Contains(known, key):
			field.Key = key
			kept = append(kept, field)
		case f.Value != d.Root.Value || !isExtension(key):
			d.unknownKey(field, known)
		}
	}
	return kept
}

// isRegular reports whether n is a mapping whose fields need no sorting out.
func (n *Node) isRegular(known []string) bool {
	var seen uint64
	for _, f := range n.Fields {
		i := slices.Index(known, f.Key)
		if i < 0 || i >= 64 || seen&(1<<i) != 0 {
			return false
		}
		seen |= 1 << i
	}
	return n.Kind == Mapping && len(n.merged) == 0
}

func isExtension(key string) bool {
	return key == "$schema" || strings.HasPrefix(key, "x_") || strings.HasPrefix(key, ".")
}

func (d *Document) unknownKey(f Field, known []string) {
	if d.Misplaced != nil {
		if home := d.Misplaced(NormalKey(f.Key)); home != "" && !slices.Contains(known, NormalKey(f.Key)+"s") {
			d.Errorf(f.Pos, "key %q does not belong here (put it %s)", f.Key, home)
			return
		}
	}
	d.Errorf(f.Pos, "%v", suggest.Unknown("key", f.Key, known))
}

// Entries is like [Document.Fields] for a mapping whose keys are the user's
// own: they keep their spelling, and letter case tells them apart.
func (d *Document) Entries(f Field) []Field {
	return d.entries(f, func(key string) string { return key })
}

func (d *Document) entries(f Field, normal func(string) string) []Field {
	if f.Value.Kind == Null || d.full() {
		return nil
	}
	if f.Value.Kind != Mapping {
		d.Mismatch(f, "a mapping of keys to values")
		return nil
	}
	fields := make([]Field, 0, len(f.Value.Fields))
	seen := map[string]int{}
	for _, field := range f.Value.Fields {
		key := normal(field.Key)
		if i, ok := seen[key]; ok {
			d.Errorf(
				field.Pos, "duplicate key %.80q (keep this one or the one on line %d)", field.Key, fields[i].Pos.Line)
			continue
		}
		seen[key] = len(fields)
		fields = append(fields, field)
	}
	for _, merged := range f.Value.merged {
		for _, field := range d.entries(Field{Key: "<<", Pos: merged.Pos, Value: merged}, normal) {
			if _, ok := seen[normal(field.Key)]; !ok {
				seen[normal(field.Key)] = len(fields)
				fields = append(fields, field)
			}
		}
	}
	return fields
}

// Lookup returns the first entry of a mapping with the given normal key. It
// reports nothing.
func (n *Node) Lookup(key string) (Field, bool) {
	for _, f := range n.Fields {
		if NormalKey(f.Key) == key {
			f.Key = key
			return f, true
		}
	}
	for _, merged := range n.merged {
		if f, ok := merged.Lookup(key); ok {
			return f, true
		}
	}
	return Field{}, false
}

// IsEmpty reports whether n is null, blank text, or a list or mapping with
// nothing in it.
func (n *Node) IsEmpty() bool {
	return n.Kind != Invalid && strings.TrimSpace(n.Text) == "" && len(n.Items) == 0 && len(n.Fields) == 0 &&
		!slices.ContainsFunc(n.merged, func(m *Node) bool { return !m.IsEmpty() })
}

// Items returns the items of a list, each under the list's key. Any other
// value counts as a list of one, and null as a list of none.
func (d *Document) Items(f Field) []Field {
	switch {
	case f.Value.Kind == Null || d.full():
		return nil
	case f.Value.Kind != List:
		return []Field{f}
	}
	items := make([]Field, len(f.Value.Items))
	for i, item := range f.Value.Items {
		items[i] = Field{Key: f.Key, Pos: item.Pos, Value: item}
	}
	return items
}

// Scalar returns a scalar that is not blank. It reports any other value, and
// returns the zero Node for it.
func (d *Document) Scalar(f Field) (*Node, bool) {
	switch n := f.Value; {
	case n.IsEmpty():
		d.Errorf(f.Pos, "%s has no value (give it one, or remove it)", f.what())
	case n.Kind != Scalar:
		d.Mismatch(f, "a single value")
	default:
		return n, true
	}
	return &Node{}, false
}

// Scalars returns the values of a list that is not empty, or a single value,
// each as [Document.Scalar] does.
func (d *Document) Scalars(f Field) []*Node {
	if f.Value.IsEmpty() {
		d.Scalar(f)
		return nil
	}
	items := f.Value.Items
	if f.Value.Kind != List {
		items = []*Node{f.Value}
	}
	texts := make([]*Node, 0, len(items))
	for _, item := range items {
		if item.IsEmpty() {
			d.Errorf(item.Pos, "%s has an empty item (give it a value, or remove it)", f.what())
		} else if text, ok := d.Scalar(Field{Key: f.Key, Pos: item.Pos, Value: item}); ok {
			texts = append(texts, text)
		}
	}
	return texts
}

// Value returns a scalar as parse reads it. If that fails, it reports the error.
func Value[T any](d *Document, f Field, parse func(string) (T, error)) (value T, ok bool) {
	n, ok := d.Scalar(f)
	if !ok {
		return value, false
	}
	parsed, err := parse(n.Text)
	if err != nil {
		d.Errorf(n.Pos, "%v", err)
		return value, false
	}
	return parsed, true
}

// Mismatch reports that f's value does not have the wanted shape, such as
// "a single value".
func (d *Document) Mismatch(f Field, want string) {
	switch n := f.Value; n.Kind {
	case Null:
		d.Errorf(f.Pos, "%s takes %s, but has no value", f.what(), want)
	case Scalar:
		cure := ""
		if key, rest, ok := strings.Cut(n.Text, ":"); ok && isWord(key) && !strings.HasPrefix(rest, " ") {
			cure = " (put a space after the colon)"
		}
		d.Errorf(n.Pos, "%s takes %s, not %.40q%s", f.what(), want, n.Text, cure)
	case List:
		d.Errorf(n.Pos, "%s takes %s, not a list", f.what(), want)
	case Mapping:
		d.Errorf(n.Pos, "%s takes %s, not a mapping", f.what(), want)
	case Invalid:
	}
}

func (f Field) what() string {
	if f.Key == "" {
		return "the file"
	}
	return strconv.Quote(clip(f.Key))
}

// isWord reports whether s could be a key.
func isWord(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r > 'z' || !isWordByte(byte(r)) })
}

func isWordByte(c byte) bool {
	return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '_' || c == '-'
}
