package launcher

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o755)); err != nil {
		t.Fatal(err)
	}
	return path
}

var cad = Script{Program: "cad", GPUSelect: "/gone/gpuselect", File: "/usr/bin/cad", Entry: "/a b/cad.desktop"}

func TestAScriptIsIntactOnlyAsItWasWritten(t *testing.T) {
	text := cad.Text("cad")
	for _, text := range []string{text, Retired(text, "cad"), Retired(Retired(text, "cad"), "cad")} {
		if file, entry := Origin(text); !IsIntact(text, "cad") || file != cad.File || entry != cad.Entry {
			t.Errorf("got %q and %q from\n%s", file, entry, text)
		}
	}
	for _, changed := range []string{text + "\n", strings.Replace(text, "exec", "exec nice", 1), mark, ""} {
		if IsIntact(changed, "cad") {
			t.Errorf("this is taken for intact:\n%s", changed)
		}
	}
	if IsIntact(text, "copy") || strings.Contains(Retired(text, "cad"), cad.GPUSelect) {
		t.Error("a copy is intact, or a retired launcher still steers")
	}
}

// Launchers that an earlier release wrote must be known to every later one.
func TestTheMarkStays(t *testing.T) {
	const body = "#!/bin/sh\n# gpuselect launcher\nexec true\n"
	if !IsIntact(body+"# Checksum: 29fc5da9fc0aff94\n", "cad") {
		t.Errorf("the last line is now %s", checksumLine(body, "cad"))
	}
}

func TestProgramsAfterTheLauncherComeFirst(t *testing.T) {
	dir := t.TempDir()
	early, late := write(t, dir+"/early/cad", ""), write(t, dir+"/late/cad", "")
	own := write(t, dir+"/own/cad", cad.Text(""))
	write(t, dir+"/other/cad", cad.Text(""))
	write(t, dir+"/folder/cad/file", "")
	if err := os.Symlink("late", dir+"/link"); err != nil {
		t.Fatal(err)
	}
	var folders []string
	for name := range strings.FieldsSeq("early own other folder late link own missing") {
		folders = append(folders, dir+"/"+name)
	}
	for from, want := range map[string][]string{own: {late, early}, "": {early, late}} {
		if got := Programs("cad", folders, from); !slices.Equal(got, want) {
			t.Errorf("from %q: got %q, want %q", from, got, want)
		}
	}
}

func TestNext(t *testing.T) {
	dir := t.TempDir()
	first, second := write(t, dir+"/a/cad", ""), write(t, dir+"/b/cad", "")
	both, self := []string{first, second}, os.Getpid()
	for name, tc := range map[string]struct {
		outer Trail
		files []string
		want  string
	}{
		"a first start":                   {Trail{}, both, first},
		"below another program":           {Trail{PID: self, File: "/bin/sh"}, both, first},
		"below the same program":          {Trail{PID: 1, File: first}, both, first},
		"below it, behind a wrapper":      {Trail{PID: 1, File: second}, both, first},
		"a wrapper has replaced itself":   {Trail{PID: self, File: first}, both, second},
		"a wrapper keeps coming back":     {Trail{PID: 1, File: first, Repeats: repeatsOfAWrapper}, both, second},
		"the program has replaced itself": {Trail{PID: self, File: second}, both, second},
		"a wrapper has lost its program":  {Trail{PID: self, File: second, Repeats: repeatsOfALoop}, both, ""},
		"no program":                      {Trail{}, nil, ""},
	} {
		got, err := ParseTrail(tc.outer.String()).Next(tc.files)
		if got.File != tc.want || (err != nil) != (tc.want == "") {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

// Each file here is a wrapper that comes back unseen, as through timeout(1).
func TestEveryLoopEnds(t *testing.T) {
	dir := t.TempDir()
	files := []string{write(t, dir+"/a/cad", ""), write(t, dir+"/b/cad", ""), write(t, dir+"/c/cad", "")}
	var trail Trail
	reachedLast := false
	for range 200 {
		next, err := trail.Next(files)
		if err != nil {
			if !reachedLast {
				t.Error("it gave up before the last file")
			}
			return
		}
		trail, reachedLast = next, reachedLast || next.File == files[2]
		trail.PID = 1
	}
	t.Error("it still goes on")
}

func TestAScriptFindsItsProgramWithoutGPUSelect(t *testing.T) {
	dir := t.TempDir() + "/a b*"
	own := write(t, dir+"/own/cad", cad.Text(""))
	write(t, dir+"/other/cad", cad.Text(""))
	write(t, dir+"/wrapper/cad", "#!/bin/sh\nprintf wrapped\nexec cad \"$@\"\n")
	write(t, dir+"/real/cad", "#!/bin/sh\nprintf '<%s>' \"$file\" \"$@\"\n")
	for folders, want := range map[string]string{
		"own other real":         "<kept><a b><>",
		"real own":               "<kept><a b><>",
		"own wrapper other real": "wrapped<kept><a b><>",
		"own other":              "is not installed",
		"own wrapper":            "is not installed",
	} {
		cmd := exec.CommandContext(t.Context(), own, "a b", "")
		cmd.Env = []string{"file=kept", "PATH=" + dir + "/" + strings.ReplaceAll(folders, " ", ":"+dir+"/")}
		out, err := cmd.CombinedOutput()
		if !strings.HasSuffix(strings.TrimSpace(string(out)), want) || (err == nil) != strings.Contains(want, "<") {
			t.Errorf("with %s: got %.200q, %v", folders, out, err)
		}
	}
}
