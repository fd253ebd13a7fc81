package selector_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func prepare(t *testing.T, rule string, m *hw.Machine, environ []string, command ...string) (*exec.Cmd, *selector.Launch) {
	t.Helper()
	cmd := &exec.Cmd{Path: command[0], Args: command, Env: append(environ, "SYSTEMROOT=x")}
	launch, err := newSelector(t, "rules: [{"+rule+"}]", m).Prepare(t.Context(), cmd, policy.Request{})
	check(t, err)
	return cmd, launch
}

func TestLaunchVariables(t *testing.T) {
	inherited := []string{"DRI_PRIME=1", "LIBGL_ALWAYS_SOFTWARE=1", "__NV_PRIME_RENDER_OFFLOAD=1", "__GLX_VENDOR_LIBRARY_NAME=nvidia",
		"GALLIUM_DRIVER=llvmpipe", "ANGLE_PREFERRED_DEVICE=x", "VK_DRIVER_FILES=/a/radeon_icd.x86_64.json:/b/amd_icd64.json", "VK_ICD_FILENAMES=/kept"}
	virtio := hw.GPU{ID: "pci:0000:00:03.0", Address: "0000:00:03.0", VendorID: 0x1af4, DeviceID: 0x1050, Kind: hw.KindVirtual}
	for _, tc := range []struct {
		rule string
		m    *hw.Machine
		want string
	}{
		{"power: low", machine(hw.Linux, intel, nvidia), "ANGLE_DEFAULT_PLATFORM=vulkan DRI_PRIME=pci-0000_00_02_0 MESA_VK_DEVICE_SELECT=8086:9a49 " +
			"MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE=1 VK_LOADER_DEVICE_ID_FILTER=0x9a49 VK_LOADER_VENDOR_ID_FILTER=0x8086"},
		{"power: high, backend: opengl, env: {VK_LOADER_DEVICE_ID_FILTER: mine}", machine(hw.Linux, intel, nvidia), "ANGLE_DEFAULT_PLATFORM=gl MESA_VK_DEVICE_SELECT=10de:2204 " +
			"MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE=1 VK_LOADER_DEVICE_ID_FILTER=mine VK_LOADER_VENDOR_ID_FILTER=0x10de " +
			"__GLX_VENDOR_LIBRARY_NAME=nvidia __NV_PRIME_RENDER_OFFLOAD=1 __VK_LAYER_NV_optimus=NVIDIA_only"},
		{"gpu: {kind: software}", machine(hw.Linux, nvidia), "ANGLE_DEFAULT_PLATFORM=swiftshader GALLIUM_DRIVER=llvmpipe LIBGL_ALWAYS_SOFTWARE=1 MESA_VK_DEVICE_SELECT=10005:0 " +
			"MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE=1 VK_LOADER_VENDOR_ID_FILTER=0x10005,0x1ae0 __GLX_VENDOR_LIBRARY_NAME=mesa"},
		// Vulkan shows a virtual GPU under its host's IDs, which a filter would hide.
		{"name: vm", machine(hw.Linux, virtio), "ANGLE_DEFAULT_PLATFORM=vulkan DRI_PRIME=pci-0000_00_03_0"},
	} {
		cmd, _ := prepare(t, tc.rule, tc.m, inherited, "app")
		if !slices.Contains(cmd.Env, "VK_ICD_FILENAMES=/kept") {
			t.Errorf("%s: the drivers' location is lost", tc.rule)
		}
		// The EGL vendor depends on what this machine has installed.
		got := slices.DeleteFunc(slices.Sorted(slices.Values(cmd.Env)), func(v string) bool {
			return v == "VK_ICD_FILENAMES=/kept" || v == "SYSTEMROOT=x" || strings.HasPrefix(v, "__EGL_VENDOR")
		})
		if diff := cmp.Diff(strings.Fields(tc.want), got); diff != "" {
			t.Errorf("%s: %s", tc.rule, diff)
		}
	}
}

