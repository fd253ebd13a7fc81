package egl

import (
	"fmt"

	"github.com/gpuselect/gpuselect/hw"
)

// Verified reports whether the driver has shown the display to be on the GPU that
// the request led to. If not, it says why.
func (d *Display) Verified() (ok bool, reason string) {
	defer d.lock()()
	if !d.open {
		return false, "the display is not initialised"
	}
	return d.doubt == "", d.doubt
}

// GPU returns the GPU that an initialised display is known to be on, which may
// be [hw.Software].
func (d *Display) GPU() (gpu hw.GPU, ok bool) {
	defer d.lock()()
	if !d.open {
		return hw.GPU{}, false
	}
	return d.gpu, d.gpu.ID != ""
}

// verify compares what the driver has said of its device with the goal.
func (d *Display) verify() error {
	s := d.shared.Load()
	g, seen := d.goal, s.seen
	d.gpu, _ = whichGPU(d.library.possible, seen)
	d.doubt = ""

	e, rival := compareAmong(d.library.possible, &g.gpu, seen)
	switch {
	case g.device != 0 && g.gpu.ID == "":
		// Mesa can fall back to software on a card's device.
		if g.device == s.native && (!seen.software || d.library.isANGLE()) {
			return nil
		}
		e = otherGPU
	case g.strength == noGoal:
		d.doubt = fmt.Sprintf("the request led to none of the machine's GPUs, and the driver took %v", seen)
		return nil
	case e == otherGPU && g.strength != goalExact && d.route.deviceType.isSoftware() && d.route.typ != TypeVulkan:
		// Wine has one adapter for every driver type.
		d.gpu, d.doubt = hw.GPU{}, fmt.Sprintf("Direct3D took %v, but reports %v", d.route.deviceType, seen)
		return nil
	}
	switch e {
	case sameGPU:
		d.gpu = g.gpu
		return nil
	case otherGPU:
		d.doubt = fmt.Sprintf("asked for %s, got %v", describeGPU(g.gpu), seen)
	case sameModel:
		d.doubt = fmt.Sprintf("the driver does not tell %s from %s", describeGPU(g.gpu), describeGPU(*rival))
	default:
		d.doubt = fmt.Sprintf("the driver does not say which GPU it took, only that it is %v", seen)
	}
	if g.strength == goalExact || g.strength == goalNamed && e == otherGPU {
		return wrongGPUf("%s", d.doubt)
	}
	return nil
}
