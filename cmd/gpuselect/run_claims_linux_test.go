package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/x11"
)

// The files that Mesa and NVIDIA's driver install, as far as a start looks.
const (
	mesaFiles = "glvnd/egl_vendor.d/50_mesa.json vulkan/icd.d/intel_icd.json vulkan/icd.d/radeon_icd.json " +
		"vulkan/implicit_layer.d/VkLayer_MESA_device_select.json"
	allDriverFiles = mesaFiles + " glvnd/egl_vendor.d/10_nvidia.json vulkan/icd.d/nvidia_icd.json"
)

func machineWith(t *testing.T, files string, gpus ...hw.GPU) string {
	t.Helper()
	root := fakesys.WriteRoot(t, t.TempDir(), gpus...)
	for name := range strings.FieldsSeq(files) {
		fakesys.Write(t, root, "usr/share/"+name, "")
	}
	return root
}

func nvidiaCard(address string, device hw.PCIID, version string, outputs ...string) hw.GPU {
	return hw.GPU{Address: address, Vendor: "nvidia", DeviceID: device, DriverVersion: version, Outputs: outputs}
}

// Machines and starts that users have reported. The X servers with NVIDIA's driver are stand-ins.
func TestWhatADryRunClaims(t *testing.T) {
	var (
		ryzen  = hw.GPU{Address: "0000:06:00.0", Vendor: "amd", DeviceID: 0x1638, Kind: hw.KindIntegrated, Outputs: []string{"eDP-1"}}
		uhd    = hw.GPU{Address: "0000:00:02.0", Vendor: "intel", DeviceID: 0x5916, Outputs: []string{"eDP-1"}}
		radeon = hw.GPU{Address: "0000:01:00.0", Vendor: "amd", DeviceID: 0x6900, Kind: hw.KindDiscrete}

		amdNVIDIA = machineWith(t, allDriverFiles, ryzen, nvidiaCard("0000:01:00.0", 0x2520, "570.86.16"))
		intelAMD  = machineWith(t, mesaFiles, uhd, radeon)
		container = machineWith(t, "glvnd/egl_vendor.d/50_mesa.json", nvidiaCard("0000:07:00.0", 0x20b0, "570.124.06"))
		optimus   = machineWith(t, allDriverFiles, uhd, nvidiaCard("0000:01:00.0", 0x1140, "390.157"))
		desktop   = machineWith(t, allDriverFiles, nvidiaCard("0000:01:00.0", 0x2882, "550.90.07", "DP-1"))
		tower     = machineWith(t, allDriverFiles, hw.GPU{Address: uhd.Address, Vendor: "intel", DeviceID: 0x4680},
			nvidiaCard("0000:01:00.0", 0x2204, "550.90.07", "DP-1"))
		quadros = machineWith(t, allDriverFiles,
			nvidiaCard("0000:65:00.0", 0x1eb0, "535.171.04"), nvidiaCard("0000:17:00.0", 0x1cb3, "535.171.04", "DP-1"))
	)
	xorg := func(providers ...string) string {
		return x11.NewStandIn(t, x11.Answers{Extensions: []string{"DRI2", "DRI3", "RANDR", "NV-GLX"}, Providers: providers}).Variable
	}
	offloading, onNVIDIA, vnc := xorg("modesetting", "NVIDIA-G0"), xorg("NVIDIA-0", "modesetting"), rig.Xvnc(t)
	const (
		low, high = "rules: [{power: low}]", "rules: [{power: high}]"
		denial    = "deny: [{gpu: {vendor: nvidia}}]\n"
		rtx5000   = "rules: [{gpu: {address: '65:00.0'}, backend: opengl, fallback: none}]"
		both      = "opengl vulkan"
	)
	for name, tc := range map[string]struct {
		root, policy, env, command string
		// has and lacks are parts of the JSON, with "|" between them.
		unpinned, has, lacks string
	}{
		"Godot looks for a card by itself": {intelAMD, low, offloading, "godot", "", `"DRI_PRIME": "pci-0000_00_02_0"`, ""},
		"a nested gamescope": {amdNVIDIA, high, offloading, "gamescope -f -- game", "",
			`"env": {}|"MESA_VK_DEVICE_SELECT=10de:2520"`, ""},
		"a container without NVIDIA's EGL": {container, "rules: [{power: high, fallback: none}]", "", "python", both,
			"NVIDIA's EGL is not installed", ""},
		"a Flatpak without NVIDIA's runtime": {amdNVIDIA, high, offloading, "flatpak run org.x.Game", both, "run `flatpak update`", ""},
		"a driver that cannot offload":       {optimus, high, offloading, "game", both, "390.157 cannot offload", "__GLX_VENDOR"},
		"prime-select nvidia":                {amdNVIDIA, low, onNVIDIA, "game", both, "Mesa cannot draw on the X screen", "__GLX_VENDOR"},
		"VNC with NVIDIA":                    {desktop, high, vnc, "game", "", `"__GLX_VENDOR_LIBRARY_NAME": "nvidia"`, ""},
		"VNC with Mesa":                      {intelAMD, high, vnc, "game", both, "is for VNC", ""},
		"Chromium on NVIDIA's X screen":      {tower, low, onNVIDIA, "chromium", both, "no GPU is hidden", "MESA_VK|use-angle|VK_LOADER"},
		"VirtualGL on the other card": {quadros, "rules: [{gpu: {output: DP-1}}]", vnc, "vglrun -d /dev/dri/card0 blender", "opengl",
			"the command line has VGL_DISPLAY=/dev/dri/card0", ""},
		"the user's provider": {quadros, rtx5000, xorg("NVIDIA-0") + " __NV_PRIME_RENDER_OFFLOAD_PROVIDER=NVIDIA-G0", "blender", "opengl",
			`"unset": []|__NV_PRIME_RENDER_OFFLOAD_PROVIDER=NVIDIA-G0`, "no setting"},
		"Xorg's provider": {quadros, rtx5000, xorg("NVIDIA-0", "NVIDIA-G0"), "blender", "", `"__NV_PRIME_RENDER_OFFLOAD_PROVIDER": "NVIDIA-G0"`, ""},
		"NVIDIA's video":  {amdNVIDIA, low, offloading + " LIBVA_DRIVER_NAME=nvidia", "mpv", "", `"LIBVA_DRIVER_NAME"`, ""},
		"DXVK's filter":   {intelAMD, high, offloading + " DXVK_FILTER_DEVICE_NAME=Intel", "wine game.exe", "", `"DXVK_FILTER_DEVICE_NAME"`, ""},
		"a rule offloads to a denied card": {amdNVIDIA, denial + "rules: [{env: {__NV_PRIME_RENDER_OFFLOAD: 1}}]", offloading, "game", both,
			"undoes its choice, and leads to pci:0000:01:00.0", ""},
		"a rule selects a denied card": {amdNVIDIA, denial + "rules: [{env: {MESA_VK_DEVICE_SELECT: '10de:2520'}}]", offloading, "game", "vulkan",
			"undoes its choice, and leads to pci:0000:01:00.0", ""},
		"sudo": {amdNVIDIA, denial, offloading, "sudo game", both, "sudo clears the environment, and so drops the variables", ""},
	} {
		t.Run(name, func(t *testing.T) {
			args := []string{"run", "--dry-run", "--json", "--root", tc.root, "--config", writeFile(t, "p.yaml", tc.policy), "--"}
			out := output(t, command(t, strings.Fields(tc.env), slices.Concat(args, strings.Fields(tc.command))...))
			var got claims
			if err := json.Unmarshal([]byte(out), &got); err != nil {
				t.Fatal(err)
			}
			isIn := func(part string) bool { return part != "" && strings.Contains(out, part) }
			isMissing := func(part string) bool { return !isIn(part) }
			if got.OpenGL.Pinned == strings.Contains(tc.unpinned, "opengl") || got.Vulkan.Pinned == strings.Contains(tc.unpinned, "vulkan") ||
				got.Pinned != (tc.unpinned == "") || !got.Pinned && len(got.Warnings) == 0 ||
				slices.ContainsFunc(strings.Split(tc.has, "|"), isMissing) || slices.ContainsFunc(strings.Split(tc.lacks, "|"), isIn) {
				t.Errorf("want %q unpinned, with %q and without %q:\n%s", tc.unpinned, tc.has, tc.lacks, out)
			}
		})
	}
}

func TestAGPUThatVulkanDoesNotListIsNotPinnedThere(t *testing.T) {
	env := append(rig.NewVulkan(t, intel).Env(), "XDG_CACHE_HOME="+t.TempDir())
	root := fakesys.WriteRoot(t, t.TempDir(), nvidiaCard("0000:07:00.0", 0x20b0, "570.124.06"))
	dryRun := []string{"run", "--root", root, "--power", "high", "--dry-run", "--", "app"}
	before := output(t, command(t, env, dryRun...))
	output(t, command(t, env, "list", "--deep", "--root", root))
	const doubt = "not pinned: no driver has it"
	if after := output(t, command(t, env, dryRun...)); strings.Contains(before, doubt) || !strings.Contains(after, doubt) {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
}
