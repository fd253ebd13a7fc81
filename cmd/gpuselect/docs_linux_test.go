package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// TestTheManual runs each page's examples in a folder of its own. A policy or a
// snapshot must be valid, and one that starts with "# NAME" is saved as that. A
// console session must print what the page says. Go and unit files must be
// excerpts of files that other tests check.
func TestTheManual(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(rig.Root(), "docs", "*.md")) // the pattern is valid
	sources := readFile(t, rig.Root(), "selector", "example_test.go")
	for _, path := range append(examples(t, "kiosk/*"), examples(t, "triangle/main.go")...) {
		sources += readFile(t, path)
	}
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	fence := regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")

	for _, page := range append(pages, filepath.Join(rig.Root(), "README.md"), filepath.Join(rig.Root(), "CONTRIBUTING.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			if filepath.Base(page) == "tutorial.md" {
				rig.Slow(t, "it builds an example")
				rig.Mesa(t)
				rig.Tool(t, "wflinfo")
			}
			dir, text := t.TempDir(), readFile(t, page)
			if err := os.Symlink(filepath.Join(rig.Root(), "examples"), filepath.Join(dir, "examples")); err != nil {
				t.Fatal(err)
			}
			current := fence.ReplaceAllStringFunc(text, func(block string) string {
				switch parts := fence.FindStringSubmatch(block); parts[1] {
				case "console":
					return "```console\n" + session(t, dir, parts[2]) + "```"
				case "yaml", "toml", "json":
					checkFile(t, dir, parts[1], parts[2])
				case "go", "ini":
					if !strings.Contains(squeeze(sources), squeeze(parts[2])) {
						t.Errorf("no example has this:\n%s", parts[2])
					}
				}
				return block
			})
			if *update {
				if err := os.WriteFile(page, []byte(current), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(text, current); diff != "" {
				t.Errorf("the page (-) differs from what runs (+):\n%s", diff)
			}
			checkLinks(t, page, text)
		})
	}
}

// session runs the commands of a console block, and returns the block as it is now.
func session(t *testing.T, dir, block string) string {
	t.Helper()
	var now strings.Builder
	for line := range strings.Lines(block) {
		if script, ok := strings.CutPrefix(line, "$ "); ok {
			cmd := exec.CommandContext(t.Context(), "sh", "-c", script)
			cmd.Dir, cmd.Env = dir, rig.Environ(t, append(hermetic, rig.MesaLayer(t))...)
			out, _ := cmd.CombinedOutput() // a page may show a failure
			// GLVND's variable depends on what this machine has installed.
			now.WriteString(line + regexp.MustCompile(`(?m)^  __EGL_VENDOR.*\n`).ReplaceAllString(string(out), ""))
		}
	}
	return now.String()
}

func checkFile(t *testing.T, dir, format, text string) {
	t.Helper()
	name := "example." + format
	if named := regexp.MustCompile(`^# (\S+\.\w+)\n`).FindStringSubmatch(text); named != nil {
		name = named[1]
	}
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	switch {
	case strings.Contains(text, `"gpus"`):
		output(t, command(t, nil, "list", "--machine", path))
	case strings.Contains(text, "\ncases:"):
		output(t, command(t, nil, "test", path))
	default:
		output(t, command(t, nil, "check", "--strict", "--root", dir, path))
	}
}

func checkLinks(t *testing.T, page, text string) {
	t.Helper()
	for _, link := range regexp.MustCompile(`\]\(([^):#]*)(#[^)]+)?\)`).FindAllStringSubmatch(text, -1) {
		target := page
		if link[1] != "" {
			target = filepath.Join(filepath.Dir(page), link[1])
		}
		if _, err := os.Stat(target); err != nil {
			t.Error(err)
		} else if link[2] != "" {
			headings := strings.NewReplacer(" ", "-", `"`, "", "`", "", ".", "").Replace(strings.ToLower(readFile(t, target)))
			if !strings.Contains(headings, "#-"+link[2][1:]+"\n") {
				t.Errorf("%s has no heading %s", target, link[2])
			}
		}
	}
}

func TestTheReferenceNamesEveryFlag(t *testing.T) {
	var flags []string
	root := new(app).rootCommand()
	for _, cmd := range append(root.Commands(), root) {
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) { flags = append(flags, "--"+f.Name) })
	}
	rig.Documented(t, "command.md", flags)
}
