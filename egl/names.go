package egl

// A token is a number with its name in the EGL headers.
type token struct {
	value int64
	name  string
}

func nameOf(vulkanTable []token, value int64) string {
	for _, t := range vulkanTable {
		if t.value == value {
			return t.name
		}
	}
	return ""
}

var platformNames = []token{
	{int64(PlatformANGLE), "EGL_PLATFORM_ANGLE_ANGLE"},
	{int64(PlatformANGLE2014), "EGL_PLATFORM_ANGLE_ANGLE (2014)"},
	{int64(PlatformX11), "EGL_PLATFORM_X11_EXT"},
	{int64(PlatformGBM), "EGL_PLATFORM_GBM_KHR"},
	{int64(PlatformWayland), "EGL_PLATFORM_WAYLAND_EXT"},
	{int64(PlatformSurfaceless), "EGL_PLATFORM_SURFACELESS_MESA"},
	{int64(PlatformDevice), "EGL_PLATFORM_DEVICE_EXT"},
}

var attributeNames = []token{
	{int64(AttrType), "EGL_PLATFORM_ANGLE_TYPE_ANGLE"},
	{int64(AttrMaxVersionMajor), "EGL_PLATFORM_ANGLE_MAX_VERSION_MAJOR_ANGLE"},
	{int64(AttrMaxVersionMinor), "EGL_PLATFORM_ANGLE_MAX_VERSION_MINOR_ANGLE"},
	{int64(AttrDeviceType), "EGL_PLATFORM_ANGLE_DEVICE_TYPE_ANGLE"},
	{int64(AttrAutomaticTrim), "EGL_PLATFORM_ANGLE_ENABLE_AUTOMATIC_TRIM_ANGLE"},
	{int64(AttrDevice), "EGL_DEVICE_EXT"},
	{int64(AttrDebugLayers), "EGL_PLATFORM_ANGLE_DEBUG_LAYERS_ENABLED_ANGLE"},
	{int64(AttrPowerPreference), "EGL_POWER_PREFERENCE_ANGLE"},
	{int64(AttrNativePlatform), "EGL_PLATFORM_ANGLE_NATIVE_PLATFORM_TYPE_ANGLE"},
	{int64(AttrLUIDHigh), "EGL_PLATFORM_ANGLE_D3D_LUID_HIGH_ANGLE"},
	{int64(AttrLUIDLow), "EGL_PLATFORM_ANGLE_D3D_LUID_LOW_ANGLE"},
	{int64(AttrDeviceIDHigh), "EGL_PLATFORM_ANGLE_DEVICE_ID_HIGH_ANGLE"},
	{int64(AttrDeviceIDLow), "EGL_PLATFORM_ANGLE_DEVICE_ID_LOW_ANGLE"},
	{int64(AttrDisplayKey), "EGL_PLATFORM_ANGLE_DISPLAY_KEY_ANGLE"},
	{int64(attrFeaturesEnabled), "EGL_FEATURE_OVERRIDES_ENABLED_ANGLE"},
	{int64(attrFeaturesDisabled), "EGL_FEATURE_OVERRIDES_DISABLED_ANGLE"},
	{int64(attrDeviceUUID), "EGL_PLATFORM_ANGLE_VULKAN_DEVICE_UUID_ANGLE"},
	{int64(attrDriverUUID), "EGL_PLATFORM_ANGLE_VULKAN_DRIVER_UUID_ANGLE"},
	{int64(attrDriverID), "EGL_PLATFORM_ANGLE_VULKAN_DRIVER_ID_ANGLE"},
}

var typeNames = []token{
	{int64(TypeDefault), "EGL_PLATFORM_ANGLE_TYPE_DEFAULT_ANGLE"},
	{int64(TypeD3D9), "EGL_PLATFORM_ANGLE_TYPE_D3D9_ANGLE"},
	{int64(TypeD3D11), "EGL_PLATFORM_ANGLE_TYPE_D3D11_ANGLE"},
	{int64(TypeOpenGL), "EGL_PLATFORM_ANGLE_TYPE_OPENGL_ANGLE"},
	{int64(TypeOpenGLES), "EGL_PLATFORM_ANGLE_TYPE_OPENGLES_ANGLE"},
	{int64(TypeVulkan), "EGL_PLATFORM_ANGLE_TYPE_VULKAN_ANGLE"},
	{int64(TypeMetal), "EGL_PLATFORM_ANGLE_TYPE_METAL_ANGLE"},
}

var deviceTypeNames = []token{
	{int64(DeviceHardware), "EGL_PLATFORM_ANGLE_DEVICE_TYPE_HARDWARE_ANGLE"},
	{int64(DeviceWARP), "EGL_PLATFORM_ANGLE_DEVICE_TYPE_D3D_WARP_ANGLE"},
	{int64(DeviceReference), "EGL_PLATFORM_ANGLE_DEVICE_TYPE_D3D_REFERENCE_ANGLE"},
	{int64(DeviceSwiftShader), "EGL_PLATFORM_ANGLE_DEVICE_TYPE_SWIFTSHADER_ANGLE"},
	{int64(deviceNativeEGL), "EGL_PLATFORM_ANGLE_DEVICE_TYPE_EGL_ANGLE"},
}

var powerNames = []token{{int64(PowerLow), "EGL_LOW_POWER_ANGLE"}, {int64(PowerHigh), "EGL_HIGH_POWER_ANGLE"}}

var switchNames = []token{{False, "EGL_FALSE"}, {True, "EGL_TRUE"}, {DontCare, "EGL_DONT_CARE"}}

var codeNames = []token{
	{int64(ErrNotInitialized), "EGL_NOT_INITIALIZED"},
	{int64(ErrBadAccess), "EGL_BAD_ACCESS"},
	{int64(ErrBadAlloc), "EGL_BAD_ALLOC"},
	{int64(ErrBadAttribute), "EGL_BAD_ATTRIBUTE"},
	{int64(ErrBadConfig), "EGL_BAD_CONFIG"},
	{int64(ErrBadContext), "EGL_BAD_CONTEXT"},
	{int64(ErrBadDisplay), "EGL_BAD_DISPLAY"},
	{int64(ErrBadMatch), "EGL_BAD_MATCH"},
	{int64(ErrBadParameter), "EGL_BAD_PARAMETER"},
	{int64(ErrBadSurface), "EGL_BAD_SURFACE"},
	{int64(ErrContextLost), "EGL_CONTEXT_LOST"},
	{int64(ErrBadDevice), "EGL_BAD_DEVICE_EXT"},
}
