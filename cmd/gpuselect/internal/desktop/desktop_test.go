package desktop

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestOnlyTheFirstWordIsReplaced(t *testing.T) {
	for value, want := range map[string]string{
		`a`:                          `/new`,
		`a   %U --b=%c`:              `/new   %U --b=%c`,
		`"a b" "%f" '%u' ""`:         `/new "%f" '%u' ""`,
		`a\\ b c`:                    `/new c`,
		`sh -c "a \\$HOME %f" | tee`: `/new -c "a \\$HOME %f" | tee`,
		`a x%20y "b`:                 `/new x%20y "b`,
		`a\sb`:                       "",
		`"a`:                         "",
		``:                           "",
	} {
		if got, err := withProgram(value, "/new"); got != want || (err != nil) != (want == "") {
			t.Errorf("%s gives %s, %v; want %s", value, got, err, want)
		}
	}
}

func TestQuotedWordsAreReadBack(t *testing.T) {
	words := rapid.StringOf(rapid.RuneFrom([]rune(reserved + "%%fsné=")))
	for seed := range 1000 {
		word := words.Example(seed)
		entry := parseKeyFile("[" + mainGroup + "]")
		entry.set(mainGroup, "Exec", quoteWord(word)+" %f")
		if got := arguments(parseKeyFile(entry.String()).get(mainGroup, "Exec")); !slices.Equal(got, []string{word}) {
			t.Fatalf("%q came back as %q", word, got)
		}
		if name := plainName(word); quoteWord(name) != name || strings.Contains(name, "/") || name[0] == '.' {
			t.Fatalf("%q has the name %q", word, name)
		}
	}
}

func TestTheCacheIsPutBack(t *testing.T) {
	edit := cacheEdit{overrides: map[string]bool{"cad.desktop": true}}
	cad := []string{"cad.desktop"}
	s := cacheSection{[]mimeListing{{"a/b", cad}, {"c/d", []string{"x.desktop", "cad.desktop"}}}, []mimeListing{{"g/h", cad}}}
	for _, old := range []string{emptyCache, emptyCache + "c/d=x.desktop;\ne/f = x.desktop\n"} {
		with := edit.apply(old, s)
		if strings.Count(with, "cad.desktop;") != 3 || edit.apply(with, s) != with {
			t.Errorf("got\n%s", with)
		}
		if without := edit.apply(with, cacheSection{}); without != old {
			t.Errorf("got\n%swant\n%s", without, old)
		}
	}
	// As update-desktop-database leaves it, and an earlier release.
	const listed = emptyCache + "a/b=cad.desktop;\nc/d=cad.desktop;x.desktop;\n"
	if got := edit.apply(listed, cacheSection{}); got != emptyCache+"c/d=x.desktop;\n" {
		t.Errorf("got\n%s", got)
	}
}

// Overrides that an earlier release wrote must be known to every later one.
func TestTheMarkStays(t *testing.T) {
	text := "[Desktop Entry]\nExec=a\nX-GPUSelect-Checksum=d8707e4339d65479\n"
	f := entryFile{id: "a.desktop", keyFile: parseKeyFile(text)}
	if !f.isOverride(false) || f.isOverride(true) {
		t.Errorf("the checksum is now %s", checksum(f.keyFile, f.id, false))
	}
}

func TestPartsAreJudgedByProgram(t *testing.T) {
	entries := []string{
		"Exec=term\nCategories=System;TerminalEmulator;",
		"Exec=files %U\nCategories=FileManager;", "Exec=files --bulk-rename\nCategories=Utility;",
		"Exec=/usr/bin/panel\nX-KDE-Wayland-Interfaces=org_kde_plasma_window_management",
		"Exec=tweaks\nCategories=Settings;",
		"Exec=cleaner-pkexec", "Exec=partitioner\nX-KDE-SubstituteUID=true",
		"Exec=top\nTerminal=true", "Exec=applet\nOnlyShowIn=MATE;", "Exec=agent\nNoDisplay=true",
		"Exec=editor -nw\nTerminal=true", "Exec=editor %F",
		"Exec=viewer %f\nNoDisplay=true\nMimeType=image/png;", "Exec=game\nCategories=Game;",
	}
	var mainKeys []*execKey
	for _, keys := range entries {
		mainKeys = append(mainKeys, newExecKey(&entryFile{keyFile: parseKeyFile("[Desktop Entry]\n" + keys)}, mainGroup, nil))
	}
	parts := partsOf(mainKeys)
	for name, want := range map[string]string{
		"term": partTerminal, "files": partFiles, "panel": partDesktop, "tweaks": partSettings, "Xwayland": partDesktop,
		"cleaner-pkexec": partRoot, "partitioner": partRoot, "top": partText, "applet": partDesktop,
		"agent": partHelper, "editor": "", "viewer": "", "game": "",
	} {
		if got := parts.Of(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}
