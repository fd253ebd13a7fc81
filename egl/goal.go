package egl

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

// A goal is the GPU that a request is for.
type goal struct {
	gpu      hw.GPU
	strength strength
	// device is the driver's own handle, if the request named one.
	device uintptr
}

// A strength says how strictly a display must meet its goal.
type strength int

const (
	noGoal        strength = iota // there is no goal
	goalPreferred                 // any other GPU will do
	goalNamed                     // only a GPU that cannot be told from the goal will do
	goalExact                     // the GPU must be verified
)

func (g goal) isSoftware() bool { return g.gpu.Kind == hw.KindSoftware }

// choose finds the goal of a request by the precedence of the specifications.
func (l *Library) choose(r request) (goal, error) {
	switch {
	case r.explicit:
		return l.chooseDevice(r)
	case r.deviceType.isSoftware():
		return goal{gpu: hw.Software(), strength: goalNamed}, nil
	case slices.ContainsFunc(r.rest, func(a Attrib) bool { return a.Name.choosesVulkanDevice() }):
		return goal{}, nil // the app is steering ANGLE itself
	}
	gpus, s := l.withID(r), goalNamed
	if len(gpus) != 1 {
		s = goalPreferred
	}
	if len(gpus) == 0 {
		gpus = l.gpus
	}
	switch {
	case len(gpus) == 0:
		return goal{}, nil
	case r.power == PowerHigh:
		fastest := slices.MinFunc(gpus, func(a, b hw.GPU) int { return hw.CompareHighPower(&a, &b) })
		return goal{gpu: fastest, strength: s}, nil
	}
	return goal{gpu: gpus[0], strength: s}, nil
}

func (l *Library) chooseDevice(r request) (goal, error) {
	dev, ok := l.findDevice(r.device)
	switch {
	case !ok && r.platform == PlatformDevice && l.has(extDevice) && l.isANGLE() && r.device.couldBeNative():
		// One from eglCreateDeviceANGLE, which ANGLE checks.
		return goal{strength: goalExact, device: uintptr(r.device)}, nil
	case !ok:
		return goal{}, errBadDevice(r.device)
	case dev.gpu.ID == "" && l.isANGLE():
		return goal{}, failf(ErrBadMatch, "the device is none of the machine's GPUs, so it cannot be asked for")
	case l.isANGLE():
		return goal{gpu: dev.gpu, strength: goalExact}, nil
	}
	return goal{gpu: dev.gpu, strength: goalExact, device: dev.native}, nil
}

// withID returns the GPUs that the request's LUID or device ID names. A zero half
// is zero, not the wildcard that ANGLE takes it for.
func (l *Library) withID(r request) []hw.GPU {
	where := func(id uint64, of func(*hw.GPU) uint64) []hw.GPU {
		return slices.DeleteFunc(slices.Clone(l.gpus), func(g hw.GPU) bool { return id == 0 || of(&g) != id })
	}
	bootID := func(g *hw.GPU) uint64 { return uint64(g.LUID | g.RegistryID) }
	for _, gpus := range [][]hw.GPU{where(r.luid, bootID), where(r.id, bootID), where(r.id, pciID)} {
		if len(gpus) > 0 {
			return gpus
		}
	}
	// A GPU that is not on the PCI bus has IDs only in Vulkan.
	if r.id == 0 || !l.has(extVulkan) || !slices.ContainsFunc(l.gpus, func(g hw.GPU) bool { return pciID(&g) == 0 }) {
		return nil
	}
	devices, _ := l.driver.VulkanDevices() // without Vulkan the ID names nothing
	for _, d := range devices {
		gpu, known := whichGPU(l.gpus, vulkanIdentity(d))
		if known && gpu.Kind != hw.KindSoftware && joinHalves(d.VendorID, d.DeviceID) == r.id {
			return []hw.GPU{gpu}
		}
	}
	return nil
}
