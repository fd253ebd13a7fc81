package document

import (
	"strings"
	"testing"
)

func simpleSamples() []string {
	return []string{
		"",
		"# nothing\n",
		"---\nversion: 1 # one\n",
		"rules:\n\n  # first\n  - name: café au lait\n    when: {app: [a, \"b*\"], on_battery: no}\n    gpu:\n      address: 01:00.0\n",
		"rules:\n- name: a\n  args:\n  - --kiosk\n  - 'C:\\x'\n-   {name: b, env: {}, args: [ ]}\ndeny:\nlocked: yes",
		"when: app.name == \"a#b\" and (gpu.vram > 1 or x[0])\nversion: <535\n",
	}
}

// compareWithLibrary reports whether the simple parser took text, and fails if
// the library reads it in another way.
func compareWithLibrary(t *testing.T, text string) bool {
	if normal, err := Normalize("f", []byte(text)); err != nil || string(normal) != text || oddCharacter(text) != nil {
		return false
	}
	got := newDocument("f", text).decodeSimpleYAML()
	if got == nil {
		return false
	}
	d := newDocument("f", text)
	want, f := d.decodeAnyYAML(text, nil)
	if f != nil || d.Err() != nil {
		t.Fatalf("took %q, which has errors: %v %v", text, f, d.Err())
	}
	if got, want := dump(got), dump(want); got != want {
		t.Fatalf("%q\n simple: %s\nlibrary: %s", text, got, want)
	}
	return true
}

func TestSimpleYAMLTakesCommonFiles(t *testing.T) {
	for _, text := range simpleSamples() {
		if !compareWithLibrary(t, text) {
			t.Errorf("gave up on %q", text)
		}
	}
}

func FuzzSimpleYAML(f *testing.F) {
	for _, text := range simpleSamples() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { compareWithLibrary(t, text) })
}

// TestSimpleYAMLAgreesWithLibrary puts each piece of YAML's syntax at each
// place of each sample, beside and in place of what stands there.
func TestSimpleYAMLAgreesWithLibrary(t *testing.T) {
	pieces := append(strings.Split(" \n-:#,[]{}\"'\\?!&*|>%@`~<=.é", ""),
		"", ": ", "- ", " #", ", ", "? ", "\n ", "\n  ", "\n    ", "\n- ", "\n---\n", "\n...\n", "null", "<<", "k: ", "\n# c\n")
	taken := 0
	for _, text := range simpleSamples() {
		for i := range len(text) + 1 {
			for _, piece := range pieces {
				for _, end := range []int{i, min(i+1, len(text))} {
					if compareWithLibrary(t, text[:i]+piece+text[end:]) {
						taken++
					}
				}
			}
		}
	}
	if taken < 1000 {
		t.Errorf("only %d variants were compared", taken)
	}
}
