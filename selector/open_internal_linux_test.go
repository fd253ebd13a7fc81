package selector

import (
	"testing"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestAMissingBackendIsToldFromOtherFailures(t *testing.T) {
	mesa := rig.Mesa(t)
	if !rig.InChild(t, "LIBGL_ALWAYS_SOFTWARE=1") {
		return
	}
	library, err := egl.Load(mesa, new(hw.Machine))
	if err != nil {
		t.Fatal(err)
	}
	vulkan := egl.Attribs{egl.TypeVulkan.Attrib()}
	call, err := library.ReadCall(egl.PlatformSurfaceless, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	_, fromCall := call.Open(hw.Software(), vulkan)
	_, fromOpen := library.Open(egl.Target{GPU: hw.Software(), Attribs: vulkan})
	for _, err := range []error{fromCall, fromOpen} {
		if err == nil || !lacksBackend(err) || !lacksBackend(remote(err)) {
			t.Errorf("not taken for a missing backend: %v", err)
		}
	}
	_, err = library.Open(egl.Target{GPU: hw.GPU{ID: "absent", VendorID: 0x10de, DeviceID: 0x2204}})
	if err == nil || lacksBackend(err) {
		t.Errorf("a GPU that is not there gave %v", err)
	}
}
