package launch

import (
	"testing"

	"github.com/gpuselect/gpuselect/hw"
)

func TestChromiumsBackendIsForcedOnlyOnEvidence(t *testing.T) {
	const vulkan = "rules: [{power: high, backend: vulkan}]"
	const onVulkan = "ANGLE_DEFAULT_PLATFORM=vulkan --use-angle=vulkan "
	const onNVIDIA = offload + onlyNVIDIA + unblock
	one, old := linux(with(intel, "eDP-1", hw.Yes)), linux(with(intel, "eDP-1", hw.No))
	knownNVIDIAs := linux(twoNVIDIAs.GPUs[0], with(twoNVIDIAs.GPUs[1], "", hw.Yes))
	checkAll(t, []start{
		{name: "not named", policy: high, m: knownLaptop, command: "chromium", want: onNVIDIA},
		{name: "named", policy: vulkan, m: knownLaptop, command: "chromium", want: onNVIDIA + onVulkan},
		{name: "not known", policy: vulkan, m: laptop, command: "chromium", want: onNVIDIA, warning: "list --deep"},
		{name: "not there", policy: "rules: [{backend: [vulkan, opengl]}]", m: old, command: "chromium",
			want: "ANGLE_DEFAULT_PLATFORM=gl --use-angle=gl", unpinned: "vulkan"},
		{name: "not there, and no other", policy: "rules: [{backend: vulkan, fallback: none}]", m: old, command: "chromium", unpinned: "vulkan"},
		{name: "the usual one denied", policy: "deny: [{backend: [opengl, opengles]}]", m: one, command: "chromium", want: onVulkan},
		{name: "another one denied", policy: "deny: [{backend: opengles}]", m: one, command: "chromium"},
		{name: "no other way", policy: second, m: knownNVIDIAs, command: "chromium", want: only + "10de:2504 " + unblock + onVulkan, unpinned: "opengl"},
		{name: "no way on NVIDIA's screen", policy: low, m: tower, around: []change{nvidiasX}, command: "chromium",
			want: unblock, unpinned: both, warning: "Mesa cannot draw"},
		{name: "another family", policy: "rules: [{power: low, family: none}]", m: one, command: "chromium"},

		{name: "headless", policy: "defaults: {power: high}", m: one, command: "chromium --headless", want: onVulkan + "--enable-gpu"},
		{name: "headless without Vulkan", policy: high, m: old, command: "chromium --headless", want: unblock + "--use-angle=gl-egl", unpinned: "vulkan"},
		{name: "headless and not asked for", policy: "defaults: {power: high}", m: old, command: "chromium --headless", unpinned: both, warning: "draws in software"},
		{name: "headless with a backend alone", policy: "defaults: {backend: opengl}", m: old, command: "chromium --headless", unpinned: both, warning: "draws in software"},

		{name: "Wayland", policy: high, m: amdLaptop, env: "WAYLAND_DISPLAY=w", command: "electron37",
			want: onRadeon + unblock + "--render-node-override=/dev/dri/renderD129", unpinned: "opengl", warning: "Chromium may take pci:0000:00:02.0"},
		{name: "Vulkan through Xwayland", policy: vulkan, m: one, env: "WAYLAND_DISPLAY=w DISPLAY=:0", command: "electron", want: unblock + onVulkan + "--ozone-platform=x11"},
		{name: "no Vulkan on Wayland", policy: vulkan, m: one, env: "WAYLAND_DISPLAY=w", command: "electron", want: unblock, warning: "no Vulkan on Wayland"},

		{name: "SwiftShader is typed", policy: low, m: one, command: "chromium --use-angle=swiftshader", unpinned: both, warning: "--use-angle=swiftshader, which wins"},
		{name: "no GPU is typed", policy: high, m: laptop, command: "chromium --disable-gpu", unpinned: both, warning: "--disable-gpu, which wins"},
	})
}
