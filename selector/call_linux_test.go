package selector_test

import (
	"testing"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/policy"
)

func TestOpenCallGivesACandidateUnlessTheAppOwnsTheDisplay(t *testing.T) {
	mesa := rig.Mesa(t)
	if !rig.InChild(t, "LIBGL_ALWAYS_SOFTWARE=1") {
		return
	}
	noGPUs := machine(hw.Linux)
	library, err := egl.Load(mesa, noGPUs)
	check(t, err)
	for _, text := range []string{"rules: []", "rules: [{when: {app: cad}, steer: false}]"} {
		for _, appOwns := range []bool{false, true} {
			call, err := library.ReadCall(egl.PlatformSurfaceless, 0, nil)
			check(t, err)
			call.AppOwnsDisplay = appOwns
			dpy, err := newSelector(t, text, noGPUs).OpenCall(t.Context(), policy.Request{App: "cad"}, call)
			check(t, err)
			if driverChose := dpy.Candidate.Candidate == nil; driverChose != appOwns {
				t.Errorf("%s, with AppOwnsDisplay %v: the driver chose: %v", text, appOwns, driverChose)
			}
			check(t, dpy.Close())
		}
	}
}
