package rig_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestVulkaninfoSeesTheTestGPUs(t *testing.T) {
	intel := rig.GPU{Name: "Test Iris", VendorID: 0x8086, DeviceID: 0x9a49, Address: "0000:00:02.0"}
	nvidia := rig.GPU{Name: "Test RTX", VendorID: 0x10de, DeviceID: 0x2204, Discrete: true, Address: "0000:01:00.0"}
	gpus := rig.NewVulkan(t, intel, nvidia)
	for id, want := range map[string]rig.GPU{"8086:9a49": intel, "10de:2204": nvidia} {
		gpus.Forget()
		cmd := exec.CommandContext(t.Context(), rig.Tool(t, "vulkaninfo"), "--summary")
		cmd.Env = rig.Environ(t, append(gpus.Env(), "MESA_VK_DEVICE_SELECT="+id, "MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE=1")...)
		out, err := cmd.CombinedOutput()
		if err != nil || strings.Count(string(out), "deviceName") != 1 || !strings.Contains(string(out), want.Name) {
			t.Errorf("%s: %v, want only %s in:\n%s", id, err, want.Name, out)
		}
		if used := gpus.Used(); len(used) == 0 || used[0] != want {
			t.Errorf("%s: used %v, want %v", id, used, want)
		}
	}
}

func TestChildHasTheServersOfItsParent(t *testing.T) {
	x, wayland := rig.Xvfb(t), rig.Weston(t)
	if !rig.InChild(t, x, wayland) {
		return
	}
	for _, socket := range []string{"/tmp/.X11-unix/X" + strings.TrimPrefix(x, "DISPLAY=:"), os.Getenv("WAYLAND_DISPLAY")} {
		if _, err := os.Stat(socket); err != nil {
			t.Error(err)
		}
	}
}
