package rules_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

type request = policy.Request

func TestPrecedence(t *testing.T) {
	for _, tc := range []struct {
		name, policy string
		req          request
		want         string
	}{
		{"auto takes the screen first", "", request{}, "intel nvidia amd software"},
		{"high takes external first", "", request{Power: "high"}, "amd nvidia intel software"},
		{"the request's power beats the defaults'", "defaults: {power: high}", request{Power: "low-power"}, "intel nvidia amd software"},
		{"a rule's power beats the request's", "rules: [{power: high}]", request{Power: "low"}, "amd nvidia intel software"},
		{"the first power that applies orders the rest", "rules: [{when: {app: x}, power: low}, {gpu: {vendor: arm}, power: high}]", request{Power: "low"}, "amd nvidia intel software"},
		{"a later rule's power orders an earlier rule", "rules: [{gpu: {kind: discrete}}, {power: high}]", request{}, "amd nvidia intel software"},
		{"prefer outranks power", "rules: [{power: high, prefer: gpu.vram}]", request{}, "nvidia amd intel software"},
		{"power breaks prefer's ties", `rules: [{power: high, prefer: 'gpu.vendor == "Intel"'}]`, request{}, "intel amd nvidia software"},
		{"rules add top to bottom", "rules: [{gpu: {vendor: amd}}, {gpu: {vendor: nvidia}}]", request{}, "amd nvidia intel software"},
		{"fallback none ends the list", "rules: [{gpu: {vendor: amd}, fallback: none}, {name: rest}]", request{}, "amd"},
		{"fallback none ends it without a match too", "rules: [{gpu: {vendor: arm}, fallback: none}]", request{}, ""},
		{"fallback of a rule that does not apply", "rules: [{when: {app: x}, fallback: none}]", request{}, "intel nvidia amd software"},
		{"fallback hardware bars a software rule", "rules: [{gpu: {vendor: amd}, fallback: hardware}, {gpu: {kind: software}}]", request{}, "amd intel nvidia"},
		{"a rule cannot widen the defaults", "{defaults: {fallback: none}, rules: [{gpu: {vendor: amd}, fallback: software}]}", request{}, "amd"},
		{"the defaults do not bar a software rule", "{defaults: {fallback: hardware}, rules: [{gpu: {kind: software}}]}", request{}, "software intel nvidia amd"},
		{"software by expression", `rules: [{gpu: 'gpu.kind == "software"', fallback: none}]`, request{}, "software"},
		{"a wide match is hardware only", `rules: [{gpu: 'gpu.kind != "discrete"', fallback: none}]`, request{}, "intel"},
		{"steer false sets the defaults aside", "{defaults: {power: high, fallback: none}, rules: [{steer: false}]}", request{}, "intel nvidia amd software"},
		{"steer false sets an earlier rule aside", "rules: [{gpu: {vendor: amd}}, {steer: false}]", request{}, "intel nvidia amd software"},
		{"the first steer decides", "rules: [{gpu: {vendor: amd}, steer: true}, {steer: false}]", request{}, "amd intel nvidia software"},
		{"a denial beats steer false", "{deny: [{gpu: {vendor: intel}}], rules: [{steer: false}]}", request{}, "nvidia amd software"},
		{"steer false leaves the request", "rules: [{steer: false}]", request{Power: "high"}, "amd nvidia intel software"},
		{"a denial beats a rule", "{deny: [{gpu: {vendor: amd}}], rules: [{gpu: {vendor: amd}}]}", request{}, "intel nvidia software"},
		{"a denial beats the caller", "deny: [{gpu: {vendor: amd}}]", request{GPU: "amd"}, "intel nvidia software"},
		{"a denial for one app", "deny: [{when: {app: x}, gpu: {kind: discrete}}]", request{App: "X.EXE"}, "intel software"},
		{"a denial of software", "deny: [{gpu: {kind: software}}]", request{}, "intel nvidia amd"},
		{"the caller beats a rule", "rules: [{gpu: {vendor: amd}}]", request{GPU: "01:00.0"}, "nvidia amd intel software"},
		{"the caller by vendor and device", "", request{GPU: "1002:1e04"}, "amd intel nvidia software"},
		{"the caller by a vendor's ID", "", request{GPU: "10de"}, "nvidia intel amd software"},
		{"the caller by LUID", "", request{GPU: "0,107187"}, "nvidia intel amd software"},
		{"the caller names software", "", request{GPU: "software"}, "software intel nvidia amd"},
		{"the caller beats the defaults' fallback", "defaults: {fallback: none}", request{GPU: "amd"}, "amd"},
		{"fallback none beats the caller", "rules: [{gpu: {vendor: amd}, fallback: none}]", request{GPU: "nvidia"}, "amd"},
		{"the caller orders within fallback none", "rules: [{gpu: {kind: discrete}, fallback: none}]", request{GPU: "amd"}, "amd nvidia"},
		{"an absent GPU leaves the rest", "", request{GPU: "pci:0000:99:00.0", Power: "high"}, "amd nvidia intel software"},
		{"a failing rule adds nothing", `rules: [{gpu: 'gpu.outputs[0] == "eDP-1"', fallback: none}]`, request{}, ""},
		{"a failing when skips its rule", `rules: [{when: 'app.tags[0] == "x"', fallback: none}]`, request{}, "intel nvidia amd software"},
		{"a failing denial denies", `deny: [{gpu: 'gpu.outputs[0] == "DP-1"'}]`, request{}, "intel software"},
		{"a failing when of a denial denies", `deny: [{when: 'app.tags[0] == "x"', gpu: {vendor: intel}}]`, request{}, "nvidia amd software"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			if got := order(decide(t, tc.policy, machine(hw.Linux, amd, intel, nvidia), tc.req)); got != tc.want {
				t.Errorf("got %q, want %q", got, tc.want)
			}
		})
	}
}

