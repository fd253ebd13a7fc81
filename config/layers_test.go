package config

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/policy"
)

func (t tree) expectSources(p *policy.Policy, want ...string) {
	t.Helper()
	var got []string
	for _, s := range p.Sources[1:] {
		got = append(got, t.relative(strings.TrimSpace(fmt.Sprint(s.Path, " ", s.Layer, " ", s.Ignored))))
	}
	if got, want := strings.Join(got, "\n"), strings.Join(want, "\n"); got != want {
		t.Errorf("got the sources\n%s\nwant\n%s", got, want)
	}
}

func TestNoFiles(t *testing.T) {
	p := newTree(t).expect("")
	want := &policy.Policy{Defaults: policy.Defaults{Power: policy.Set(policy.PowerAuto), Fallback: policy.Set(policy.FallbackSoftware)}}
	if diff := meaningDiff(want, p); diff != "" {
		t.Error(diff)
	}
	if s := p.Sources; len(s) != 1 || s[0].Path != "(built-in)" || s[0].Layer != policy.LayerDefault {
		t.Errorf("the sources are %v", s)
	}
}

func TestLayers(t *testing.T) {
	tr := newTree(t,
		"system/Policy.YAML", "defaults: {power: low, backend: [vulkan, opengl], probe: true}\ndeny: {name: a}\nrules: [{name: s1}, {name: s2}]",
		"system/policy.yaml.dpkg-old", "broken",
		"system/policy.old.yaml", "broken",
		"system/other.yaml", "broken",
		"system/policy.d/20-b.json", `{"rules": {"name": "b"}, "defaults": {"backend": "metal"}}`,
		"system/policy.d/10-a.toml", "rules.name = 'a'\ndefaults.backend = 'd3d9'",
		"system/policy.d/10-a.toml~", "broken",
		"system/policy.d/.#10-a.toml", "broken",
		"system/policy.d/30-empty.yml", "",
		"system/policy.d/old/x.yaml", "broken",
		"user/policy.yml", "defaults: {power: high, probe: false}\ndeny: {name: b}\n"+rule("s1"),
	)
	p := tr.expect("s1 b a s1 s2")
	d := p.Defaults
	got := tr.relative(fmt.Sprint(d.Power, d.Backends, d.Fallback, d.Probe.Value, len(p.Deny)))
	if want := "{high true user/policy.yml:1:19} {[metal] true system/policy.d/20-b.json:1:50} {software true (built-in):8:13} false 2"; got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	const ending = " system its name does not end in .yaml, .yml, .toml or .json"
	tr.expectSources(p,
		"system/Policy.YAML system",
		"system/policy.old.yaml system only policy.yaml and the files in policy.d are read",
		"system/policy.yaml.dpkg-old"+ending,
		"system/policy.d/.#10-a.toml system its name starts with a dot",
		"system/policy.d/10-a.toml system",
		"system/policy.d/10-a.toml~"+ending,
		"system/policy.d/20-b.json system",
		"system/policy.d/30-empty.yml system",
		"system/policy.d/old system folders are not searched",
		"user/policy.yml user")
}

func TestLocked(t *testing.T) {
	tr := newTree(t, "system/policy.yaml", "locked: yes\n"+rule("system"), "user/policy.yaml", "broken", "named.yaml", "locked: yes\n"+rule("named"))
	t.Setenv(variable, tr.path("named.yaml"))
	p := tr.expect("system")
	if !p.Locked.Value {
		t.Error("the policy is not locked")
	}
	tr.expectSources(p,
		"system/policy.yaml system",
		"user/policy.yaml user locked at system/policy.yaml:1:9",
		"named.yaml explicit locked at system/policy.yaml:1:9")

	explicit := tr
	explicit.File = tr.path("named.yaml")
	p = explicit.expect("named")
	if p.Locked.IsSet {
		t.Error("an explicit file locked the policy")
	}
	tr.expectSources(p, "named.yaml explicit")

	tr.write("system/policy.d/unlock.yaml", "locked: no")
	tr.expect("named")
}

