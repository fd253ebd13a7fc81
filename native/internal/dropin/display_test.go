package dropin

import (
	"testing"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/selector"
)

func TestTheLastCallDecidesUnlessADeviceWasNamed(t *testing.T) {
	first, second, explicit := &egl.Call{}, &egl.Call{}, &egl.Call{Explicit: true}
	for name, tc := range map[string]struct {
		before     display
		next, want *egl.Call
	}{
		"before eglInitialize":     {display{call: first}, second, second},
		"after eglInitialize":      {display{call: first, live: true}, second, first},
		"a device after no device": {display{call: first}, explicit, explicit},
		"no device after a device": {display{call: explicit}, second, explicit},
	} {
		held := tc.before
		if err := held.useCall(tc.next); err != nil || held.call != tc.want {
			t.Errorf("%s: the wrong call decides, or %v", name, err)
		}
	}
}

// The C half asks this after eglInitialize, in a call of its own. Between the two,
// another thread can terminate the display and get it again by another call.
func TestADisplayThatIsNoLongerOpenNamesNoGPU(t *testing.T) {
	held := &display{call: &egl.Call{}, opened: &selector.Display{}}
	d := &dropIn{byHandle: map[uintptr]*display{1: held}}
	if err := held.useCall(&egl.Call{}); err != nil {
		t.Fatal(err)
	}
	if names, err := d.namesGPU(1); names != 0 || err != nil {
		t.Errorf("got %d, %v", names, err)
	}
}
