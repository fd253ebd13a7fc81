// Package jsonpos walks a JSON document and keeps the place of every value,
// which encoding/json does not, so that an error can point at it.
package jsonpos

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"
)

// A Value is a part of a valid document.
type Value struct {
	// Offset is where Raw starts in the document.
	Offset int
	Raw    string
}

// A Type is one of JSON's types, worded for a message.
type Type string

// The types.
const (
	Null   Type = "null"
	Bool   Type = "true or false"
	Number Type = "a number"
	String Type = "a string"
	Array  Type = "a list"
	Object Type = "an object"
)

// An Error is a fault at an offset of the document.
type Error struct {
	Offset int
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }

// Position returns the line and column of the fault, counting characters from 1.
func (e *Error) Position(document []byte) (line, column int) {
	before := document[:e.Offset]
	return bytes.Count(before, []byte("\n")) + 1, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
}

// Errorf returns an Error at the value.
func (v Value) Errorf(format string, args ...any) *Error {
	return &Error{v.Offset, fmt.Errorf(format, args...)}
}

// Parse checks a document and returns its top value.
func Parse(document []byte) (Value, *Error) {
	if json.Valid(document) {
		return Value{Raw: string(document)}.next(0), nil
	}
	// The decoder, unlike Unmarshal, tells an early end from a bad character.
	var top json.RawMessage
	decoder := json.NewDecoder(bytes.NewReader(document))
	err := decoder.Decode(&top)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Value{}, &Error{max(int(syntax.Offset)-1, 0), fmt.Errorf("bad JSON: %w", err)}
	}
	if err != nil {
		return Value{}, &Error{len(bytes.TrimRight(document, space)), errors.New("bad JSON: the text ends too early")}
	}
	rest := bytes.TrimLeft(document[decoder.InputOffset():], space)
	return Value{}, &Error{len(document) - len(rest), errors.New("bad JSON: more text follows the end of the first value")}
}

const space = " \t\r\n"

// Type returns the value's type. The zero Value is Null.
func (v Value) Type() Type {
	if len(v.Raw) == 0 {
		return Null
	}
	switch v.Raw[0] {
	case 'n':
		return Null
	case 't', 'f':
		return Bool
	case '"':
		return String
	case '[':
		return Array
	case '{':
		return Object
	}
	return Number
}

// Text returns the contents of a String. Like Raw, it keeps the whole document
// in memory unless it is cloned.
func (v Value) Text() string {
	if !strings.Contains(v.Raw, `\`) {
		return v.Raw[1 : len(v.Raw)-1]
	}
	var s string
	_ = json.Unmarshal([]byte(v.Raw), &s) // Parse has checked it
	return s
}

// Elements yields the elements of an Array.
func (v Value) Elements() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for e := v.next(1); len(e.Raw) > 0 && yield(e); {
			e = v.after(e)
		}
	}
}

// Members yields the keys and values of an Object.
func (v Value) Members() iter.Seq2[Value, Value] {
	return func(yield func(key, value Value) bool) {
		for key := v.next(1); len(key.Raw) > 0; {
			value := v.after(key)
			if !yield(key, value) {
				return
			}
			key = v.after(value)
		}
	}
}

func (v Value) after(part Value) Value { return v.next(part.Offset - v.Offset + len(part.Raw)) }

// next returns the first value at or after index i of v, or an empty one at
// the closing bracket.
func (v Value) next(i int) Value {
	raw := v.Raw
	for i < len(raw) && isSeparator(raw[i]) {
		i++
	}
	start := i
	for depth := 0; i < len(raw); i++ {
		switch c := raw[i]; {
		case c == '"':
			for i++; raw[i] != '"'; i++ {
				if raw[i] == '\\' {
					i++
				}
			}
		case c == '[' || c == '{':
			depth++
		case depth == 0 && (c == ']' || c == '}' || isSeparator(c)):
			return Value{v.Offset + start, raw[start:i]}
		case c == ']' || c == '}':
			depth--
		}
	}
	return Value{v.Offset + start, raw[start:]}
}

func isSeparator(c byte) bool { return c <= ' ' || c == ',' || c == ':' }