func TestBackends(t *testing.T) {
	const linuxSoftware = "software/vulkan/swiftshader software/opengl software/opengles"
	for _, tc := range []struct {
		name   string
		os     hw.OS
		policy string
		req    request
		want   string
	}{
		{"Linux", hw.Linux, "", request{}, "nvidia/vulkan nvidia/opengl nvidia/opengles " + linuxSoftware},
		{"Windows", hw.Windows, "", request{}, "nvidia/d3d11 nvidia/d3d9 software/d3d11/warp"},
		{"macOS", hw.Darwin, "", request{}, "nvidia/metal nvidia/opengl software/vulkan/swiftshader"},
		{"the request's, then the defaults", hw.Windows, "defaults: {backend: [d3d9, d3d11]}", request{Backend: "Vulkan"}, "nvidia/vulkan nvidia/d3d9 nvidia/d3d11 software/d3d11/warp"},
		{"the rule's alone", hw.Linux, "rules: [{backend: [d3d11, vulkan], fallback: hardware}]", request{Backend: "opengl"}, "nvidia/vulkan"},
		{"defaults for another system", hw.Darwin, "defaults: {backend: d3d11, fallback: hardware}", request{}, "nvidia/metal nvidia/opengl"},
		{"a rule for another system", hw.Linux, "rules: [{backend: metal, fallback: none}]", request{}, ""},
		{"a later rule adds another backend", hw.Linux, "rules: [{backend: opengl}, {backend: [opengl, vulkan], fallback: none}]", request{}, "nvidia/opengl nvidia/vulkan"},
		{"a denied backend", hw.Linux, "{deny: [{backend: vulkan}], defaults: {backend: [default, vulkan, opengl], fallback: hardware}}", request{}, "nvidia/opengl"},
		{"the named GPU keeps its rule's", hw.Linux, "rules: [{backend: opengl, fallback: hardware}]", request{GPU: "nvidia"}, "nvidia/opengl"},
		{"reference, then the usual", hw.Windows, "rules: [{display: {device_type: reference}}]", request{}, "software/d3d11/reference software/d3d9/reference nvidia/d3d11 nvidia/d3d9 software/d3d11/warp"},
		{"SwiftShader on Windows", hw.Windows, "rules: [{display: {device_type: swiftshader}, fallback: none}]", request{}, "software/vulkan/swiftshader"},
		{"WARP in a mixed fleet", hw.Linux, "rules: [{display: {device_type: warp}, fallback: none}]", request{}, linuxSoftware},
	} {
		t.Run(tc.name, func(t *testing.T) {
			if got := candidates(decide(t, tc.policy, machine(tc.os, nvidia), tc.req)); got != tc.want {
				t.Errorf("got  %q\nwant %q", got, tc.want)
			}
		})
	}
}

