package plain

import "testing"

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		`Radeon™ 'é' C:\x`: `Radeon™ 'é' C:\x`,
		"a\nb\r\tc":        `a\nb\r\tc`,
		"\x1b]0;title\a":   `\x1b]0;title\a`,
		"\u009b2J\x7f":     `\u009b2J\x7f`,
		"a\u202eb\u2028":   `a\u202eb\u2028`,
		"a\x9bb":           "a\ufffdb",
	} {
		if got := Line(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestWidth(t *testing.T) {
	for text, want := range map[string]int{"": 0, "GPU™": 4, "e\u0301": 1, "显卡": 4, "Ａ": 2, "か\u3099": 2, "a\u200bb": 2} {
		if got := Width(text); got != want {
			t.Errorf("%q: got %d, want %d", text, got, want)
		}
	}
}
