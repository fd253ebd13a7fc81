package egl

import (
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

var onVulkan = Attribs{TypeVulkan.Attrib()}

// testGPU returns a GPU as the Vulkan test driver is to report it.
func testGPU(g hw.GPU) rig.GPU {
	return rig.GPU{Name: g.Name, VendorID: uint32(g.VendorID), DeviceID: uint32(g.DeviceID), Discrete: g.Kind == hw.KindDiscrete, Address: g.Address}
}

// A bench is real ANGLE over the Vulkan test driver.
type bench struct {
	*Library
	t      *testing.T
	vulkan *rig.Vulkan
}

// onBench runs a test in a child process, on a machine whose Vulkan has cards.
func onBench(t *testing.T, library string, gpus []hw.GPU, cards []rig.GPU, test func(b bench)) {
	t.Helper()
	vulkan := rig.NewVulkan(t, cards...)
	if rig.InChild(t, vulkan.Env()...) {
		test(bench{load(t, library, gpus...), t, vulkan})
	}
}

// onThreeGPUs is onBench with the newer ANGLE and the usual machine.
func onThreeGPUs(t *testing.T, test func(b bench)) {
	t.Helper()
	gpus := []hw.GPU{cardA, iris, cardB}
	onBench(t, rig.ANGLE(t), gpus, mapSlice(gpus, testGPU), test)
}

// wantUsed checks the driver's own log since the last check.
func (b bench) wantUsed(want ...hw.GPU) {
	b.t.Helper()
	got := mapSlice(b.vulkan.Used(), func(g rig.GPU) string { return g.Address })
	if !slices.Equal(got, mapSlice(want, func(g hw.GPU) string { return g.Address })) {
		b.t.Errorf("the driver made devices on %q, want %v", got, mapSlice(want, describeGPU))
	}
	b.vulkan.Forget()
}

// onEachLibrary runs a test in a child process for each real library, on a
// machine with no GPU.
func onEachLibrary(t *testing.T, test func(t *testing.T, l *Library)) {
	for name, path := range map[string]func(testing.TB) string{"ANGLE": rig.ANGLE, "old ANGLE": rig.OldANGLE, "Mesa": rig.Mesa} {
		t.Run(name, func(t *testing.T) {
			if path := path(t); rig.InChild(t, rig.SoftwareOnly(t)...) {
				test(t, load(t, path))
			}
		})
	}
}
