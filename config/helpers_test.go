package config

import (
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/pelletier/go-toml/v2"
	"go.yaml.in/yaml/v4"
	"golang.org/x/tools/txtar"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/policy"
)

//go:embed testdata/*.*
var testdata embed.FS

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// samples returns the YAML of the example policies, and of one with every key.
func samples() map[string][]byte {
	all := map[string][]byte{"every-key": must(testdata.ReadFile("testdata/every-key.yaml"))}
	for _, name := range []string{"kiosk", "laptop", "workstation"} {
		all[name] = must(os.ReadFile(filepath.Join(rig.Root(), "examples", "policies", name+".yaml")))
	}
	return all
}

// formats returns a YAML file, and the same as other libraries write it in
// each format, by file ending.
func formats(tb testing.TB, data []byte) map[string][]byte {
	var tree map[string]any
	check(tb, yaml.Unmarshal(data, &tree))
	return map[string][]byte{
		".yaml": data,
		".yml":  must(yaml.Marshal(tree)),
		".toml": must(toml.Marshal(tree)),
		".json": must(json.MarshalIndent(tree, "", "\t")),
	}
}

// A badFile is a policy with the exact text of its errors.
type badFile struct {
	txtar.File
	errors string
	// archive is the txtar file that holds it.
	archive string
}

func badFiles() (files []badFile) {
	for _, path := range must(fs.Glob(testdata, "testdata/errors-*.txtar")) {
		parts := txtar.Parse(must(testdata.ReadFile(path))).Files
		for i := 0; i < len(parts); i += 2 {
			files = append(files, badFile{parts[i], strings.TrimSpace(string(parts[i+1].Data)), path})
		}
	}
	return files
}

// messages returns the diagnostics in err, one a line.
func messages(tb testing.TB, err error) string {
	tb.Helper()
	ds, ok := errors.AsType[policy.Diagnostics](err)
	if err != nil && !ok {
		tb.Fatalf("%v is a %[1]T", err)
	}
	var lines []string
	for _, d := range ds {
		lines = append(lines, d.Error())
	}
	return strings.Join(lines, "\n")
}

// meaningDiff compares policies apart from places and the order of keys.
func meaningDiff(want, got *policy.Policy) string {
	return cmp.Diff(want, got,
		cmpopts.IgnoreTypes(policy.Pos{}, []policy.Source{}),
		cmpopts.SortSlices(func(a, b policy.Term) bool { return a.Key < b.Key }),
		cmpopts.SortSlices(func(a, b policy.Variable) bool { return a.Name < b.Name }))
}

// A tree is a scratch folder with a system's and a user's policy folder in it.
type tree struct {
	testing.TB
	root string
	Loader
}

// newTree takes each file's path, then its content.
func newTree(tb testing.TB, files ...string) tree {
	tb.Setenv(variable, "")
	root := must(filepath.EvalSymlinks(tb.TempDir()))
	t := tree{tb, root, Loader{SystemDir: filepath.Join(root, "system"), UserDir: filepath.Join(root, "user")}}
	for i := 0; i < len(files); i += 2 {
		t.write(files[i], files[i+1])
	}
	return t
}

func (t tree) path(name string) string { return filepath.Join(t.root, name) }

func (t tree) write(name, content string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(t.path(name)), 0o755))
	check(t, os.WriteFile(t.path(name), []byte(content), 0o644))
}

func (t tree) remove(name string) {
	t.Helper()
	check(t, os.RemoveAll(t.path(name)))
}

// describe sums up a load: the rules' names, or the errors.
func (t tree) describe(p *policy.Policy, err error) string {
	if err != nil {
		return t.relative(messages(t, err))
	}
	var names []string
	for _, r := range p.Rules {
		names = append(names, r.Name)
	}
	return strings.Join(names, " ")
}

func (t tree) relative(s string) string {
	return filepath.ToSlash(strings.ReplaceAll(s, t.root+string(filepath.Separator), ""))
}

// expect loads the policy, and compares its description.
func (t tree) expect(want string) *policy.Policy {
	t.Helper()
	p, err := t.Load()
	if got := t.describe(p, err); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	return p
}

func rule(name string) string { return "rules:\n  - name: " + name + "\n" }
