package launch

import (
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

func TestPinnedRestsOnTheDisplayServer(t *testing.T) {
	vnc := []change{xServer(surroundings.Server{Kind: surroundings.VNCServer, OnNVIDIA: hw.No})}
	unasked := []change{xServer(surroundings.Server{Kind: surroundings.GPUServer, Why: "it has no client"})}
	withoutNVIDIA := []change{xServer(surroundings.Server{Kind: surroundings.GPUServer, OnNVIDIA: hw.No, CanOffload: hw.No})}
	withProvider := []change{xServer(surroundings.Server{Kind: surroundings.GPUServer, OnNVIDIA: hw.Yes, Providers: []string{"NVIDIA-G0"}})}
	onlyEGL := []change{func(s *surroundings.Surroundings) { s.Links.Offscreen = true }}
	checkAll(t, []start{
		{name: "none", policy: high, m: amdLaptop, around: []change{noServer}, want: onRadeon, unpinned: "opengl", warning: "set family: egl"},
		{name: "none, and one GPU", policy: high, m: linux(radeon), around: []change{noServer}},
		{name: "the program can have no window", policy: high, m: amdLaptop, around: onlyEGL, want: onRadeon, unpinned: "opengl", warning: "set family: egl"},
		{name: "VNC with NVIDIA", policy: high, m: linux(with(nvidia, "DP-1", hw.Unknown)), around: vnc, want: offload},
		{name: "VNC with Mesa", policy: high, m: amdLaptop, around: vnc, want: radeonGL, unpinned: both, warning: "VirtualGL"},
		{name: "VNC and a denial", policy: "deny: [{gpu: {vendor: intel}}]", m: amdLaptop, around: vnc, want: onRadeon, unpinned: "opengl", warning: "VirtualGL"},
		{name: "NVIDIA draws it", policy: low, m: laptop, around: []change{nvidiasX}, unpinned: both, warning: "Mesa cannot draw on the X screen"},
		{name: "NVIDIA may draw it", policy: low, m: laptop, around: unasked, want: intelGL + intelVulkan, unpinned: "opengl", warning: "it has no client"},
		{name: "NVIDIA has its monitor", policy: low, m: tower, around: unasked, unpinned: both, warning: "Mesa cannot draw on the X screen"},
		{name: "it lacks NVIDIA's driver", policy: high, m: laptop, around: withoutNVIDIA, want: only + "10de:2204", unpinned: "opengl", warning: "no NVIDIA-G0"},

		{name: "the second NVIDIA card", policy: second, m: twoNVIDIAs, around: withProvider,
			want: offload + "__NV_PRIME_RENDER_OFFLOAD_PROVIDER=NVIDIA-G0 __VK_LAYER_NV_optimus=NVIDIA_only " + only + "10de:2504"},
		{name: "no name for it", policy: second, m: twoNVIDIAs, want: only + "10de:2504", unpinned: "opengl", warning: "set __NV_PRIME_RENDER_OFFLOAD_PROVIDER"},
		{name: "the user's name for it", policy: second, m: twoNVIDIAs, env: "__NV_PRIME_RENDER_OFFLOAD_PROVIDER=NVIDIA-G1",
			want: only + "10de:2504", unpinned: "opengl", warning: "whether __NV_PRIME_RENDER_OFFLOAD_PROVIDER=NVIDIA-G1 names"},
		{name: "the first NVIDIA card", policy: "rules: [{gpu: {output: DP-1}}]", m: twoNVIDIAs, around: withProvider,
			env:  "__NV_PRIME_RENDER_OFFLOAD=1 __NV_PRIME_RENDER_OFFLOAD_PROVIDER=NVIDIA-G0",
			want: only + "10de:2204 !__NV_PRIME_RENDER_OFFLOAD !__NV_PRIME_RENDER_OFFLOAD_PROVIDER"},

		{name: "VirtualGL on the card", policy: high, m: amdLaptop, command: "vglrun -d /dev/dri/card1 app", want: onRadeon},
		{name: "VirtualGL on another", policy: high, m: amdLaptop, command: "vglrun -d /dev/dri/card0 app",
			want: only + "1002:73bf", unpinned: "opengl", warning: "the command line has VGL_DISPLAY=/dev/dri/card0"},
		{name: "VirtualGL through X", policy: high, m: amdLaptop, command: "vglrun app", want: onRadeon, unpinned: "opengl", warning: "vglrun -d /dev/dri/card1"},
		{name: "VirtualGL through EGL", policy: high, m: amdLaptop, env: "VGL_DISPLAY=egl", command: "vglrun app", want: onRadeon + "VGL_DISPLAY=/dev/dri/card1"},
	})
}

func TestBesideNVIDIATheCompositorsOwnGPUCounts(t *testing.T) {
	numbered := func(m *hw.Machine) *hw.Machine {
		m = linux(slices.Clone(m.GPUs)...)
		m.GPUs[0].RenderNode, m.GPUs[1].RenderNode = "/dev/dri/renderD128", "/dev/dri/renderD129"
		return m
	}
	drawsOn := func(minor string) change {
		return func(s *surroundings.Surroundings) { s.Wayland.Node = "/dev/dri/renderD" + minor }
	}
	sandbox := func(s *surroundings.Surroundings) { s.Drivers.Mesa.Manifest = "" }
	snaps := func(s *surroundings.Surroundings) { s.Drivers.Snaps = true }
	noNVIDIA := func(s *surroundings.Surroundings) { s.Drivers.NVIDIA.Missing = "the sandbox lacks NVIDIA's driver" }
	vnc := xServer(surroundings.Server{Kind: surroundings.VNCServer, OnNVIDIA: hw.No})
	const first, noEGLVendor = "rules: [{gpu: {output: DP-1}}]", intelGL + "__GLX_VENDOR_LIBRARY_NAME=mesa " + intelVulkan + asleep
	checkAll(t, []start{
		{name: "a sandbox", policy: low, m: numbered(laptop), around: []change{sandbox, drawsOn("128")}, want: noEGLVendor},
		{name: "its EGL wakes the card", policy: low, m: numbered(laptop), around: []change{sandbox, drawsOn("128")},
			command: "flatpak run a.b.C", want: noEGLVendor, warning: "may wake pci:0000:01:00.0: in a sandbox"},
		{name: "unless it lacks NVIDIA's", policy: low, m: numbered(laptop), around: []change{sandbox, drawsOn("128"), noNVIDIA},
			command: "flatpak run a.b.C", want: noEGLVendor},
		{name: "a sandbox on NVIDIA's desktop", policy: low, m: numbered(laptop), around: []change{sandbox, drawsOn("129")},
			want: noEGLVendor, unpinned: "opengl", warning: "EGL may take NVIDIA's"},
		{name: "snaps keep their EGL", policy: low, m: numbered(laptop), around: []change{snaps, drawsOn("128")},
			want: noEGLVendor, warning: `give its rule env: {__EGL_VENDOR_LIBRARY_FILENAMES: "/egl/50_mesa.json"}`},
		{name: "that cure works", policy: `rules: [{power: low, env: {__EGL_VENDOR_LIBRARY_FILENAMES: "/egl/50_mesa.json"}}]`,
			m: numbered(laptop), around: []change{snaps, drawsOn("128")}, want: onIntel},
		{name: "a card with a screen is awake anyway", policy: low, m: numbered(docked), around: []change{snaps, drawsOn("128")},
			want: intelGL + "__GLX_VENDOR_LIBRARY_NAME=mesa " + intelVulkan},
		{name: "unless the pin needs it", policy: low, m: numbered(laptop), around: []change{snaps, drawsOn("129")}, want: onIntel},
		{name: "the screen's card draws", policy: first, m: numbered(twoNVIDIAs), around: []change{drawsOn("128")}, want: only + "10de:2204"},
		{name: "the other draws", policy: first, m: numbered(twoNVIDIAs), around: []change{drawsOn("129")},
			want: only + "10de:2204", unpinned: "opengl", warning: "no setting"},
		{name: "and is wanted", policy: second, m: numbered(twoNVIDIAs), around: []change{drawsOn("129")}, want: only + "10de:2504"},
		{name: "two cards under VNC", policy: first, m: twoNVIDIAs, around: []change{vnc}, want: only + "10de:2204", unpinned: "opengl", warning: "no setting"},
	})
}

func TestWhatDefeatsAPinIsNoticed(t *testing.T) {
	pascal := edited(nouveau, func(g *hw.GPU) { g.DeviceID = 0x1c8d })
	checkAll(t, []start{
		{name: "a script that is not followed", policy: high, m: amdLaptop, command: "sh -c DRI_PRIME=0;game|tee", want: onRadeon, unpinned: both, warning: "DRI_PRIME=0"},
		{name: "a wrapper in one", policy: low, m: laptop, command: "sh -c $@ sh prime-run game", want: onIntel, unpinned: both, warning: "have prime-run"},
		{name: "one with no choice in it", policy: high, m: amdLaptop, command: "sh -c $@ sh game", want: onRadeon},
		{name: "no 3D", policy: high, m: amdLaptop, command: "firejail --no3d game", want: onRadeon, unpinned: both, warning: "take the GPU away"},
		{name: "a layer switched off", policy: high, m: amdLaptop, env: "VK_LOADER_LAYERS_DISABLE=VK_LAYER_MESA_*", want: onRadeon, unpinned: "vulkan", warning: "allowed by"},
		{name: "other layers", policy: high, m: amdLaptop, env: "VK_IMPLICIT_LAYER_PATH=/x", want: onRadeon, unpinned: "vulkan", warning: "allowed by"},
		{name: "indirect GLX", policy: high, m: amdLaptop, env: "LIBGL_ALWAYS_INDIRECT=1", want: onRadeon, unpinned: "opengl", warning: "INDIRECT"},
		{name: "EGL's platform", policy: high, m: amdLaptop, env: "EGL_PLATFORM=surfaceless", want: onRadeon, unpinned: "opengl", warning: "family: egl"},
		{name: "Chromium's node", policy: high, m: amdLaptop, command: "chromium --render-node-override=/dev/dri/renderD128",
			want: onRadeon + unblock, unpinned: both, warning: "renderD128, which wins"},
		{name: "a card that NVK may refuse", policy: high, m: linux(intel, pascal),
			want: "DRI_PRIME=pci-0000_01_00_0 " + only + "10de:1c8d", unpinned: "vulkan", warning: "list --deep"},
	})
}

func TestPinnedRestsOnTheDrivers(t *testing.T) {
	version := func(v string) *hw.Machine {
		return linux(intel, edited(nvidia, func(g *hw.GPU) { g.DriverVersion = v }))
	}
	installed := func(manifests ...string) []change {
		return []change{func(s *surroundings.Surroundings) { s.Drivers.Vulkan, s.Drivers.KnowsVulkan = manifests, true }}
	}
	noNVIDIA := []change{func(s *surroundings.Surroundings) { s.Drivers.NVIDIA.Missing = "run `flatpak update`" }}
	checkAll(t, []start{
		{name: "too old to offload", policy: high, m: version("390.157"), want: only + "10de:2204", unpinned: "opengl", warning: "390.157 cannot offload"},
		{name: "too old for Xwayland", policy: high, m: version("460.91"), want: only + "10de:2204", unpinned: "opengl", warning: "Xwayland"},
		{name: "not in the sandbox", policy: high, m: laptop, around: noNVIDIA, command: "flatpak run a.b.C",
			want: offload + onlyNVIDIA, unpinned: both, warning: "flatpak update"},
		{name: "known to lack Vulkan", policy: high, m: linux(with(nvidia, "DP-1", hw.No)), unpinned: "vulkan", warning: "no driver has it"},
		{name: "no Vulkan driver for it", policy: low, m: amdLaptop, around: installed("/v/radeon_icd.json"),
			want: intelGL, unpinned: "vulkan", warning: "no driver for it is installed"},
		{name: "none for its rival", policy: high, m: amdLaptop, around: installed("/v/radeon_icd.json"), want: radeonGL},
	})
}

func TestANewDoubtRefusesNoStart(t *testing.T) {
	vnc := xServer(surroundings.Server{Kind: surroundings.VNCServer})
	for _, around := range []change{noServer, nvidiasX, vnc, noMesaLayer} {
		for _, policy := range []string{low, high, software, "rules: [{power: low, backend: opengl}]"} {
			if r := (start{policy: policy, m: laptop, around: []change{around}}).steer(t); r.Overall.Refuse {
				t.Errorf("%s is refused: %s", policy, r.Overall.Why)
			}
		}
	}
}

func TestWindows(t *testing.T) {
	adapter := edited(nvidia, func(g *hw.GPU) { g.LUID = 0xffffffff_80000001 })
	windows := &hw.Machine{Host: hw.Host{OS: hw.Windows}, GPUs: []hw.GPU{intel, adapter}}
	const byLUID = "ANGLE_DEFAULT_PLATFORM=d3d11 --use-adapter-luid=-1,2147483649 " + unblock
	preferred := []change{func(s *surroundings.Surroundings) { s.Preference = gpupref.Specific(0x10de, 0x2204, 0) }}
	checkAll(t, []start{
		{name: "Chromium", policy: high, m: windows, env: "DRI_PRIME=1", command: `C:\Edge\MSEDGE.EXE`, want: byLUID + "--use-angle=d3d11"},
		{name: "on another backend", policy: high, m: windows, command: "chrome.exe --use-angle=d3d9", want: byLUID, unpinned: both, warning: "only on Direct3D 11"},
		{name: "on another adapter", policy: high, m: windows, command: "chrome.exe --use-adapter-luid=0,1",
			want: "ANGLE_DEFAULT_PLATFORM=d3d11 --use-angle=d3d11 " + unblock, unpinned: both, warning: "--use-adapter-luid=0,1, which wins"},
		{name: "in software", policy: software, m: windows, command: "chrome.exe", want: "ANGLE_DEFAULT_PLATFORM=d3d11 --use-angle=d3d11-warp " + unblock},
		{name: "no preference", policy: high, m: windows, unpinned: both, warning: "gpuselect apply"},
		{name: "a preference", policy: high, m: windows, around: preferred, unpinned: "vulkan", warning: "a Vulkan program may ignore"},
	})
}

func TestOffscreenEGLHasAClaimOfItsOwn(t *testing.T) {
	if r := (start{policy: high, m: amdLaptop}).steer(t); r.OpenGL.Why != "" || !strings.Contains(r.Offscreen.Why, "family: egl") {
		t.Errorf("%+v", r.Claims)
	}
	// For Chromium that cure would take its switches away.
	if r := (start{policy: high, m: amdLaptop, command: "chromium"}).steer(t); r.Offscreen.Why != "" {
		t.Errorf("Chromium: %+v", r.Claims)
	}
}
