package rules_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func TestWhichProgramsAPolicyCouldSteer(t *testing.T) {
	const both = "cad game"
	for text, want := range map[string]string{
		"":                               "",
		"defaults: {power: auto}":        "",
		"defaults: {fallback: hardware}": "",
		"defaults: {backend: d3d11}":     "",
		"defaults: {probe: true}":        both,
		"{defaults: {power: low}, rules: [{when: {app: cad}, steer: false}]}":                   "game",
		"{defaults: {power: low}, rules: [{when: {app: cad, on_battery: true}, steer: false}]}": both,
		"{deny: [{gpu: {vendor: amd}}], rules: [{steer: false}]}":                               both,
		"rules: [{when: {app: cad}, power: high}, {steer: false}]":                              "",
		"rules: [{when: {app: cad, user: ann}, steer: true}, {steer: false}]":                   "cad",
		"rules: [{when: {app: cad, user: ann}, fallback: none}, {steer: false}]":                "cad",
		"defaults: {power: low}":                                                           both,
		"defaults: {backend: opengl}":                                                      both,
		"defaults: {fallback: none}":                                                       both,
		"deny: [{gpu: {vendor: nvidia}}]":                                                  both,
		"deny: [{when: {app: game}, gpu: {vendor: amd}}]":                                  "game",
		"rules: [{when: {app: 'ca*', on_battery: true, user: ann, host: lab}}]":            "cad",
		"rules: [{when: {app: cad}, gpu: {output: DP-9}}]":                                 "cad",
		"rules: [{when: {on_battery: true}}]":                                              both,
		"rules: [{when: {os: windows}}, {when: {tag: left}}, {when: {power: high}}]":       "",
		"rules: [{when: {app: cad}, fallback: none}, {when: {app: game}}]":                 both,
		`rules: [{when: 'app.name == "cad" and not host.on_battery'}]`:                     "cad",
		`rules: [{when: 'app.name == "cad" or app.user == "ann"'}]`:                        both,
		`rules: [{when: 'not (app.name == "cad" || host.on_battery)'}]`:                    "game",
		`rules: [{when: 'app.name not in ["cad"] && any(gpus, .external)'}]`:               "game",
		`rules: [{when: 'app.name matches "^\\w{3}$" and host.name == "a"'}]`:              "cad",
		`rules: [{when: 'let mine = ["cad"]; app.name in mine'}]`:                          "cad",
		`rules: [{when: 'host.on_battery ? app.name == "cad" : app.name == "something"'}]`: both,
	} {
		r := compile(t, text).Reach(hw.Linux)
		got := slices.DeleteFunc(strings.Fields(both), func(app string) bool { return !r.Steers(policy.Request{App: app}) })
		if strings.Join(got, " ") != want {
			t.Errorf("%s steers %q, want %q", text, got, want)
		}
	}
}

func TestNoRuleAppliesOutsideItsReach(t *testing.T) {
	var expression *rapid.Generator[string]
	leaf := rapid.SampledFrom([]string{`app.name == "cad"`, `app.name not in ["game"]`, `glob(app.name, "g*")`, `app.user == "ann"`,
		"host.on_battery", `host.os == "linux"`, "len(gpus) > 0", `(host.on_battery == (app.name == "cad"))`})
	expression = rapid.OneOf(leaf, leaf, rapid.Custom(func(t *rapid.T) string {
		form := rapid.SampledFrom([]string{"(%s and %s)", "(%s or %s)", "not (%s and %s)", "!(%s || %s)"}).Draw(t, "form")
		return fmt.Sprintf(form, expression.Draw(t, "a"), expression.Draw(t, "b"))
	}))
	for seed := range 200 {
		text := "rules: [{when: '" + expression.Example(seed) + "'}]"
		program := compile(t, text)
		r := program.Reach(hw.Linux)
		for _, battery := range []hw.Flag{hw.Yes, hw.No, hw.Unknown} {
			facts := rules.FactsOf(&hw.Machine{Host: hw.Host{OS: hw.Linux, OnBattery: battery}, GPUs: make([]hw.GPU, seed%2)})
			for _, req := range []policy.Request{{App: "cad", User: "ann"}, {App: "cad"}, {App: "game", User: "ann"}, {App: "game"}} {
				if d, _ := program.Decide(facts, req); len(d.Applied()) > 0 && !r.Steers(policy.Request{App: req.App}) {
					t.Fatalf("%s applies to %v, which is out of its reach", text, req)
				}
			}
		}
	}
}

