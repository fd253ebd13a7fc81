package rules_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
)

func TestUnknownFactsThatDecideAreNamed(t *testing.T) {
	rtx := hw.GPU{ID: "rtx", VendorID: 0x10de, DeviceID: 0x2204, Kind: hw.KindDiscrete, Boot: hw.Yes, Outputs: []string{"DP-1"}}
	small := hw.GPU{ID: "small", VendorID: 0x1002, DeviceID: 0x699f, Kind: hw.KindDiscrete, VRAM: 2 << 30}
	old := hw.GPU{ID: "old", VendorID: 0x1002, DeviceID: 0x68f9, Kind: hw.KindDiscrete, Outputs: []string{"DP-1"}}
	navi := hw.GPU{ID: "navi", VendorID: 0x1002, DeviceID: 0x73bf, Kind: hw.KindDiscrete, VRAM: 16 << 30}
	igpu := hw.GPU{ID: "igpu", Kind: hw.KindIntegrated}
	twin, blind, noVulkan := rtx, rtx, small
	twin.ID, twin.Outputs, twin.Boot = "twin", nil, hw.No
	blind.Outputs, blind.OutputsUnknown = nil, true
	noVulkan.Vulkan = hw.No
	const memory = "the memory of rtx"
	for _, tc := range []struct {
		policy                  string
		gpus                    []hw.GPU
		first, warning, missing string
	}{
		{"rules: [{prefer: gpu.vram}]", []hw.GPU{rtx, small}, "rtx/vulkan", memory + " is unknown, so it is a guess that prefer: gpu.vram puts rtx first", memory},
		{"rules: [{prefer: 'gpu.vram == 0 ? 0 : gpu.vram'}]", []hw.GPU{rtx, small}, "small/vulkan", memory + " is unknown", memory},
		{"rules: [{prefer: gpu.vram}]", []hw.GPU{small, igpu}, "small/vulkan", "", ""},
		{"defaults: {power: high}", []hw.GPU{rtx, small}, "rtx/vulkan", "a guess that power high puts rtx first", memory},
		{"defaults: {power: high}", []hw.GPU{rtx, twin, igpu}, "rtx/vulkan", "", ""},
		{"defaults: {power: high}", []hw.GPU{old, navi}, "navi/vulkan", "", ""},
		{"rules: [{prefer: gpu.vram}]", []hw.GPU{old, navi}, "navi/vulkan", "the memory of old is unknown", "the memory of old"},
		{"", []hw.GPU{rtx, small}, "rtx/vulkan", "", ""},
		{"", []hw.GPU{blind, igpu}, "rtx/vulkan", "the list of screens of rtx is unknown", ""},
		{"", []hw.GPU{{ID: "rtx", Kind: hw.KindDiscrete, OutputsUnknown: true}, igpu}, "igpu/vulkan", "the list of screens of rtx is unknown", ""},
		{"", []hw.GPU{blind, {ID: "vga", Kind: hw.KindVirtual}}, "rtx/vulkan", "", ""},
		{"deny: [{gpu: 'gpu.vram < \"1GiB\"'}]", []hw.GPU{rtx}, "rtx/vulkan", "", memory},
		{"rules: [{name: first}, {gpu: {min_vram: 4GiB}}, {when: {app: x}, gpu: gpu.vulkan}]", []hw.GPU{rtx}, "rtx/vulkan", "", ""},
		{"rules: [{gpu: gpu.vulkan}]", []hw.GPU{rtx}, "rtx/vulkan", "matches no GPU", "the Vulkan support of rtx"},
		{"", []hw.GPU{noVulkan}, "small/opengl", "", ""},
		{"defaults: {backend: [d3d11, vulkan, opengl]}", []hw.GPU{noVulkan}, "small/opengl", "vulkan is asked for, but no Vulkan driver has small", ""},
	} {
		d := decide(t, tc.policy, machine(hw.Linux, tc.gpus...), request{})
		first, _, _ := strings.Cut(candidates(d), " ")
		warnings, missing := strings.Join(d.Warnings(), "; "), strings.Join(d.Missing(), "; ")
		if first != tc.first || missing != tc.missing || !strings.Contains(warnings, tc.warning) || (warnings == "") != (tc.warning == "") {
			t.Errorf("%q on %d GPUs: got %s, %q, missing %q", tc.policy, len(tc.gpus), first, warnings, missing)
		}
	}
}

func TestTheEntriesThatAnUnknownFactLeavesUndecided(t *testing.T) {
	card := nvidia
	card.VRAM = 0
	d := decide(t, `
deny: [{name: small, gpu: 'gpu.vram < "8GiB"'}, {name: other, when: {app: x}, gpu: {min_vram: 1GiB}}]
rules: [{name: most, prefer: gpu.vram}, {name: later, gpu: {min_vram: 1GiB}}]`, machine(hw.Linux, card, amd, intel), request{})
	if got := fmt.Sprint(d.Undecided()); got != `[deny entry "small" rule "most"]` {
		t.Errorf("got %s", got)
	}
}
