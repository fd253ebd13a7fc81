package suggest

import (
	"strings"
	"testing"
)

func TestClosest(t *testing.T) {
	choices := []string{"id", "os", "vendor", "driver", "driver_version", "min_vram", "NVIDIA"}
	for word, want := range map[string]string{
		"vendro":                  "vendor",
		"DRIVERS":                 "driver",
		"nvida":                   "NVIDIA",
		"vram":                    "min_vram",
		"driver_v":                "driver",
		"driver_vers":             "driver_version",
		"nvi":                     "NVIDIA",
		"ids":                     "id",
		"x":                       "",
		"":                        "",
		"colour":                  "",
		"日本":                      "",
		strings.Repeat("id", 100): "",
	} {
		if got := Closest(word, choices); got != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}

func TestUnknown(t *testing.T) {
	for _, c := range []struct{ word, choices, want string }{
		{"lwo", "low high", `unknown power "lwo" (did you mean "low"?)`},
		{"max\n", "auto low high", `unknown power "max\n" (use auto, low or high)`},
		{"max", "low", `unknown power "max" (use low)`},
		{"max", "", `unknown power "max"`},
		{strings.Repeat("x", 200), "low high", `unknown power "` + strings.Repeat("x", 80) + `" (use low or high)`},
	} {
		if got := Unknown("power", c.word, strings.Fields(c.choices)).Error(); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
