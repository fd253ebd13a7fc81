package launch

import (
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

func TestTheGPUIsNamedWhereverItHasARival(t *testing.T) {
	console := hw.GPU{ID: "pci:0000:09:00.0", Outputs: []string{"VGA-1"}, Unusable: "it has no 3D engine"}
	const llvmpipe = "ANGLE_DEFAULT_PLATFORM=swiftshader LIBGL_ALWAYS_SOFTWARE=1 MESA_LOADER_DRIVER_OVERRIDE=kms_swrast "
	checkAll(t, []start{
		{name: "no GPU", policy: high, m: linux(), command: "chromium"},
		{name: "the only GPU", policy: high, m: linux(with(nvidia, "DP-1", hw.Unknown))},
		{name: "the panel's GPU", policy: low, m: amdLaptop, want: intelGL + only + "8086:9a49 VK_LOADER_DRIVERS_DISABLE=*radeon*,amd_*"},
		{name: "Mesa's offloading", policy: high, m: amdLaptop, want: onRadeon},
		{name: "NVIDIA's offloading", policy: high, m: laptop, want: offload + onlyNVIDIA},
		{name: "NVIDIA has the screen", policy: high, m: tower, want: offload + onlyNVIDIA + "VK_LOADER_DRIVERS_DISABLE=*intel*"},
		{name: "NVIDIA draws the X screen", policy: high, m: docked, around: []change{nvidiasX}, want: only + "10de:2204"},
		{name: "a server's console", policy: high, m: linux(nvidia, console), around: []change{noServer}, want: offload},
		{name: "a rival without Vulkan", policy: high, m: linux(with(intel, "eDP-1", hw.No), radeon), want: radeonGL},
		{name: "software by denial", policy: "deny: [{gpu: {vendor: nvidia}}]", m: linux(with(nvidia, "DP-1", hw.No)),
			want: llvmpipe + mesaAlone + "DISABLE_LAYER_NV_OPTIMUS_1=1"},
		{name: "software by rule", policy: software, m: linux(intel), want: llvmpipe + "VK_LOADER_VENDOR_ID_FILTER=0x10005,0x1ae0 " + only + "10005:0"},
		{name: "WSL", policy: "defaults: {power: high}", m: wsl, want: "GALLIUM_DRIVER=d3d12"},
		{name: "WSL by vendor", policy: "rules: [{gpu: {vendor: amd}}, {gpu: {vendor: nvidia}}]", m: wsl,
			want: "GALLIUM_DRIVER=d3d12 MESA_D3D12_DEFAULT_ADAPTER_NAME=AMD", unpinned: both, warning: "if Windows has none by amd"},
		{name: "WSL without its driver", policy: high, m: wsl, around: []change{func(s *surroundings.Surroundings) { s.Drivers.D3D12Missing = true }},
			unpinned: "opengl", warning: "d3d12 driver"},
	})
}

func TestACardWithoutAScreenStaysAsleep(t *testing.T) {
	sandyBridge := edited(intel, func(g *hw.GPU) { g.DeviceID = 0x0126 })
	checkAll(t, []start{
		{name: "NVIDIA's drivers are not loaded", policy: low, m: laptop, want: onIntel},
		{name: "it has a screen", policy: low, m: docked, want: intelGL + mesaAlone + intelVulkan},
		{name: "the user's list stays", policy: low, m: laptop, env: "VK_LOADER_DRIVERS_DISABLE=*lvp*",
			want: intelGL + mesaAlone + intelVulkan + "VK_LOADER_DRIVERS_DISABLE=*lvp*,*nvidia*"},
		{name: "zink needs its driver", policy: low, m: linux(intel, nouveau), want: intelGL + only + "8086:9a49"},
		{name: "no other may have Vulkan", policy: low, m: linux(sandyBridge, nvidia),
			want: intelGL + mesaAlone + only + "8086:0126 DISABLE_LAYER_NV_OPTIMUS_1=1", unpinned: "vulkan", warning: "list --deep"},
	})
}

func TestVulkanIsHiddenByWhatIsInstalled(t *testing.T) {
	const layer = "GPUSELECT_VULKAN=1 XDG_DATA_DIRS=/usr/local/share:/usr/share:/p/share/gpuselect GPUSELECT_VULKAN_DEVICE="
	const filters = "VK_LOADER_VENDOR_ID_FILTER=0x8086,0x1ae0 VK_LOADER_DEVICE_ID_FILTER=0x9a49,0xc0de"
	const secondGL = "DRI_PRIME=pci-0000_07_00_0 "
	newLoader := func(s *surroundings.Surroundings) { s.Drivers.LoaderFilters = true }
	mesa25 := func(s *surroundings.Surroundings) { s.Drivers.MesaVersion = 25 }
	checkAll(t, []start{
		{name: "both layers", policy: high, m: amdLaptop, around: []change{ownLayer}, want: onRadeon + layer + "pci:0000:03:00.0,render:129"},
		{name: "a script loses ours", policy: high, m: amdLaptop, around: []change{ownLayer}, command: "env XDG_DATA_DIRS=/usr/share app",
			want: onRadeon + layer + "pci:0000:03:00.0,render:129"},
		{name: "a new loader", policy: low, m: knownLaptop, around: []change{noMesaLayer, newLoader}, want: onIntel + filters},
		{name: "an old one", policy: low, m: knownLaptop, around: []change{noMesaLayer}, want: onIntel + filters, unpinned: "vulkan", warning: "nothing that hides"},
		{name: "no evidence", policy: low, m: laptop, around: []change{noMesaLayer, newLoader}, want: onIntel, unpinned: "vulkan", warning: "nothing that hides"},
		{name: "a filter would break zink", policy: low, m: linux(with(intel, "eDP-1", hw.Yes), nouveau), around: []change{noMesaLayer, newLoader},
			want: intelGL + only + "8086:9a49", unpinned: "vulkan", warning: "nothing that hides"},
		{name: "no layers", policy: low, m: laptop, env: "VK_LOADER_LAYERS_DISABLE=~implicit~", want: onIntel, unpinned: "vulkan", warning: "nothing that hides"},
		{name: "identical cards", policy: second, m: twins, want: secondGL, unpinned: "vulkan", warning: "no setting tells it from the identical"},
		{name: "identical cards on Mesa 25", policy: second, m: twins, around: []change{mesa25}, want: secondGL + force, unpinned: "vulkan", warning: "Vulkan 1.0"},
		{name: "identical cards with our layer", policy: second, m: twins, around: []change{mesa25, ownLayer}, want: secondGL + force + layer + "pci:0000:07:00.0,render:129"},
	})
}

func TestOtherChoicesNeverLeaveNoDevice(t *testing.T) {
	checkAll(t, []start{
		{name: "inherited", policy: low, m: laptop,
			env: "DRI_PRIME=1 LIBGL_ALWAYS_SOFTWARE=1 GALLIUM_DRIVER=llvmpipe MESA_LOADER_DRIVER_OVERRIDE=zink ANGLE_PREFERRED_DEVICE=x " +
				"VK_DRIVER_FILES=/a/radeon_icd.x86_64.json:/b/amd_icd64.json VK_ICD_FILENAMES=/kept VK_LOADER_VENDOR_ID_FILTER=0x10de " +
				"GBM_BACKEND=nvidia-drm __VK_LAYER_NV_optimus=NVIDIA_only VK_LOADER_DRIVERS_SELECT=*nvidia* " + offload,
			want: onIntel + "!LIBGL_ALWAYS_SOFTWARE !GALLIUM_DRIVER !ANGLE_PREFERRED_DEVICE !VK_DRIVER_FILES !VK_LOADER_VENDOR_ID_FILTER " +
				"!GBM_BACKEND !__NV_PRIME_RENDER_OFFLOAD !__VK_LAYER_NV_optimus !VK_LOADER_DRIVERS_SELECT"},
		{name: "the other GPU's driver", policy: high, m: amdLaptop, env: "MESA_LOADER_DRIVER_OVERRIDE=iris VK_LOADER_DRIVERS_DISABLE=*radeon*",
			want: onRadeon + "!MESA_LOADER_DRIVER_OVERRIDE !VK_LOADER_DRIVERS_DISABLE"},
		{name: "video", policy: low, m: laptop, env: "LIBVA_DRIVER_NAME=nvidia VDPAU_DRIVER=nvidia", want: onIntel + "!LIBVA_DRIVER_NAME !VDPAU_DRIVER"},
		{name: "video that agrees", policy: high, m: amdLaptop, env: "LIBVA_DRIVER_NAME=radeonsi VDPAU_DRIVER=va_gl MOZ_DRM_DEVICE=/dev/dri/renderD128",
			want: onRadeon + "!MOZ_DRM_DEVICE"},
		{name: "Proton", policy: high, m: amdLaptop, env: "DXVK_FILTER_DEVICE_NAME=Intel VKD3D_FILTER_DEVICE_NAME=6800 VKD3D_VULKAN_DEVICE=1 DXVK_FILTER_DEVICE_UUID=01",
			want: onRadeon + "!DXVK_FILTER_DEVICE_NAME !VKD3D_VULKAN_DEVICE !DXVK_FILTER_DEVICE_UUID"},

		{name: "prime-run", policy: low, m: laptop, command: "prime-run app", unpinned: both, warning: "__NV_PRIME_RENDER_OFFLOAD=1, which wins"},
		{name: "prime-run agrees", policy: high, m: laptop, command: "prime-run app", want: offload + onlyNVIDIA},
		{name: "env", policy: high, m: laptop, command: "env DRI_PRIME=0 app", unpinned: both, warning: "DRI_PRIME=0, which wins"},
		{name: "a choice for one API", policy: high, m: amdLaptop, command: "env DXVK_FILTER_DEVICE_NAME=Intel app",
			want: radeonGL, unpinned: "vulkan", warning: "DXVK_FILTER_DEVICE_NAME=Intel, which wins"},
		{name: "the program's option", policy: high, m: amdLaptop, command: "mpv --vulkan-device=Intel",
			want: radeonGL, unpinned: "vulkan", warning: "--vulkan-device=Intel, which wins"},
		{name: "the sandbox's", policy: high, m: amdLaptop, command: "flatpak run a.b.C", unpinned: both, warning: "the sandbox is set up with DRI_PRIME=0",
			around: []change{func(s *surroundings.Surroundings) { s.SandboxEnv = []string{"DRI_PRIME=0"} }}},
		{name: "env -u", policy: high, m: laptop, command: "env -u __NV_PRIME_RENDER_OFFLOAD app",
			want: onlyNVIDIA, unpinned: "opengl", warning: "removes __NV_PRIME_RENDER_OFFLOAD"},
		{name: "env -i", policy: high, m: laptop, command: "env -i app", unpinned: both, warning: "env clears the environment"},
		{name: "sudo", policy: low, m: laptop, command: "sudo app", unpinned: both, warning: "sudo clears the environment"},
		{name: "sudo -E", policy: low, m: laptop, command: "sudo -E app", want: onIntel},
		{name: "switcherooctl", policy: low, m: laptop, command: "switcherooctl launch app", unpinned: both, warning: "switcherooctl, which chooses"},
		{name: "a switch", policy: "rules: [{args: [--size, '800', --full]}]", m: linux(intel), command: "app --size 600", want: "--full", warning: "--size, which wins"},
	})
}

func TestTheRulesOwnVariablesAndArguments(t *testing.T) {
	const denial = "deny: [{name: hot, gpu: {vendor: nvidia}}]\n"
	checkAll(t, []start{
		{name: "they win over ours", policy: "rules: [{backend: opengl, args: [--use-angle=gl-egl, '--on=${gpu.vendor}'], env: {ANGLE_DEFAULT_PLATFORM: mine}}]",
			m: linux(intel), command: "chromium", want: "--use-angle=gl-egl --on=intel ANGLE_DEFAULT_PLATFORM=mine"},
		{name: "a fact is missing", policy: "rules: [{args: ['--uuid=${gpu.uuid}']}]", m: linux(intel), warning: "is left out"},
		{name: "offloading to a denied card", policy: denial + "rules: [{env: {__NV_PRIME_RENDER_OFFLOAD: 1}}]", m: laptop,
			want: "__NV_PRIME_RENDER_OFFLOAD=1", unpinned: both, warning: `leads to pci:0000:01:00.0, which deny entry "hot"`},
		{name: "Vulkan on a denied card", policy: denial + "rules: [{env: {MESA_VK_DEVICE_SELECT: '10de:2204'}}]", m: laptop,
			want: intelGL + mesaAlone + "MESA_VK_DEVICE_SELECT=10de:2204", unpinned: "vulkan", warning: "the env of the rule at p.yaml:2"},
		{name: "half of a pin undone", policy: "rules: [{power: high, env: {MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE: 0}}]", m: amdLaptop,
			want: radeonGL + "MESA_VK_DEVICE_SELECT=1002:73bf MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE=0", unpinned: "vulkan", warning: "does not reach"},
		{name: "a switch for software", policy: "rules: [{args: --disable-gpu}]", m: linux(intel), command: "chromium",
			want: "--disable-gpu", unpinned: both, warning: "the args of the rule"},
	})
}

func TestACompositorKeepsTheScreensGPU(t *testing.T) {
	for _, tc := range []struct{ policy, command, want string }{
		{high, "gamescope -f -- game", "gamescope -f -- env " + radeonGL + "MESA_VK_DEVICE_SELECT=1002:73bf " + force + "game"},
		{high, "cage -- ./a=b", "cage -- env " + radeonGL + "MESA_VK_DEVICE_SELECT=1002:73bf " + force + "nice -n0 ./a=b"},
		{low, "gamescope -f -- game", ""},
	} {
		r := start{policy: tc.policy, m: amdLaptop, env: "DISPLAY=:0", command: tc.command}.steer(t)
		if got := strings.Join(r.Command, " "); got != tc.want || (len(r.Env) == 0) != (tc.want != "") || r.Overall.Why != "" {
			t.Errorf("%s under %s: %+v", tc.command, tc.policy, r)
		}
	}
}

func TestTheDropInHidesNoGPU(t *testing.T) {
	const egl, handover = "rules: [{family: egl, ", "GPUSELECT_REQUEST={} LD_LIBRARY_PATH=/p/lib/gpuselect/egl"
	ownEGL := func(s *surroundings.Surroundings) { s.OwnEGL = "/opt/app/libEGL.so" }
	checkAll(t, []start{
		{name: "GLX is steered too", policy: egl + "power: high}]", m: amdLaptop, around: []change{dropIn, ownLayer}, env: "LD_LIBRARY_PATH=/lib",
			want: radeonGL + handover + ":/lib", unpinned: "vulkan"},
		{name: "beside NVIDIA", policy: egl + "power: low}]", m: laptop, around: []change{dropIn}, want: intelGL + handover, unpinned: "vulkan"},
		{name: "no display server", policy: egl + "power: high}]", m: amdLaptop, around: []change{dropIn, noServer}, want: radeonGL + handover, unpinned: "vulkan"},
		{name: "an EGL of its own", policy: egl + "power: high}]", m: amdLaptop, around: []change{dropIn, ownEGL}, want: radeonGL + handover,
			unpinned: both, warning: "its own /opt/app/libEGL.so"},
		{name: "not installed", policy: egl + "power: high}]", m: amdLaptop, want: onRadeon, warning: "family: egl needs the drop-in"},
		{name: "an outer one goes", policy: high, m: amdLaptop, env: "GPUSELECT_REQUEST={} LD_LIBRARY_PATH=/a:/q/lib/gpuselect/egl",
			want: onRadeon + "!GPUSELECT_REQUEST LD_LIBRARY_PATH=/a"},
	})
}
