package match

import (
	"slices"
	"strings"
	"testing"
)

func TestEachKeyIsFoundInItsOwnTableOnly(t *testing.T) {
	for _, tables := range [][2][]Key{{When, GPU}, {GPU, When}} {
		own, other := tables[0], tables[1]
		for i, name := range Names(own) {
			if key, ok := Find(own, name); !ok || key != own[i] {
				t.Errorf("%s: found %+v, want %+v", name, key, own[i])
			}
			if _, ok := Find(other, name); ok {
				t.Errorf("%s is in both tables, so an error could not say where it belongs", name)
			}
		}
	}
}

func TestEachKeyIsComplete(t *testing.T) {
	facts := map[string]bool{}
	for _, key := range slices.Concat(When, GPU) {
		if _, ofGPU := Find(GPU, key.Name); ofGPU != strings.HasPrefix(key.Fact, "gpu.") {
			t.Errorf("%s tests %s, which its table cannot read", key.Name, key.Fact)
		}
		if (key.Type == Keyword) != (key.Words != nil) {
			t.Errorf("%s: a key has words if, and only if, its type is Keyword", key.Name)
		}
		if facts[key.Fact] {
			t.Errorf("%s: another key tests %s, so an expression could not tell how to read it", key.Name, key.Fact)
		}
		facts[key.Fact] = true
	}
}
