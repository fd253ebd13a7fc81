package egl

import (
	"slices"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

// pin adds the attributes that steer ANGLE to the goal. The OpenGL and D3D9
// backends have none, so there the check after initialising is all there is.
func (l *Library) pin(w *route, g goal) error {
	gpu := &g.gpu
	high, low, ok := DeviceID(w.typ, *gpu)
	id := joinHalves(high, low)
	switch {
	case w.typ == TypeVulkan && (!ok || gpu.Kind == hw.KindVirtual || l.hasTwin(gpu)):
		return l.pinByVulkan(w, g)
	case w.typ == TypeD3D11 && gpu.LUID != 0:
		// ANGLE also reads a LUID as vendor and device, with zero for any, and takes
		// the first adapter that fits either way.
		misread := slices.ContainsFunc(l.gpus, func(o hw.GPU) bool {
			return o.ID != gpu.ID && (high == 0 || high == uint32(o.VendorID)) && (low == 0 || low == uint32(o.DeviceID))
		})
		if misread && pciID(gpu) != 0 && !l.hasTwin(gpu) && l.has(extDeviceID) {
			id = pciID(gpu)
		} else if l.has(extLUID) {
			w.addHalves(AttrLUIDHigh, AttrLUIDLow, id)
			return nil
		}
	}
	if ok && l.has(extDeviceID) {
		w.addHalves(AttrDeviceIDHigh, AttrDeviceIDLow, id)
	}
	return nil
}

func (l *Library) hasTwin(gpu *hw.GPU) bool {
	return slices.ContainsFunc(l.gpus, func(o hw.GPU) bool { return o.ID != gpu.ID && pciID(&o) == pciID(gpu) })
}

// pinByVulkan looks the goal up among Vulkan's devices, for when vendor and
// device do not name it. That costs about as much as initialising.
func (l *Library) pinByVulkan(w *route, g goal) error {
	devices, err := l.driver.VulkanDevices()
	if err != nil {
		return noDisplayf("%v", err)
	}
	seen := mapSlice(devices, vulkanIdentity)
	i := bestMatch(l.possible, &g.gpu, seen)
	if i < 0 {
		return g.unreachable("Vulkan has %s", describeAll(seen))
	}
	d := devices[i]
	// The UUID goes alone: beside an ID, ANGLE takes the first that fits either.
	if l.has(extUUID) && d.UUID != (hw.UUID{}) {
		first := slices.IndexFunc(devices, func(o vulkan.Device) bool { return o.UUID == d.UUID })
		if compare(&g.gpu, seen[first]) != otherGPU {
			w.attribs = append(w.attribs, libegl.Attrib{Name: int32(attrDeviceUUID), Bytes: d.UUID[:]})
			return nil
		}
	}
	if l.has(extDeviceID) {
		w.addHalves(AttrDeviceIDHigh, AttrDeviceIDLow, joinHalves(d.VendorID, d.DeviceID))
	}
	hasSameIDs := func(o vulkan.Device) bool { return o.VendorID == d.VendorID && o.DeviceID == d.DeviceID }
	first := slices.IndexFunc(devices, hasSameIDs)
	if compare(&g.gpu, seen[first]) == otherGPU {
		return g.unreachable("this ANGLE would take the identical %v; telling them apart needs %s and distinct UUIDs",
			seen[first], extUUID)
	}
	return nil
}

// unreachable returns the error for a goal that is known to be out of reach, or
// nil if it is only a preference.
func (g goal) unreachable(format string, args ...any) error {
	if g.strength < goalNamed {
		return nil
	}
	return wrongGPUf("cannot reach %s: "+format, append([]any{describeGPU(g.gpu)}, args...)...)
}

func mapSlice[T, U any](in []T, f func(T) U) []U {
	out := make([]U, len(in))
	for i, v := range in {
		out[i] = f(v)
	}
	return out
}
