package rules_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/rules"
)

func TestARuleThatNeverChoosesFirst(t *testing.T) {
	const (
		allOnChip = "- {name: all, gpu: {kind: integrated}}\n"
		cadOnCard = "- {name: cad, when: {app: blender}, gpu: {kind: discrete}}\n"
		warning   = `rule "cad": never chooses first: rule "all" (p.yaml:2) applies whenever it does`
	)
	unlearnt := nvidia
	unlearnt.VRAM = 0
	laptop, server, tower := machine(hw.Linux, intel, nvidia), machine(hw.Linux), machine(hw.Linux, nvidia)
	for _, facts := range []*rules.Facts{laptop, machine(hw.Linux, intel, unlearnt), server} {
		for text, warns := range map[string]bool{
			allOnChip + cadOnCard: true,
			allOnChip + "- {name: cad, when: {app: x}, gpu: {min_vram: 8GiB}}":                                 true,
			"- {name: all, when: {app: x}, gpu: {kind: discrete}}\n- {name: cad, when: {app: x}, env: {A: b}}": true,
			"- {name: all, when: {app: 'b*'}, gpu: {kind: integrated}}\n" + cadOnCard:                          true,
			"- {name: all, when: 'app.name != \"x\"', gpu: {kind: integrated}}\n" + cadOnCard:                  true,
			allOnChip + "- {name: cad, when: {tag: big}, power: high}":                                         true,
			allOnChip + "- {name: cad, when: {on_battery: false}, gpu: {kind: discrete}}":                      true,
			allOnChip + "- {name: cad, when: {app: x}, gpu: 'gpu.kind != \"discrete\"', env: {A: b}}":          true,

			cadOnCard + allOnChip: false,
			// These are second choices.
			allOnChip + "- {gpu: {kind: discrete}}":                                      false,
			cadOnCard + "- {when: 'app.name == \"blender\"', gpu: {kind: integrated}}":   false,
			cadOnCard + "- {when: {app: [blender, other]}, gpu: {kind: integrated}}":     false,
			"- {when: {app: blender, os: linux}, gpu: {kind: integrated}}\n" + cadOnCard: false,
			// These get their turn.
			"- {when: {on_battery: true}, gpu: {kind: integrated}}\n" + cadOnCard:        false,
			"- {when: 'not (\"t\" in app.tags)', gpu: {kind: integrated}}\n" + cadOnCard: false,
			"- {gpu: {output: eDP-1}}\n" + cadOnCard:                                     false,
			allOnChip + cadOnCard + "deny: [{when: {tag: t}, gpu: {kind: integrated}}]":  false,
			// These lose nothing.
			"- {gpu: {vendor: nvidia}}\n" + cadOnCard:                false,
			allOnChip + "- {when: {app: blender}, family: chromium}": false,
		} {
			got := lines(compile(t, "rules:\n"+text).Lint(facts))
			if warns && !strings.Contains(got, warning) || !warns && got != "" {
				t.Errorf("%s\ngot %q, want a warning: %v", text, got, warns)
			}
		}
	}

	survey := compile(t, "rules:\n"+allOnChip+cadOnCard).Survey()
	survey.Add("laptop", laptop)
	survey.Add("tower", tower)
	if got := lines(survey.Warnings()); got != "" {
		t.Errorf("it chooses first on the tower, but: %s", got)
	}
}

