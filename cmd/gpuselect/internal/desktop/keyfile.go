package desktop

import (
	"slices"
	"strings"
)

// A keyFile is the lines of a desktop entry or a MIME cache, each with its line
// end. An edit keeps every other line as it is, and with them the comments,
// the translations and the keys of others.
type keyFile []keyFileLine

type keyFileLine struct {
	text string
	// group is the one that the line is in, or starts.
	group string
	// key is empty for a heading, a comment and a blank line.
	key, value string
}

func parseKeyFile(text string) keyFile {
	var f keyFile
	var group string
	for text := range strings.Lines(text) {
		l := keyFileLine{text: text}
		switch bare := strings.TrimSpace(text); {
		case strings.HasPrefix(bare, "["):
			group = strings.Trim(bare, "[]")
		case !strings.HasPrefix(bare, "#"):
			if key, value, ok := strings.Cut(bare, "="); ok {
				l.key, l.value = strings.TrimSpace(key), strings.TrimSpace(value)
			}
		}
		l.group = group
		f = append(f, l)
	}
	return f
}

func (f keyFile) String() string {
	var text strings.Builder
	for _, l := range f {
		text.WriteString(l.text)
	}
	return text.String()
}

// get returns a value with its escapes. Of a repeated key the last counts, as in GLib.
func (f keyFile) get(group, key string) string {
	for _, l := range slices.Backward(f) {
		if l.group == group && l.key == key {
			return l.value
		}
	}
	return ""
}

// is reads a boolean of an entry, also in the form of before version 1.0.
func (f keyFile) is(key string) bool {
	value := f.get(mainGroup, key)
	return value == "true" || value == "1"
}

// set replaces a key, or adds it after the last key of its group, which must exist.
func (f *keyFile) set(group, key, value string) {
	replacement := keyFileLine{key + "=" + value + "\n", group, key, value}
	last, found := -1, false
	for i, l := range *f {
		switch {
		case l.group != group:
		case l.key == key:
			(*f)[i], found = replacement, true
		case l.key != "" || last < 0:
			last = i
		}
	}
	if !found {
		(*f)[last].text = strings.TrimSuffix((*f)[last].text, "\n") + "\n"
		*f = slices.Insert(*f, last+1, replacement)
	}
}

func (f *keyFile) remove(group, key string) {
	*f = slices.DeleteFunc(*f, func(l keyFileLine) bool { return l.group == group && l.key == key })
}

// The escapes of a string value.
var (
	escape   = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\t", `\t`, "\r", `\r`).Replace
	unescape = strings.NewReplacer(`\\`, `\`, `\n`, "\n", `\t`, "\t", `\r`, "\r", `\s`, " ").Replace
)

// splitList splits a list whose items hold no semicolon.
func splitList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ';' })
}