func TestDisplayOptionsGoToTheirBackends(t *testing.T) {
	d := decide(t, `rules: [{backend: [d3d11, vulkan], display: {max_version: "10.1", automatic_trim: true, debug_layers: true}}]`, machine(hw.Windows, nvidia), request{})
	if got := d.Candidates[0].Display(); got.MaxVersion.Value != (policy.APIVersion{Major: 10, Minor: 1}) || !got.AutomaticTrim.Value {
		t.Errorf("d3d11 got %+v", got)
	}
	if got := d.Candidates[1].Display(); got.MaxVersion.IsSet || got.AutomaticTrim.IsSet || !got.DebugLayers.Value {
		t.Errorf("vulkan got %+v", got)
	}
}

func TestWarnings(t *testing.T) {
	vfio := nvidia
	vfio.Unusable = "bound to vfio-pci"
	const software = "falling back to the software renderer, which is slow"
	for _, tc := range []struct {
		name, policy string
		gpus         []hw.GPU
		req          request
		want         []string
	}{
		{"none when a later rule serves", "rules: [{gpu: {vendor: amd}}, {gpu: {vendor: intel}}]", []hw.GPU{intel}, request{}, []string{}},
		{"none for software that was asked for", "rules: [{gpu: {kind: software}}]", nil, request{}, []string{}},
		{"no GPU", "", nil, request{}, []string{"this machine has no GPU", software}},
		{"a deny list removes the only GPU", "deny: [{name: old, gpu: {vendor: intel}, reason: hangs}]", []hw.GPU{intel}, request{},
			[]string{`intel is denied by deny entry "old" (p.yaml:1): hangs`, software}},
		{"the eGPU has gone from its address", "rules: [{name: egpu, gpu: {address: '0a:00.0'}}, {name: rest}]", []hw.GPU{intel}, request{},
			[]string{`rule "egpu" (p.yaml:1) matches no GPU here: it asks for address: 0a:00.0`}},
		{"a card that does not tell its memory", "rules: [{gpu: {min_vram: 4GiB}}, {name: rest}]", []hw.GPU{{ID: "card", Kind: hw.KindDiscrete}}, request{},
			[]string{"the rule at p.yaml:1 matches no GPU here: it asks for min_vram: 4GiB (the memory of card is unknown, and so matches nothing)"}},
		{"an unusable match", "rules: [{name: cad, gpu: {vendor: nvidia}}, {name: rest}]", []hw.GPU{intel, vfio}, request{},
			[]string{`rule "cad" (p.yaml:1) matches nvidia, but it is unusable: bound to vfio-pci`}},
		{"no backend", "rules: [{name: win, backend: [d3d11, d3d9]}]", []hw.GPU{intel}, request{},
			[]string{`rule "win" (p.yaml:1) adds nothing: linux has no d3d11 or d3d9`}},
		{"an absent request", "", []hw.GPU{intel}, request{GPU: "10de:2204"}, []string{`the requested GPU "10de:2204" is not in this machine`}},
		{"an overruled request", "rules: [{name: k, gpu: {vendor: intel}, fallback: none}]", []hw.GPU{intel, amd}, request{GPU: "amd"},
			[]string{`the requested GPU "amd" is passed over: rule "k" (p.yaml:1) has fallback: none and does not yield it`}},
		{"a failure has its position", "rules:\n- name: r\n  when: app.name == 'x' or\n    app.tags[2] == 'y'", []hw.GPU{intel}, request{},
			[]string{`p.yaml:4:13: rule "r" failed, so it adds nothing: index out of range: 2 (array length is 0)`}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			got := decide(t, tc.policy, machine(hw.Linux, tc.gpus...), tc.req).Warnings()
			if diff := cmp.Diff(tc.want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestALUIDAfterARebootFallsBackAndSaysWhy(t *testing.T) {
	d := decide(t, "rules: [{gpu: {luid: 0x9999}}]", machine(hw.Windows, intel, nvidia), request{})
	want := []string{"the rule at p.yaml:1 matches no GPU here: it asks for luid: 0x9999 (a LUID changes at every reboot)"}
	if diff := cmp.Diff(want, d.Warnings()); diff != "" || order(d) != "intel nvidia software" {
		t.Error(order(d), diff)
	}
}

func TestFirstChoice(t *testing.T) {
	for _, tc := range []struct {
		policy string
		req    request
		facts  *rules.Facts
		want   bool
	}{
		{"", request{}, machine(hw.Linux), false},
		{"", request{}, machine(hw.Linux, intel), true},
		{"", request{GPU: "amd"}, machine(hw.Linux, intel), false},
		{"rules: [{gpu: {vendor: amd}}, {name: rest}]", request{}, machine(hw.Linux, intel), false},
		{"rules: [{when: {app: x}, gpu: {vendor: amd}}, {name: rest}]", request{}, machine(hw.Linux, intel), true},
		{"rules: [{gpu: {kind: software}}]", request{}, machine(hw.Linux), true},
	} {
		if got := decide(t, tc.policy, tc.facts, tc.req).FirstChoice(); got != tc.want {
			t.Errorf("%q for %v: got %v", tc.policy, tc.req, got)
		}
	}
}

func TestBadRequests(t *testing.T) {
	for _, req := range []request{{Power: "hihg"}, {Backend: "directx"}, {GPU: "the big one"}, {GPU: "1"}} {
		if _, err := compile(t, "").Decide(machine(hw.Linux, intel), req); err == nil {
			t.Errorf("%v was accepted", req)
		}
	}
}

func TestExpand(t *testing.T) {
	tricky := nvidia
	tricky.Name = "${gpu.id} $(x)"
	c := decide(t, "", machine(hw.Linux, tricky), request{}).Candidates[0]
	got, err := c.Expand("${gpu.address} ${gpu.vendor_id} ${gpu.name} $${gpu.id} ${HOME} ${gpu.boot}")
	if want := "0000:01:00.0 0x10de ${gpu.id} $(x) ${gpu.id} ${HOME} false"; got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	if _, err := c.Expand("${gpu.render_node}"); err == nil {
		t.Error("an unknown field expanded")
	}
}

func TestHardwareComesBeforeSoftwareOnEveryBackend(t *testing.T) {
	const software = " software/vulkan/swiftshader software/opengl software/opengles"
	for text, want := range map[string]string{
		"defaults: {backend: [vulkan, d3d11]}":                                                         "intel/vulkan nvidia/vulkan intel/opengl intel/opengles nvidia/opengl nvidia/opengles" + software,
		"rules: [{gpu: {vendor: nvidia}, backend: opengles}]":                                          "nvidia/opengles intel/vulkan intel/opengl intel/opengles nvidia/vulkan nvidia/opengl" + software,
		"{defaults: {backend: vulkan}, deny: [{gpu: {vendor: intel}}, {backend: [vulkan, opengles]}]}": "nvidia/opengl" + software,
		"defaults: {backend: vulkan, fallback: hardware}":                                              "intel/vulkan nvidia/vulkan",
		"{defaults: {backend: vulkan}, deny: [{gpu: {kind: software}}]}":                               "intel/vulkan nvidia/vulkan",
	} {
		if got := candidates(decide(t, text, machine(hw.Linux, intel, nvidia), request{})); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAProgramAnswersToItsAliases(t *testing.T) {
	for when, want := range map[string]bool{
		"{app: game}": true, "{app: Steam}": true, "{app: 'st*'}": true, "{app: other}": false,
		`'app.name == "steam"'`: true, `'app.name != "game"'`: false, `'app.name not in ["steam"]'`: false,
		`'app.name startsWith "Ste"'`: true, `'app.name endsWith "eam"'`: true, `'glob(app.name, "s?eam")'`: true,
	} {
		d := decide(t, "rules: [{when: "+when+"}]", machine(hw.Linux, intel), request{App: "game.exe", Aliases: []string{"/usr/bin/steam"}})
		if got := len(d.Applied()) == 1; got != want {
			t.Errorf("%s applies: %v", when, got)
		}
	}
}

func TestSteers(t *testing.T) {
	for text, want := range map[string]bool{
		"": false, "defaults: {power: auto, fallback: hardware, probe: true, backend: metal}": false,
		"rules: [{when: {app: other}}]": false, "deny: [{gpu: {vendor: amd}}]": false,
		"rules: [{when: {app: x}}]": true, "deny: [{gpu: {vendor: nvidia}}]": true, "defaults: {power: low}": true,
		"rules: [{gpu: {vendor: amd}}]": true, "defaults: {backend: opengl}": true, "rules: [{gpu: {vendor: amd}, power: high}]": true,
	} {
		if got := decide(t, text, machine(hw.Linux, intel, nvidia), request{App: "x"}).Steers(); got != want {
			t.Errorf("%q steers: %v", text, got)
		}
	}
	for _, req := range []request{{Power: "auto"}, {Backend: "vulkan"}, {GPU: "intel"}} {
		if !decide(t, "", machine(hw.Linux, intel, nvidia), req).Steers() {
			t.Errorf("%v does not steer", req)
		}
	}
}
