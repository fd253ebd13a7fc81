package rig

import "testing"

const (
	systemLibraries = "/usr/lib/x86_64-linux-gnu/"
	lavapipe        = systemLibraries + "libvulkan_lvp.so"
)

// ANGLE returns the libEGL.so of ANGLE 2.1.27708, which has Vulkan, SwiftShader
// and the device UUID extension, and needs no X server.
func ANGLE(tb testing.TB) string {
	tb.Helper()
	return Cached(tb, "angle-27708/libEGL.so")
}

// OldANGLE returns the libEGL.so of ANGLE 2.1.24078, which has OpenGL and OpenGL
// ES on top of Mesa, Vulkan with X11 windows, and no device UUID extension.
func OldANGLE(tb testing.TB) string {
	tb.Helper()
	Mesa(tb)
	return Cached(tb, "angle-24078/libEGL.so")
}

// WindowsANGLE returns the libEGL.dll of ANGLE 2.1.24078, for use under Wine.
func WindowsANGLE(tb testing.TB) string {
	tb.Helper()
	return Cached(tb, "angle-24078-windows/libEGL.dll")
}

// Mesa returns the system's EGL, which draws with llvmpipe.
func Mesa(tb testing.TB) string {
	tb.Helper()
	needHost(tb)
	File(tb, systemLibraries+"libEGL_mesa.so.0")
	File(tb, systemLibraries+"dri/swrast_dri.so")
	return File(tb, systemLibraries+"libEGL.so.1")
}

// SoftwareOnly returns the variables that hide a developer's real GPUs from Mesa
// and Vulkan, and leave llvmpipe and lavapipe.
func SoftwareOnly(tb testing.TB) []string {
	tb.Helper()
	manifest := File(tb, "/usr/share/vulkan/icd.d/lvp_icd.x86_64.json")
	return []string{"LIBGL_ALWAYS_SOFTWARE=1", "VK_ICD_FILENAMES=" + manifest}
}
