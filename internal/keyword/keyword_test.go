package keyword

import (
	"strings"
	"testing"
)

// This also fails if two words of a set share a spelling.
func TestEverySpelling(t *testing.T) {
	for _, set := range []Set{Power, Backend, Fallback, DeviceType, Family, Kind, OS, Arch, Bool} {
		for _, w := range set.Words {
			for _, spelling := range append([]string{w.Name}, w.Aliases...) {
				for _, text := range []string{spelling, " " + strings.ToUpper(spelling) + "\n", strings.ReplaceAll(spelling, "-", "_")} {
					if got, err := set.Parse(text); got != w.Name || err != nil {
						t.Errorf("%s %q: got %q, %v; want %q", set.What, text, got, err, w.Name)
					}
				}
			}
		}
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"OpenGL ES":   "opengles",
		"Direct3D 11": "d3d11",
		"vulcan":      `unknown backend "vulcan" (did you mean "vulkan"?)`,
		"":            `unknown backend "" (use default, d3d9, d3d11, opengl, opengles, vulkan or metal)`,
	} {
		got, err := Backend.Parse(text)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
