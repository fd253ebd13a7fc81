package hw

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/jsonpos"
	"github.com/gpuselect/gpuselect/internal/keyword"
)

// errIgnored is a decoder's answer to a key that it does not know.
var errIgnored = errors.New("unknown field")

// decodeObject hands each member to field, with its key in lower case.
func decodeObject(object jsonpos.Value, field func(key string, v jsonpos.Value) error) *jsonpos.Error {
	seen := make([]string, 0, 24)
	for k, v := range object.Members() {
		key := strings.ToLower(strings.TrimSpace(k.Text()))
		if slices.Contains(seen, key) {
			return k.Errorf("%q stands twice in this object (remove one)", key)
		}
		switch err := field(key, v); {
		case err == nil:
			seen = append(seen, key)
		case !errors.Is(err, errIgnored):
			return v.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

// isUnknown reports whether v is absent, null or "".
func isUnknown(v jsonpos.Value) bool { return v.Type() == jsonpos.Null || v.Raw == `""` }

func wrongType(v jsonpos.Value, want jsonpos.Type) error {
	return fmt.Errorf("must be %s, not %s", want, v.Type())
}

func decodeText(v jsonpos.Value, into *string) error {
	switch v.Type() {
	case jsonpos.Null:
	case jsonpos.String:
		*into = strings.Clone(strings.TrimSpace(v.Text()))
	default:
		return wrongType(v, jsonpos.String)
	}
	return nil
}

// decodeTexts also takes one string, which PowerShell makes of a list of one.
func decodeTexts(v jsonpos.Value, into *[]string) error {
	add := func(v jsonpos.Value) error {
		var text string
		err := decodeText(v, &text)
		if text != "" {
			*into = append(*into, text)
		}
		return err
	}
	switch v.Type() {
	case jsonpos.Null, jsonpos.String:
		return add(v)
	case jsonpos.Array:
		for element := range v.Elements() {
			if err := add(element); err != nil {
				return fmt.Errorf("each element %w", err)
			}
		}
		return nil
	}
	return wrongType(v, jsonpos.Array)
}

// decodeVersion keeps the digits of a bare number: 535.100 is not 535.1.
func decodeVersion(v jsonpos.Value, into *string) error {
	if v.Type() == jsonpos.Number {
		*into = strings.Clone(v.Raw)
		return nil
	}
	return decodeText(v, into)
}

func decodeKeyword[T ~string](v jsonpos.Value, set keyword.Set, into *T) error {
	var text string
	if err := decodeText(v, &text); err != nil || text == "" {
		return err
	}
	return keyword.Unmarshal(set, []byte(text), into)
}

func decodeAddress(v jsonpos.Value, into *string) (err error) {
	if err = decodeText(v, into); err == nil && *into != "" {
		*into, err = ident.ParseAddress(*into)
	}
	return err
}

func decodeParsed(v jsonpos.Value, into encoding.TextUnmarshaler) error {
	var text string
	if err := decodeText(v, &text); err != nil || text == "" {
		return err
	}
	return into.UnmarshalText([]byte(text))
}

// decodeHex refuses a bare number: 8086 may be Intel's ID with its quotes left
// off, or the decimal form of 0x1f96.
func decodeHex(v jsonpos.Value, into encoding.TextUnmarshaler) error {
	if v.Type() != jsonpos.Number {
		return decodeParsed(v, into)
	}
	if n, err := strconv.ParseUint(v.Raw, 10, 64); err == nil {
		return fmt.Errorf(`must be a hex string, not a number (write "0x%04x" if %d is decimal, or "0x%d" if it is hexadecimal)`, n, n, n)
	}
	return errors.New("must be a hex string, not a number (put it in quotes)")
}

func decodeFlag(v jsonpos.Value, into *Flag) error {
	if isUnknown(v) {
		return nil
	}
	if v.Type() != jsonpos.Bool {
		return wrongType(v, jsonpos.Bool)
	}
	*into = FlagOf(v.Raw == "true")
	return nil
}

// decodeCount reads a whole number, also as tools that hold every number in a
// float write it: 1.0, 2.5769803776e10.
func decodeCount(v jsonpos.Value) (uint64, error) {
	if isUnknown(v) {
		return 0, nil
	}
	if v.Type() != jsonpos.Number {
		return 0, wrongType(v, jsonpos.Number)
	}
	if n, err := strconv.ParseUint(v.Raw, 10, 64); err == nil {
		return n, nil
	}
	if f, err := strconv.ParseFloat(v.Raw, 64); err == nil && f == math.Trunc(f) && 0 <= f && f <= 1<<53 {
		return uint64(f), nil
	}
	return 0, fmt.Errorf("%.80s is not a whole number between 0 and 2^64", v.Raw)
}