func TestARuleThatAsksForNothingOrIsSetAside(t *testing.T) {
	for text, want := range map[string]string{
		"- when: {app: blender}\n- gpu: {kind: discrete}":                       "if line 3 belongs to it, remove the dash",
		"- when: {app: blender, power: high}":                                   "under when, power tests what the app asks for",
		"- {gpu: {vendor: nvidia, boot: no}}\ndeny: [{gpu: {vendor: nvidia}}]":  "denies all its GPUs",
		"- {gpu: {vendor: nvidia}}\ndeny: [{gpu: {vendor: nvidia, boot: yes}}]": "",
		"- {when: {on_battery: [yes, no]}, power: low}":                         "its when is always true",
		"- {name: a}": "asks for nothing",
		"- {when: {app: a}, steer: false, power: low}":         "there is no use for power",
		"- {when: {app: a}, power: low}\n- {steer: false}":     "has steer: false (give this rule steer: true)",
		"- {steer: false}\n- {when: {app: a}, power: low}":     "can never be reached",
		"- {when: {app: a}, steer: false}\n- {power: low}":     "",
		"- {when: {app: a}, steer: true}\n- {steer: false}":    "",
		"- {power: low}\n- {when: {app: shy}, steer: false}":   "",
		"- {when: {app: a}, fallback: none}\n- {steer: false}": "",
	} {
		got := lines(compile(t, "rules:\n"+text).Lint(machine(hw.Linux, intel, nvidia)))
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s\ngot %q, want %q", text, got, want)
		}
	}
}

func TestAConditionThatAlwaysHasOneResult(t *testing.T) {
	for condition, want := range map[string]string{
		`app.name != "a" or app.name != "b"`:                             `true (did you mean "and"?)`,
		`app.name == "a" and app.name == "b"`:                            `false (did you mean "or"?)`,
		`app.name == "a" and app.name startsWith "b"`:                    "false",
		`app.user != "ann" || app.user != "bob"`:                         "true",
		`"t" in app.tags and "t" not in app.tags`:                        "false",
		`app.power == "low" and app.power == "high"`:                     "false",
		`"app.name" == "blender"`:                                        "false (a field is written without",
		`host.on_battery or not host.on_battery`:                         "true",
		`host.name != "a" or host.name != "b"`:                           "true",
		`host.os == "linux" and host.os == "windows"`:                    "false",
		`gpu.vendor != "amd" or gpu.vendor != "nvidia"`:                  "true",
		`gpu.kind == "discrete" and gpu.kind == "integrated"`:            "false",
		`gpu.vram > "8GiB" and gpu.vram < "4GiB"`:                        "false",
		`gpu.vram >= "4GiB" or gpu.vram < "8GiB"`:                        "true",
		`gpu.driver_version >= "535" or gpu.driver_version < "550"`:      "true",
		`gpu.driver_version < "535" and gpu.driver_version > "550"`:      "false",
		`gpu.name != "RTX 3090" or gpu.name != "RTX 4090"`:               "true",
		`gpu.boot and (app.name == "a" and app.name == "b")`:             "false",
		`app.name != "a" and app.name != "b"`:                            "",
		`app.name == "wine" and app.name == "game"`:                      "",
		`"s" in app.tags and "t" in app.tags`:                            "",
		`host.name == "a" and host.name == "a.corp.example"`:             "",
		`gpu.vram > "4GiB" and gpu.vram < "8GiB"`:                        "",
		`gpu.vram == 0 or gpu.vram > "4GiB"`:                             "",
		`gpu.driver_version > "535.1" and gpu.driver_version < "536"`:    "",
		`gpu.driver_version > "535" and gpu.driver_version < "32.0.1.1"`: "",
		`gpu.name == "RTX 3090" and gpu.name != "RTX 3090 Ti"`:           "",
		`"DP-1" in gpu.outputs and "DP-2" in gpu.outputs`:                "",
		`any(gpus, .vendor == "amd") and any(gpus, .vendor == "intel")`:  "",
		`app.name matches "^a" and not (app.name matches "b$")`:          "",
		`let v = gpu.vendor; v == "amd" or v == "intel"`:                 "",
	} {
		key := "when"
		if strings.Contains(condition, "gpu.") {
			key = "gpu"
		}
		text := "rules: [{power: low, " + key + ": " + strconv.Quote(condition) + "}]"
		got := lines(compile(t, text).Lint(machine(hw.Linux)))
		if _, said, _ := strings.Cut(got, "its "+key+" is always "); !strings.HasPrefix(said, want) || want == "" && said != "" {
			t.Errorf("%s: got %q, want %q", condition, got, want)
		}
	}
}

