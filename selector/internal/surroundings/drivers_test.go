package surroundings

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/policy"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func getenv(env ...string) func(string) string {
	return func(name string) string {
		for _, entry := range env {
			if value, ok := strings.CutPrefix(entry, name+"="); ok {
				return value
			}
		}
		return ""
	}
}

var (
	geforce = hw.GPU{ID: "a", Vendor: "nvidia", VendorID: 0x10de, DeviceID: 0x2520, Driver: "nvidia", DriverVersion: "570.86.16"}
	radeon  = hw.GPU{ID: "b", Vendor: "amd", VendorID: 0x1002, DeviceID: 0x73bf, Driver: "amdgpu"}
)

// read returns the surroundings of a command on a machine with the files of a txtar archive.
func read(t *testing.T, files, command string, gpus ...hw.GPU) *Surroundings {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("drivers are read only on the system that they are for")
	}
	return Read(Query{
		Machine: &hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: gpus}, Root: fakesys.UnpackText(t, files),
		Command: program.Parse(strings.Fields(command)), Getenv: getenv("HOME=/home/kiosk"),
	})
}

const debian = `-- usr/share/glvnd/egl_vendor.d/50_mesa.json --
-- usr/share/vulkan/icd.d/radeon_icd.json --
-- usr/share/vulkan/implicit_layer.d/VkLayer_MESA_device_select.json --
-- usr/lib/x86_64-linux-gnu/libgallium-25.0.7-2.so --
`

func TestDriversAreReadBelowARootThatHasAUsr(t *testing.T) {
	d := read(t, debian, "app", radeon, radeon, geforce).Drivers
	if d.Mesa != (Vendor{Manifest: usualMesa}) || !strings.Contains(d.NVIDIA.Missing, "not installed") || !d.MesaLayer || d.MesaVersion != 25 ||
		!d.KnowsVulkan || !slices.Equal(d.Vulkan, []string{"/usr/share/vulkan/icd.d/radeon_icd.json"}) {
		t.Errorf("got %+v", d)
	}
	if d := read(t, "-- usr/bin/sh --\n", "app", radeon).Drivers; d.Mesa.Missing == "" || d.MesaLayer {
		t.Errorf("with no driver: %+v", d)
	}
	if d := read(t, "-- usr/lib64/dri/radeonsi_dri.so --\n", "app", radeon).Drivers; d.Mesa != (Vendor{}) {
		t.Errorf("without GLVND: %+v", d)
	}
	if d := read(t, "-- sys/kernel --\n", "app", geforce).Drivers; d.NVIDIA.Missing != "" || d.KnowsVulkan {
		t.Errorf("what the host lacks is held against another machine: %+v", d)
	}
}

func TestSandboxesThatAProgramMayStartAreAllowedFor(t *testing.T) {
	d := read(t, debian+"-- usr/bin/flatpak --\n-- snap/bin/firefox --\n", "app", radeon, geforce).Drivers
	if !d.Snaps || !strings.HasPrefix(d.Mesa.Manifest, usualMesa+":") || !strings.Contains(d.Mesa.Manifest, "/GL/glvnd/") {
		t.Errorf("got %+v", d)
	}
}

func TestD3D12IsNotNamedWhereItCannotStart(t *testing.T) {
	const wsl = "-- usr/lib/wsl/lib/libd3d12.so --\n"
	for files, want := range map[string]bool{
		"-- dev/dxg --\n": false, // a preview on another machine
		wsl + "-- usr/lib/x86_64-linux-gnu/dri/d3d12_dri.so --\n": false,
		wsl + "-- usr/lib64/dri/d3d12_dri.so --\n":                false,
		wsl + "-- usr/lib64/dri/swrast_dri.so --\n":               true,
		"-- usr/lib/dri/d3d12_dri.so --\n":                        true,
	} {
		if got := read(t, files, "app", hw.GPU{Driver: "dxgkrnl"}).Drivers.D3D12Missing; got != want {
			t.Errorf("with %s: got %v", files, got)
		}
	}
}

func TestAFlatpakHasTheDriversOfItsRuntime(t *testing.T) {
	const (
		runtimes = "-- var/lib/flatpak/runtime/"
		app      = debian + `-- var/lib/flatpak/app/org.x.Game/current/active/metadata --
[Application]
runtime=org.gnome.Platform/x86_64/47
[Context]
devices=dri;
` + runtimes + `org.gnome.Platform/x86_64/47/active/metadata --
[Extension org.freedesktop.Platform.GL]
versions = 24.08;24.08extra;1.4
`
		layer     = "/active/files/vulkan/implicit_layer.d/VkLayer_MESA_device_select.json --\n"
		mesa      = runtimes + "org.freedesktop.Platform.GL.default/x86_64/24.08" + layer
		oldMesa   = runtimes + "org.freedesktop.Platform.GL.default/x86_64/22.08" + layer
		nvidia    = runtimes + "org.freedesktop.Platform.GL.nvidia-570-86-16/x86_64/1.4/active/metadata --\n"
		oldNVIDIA = runtimes + "org.freedesktop.Platform.GL.nvidia-565-77/x86_64/1.4/active/metadata --\n"
		override  = "-- home/kiosk/.local/share/flatpak/overrides/org.x.Game --\n"
	)
	for name, tc := range map[string]struct{ files, mesa, nvidia, env string }{
		"all there":       {files: app + mesa + nvidia},
		"out of date":     {files: app + oldMesa + oldNVIDIA, mesa: "no Mesa", nvidia: "flatpak update"},
		"not installed":   {files: debian + nvidia, mesa: "not installed"},
		"no GPU":          {files: app + mesa + nvidia + override + "[Context]\ndevices=!dri;\n", mesa: "--device=dri", nvidia: "--device=dri"},
		"set up for Mesa": {files: app + mesa + nvidia + override + "[Environment]\nDRI_PRIME=1\n", env: "DRI_PRIME=1"},
	} {
		s := read(t, tc.files, "flatpak run org.x.Game", radeon, geforce)
		d := s.Drivers
		agrees := func(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }
		if !agrees(d.Mesa.Missing, tc.mesa) || !agrees(d.NVIDIA.Missing, tc.nvidia) || strings.Join(s.SandboxEnv, " ") != tc.env ||
			d.MesaLayer != strings.Contains(tc.files, mesa) || d.Mesa.Manifest != "" {
			t.Errorf("%s: %+v", name, s)
		}
	}
}

func TestChromiumIsKnownByItsNamesAndFiles(t *testing.T) {
	electron := filepath.Join(t.TempDir(), "player")
	fakesys.Write(t, filepath.Dir(electron), "resources/app.asar", "")
	check(t, os.WriteFile(electron, nil, 0o755))
	for command, want := range map[string]bool{
		"google-chrome-stable": true, "brave-browser-stable": true, "vivaldi-stable": true, "code-insiders": true, electron: true,
		"snap run chromium": true, "/snap/bin/chromium": true, "flatpak run --command=/app/bin/x com.brave.Browser": true,
		"blender": false, "wine chrome.exe": false, "flatpak run org.gnome.Code": false, "flatpak run --command=sh com.brave.Browser": false,
	} {
		if got := FamilyOf(program.Parse(strings.Fields(command)), command); (got == policy.FamilyChromium) != want {
			t.Errorf("%s is of the family %q", command, got)
		}
	}
}