func TestVariable(t *testing.T) {
	tr := newTree(t, "system/policy.yaml", "defaults: {power: low}\ndeny: {name: a}\n"+rule("system"), "user/policy.yaml", "broken", "named", rule("named"))
	t.Setenv(variable, tr.path("named"))
	p := tr.expect("named")
	if p.Defaults.Power.Value != policy.PowerAuto || len(p.Deny) > 0 {
		t.Errorf("the system's layer shows through: %v", p)
	}
	tr.expectSources(p,
		"system/policy.yaml system GPUSELECT_CONFIG stands in for it",
		"user/policy.yaml user GPUSELECT_CONFIG stands in for it",
		"named explicit")

	tr.write("system/policy.yaml", "lockd: true")
	tr.expect(`system/policy.yaml:1:1: unknown key "lockd" (did you mean "locked"?)`)
}

func TestErrorsOfTheSearch(t *testing.T) {
	newTree(t, "user/policy.yaml", "locked: true").
		expect(`user/policy.yaml:1:1: "locked" counts only in the system's policy (remove it)`)
	newTree(t, "system/policy.yaml", "", "system/policy.toml", "").
		expect("system/policy.yaml: a folder has one main file, and there is also system/policy.toml (remove one, or move it into policy.d)")
	newTree(t, "system/policy.d", "").expect("system/policy.d: is a file, but must be a folder")
	newTree(t, "system/policy.yaml/x", "").expect("system/policy.yaml: is a folder, not a policy file")
	newTree(t, "system/policy.yaml", "version: 2", "user/policy.json", "7").
		expect("system/policy.yaml:1:10: the file is of version 2, and this gpuselect reads up to version 1 (upgrade gpuselect)\n" +
			`user/policy.json:1:1: the file takes a mapping of keys to values, not "7"`)

	tr := newTree(t, "folder/x", "")
	tr.File = tr.path("missing.yaml")
	tr.expect("missing.yaml: no such file")
	tr.File = tr.path("folder")
	tr.expect("folder: is a folder, not a policy file")
}

func TestOneFolderForBothLayers(t *testing.T) {
	tr := newTree(t, "system/policy.yaml", rule("once"))
	tr.UserDir = tr.SystemDir
	tr.expect("once")
}

func TestStandardFolders(t *testing.T) {
	for _, c := range [][3]string{
		{"linux", "", "/etc/gpuselect"},
		{"darwin", "", "/Library/Application Support/gpuselect"},
		{"windows", `D:\Data`, `D:\Data\gpuselect`},
		{"windows", "", `C:\ProgramData\gpuselect`},
	} {
		if got := standardSystemDir(c[0], c[1]); got != c[2] {
			t.Errorf("%s: got %s, want %s", c[0], got, c[2])
		}
	}

	tr := newTree(t)
	tr.UserDir = ""
	setHome := func(dir string) {
		for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
			t.Setenv(name, dir)
		}
	}
	tr.write("gpuselect/policy.yaml", rule("home"))
	tr.write("Library/Application Support/gpuselect/policy.yaml", rule("home"))
	setHome(tr.root)
	tr.expect("home")
	t.Chdir(tr.root)
	for _, home := range []string{"", ".", tr.path("gone")} {
		setHome(home)
		tr.expect("")
	}
}

func TestLibraryPath(t *testing.T) {
	tr := newTree(t)
	t.Chdir(tr.root)
	for typed, want := range map[string]string{
		"libEGL.so":            "libEGL.so",
		"./libEGL.so":          tr.path("etc/libEGL.so"),
		"angle/libEGL.so":      tr.path("etc/angle/libEGL.so"),
		"../libEGL.so":         tr.path("libEGL.so"),
		tr.path("x/libEGL.so"): tr.path("x/libEGL.so"),
	} {
		p, err := Parse(filepath.Join("etc", "policy.yaml"), []byte("library: '"+typed+"'"))
		if err != nil || p.Library.Value != want {
			t.Errorf("%s: got %s, %v; want %s", typed, p.Library.Value, err, want)
		}
	}
}
