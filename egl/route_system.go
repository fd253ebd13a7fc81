package egl

import (
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
)

// routeSystem translates for the system's EGL, which has one display for both
// OpenGL types and knows none of ANGLE's attributes.
func (l *Library) routeSystem(r request, g goal) (route, error) {
	w := route{platform: r.platform, native: r.native, typ: TypeOpenGLES, shareKey: fmt.Sprint(r.key)}
	device, err := l.systemDevice(g)
	if err != nil {
		return w, err
	}
	headless := r.platform == PlatformSurfaceless || r.platform == PlatformDevice
	if headless && device == 0 && !l.has(extSurfaceless) {
		// NVIDIA's EGL has only the device platform for this.
		if devices := l.driver.Devices(); len(devices) > 0 {
			device = devices[0].Handle
		}
	}
	for _, a := range r.rest {
		if a.Name != AttrDebugLayers {
			w.add(a.Name, a.Value)
		}
	}
	w.base, w.variables = baseDisplay{w.platform, w.native}, l.mesaVariables(r, g)
	switch {
	case r.platform == 0 && l.hasPlatform(PlatformGBM):
		// Arm's libmali has neither of those platforms.
		if gbm := l.driver.GBMDevice(g.gpu.RenderNode); gbm != 0 {
			w.fallback = new(w)
			w.platform, w.native, w.base = PlatformGBM, gbm, baseDisplay{PlatformGBM, gbm}
		}
	case device == 0:
	case headless && r.native == 0 && l.has(extDevice):
		return l.routeHeadless(w, r, g, device), nil
	case l.has(extExplicit):
		w.add(AttrDevice, int64(device))
	}
	return w, nil
}

// routeHeadless leads to the device platform, which takes a device everywhere and,
// like the surfaceless one, has only pbuffers. But Mesa gives it fewer configs, so an
// app that names the surfaceless platform keeps that where it can reach the device.
func (l *Library) routeHeadless(w route, r request, g goal, device uintptr) route {
	onDevice := w
	onDevice.platform, onDevice.native, onDevice.base = PlatformDevice, device, baseDisplay{PlatformDevice, device}
	// The device says it all, and Mesa 25 crashes on a card's if told to use software.
	onDevice.variables = withoutSoftware(g)
	if r.platform != PlatformSurfaceless || r.byAttribute || !r.mayRetry || !l.has(extSurfaceless) {
		return onDevice
	}
	w.fallback = &onDevice
	switch {
	case l.has(extExplicit):
		w.attribs = slices.Clone(w.attribs)
		w.add(AttrDevice, int64(device))
	case !g.isSoftware() && device != l.firstCard():
		return onDevice
	}
	return w
}

// firstCard returns the device that the surfaceless platform takes unasked, or zero.
func (l *Library) firstCard() uintptr {
	for _, d := range l.driver.Devices() {
		if !deviceIdentity(d).software {
			return d.Handle
		}
	}
	return 0
}

// systemDevice returns the goal's EGL device, or zero to leave it to the driver.
func (l *Library) systemDevice(g goal) (uintptr, error) {
	if g.device != 0 || g.strength == noGoal {
		return g.device, nil
	}
	// Mesa 26 lists no card while it is told to use software.
	defer l.driver.Setenv(withoutSoftware(g))()
	devices := l.driver.Devices()
	for _, d := range devices {
		if compare(&g.gpu, deviceIdentity(d)) == sameGPU {
			return d.Handle, nil
		}
	}
	seen := mapSlice(l.withNames(devices), deviceIdentity)
	if i := bestMatch(l.possible, &g.gpu, seen); i >= 0 {
		return devices[i].Handle, nil
	}
	if mayLackDevice(g, devices) {
		return 0, nil // only the renderer's name will tell
	}
	return 0, g.unreachable("%s has %s", l.path, describeAll(seen))
}

// mayLackDevice reports whether the driver may reach a goal that is none of its devices.
// Mesa has no device for a GPU without a DRM node, as under WSL2, and on some boards
// it lists the display controller in place of the GPU.
func mayLackDevice(g goal, devices []libegl.Device) bool {
	isVirtualWithoutNode := g.gpu.RenderNode == "" && g.gpu.Kind == hw.KindVirtual
	isOffPCIBus := pciID(&g.gpu) == 0 && !g.isSoftware()
	listsHardware := slices.ContainsFunc(devices, func(d libegl.Device) bool { return !deviceIdentity(d).software })
	return len(devices) == 0 || isVirtualWithoutNode || isOffPCIBus && listsHardware
}
