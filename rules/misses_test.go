package rules_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/rules"
)

func TestAMissGetsAWordOfWhy(t *testing.T) {
	card := nvidia
	card.Name, card.VRAM, card.Outputs = "GeForce RTX 3090 Ti", 24564<<20, []string{"HDMI-A-1", "HDMI-A-2"}
	facts := machine(hw.Linux, intel, card)
	req := request{App: "blender", User: "alice@corp.example", Tags: []string{"left-screen"}}
	const inPlan, inCheck, both = 1, 2, 3
	for _, tc := range []struct {
		condition string
		where     int
		want      string
	}{
		{`gpu: {output: HDMI-2}`, both, "no output HDMI-2; there are eDP-1, HDMI-A-1 and HDMI-A-2 ("},
		{`gpu: {output: HDMI-0}`, both, "not xrandr's"},
		{`gpu: {output: [HDMI-A-0, DP-1]}`, both, "no output HDMI-A-0;"},
		{`gpu: '"DisplayPort-0" in gpu.outputs'`, both, "no output DisplayPort-0;"},
		{`gpu: {id: "10de:2204"}`, both, `id "10de:2204" does not match: this is no GPU's id (for a model, use the key device)`},
		{`gpu: {id: 1}`, both, "use one that `gpuselect list` shows"},
		{`gpu: {id: /dev/dri/card1}`, both, "gpu.card_node"},
		{`gpu: {name: RTX 3090}`, both, `name "RTX 3090" does not match: nvidia is named "GeForce RTX 3090 Ti"`},
		{`gpu: {name: 3090}`, both, "nvidia is named"},
		{`gpu: {name: GTX 3090 Ti}`, both, "nvidia is named"},
		{`gpu: {name: ASUS TUF RTX 3090 Ti 24GB}`, both, "nvidia is named"},
		{`gpu: {name: "*RTX3090*"}`, both, "nvidia is named"},
		{`gpu: {name: ".*RTX.*"}`, both, "regular expression"},
		{`gpu: gpu.name != "GeForce"`, both, "nvidia is named"},
		{`gpu: {name: GeForce, driver: nvidia-drm}`, both, "the driver of nvidia is nvidia"},
		{`gpu: gpu.name contains "RTX3090"`, both, "nvidia is named"},
		{`gpu: {name: "ANGLE (NVIDIA, NVIDIA GeForce RTX 3090 Ti Direct3D11 vs_5_0 ps_5_0, D3D11)"}`, both, "nvidia is named"},
		{`gpu: {name: "10de:2204"}`, both, "use the key device"},
		{`gpu: {name: GA102}`, both, "this is a chip"},
		{`gpu: {id: "0000:01:*"}`, both, "an id starts with its bus"},
		{`gpu: {vendor: 2204}`, both, "that is the device of nvidia"},
		{`when: 'any(gpus, "HDMI-1" in .outputs)'`, inCheck, "no output HDMI-1"},
		{`when: {host: [ws-1, localhost]}`, both, `host "ws-1" does not match`},
		{`when: {host: "ws-.*"}`, both, `this machine is "ws-01"`},
		{`when: {user: "%students"}`, both, "nothing is expanded"},
		{`when: {app: blender.}`, both, "full stop"},
		{`when: {app: ｂｌｅｎｄｅｒ}`, inCheck, "full-width character ｂ"},
		{`when: {app: blender --background}`, inPlan, `the app is "blender"`},
		{`gpu: {driver: intel}`, both, "the driver of intel is i915"},
		{`gpu: {driver: radeonsi}`, both, "no kernel driver"},
		{`gpu: {address: "01:00.1"}`, both, "that card's GPU is at 0000:01:00.0"},
		{`gpu: {device: 10de}`, both, "that is the vendor of nvidia, whose device is 2204"},
		{`gpu: {min_vram: 24GiB}`, both, "a little less than its box says"},
		{`when: {host: ws01}`, both, `this machine is "ws-01"`},
		{`when: {host: "ws-*.corp.example"}`, both, `this machine is "ws-01"`},
		{`when: {user: 1000}`, both, "by name, not by number"},
		{`when: {app: "^blender.*$"}`, both, "regular expression"},
		{`when: {app: "blender\u200b"}`, both, "invisible character U+200B"},
		{`when: {host: ws–01}`, both, "typographic dash –"},
		{`when: {app: "D:\apps\blender.exe"}`, both, `control character \a`},
		{`when: {app: "^freecad$"}`, inCheck, "regular expression"},
		{`when: {app: "^blender$"}, gpu: {vendor: amd}`, inCheck, "regular expression"},
		{`when: {app: other}, gpu: {name: 3090}`, inCheck, "nvidia is named"},
		{`when: {app: "blender.*"}`, inPlan, `app "blender.*" does not match: the app is "blender"`},
		{`when: {app: blendr}`, inPlan, `the app is "blender"`},
		{`when: {app: org.blender.Blender}`, inPlan, `the app is "blender"`},
		{`when: {tag: left_screen}`, inPlan, `a tag is "left-screen"`},
		{`when: {user: alice@lab.example}`, inPlan, `the user is "alice@corp.example"`},

		// What is meant for other machines and programs, or does match.
		{condition: `gpu: {name: [RTX 3080 Ti, RX 7900 XTX, Arc A770, "*Radeon*", Iris Xe MAX, RTX A3090 Ti, GTX 3090 Ti Mobile, "*3090"]}`},
		{condition: `gpu: {name: [RTX 3090, RTX 3090 Ti]}`},
		{condition: `gpu: {id: ["pci:0000:09:00.0", "platform:fec00000.v3d", "dxgi:1414:008c"], output: [DP-3, DISPLAY1, built-in, "HDMI*"]}`},
		{condition: `gpu: {id: nvidia}`},
		{condition: `gpu: {driver: [amdgpu, nouveau, xe, radeon], min_vram: 32GiB, address: "01:01.0"}`},
		{condition: `gpu: {name: RTX 3090, vendor: amd}`},
		{condition: `when: {host: [ws-02, ws-011, ws-10, "*.corp.example", "lab-*"]}`},
		{condition: `when: {host: ws-02}, gpu: {name: 3090}`},
		{condition: `when: {app: [freecad, blend-tool, "org.gnome.*", blender-4], user: [alicia, 20240117, "pc$"], tag: [right-screen, left-screen-2]}`},
		{condition: `when: {app: [blender, blendr]}`},
	} {
		for _, list := range []string{"deny", "rules"} {
			text := fmt.Sprintf("%s: [{%s}]", list, tc.condition)
			found := map[int][]string{inPlan: decide(t, text, facts, req).Warnings(), inCheck: strings.Split(lines(compile(t, text).Lint(facts)), "\n")}
			for where, warnings := range found {
				var got string
				for _, w := range warnings {
					if strings.Contains(w, "does not match") || strings.Contains(w, "no output") {
						got += w + "\n"
					}
				}
				if wanted := tc.where&where != 0; wanted != (got != "") || wanted && !strings.Contains(got, tc.want) {
					t.Errorf("%s in %s: got %q, want %q", text, map[int]string{inPlan: "a plan", inCheck: "check"}[where], got, tc.want)
				}
			}
		}
	}
}

