package egl

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

// routeANGLE translates a request for ANGLE, which takes everything as attributes of
// its own platform.
func (l *Library) routeANGLE(r request, g goal) (route, error) {
	if g.device != 0 {
		return route{platform: PlatformDevice, native: g.device, typ: TypeD3D11}, nil
	}
	if r.platform == PlatformDevice {
		r.platform = 0
		if l.os == hw.Linux {
			r.platform = PlatformSurfaceless
		}
	}
	w := route{platform: PlatformANGLE, native: r.native}
	if err := l.chooseBackend(&w, r, g); err != nil {
		return w, err
	}
	if w.typ.isOpenGL() && l.os == hw.Linux {
		w.base, w.variables = baseDisplay{r.platform, r.native}, l.mesaVariables(r, g)
		// Older builds have no default for these but GLX.
		if (r.platform == PlatformWayland || r.platform == PlatformGBM) && l.has(extNativeEGL) {
			w.deviceType = deviceNativeEGL
		}
	}
	l.addKnownAttribs(&w, r, g)
	if g.strength != noGoal && !w.deviceType.isSoftware() {
		if err := l.pin(&w, g); err != nil {
			return w, err
		}
	}
	for _, a := range r.rest {
		if r.platform == PlatformX11 && a == (Attrib{attrX11Screen, 0}) {
			continue // ANGLE knows no screens, and a server has as a rule only this one
		}
		w.attribs = append(w.attribs, copyPointee(a))
	}
	l.keepApart(&w, r, g)
	return w, nil
}

// chooseBackend sets a route's type and device type.
func (l *Library) chooseBackend(w *route, r request, g goal) error {
	w.typ, w.deviceType = r.typ, cmp.Or(r.deviceType, DeviceHardware)
	if w.typ == TypeDefault {
		w.typ = l.defaultType(g)
	}
	if !g.isSoftware() || w.deviceType.isSoftware() {
		return nil
	}
	switch {
	case w.typ == TypeD3D11:
		w.deviceType = DeviceWARP
	case w.typ == TypeVulkan && l.hasSwiftShader():
		w.deviceType = DeviceSwiftShader
	case w.typ == TypeD3D9 || w.typ == TypeMetal:
		return wrongGPUf("%v has no software renderer", w.typ)
	}
	return nil
}

// addKnownAttribs adds those attributes of a request that this package has read and
// that this ANGLE takes.
func (l *Library) addKnownAttribs(w *route, r request, g goal) {
	// The device type is always sent, or ANGLE would take it from the environment.
	w.add(AttrType, int64(w.typ))
	w.add(AttrDeviceType, int64(w.deviceType))
	if r.platform != 0 {
		w.add(AttrNativePlatform, int64(r.platform))
	}
	if r.major != DontCare && r.typ != TypeDefault && r.typ != TypeD3D9 {
		w.add(AttrMaxVersionMajor, r.major)
		w.add(AttrMaxVersionMinor, r.minor)
	}
	if r.key != 0 && l.has(extDisplayKey) {
		w.add(AttrDisplayKey, r.key)
	}
	if r.power != 0 && g.strength == noGoal && l.has(extPower) {
		w.add(AttrPowerPreference, int64(r.power))
	}
}

// keepApart keeps a route's display from being confused with that of another request,
// and from disturbing it.
func (l *Library) keepApart(w *route, r request, g goal) {
	w.shareKey = fmt.Sprint(w.attribs, r.key, " ", g.gpu.ID)
	if w.typ == TypeVulkan {
		w.vulkanTable = vulkanTableKey(*w, r, g)
	}
	if !l.has(extFeatures) {
		return
	}
	w.makePrivate()
	if w.typ == TypeVulkan {
		// ANGLE's cleaning thread would call through the table of Vulkan functions
		// while a display of the app's own, on another driver, has filled it.
		w.disable("asyncGarbageCleanup", "asyncCommandBufferReset", "asyncCommandBufferResetAndGarbageCleanup")
	}
}

// defaultType decides here what ANGLE would decide later, since the spelling of
// an ID depends on it. Vulkan comes before OpenGL because it can be steered.
func (l *Library) defaultType(g goal) Type {
	types := []Type{TypeD3D11, TypeMetal, TypeVulkan, TypeOpenGL}
	if g.isSoftware() && l.hasSwiftShader() {
		types = []Type{TypeD3D11, TypeVulkan}
	} else if l.os == hw.Linux && (g.isSoftware() || !l.driver.Beside(path.Base(vulkan.LoaderName()))) {
		types = []Type{TypeOpenGL, TypeVulkan}
	}
	// ANGLE's own variable for this, with its words.
	asked := map[string]Type{
		"d3d9": TypeD3D9, "d3d11": TypeD3D11, "gl": TypeOpenGLES, "vulkan": TypeVulkan, "metal": TypeMetal,
	}
	types = slices.Insert(types, 0, asked[strings.ToLower(os.Getenv("ANGLE_DEFAULT_PLATFORM"))])
	if i := slices.IndexFunc(types, l.hasType); i >= 0 {
		return types[i]
	}
	return TypeDefault
}

// makePrivate gives the request a display of its own. ANGLE's cache overlooks the
// device type, the UUID, the LUID and the version, and most builds refuse the
// display key. But it does tell lists of disabled features apart, and passes over
// a name that it does not know.
func (w *route) makePrivate() {
	w.disable(fmt.Sprintf("gpuselect_%x", w.shareKey))
	w.private = true
}

func (w *route) disable(features ...string) {
	i := slices.IndexFunc(w.attribs, func(a libegl.Attrib) bool { return a.Name == int32(attrFeaturesDisabled) })
	if i < 0 {
		i = len(w.attribs)
		w.add(attrFeaturesDisabled, 0)
	}
	w.attribs[i].Strings = slices.Concat(w.attribs[i].Strings, features)
}

// copyPointee copies what an app's attribute points to, which ANGLE reads long
// after the call.
func copyPointee(a Attrib) libegl.Attrib {
	switch {
	case a.Name == attrFeaturesEnabled || a.Name == attrFeaturesDisabled:
		return libegl.Attrib{Name: int32(a.Name), Strings: append([]string{}, dl.Strings(uintptr(a.Value))...)}
	case (a.Name == attrDeviceUUID || a.Name == attrDriverUUID) && a.Value != 0:
		return libegl.Attrib{Name: int32(a.Name), Bytes: slices.Clone(dl.At[hw.UUID](uintptr(a.Value))[:])}
	}
	return libegl.Attrib{Name: int32(a.Name), Value: a.Value}
}
