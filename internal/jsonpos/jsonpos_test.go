package jsonpos

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"
	"unicode/utf8"
)

// rebuild walks a value into what encoding/json makes of it.
func rebuild(t *testing.T, document []byte, v Value) any {
	if !bytes.HasPrefix(document[v.Offset:], []byte(v.Raw)) {
		t.Fatalf("%q is not at offset %d", v.Raw, v.Offset)
	}
	switch v.Type() {
	case Object:
		members := map[string]any{}
		for key, value := range v.Members() {
			members[key.Text()] = rebuild(t, document, value)
		}
		return members
	case Array:
		elements := []any{}
		for element := range v.Elements() {
			elements = append(elements, rebuild(t, document, element))
		}
		return elements
	case String:
		return v.Text()
	case Number:
		return json.Number(v.Raw)
	case Bool:
		return v.Raw == "true"
	}
	return nil
}

func FuzzAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{
		` {"a" : [1, -2.5e3, true,false,null, {}, [ ]], "\"]\\":{"b":"\u00e9,:"}} `, `1`, `""`, `[[],[[]]]`, `{"a":`, `[1,]`, `1 2`, ``,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, document []byte) {
		top, fault := Parse(document)
		if (fault == nil) != json.Valid(document) {
			t.Fatalf("%q gives %v", document, fault)
		}
		if fault != nil {
			if line, _ := fault.Position(document); line > bytes.Count(document, []byte("\n"))+1 {
				t.Errorf("%q has no line %d", document, line)
			}
			return
		}
		var want any
		decoder := json.NewDecoder(bytes.NewReader(document))
		decoder.UseNumber()
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(err)
		}
		if got := rebuild(t, document, top); utf8.Valid(document) && !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, want %v", document, got, want)
		}
	})
}
