package egl

import (
	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
)

// A route is a request as one driver takes it.
type route struct {
	// platform is zero for eglGetDisplay.
	platform Platform
	native   uintptr
	attribs  []libegl.Attrib
	// variables are set while the display initialises.
	variables []libegl.Variable

	typ        Type
	deviceType DeviceType
	base       baseDisplay
	// fallback is for Open to try if this route fails.
	fallback *route
	// shareKey differs between requests that must not share a display.
	shareKey string
	// vulkanTable is what the display needs of ANGLE's Vulkan functions: see vulkanTableKey.
	vulkanTable string
	// private is set if only this package can come by the display.
	private bool
}

func (w *route) add(name Attribute, value int64) {
	w.attribs = append(w.attribs, libegl.Attrib{Name: int32(name), Value: value})
}

func (w *route) addHalves(high, low Attribute, id uint64) {
	w.add(high, int64(id>>32))
	w.add(low, int64(uint32(id)))
}

// route checks a request against the library, and translates it.
func (l *Library) route(r request, g goal) (route, error) {
	if err := l.checkSupport(r); err != nil {
		return route{}, err
	}
	if r.deviceType.isSoftware() && !g.isSoftware() {
		return route{}, wrongGPUf("%v is a software renderer, not %s", r.deviceType, describeGPU(g.gpu))
	}
	r = l.withPlatform(r)
	if err := l.checkPlatform(r); err != nil {
		return route{}, err
	}
	if l.isANGLE() {
		return l.routeANGLE(r, g)
	}
	return l.routeSystem(r, g)
}

// withPlatform names the default window system, where there is a choice. A
// library that cannot do without one is left to its own default.
func (l *Library) withPlatform(r request) request {
	if r.platform == 0 && l.os == hw.Linux && (r.native != 0 || l.hasPlatform(PlatformSurfaceless)) {
		r.platform = PlatformSurfaceless
		if r.native != 0 {
			r.platform = PlatformX11 // what EGLNativeDisplayType is there
		}
		r.byAttribute = true
	}
	return r
}

func (l *Library) checkSupport(r request) error {
	switch {
	case r.typ.Attrib().ValueName() == "":
		return failf(ErrBadAttribute, "%v: the value must be a type", r.typ.Attrib())
	case !l.hasType(r.typ) && !l.isANGLE():
		return failf(ErrBadAttribute, "%v is not available in this library, %s: it needs ANGLE (%s)",
			r.typ, l.path, libegl.WhereToGetANGLE())
	case !l.hasType(r.typ):
		return failf(ErrBadAttribute, "%v is not available in this library, %s", r.typ, l.path)
	case r.deviceType == DeviceSwiftShader && !l.has(extSwiftShader),
		r.deviceType == deviceNativeEGL && !l.has(extNativeEGL):
		return failf(ErrBadAttribute, "%v is not available in this library, %s", r.deviceType, l.path)
	case r.deviceType == DeviceSwiftShader && !l.hasSwiftShader():
		return noDisplayf("SwiftShader is not available in this library: there is no %s beside %s",
			swiftShaderManifest, l.path)
	}
	return nil
}

func (l *Library) checkPlatform(r request) error {
	known := r.platform.Attrib().ValueName() != ""
	switch {
	case r.platform == 0, l.hasPlatform(r.platform):
		return nil
	case r.platform == PlatformDevice && !r.byAttribute:
		return nil
	case !known && r.byAttribute == l.isANGLE():
		return nil // for the driver to judge, in the place where it takes one
	case r.byAttribute:
		return noDisplayf("the platform %v is not available in this library, %s", r.platform, l.path)
	}
	return failf(ErrBadParameter, "the platform %v is not available in this library, %s", r.platform, l.path)
}