func TestLaunchArguments(t *testing.T) {
	const always = " --enable-gpu --ignore-gpu-blocklist"
	adapter := nvidia
	adapter.LUID = 0xffffffff_80000001
	linux, windows := machine(hw.Linux, intel, radeon), machine(hw.Windows, intel, adapter)

	electron := filepath.Join(t.TempDir(), "player")
	check(t, os.Mkdir(filepath.Join(filepath.Dir(electron), "resources"), 0o755))
	check(t, os.WriteFile(filepath.Join(filepath.Dir(electron), "resources", "app.asar"), nil, 0o644))
	check(t, os.WriteFile(electron, nil, 0o644))

	for _, tc := range []struct {
		rule          string
		m             *hw.Machine
		env           []string
		command, want string
		warnings      int
	}{
		{"power: high", linux, nil, "blender a", "a", 0},
		{"power: high", linux, nil, "google-chrome-stable a -- b", "a --use-angle=vulkan" + always + " -- b", 0},
		{"power: high", linux, []string{"WAYLAND_DISPLAY=w"}, "electron37", "--use-angle=vulkan" + always + " --render-node-override=/dev/dri/renderD129", 0},
		{"backend: opengl", linux, nil, electron, "--use-angle=gl" + always, 0},
		{"family: electron, backend: opengles", linux, nil, "flatpak run x", "run x --use-angle=gles" + always, 0},
		{"family: none", linux, nil, "chromium", "", 0},
		{"power: high", windows, nil, `C:\Edge\MSEDGE.EXE`, "--use-angle=d3d11" + always + " --use-adapter-luid=-1,2147483649", 0},
		{"gpu: {kind: software}", windows, nil, "chrome.exe", "--use-angle=d3d11-warp" + always, 0},
		{"args: [--use-angle=gl-egl, '--on=${gpu.vendor}']", linux, nil, "chromium", always[1:] + " --use-angle=gl-egl --on=intel", 0},
		{"power: low", linux, nil, "chromium --use-angle=gl --enable-gpu", "--use-angle=gl --enable-gpu --ignore-gpu-blocklist", 1},
		{"args: [--size, '800', --full]", linux, nil, "app --size 600", "--size 600 --full", 1},
		{"args: ['--uuid=${gpu.uuid}']", linux, nil, "app", "", 1},
	} {
		cmd, launch := prepare(t, tc.rule, tc.m, tc.env, strings.Fields(tc.command)...)
		if got := strings.Join(cmd.Args[1:], " "); got != tc.want || len(launch.Warnings) != tc.warnings {
			t.Errorf("%s under %s:\n got %s\nwant %s\nwarnings: %q", tc.command, tc.rule, got, tc.want, launch.Warnings)
		}
	}
}

func TestLaunchesThatCannotBePinned(t *testing.T) {
	for _, tc := range []struct {
		backend string
		m       *hw.Machine
		cure    string
	}{
		{"opengl", machine(hw.Linux, radeon, twin(radeon)), ""},
		{"d3d11", machine(hw.Windows, nvidia), ""},
		{"vulkan", machine(hw.Linux, radeon, twin(radeon)), "set backend: opengl"},
		{"opengl", machine(hw.Linux, nvidia, twin(nvidia)), "one X screen on each card"},
		{"d3d11", machine(hw.Windows, intel, nvidia), "Settings > System > Display > Graphics"},
		{"metal", machine(hw.Darwin, intel, radeon), "the program's own option"},
	} {
		_, launch := prepare(t, "backend: "+tc.backend, tc.m, nil, "app")
		if launch.Pinned != (tc.cure == "") || !strings.Contains(strings.Join(launch.Warnings, "\n"), tc.cure) {
			t.Errorf("%s on %s: %+v", tc.backend, tc.m.Host.OS, launch)
		}
		cmd := &exec.Cmd{Path: "app"}
		_, err := newSelector(t, "rules: [{fallback: none, backend: "+tc.backend+"}]", tc.m).Prepare(t.Context(), cmd, policy.Request{})
		if refused := errors.Is(err, selector.ErrUnpinned); refused == launch.Pinned || refused && cmd.Env != nil {
			t.Errorf("%s on %s under fallback: none: %v", tc.backend, tc.m.Host.OS, err)
		}
	}
}