func TestAMissThatCannotBearOnAPlanIsNotInIt(t *testing.T) {
	for _, text := range []string{
		"rules: [{gpu: {vendor: intel}}, {gpu: {name: 3090}}]",
		"rules: [{when: {app: chrome}, power: low}, {when: {app: google-chrome}, power: high}]",
	} {
		if got := decide(t, text, machine(hw.Linux, intel, nvidia), request{App: "google-chrome"}).Warnings(); len(got) > 0 {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestASurveyKnowsTheWholeFleet(t *testing.T) {
	ti := nvidia
	ti.Name += " Ti"
	s := compile(t, `deny:
- {gpu: {name: RTX 3090}}
- {gpu: {name: Iris}}
rules:
- {when: {host: gone}, power: low}
- {when: {os: windows}, gpu: {vendor: intel}}
- {when: {app: a, tag: b, on_battery: true}, gpu: {vendor: nvidia}}
- {when: {app: a}, display: {device_type: warp}}`).Survey()
	s.Add("c", machine(hw.Linux, intel, ti))
	s.Add("a", machine(hw.Linux, intel, ti))
	s.Add("b", machine(hw.Windows, nvidia, amd))
	want := `p.yaml:3:16: the deny entry at p.yaml:3: name "Iris" does not match: intel is named "Intel(R) Iris(R) Xe Graphics" (on a and 1 more)`
	if got := lines(s.Warnings()); got != want {
		t.Errorf("got %s", got)
	}
	if got := fmt.Sprint(s.Unmatched()); got != "[p.yaml:3:3 p.yaml:5:3 p.yaml:6:3]" {
		t.Errorf("unmatched: %s", got)
	}
}

func TestNoWarningNeedsANameThatThePolicyDoesNotAskFor(t *testing.T) {
	nameless := nvidia
	nameless.Name = ""
	const text = `{deny: [{gpu: {id: "10de:2204", driver: nvidia-drm}}], rules: [{gpu: {output: HDMI-2}}]}`
	warnings := func(f *rules.Facts) string { return fmt.Sprint(decide(t, text, f, request{}).Warnings()) }
	if with, without := warnings(machine(hw.Linux, nvidia)), warnings(machine(hw.Linux, nameless)); with != without || with == "[]" {
		t.Errorf("with a name: %s\nwithout: %s", with, without)
	}
}