func TestWhichProgramsAPolicyNames(t *testing.T) {
	r := compile(t, `rules:
  - {name: cad, when: {app: cad, on_battery: false}, gpu: 'gpu.external or "DP-1" in gpu.outputs'}
  - {name: desktop, when: {app: [firefox, chrome, zoom, vscode, "b*", CAD.desktop, cad4]}, power: low}
  - {name: elsewhere, when: {app: c, os: windows}}
  - {name: shy, when: {app: shy}, steer: false}
  - {name: all, when: {app: "*", on_battery: true}}`).Reach(hw.Linux)
	if !r.Names(request{App: "flatpak", Aliases: []string{"cad"}}) || r.Names(request{App: "game"}) {
		t.Error("of cad and game, only cad is named")
	}
	if e := r.LeftAlone(request{App: "shy"}); e == nil || e.Cite() != `rule "shy" (p.yaml:5)` {
		t.Errorf("shy is left alone by %v", e)
	}
	passing := r.Entries(request{App: "cad"})[0].Passing()
	if !slices.Equal(passing, []string{"on_battery", "external", "output"}) {
		t.Errorf("passing: %q", passing)
	}

	var installed []request
	for app := range strings.FieldsSeq("cad firefox-esr google-chrome zoom code shy") {
		installed = append(installed, request{App: app})
	}
	var got []string
	for _, name := range r.Unmatched(installed) {
		got = append(got, fmt.Sprint(name.Entry.Name(), " ", name.Text.Value, name.Near))
	}
	want := "desktop firefox[firefox-esr], desktop chrome[google-chrome], desktop vscode[code], desktop b*[], desktop cad4[]"
	if strings.Join(got, ", ") != want {
		t.Errorf("unmatched: %q", got)
	}
}

func TestWhatSteerFalseLeaves(t *testing.T) {
	const alone = "defaults: {power: high, probe: true}\nrules: [{family: egl}, {name: shy, steer: false}, {power: low}]\n"
	facts := machine(hw.Linux, intel, nvidia)
	d := decide(t, alone, facts, request{})
	if d.Steers() || d.Picks() || d.Probe || d.Family != "" || d.LeftAlone().Name() != "shy" {
		t.Errorf("the program is not left alone: %+v", d)
	}
	for i, want := range []string{"has steer: false", "leaves the program alone", "not reached"} {
		if got := d.Explain().Rules[i].Reason; !strings.Contains(got, want) {
			t.Errorf("rule %d: got %q, want %q", i, got, want)
		}
	}
	d = decide(t, alone+"deny: [{name: hot, gpu: {vendor: nvidia}}]", facts, request{})
	if denial, _ := d.Denial("nvidia"); !d.Steers() || d.Picks() || denial.Name() != "hot" {
		t.Errorf("the denial does not hold: %+v", d)
	}
}

func TestRulesNameAnAdapterOfWSLByItsVendor(t *testing.T) {
	facts := machine(hw.Linux, hw.GPU{ID: "platform:dxg", Kind: hw.KindVirtual, Driver: "dxgkrnl"})
	for text, want := range map[string]string{
		"rules: [{gpu: {vendor: nvidia}, fallback: none}]":        "nvidia",
		"rules: [{gpu: {vendor: 1002}}, {gpu: {vendor: nvidia}}]": "amd",
		"rules: [{power: high}, {gpu: {vendor: nvidia}}]":         "",
	} {
		d := decide(t, text, facts, request{})
		warned := strings.Contains(strings.Join(d.Warnings(), ""), "it is a guess that one is by")
		if first := d.Candidates[0]; first.GPU.Vendor != want || first.Rule == nil || warned != (want != "") {
			t.Errorf("%s: got %+v, with the warnings %q", text, first.GPU, d.Warnings())
		}
	}
}

func TestTheTagsThatCouldMatterToAProgram(t *testing.T) {
	r := compile(t, `rules:
  - {when: {tag: left}, power: low}
  - {when: {app: cad, tag: [left, big], on_battery: true}, steer: false}
  - {when: {tag: other, os: windows}, power: low}`).Reach(hw.Linux)
	for app, want := range map[string]string{"cad": "[[left] [big] [big left]] true", "game": "[[left]] false"} {
		if got := fmt.Sprint(r.Tags(request{App: app})); got != want {
			t.Errorf("%s: got %s, want %s", app, got, want)
		}
	}
}
