package egl

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

const (
	extANGLE       = "EGL_ANGLE_platform_angle"
	extD3D         = "EGL_ANGLE_platform_angle_d3d"
	extLUID        = "EGL_ANGLE_platform_angle_d3d_luid"
	extOpenGL      = "EGL_ANGLE_platform_angle_opengl"
	extVulkan      = "EGL_ANGLE_platform_angle_vulkan"
	extUUID        = "EGL_ANGLE_platform_angle_vulkan_device_uuid"
	extMetal       = "EGL_ANGLE_platform_angle_metal"
	extDeviceID    = "EGL_ANGLE_platform_angle_device_id"
	extDisplayKey  = "EGL_ANGLE_platform_angle_display_key"
	extSwiftShader = "EGL_ANGLE_platform_angle_device_type_swiftshader"
	extNativeEGL   = "EGL_ANGLE_platform_angle_device_type_egl_angle"
	extPower       = "EGL_ANGLE_display_power_preference"
	extFeatures    = "EGL_ANGLE_feature_control"
	extExplicit    = "EGL_EXT_explicit_device"
	extDevice      = "EGL_EXT_platform_device"
	extX11         = "EGL_EXT_platform_x11"
	extSurfaceless = "EGL_MESA_platform_surfaceless"

	swiftShaderManifest = "vk_swiftshader_icd.json"
)

// ClientExtensions returns, sorted, the client extensions that work through this
// package: the driver's, with those that the package provides, and without those
// that the driver lists but cannot deliver.
func (l *Library) ClientExtensions() []string {
	all := slices.Concat(l.driver.ClientExtensions(), []string{
		"EGL_EXT_client_extensions", "EGL_EXT_platform_base", "EGL_EXT_device_enumeration", "EGL_ANGLE_device_base",
		extANGLE, extDeviceID, extPower, extExplicit, extDevice,
	})
	for name, works := range map[string]bool{
		extOpenGL:     l.hasType(TypeOpenGL),
		extLUID:       l.has(extD3D),
		extDisplayKey: l.has(extFeatures),
		extX11:        l.hasPlatform(PlatformX11),
	} {
		if works {
			all = append(all, name)
		}
	}
	all = slices.DeleteFunc(all, func(name string) bool {
		return name == extSwiftShader && !l.hasSwiftShader() || name == extANGLE+"_null" || name == extANGLE+"_webgpu"
	})
	slices.Sort(all)
	return slices.Compact(all)
}

// has reports whether the driver itself lists an extension.
func (l *Library) has(extension string) bool {
	return slices.Contains(l.driver.ClientExtensions(), extension)
}

func (l *Library) hasType(t Type) bool {
	switch t {
	case TypeD3D9, TypeD3D11:
		return l.has(extD3D)
	case TypeOpenGL, TypeOpenGLES:
		return l.has(extOpenGL) || !l.isANGLE()
	case TypeVulkan:
		return l.has(extVulkan)
	case TypeMetal:
		return l.has(extMetal)
	}
	return t == TypeDefault
}

// hasSwiftShader also looks for SwiftShader, since ANGLE lists it even when it
// was shipped without.
func (l *Library) hasSwiftShader() bool {
	return l.has(extSwiftShader) && l.driver.Beside(swiftShaderManifest)
}

// hasPlatform has to be right for ANGLE, which answers a window system that it
// was built without with a display that can show nothing.
func (l *Library) hasPlatform(p Platform) bool {
	switch p {
	case PlatformX11:
		// ANGLE never lists the X11 platform, but lists the visuals exactly when it has it.
		return l.has(extX11) || l.has("EGL_KHR_platform_x11") || l.has("EGL_ANGLE_x11_visual")
	case PlatformWayland:
		return l.has("EGL_EXT_platform_wayland") || l.has("EGL_KHR_platform_wayland")
	case PlatformGBM:
		return l.has("EGL_KHR_platform_gbm") || l.has("EGL_MESA_platform_gbm")
	case PlatformSurfaceless:
		return l.has(extSurfaceless) || l.os == hw.Linux && (l.isANGLE() || l.has(extDevice))
	}
	return false
}
