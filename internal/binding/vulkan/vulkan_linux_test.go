package vulkan

import (
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

var (
	integrated = rig.GPU{
		Name: "Test Iris", VendorID: 0x8086, DeviceID: 0x9a49, UUID: [16]byte{1},
		Address: "0000:00:02.0", RenderMinor: 128, Driver: "first",
	}
	broken = rig.GPU{
		Name: "Test RTX", VendorID: 0x10de, DeviceID: 0x2204, UUID: [16]byte{2}, Discrete: true,
		Address: "0000:01:00.0", RenderMinor: 129, Driver: "second", Fault: rig.Fail,
	}
)

func TestDevicesReportsWhatTheDriversSay(t *testing.T) {
	gpus := rig.NewVulkan(t, integrated, broken)
	if !rig.InChild(t, append(gpus.Env(), rig.NoLayers(t))...) {
		return
	}
	devices, err := Devices("")
	if err != nil {
		t.Fatal(err)
	}
	for i, d := range devices {
		if !strings.HasPrefix(d.APIVersion, "1.") || d.Memory == 0 {
			t.Errorf("%s has version %q and %d bytes", d.Name, d.APIVersion, d.Memory)
		}
		// These depend on the host's lavapipe.
		devices[i].APIVersion, devices[i].DriverInfo, devices[i].Memory = "", "", 0
	}
	slices.SortFunc(devices, func(a, b Device) int { return strings.Compare(a.Address, b.Address) })
	want := []Device{
		{
			Name: "Test Iris", Type: Integrated, VendorID: 0x8086, DeviceID: 0x9a49, Driver: "first",
			UUID: [16]byte{1}, Address: "0000:00:02.0", RenderNode: "/dev/dri/renderD128",
		},
		{
			Name: "Test RTX", Type: Discrete, VendorID: 0x10de, DeviceID: 0x2204, Driver: "second",
			UUID: [16]byte{2}, Address: "0000:01:00.0", RenderNode: "/dev/dri/renderD129",
		},
	}
	if !slices.Equal(devices, want) {
		t.Errorf("got %+v\nwant %+v", devices, want)
	}
	if used := gpus.Used(); len(used) > 0 {
		t.Errorf("listing has created a device on %v", used)
	}
}

func TestTryCreatesADeviceOnTheWantedGPU(t *testing.T) {
	gpus := rig.NewVulkan(t, integrated, broken)
	if !rig.InChild(t, append(gpus.Env(), rig.NoLayers(t))...) {
		return
	}
	try := func(name string) error { return Try("", func(d Device) bool { return d.Name == name }) }
	if err := try(integrated.Name); err != nil {
		t.Errorf("the working GPU: %v", err)
	}
	if err := try(broken.Name); err == nil || !strings.Contains(err.Error(), "vkCreateDevice returned") {
		t.Errorf("the broken GPU: %v", err)
	}
	if err := try("absent"); err == nil || !strings.Contains(err.Error(), "has gone") {
		t.Errorf("a GPU that is not there: %v", err)
	}
	if used := gpus.Used(); !slices.Equal(used, []rig.GPU{integrated, broken}) {
		t.Errorf("the drivers have logged %v", used)
	}
}
