package hw

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
)

// A jsonType is one of JSON's types, worded for a message.
type jsonType string

const (
	jsonNull   jsonType = "null"
	jsonBool   jsonType = "true or false"
	jsonNumber jsonType = "a number"
	jsonString jsonType = "a string"
	jsonArray  jsonType = "a list"
	jsonObject jsonType = "an object"
)

// typeOf takes a value that is absent for null.
func typeOf(v *document.Node) jsonType {
	switch {
	case v == nil || v.Kind == document.Null:
		return jsonNull
	case v.Kind == document.List:
		return jsonArray
	case v.Kind == document.Mapping:
		return jsonObject
	case v.Quoted:
		return jsonString
	case v.Text == "true" || v.Text == "false":
		return jsonBool
	}
	return jsonNumber
}

func errorAt(pos document.Pos, format string, args ...any) error {
	return document.Error{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// errIgnored is a decoder's answer to a key that it does not know.
var errIgnored = errors.New("unknown field")

// decodeObject hands each member to field, with its key in lower case.
func decodeObject(object *document.Node, field func(key string, v *document.Node) error) error {
	seen := make([]string, 0, 24)
	for _, f := range object.Fields {
		key, v := strings.ToLower(strings.TrimSpace(f.Key)), f.Value
		if slices.Contains(seen, key) {
			return errorAt(f.Pos, "%q stands twice in this object (remove one)", key)
		}
		switch err := field(key, v); {
		case err == nil:
			seen = append(seen, key)
		case !errors.Is(err, errIgnored):
			return errorAt(v.Pos, "%s: %v", key, err)
		}
	}
	return nil
}

// isUnknown reports whether v is absent, null or "".
func isUnknown(v *document.Node) bool { return typeOf(v) == jsonNull || v.Quoted && v.Text == "" }

func wrongType(v *document.Node, want jsonType) error {
	return fmt.Errorf("must be %s, not %s", want, typeOf(v))
}

func decodeText(v *document.Node, into *string) error {
	switch typeOf(v) {
	case jsonNull:
	case jsonString:
		*into = strings.Clone(strings.TrimSpace(v.Text))
	default:
		return wrongType(v, jsonString)
	}
	return nil
}

// decodeTexts also takes one string, which PowerShell makes of a list of one.
func decodeTexts(v *document.Node, into *[]string) error {
	add := func(v *document.Node) error {
		var text string
		err := decodeText(v, &text)
		if text != "" {
			*into = append(*into, text)
		}
		return err
	}
	switch typeOf(v) {
	case jsonNull, jsonString:
		return add(v)
	case jsonArray:
		for _, element := range v.Items {
			if err := add(element); err != nil {
				return fmt.Errorf("each element %w", err)
			}
		}
		return nil
	}
	return wrongType(v, jsonArray)
}

// decodeVersion keeps the digits of a bare number: 535.100 is not 535.1.
func decodeVersion(v *document.Node, into *string) error {
	if typeOf(v) == jsonNumber {
		*into = strings.Clone(v.Text)
		return nil
	}
	return decodeText(v, into)
}

func decodeKeyword[T ~string](v *document.Node, set keyword.Set, into *T) error {
	var text string
	if err := decodeText(v, &text); err != nil || text == "" {
		return err
	}
	return keyword.Unmarshal(set, []byte(text), into)
}

func decodeAddress(v *document.Node, into *string) (err error) {
	err = decodeText(v, into)
	if err == nil && *into != "" {
		*into, err = ident.ParseAddress(*into)
	}
	return err
}

func decodeParsed(v *document.Node, into encoding.TextUnmarshaler) error {
	var text string
	if err := decodeText(v, &text); err != nil || text == "" {
		return err
	}
	return into.UnmarshalText([]byte(text))
}

// decodeHex refuses a bare number: 8086 may be Intel's ID with its quotes left
// off, or the decimal form of 0x1f96.
func decodeHex(v *document.Node, into encoding.TextUnmarshaler) error {
	if typeOf(v) != jsonNumber {
		return decodeParsed(v, into)
	}
	if n, err := strconv.ParseUint(v.Text, 10, 64); err == nil {
		return fmt.Errorf(
			`must be a hex string, not a number (write "0x%04x" if %d is decimal, or "0x%d" if it is hexadecimal)`, n,
			n, n)
	}
	return errors.New("must be a hex string, not a number (put it in quotes)")
}

func decodeFlag(v *document.Node, into *Flag) error {
	if isUnknown(v) {
		return nil
	}
	if typeOf(v) != jsonBool {
		return wrongType(v, jsonBool)
	}
	*into = FlagOf(v.Text == "true")
	return nil
}

// decodeCount reads a whole number, also as tools that hold every number in a
// float write it: 1.0, 2.5769803776e10.
func decodeCount(v *document.Node) (uint64, error) {
	if isUnknown(v) {
		return 0, nil
	}
	if typeOf(v) != jsonNumber {
		return 0, wrongType(v, jsonNumber)
	}
	if n, err := strconv.ParseUint(v.Text, 10, 64); err == nil {
		return n, nil
	}
	if f, err := strconv.ParseFloat(v.Text, 64); err == nil && f == math.Trunc(f) && 0 <= f && f <= 1<<53 {
		return uint64(f), nil
	}
	return 0, fmt.Errorf("%.80s is not a whole number between 0 and 2^64", v.Text)
}