func TestTheReasonNamesTheDenialThatDecided(t *testing.T) {
	const denial = "deny: [{name: hot, gpu: {vendor: nvidia}%s}]\n"
	for _, tc := range []struct{ backend, policy, want string }{
		{"", "rules: [{power: high}]", `matches it; nvidia would come first, but is denied by deny entry "hot" (p.yaml:1)`},
		{"", "defaults: {power: high}", `; nvidia would come first, but is denied by deny entry "hot" (p.yaml:1)`},
		{", backend: vulkan", "defaults: {power: high}", `; vulkan would come first, but is denied on vulkan by`},
		{"", "defaults: {power: low}", ""},
	} {
		d := decide(t, fmt.Sprintf(denial, tc.backend)+tc.policy, machine(hw.Linux, intel, nvidia), request{})
		got := d.Candidates[0].Reason()
		if !strings.Contains(got, tc.want) || tc.want == "" && strings.Contains(got, "denied") {
			t.Errorf("%s: got %q, want %q", tc.policy, got, tc.want)
		}
	}
}

func TestMesasNameForAnAPU(t *testing.T) {
	card := hw.GPU{ID: "card", Name: "Radeon RX 7900 XT/7900 XTX", Vendor: "amd", Kind: hw.KindDiscrete}
	for _, tc := range []struct{ typed, name, warning string }{
		{"AMD Radeon Graphics (RADV RAPHAEL_MENDOCINO)", "Raphael", ""},
		{"AMD Radeon Graphics (radeonsi, raphael_mendocino, LLVM 15.0.6, DRM 3.49)", "Raphael", ""},
		{"AMD Radeon Graphics (RADV GFX1103_R1)", "Phoenix1", `apu is named "Phoenix1"`},
		{"AMD Radeon(TM) Graphics", "Raphael", `apu is named "Raphael"`},
	} {
		apu := hw.GPU{ID: "apu", Name: tc.name, Vendor: "amd", Kind: hw.KindIntegrated}
		d := decide(t, "rules: [{gpu: {name: '"+tc.typed+"'}}]", machine(hw.Linux, card, apu), request{Power: "high"})
		warnings, matches := strings.Join(d.Warnings(), "; "), d.Candidates[0].GPU.ID == "apu"
		if matches != (tc.warning == "") || !strings.Contains(warnings, tc.warning) || strings.Contains(warnings, "7900") {
			t.Errorf("%s on %s: matches is %v, with %q", tc.typed, tc.name, matches, warnings)
		}
	}
}

func TestASurveySaysWhichChecksItCutShort(t *testing.T) {
	const (
		allOnCard = "rules:\n- {gpu: {kind: discrete}}\n"
		harmless  = "- {when: {app: a%d}, gpu: {vendor: nvidia}}\n"
		shadowed  = "- {when: {app: a%d}, gpu: {kind: integrated}}\n"
	)
	for _, c := range []struct{ name, text, want string }{
		{"a policy within the limits", allOnCard + repeat(200, harmless), ""},
		{"many rules that no other covers", "rules:\n" + repeat(400, shadowed), ""},
		{"many rules below a wider one", allOnCard + repeat(400, harmless), "for 150 of 401 rules, beginning with the rule at p.yaml:253"},
		{"more warnings than are listed", allOnCard + repeat(120, shadowed), "for 20 of 121 rules"},
		{"many requests", "rules:\n" + repeat(1100, shadowed), "for 192 of the 1101 requests"},
	} {
		survey := compile(t, c.text).Survey()
		survey.Add("", machine(hw.Linux, intel, nvidia))
		got := strings.Join(survey.Skipped(), "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
