// Package egl opens an EGL display on the GPU that you name, and checks that the
// driver has really used that GPU. It works with ANGLE and with the system's EGL,
// and needs no cgo.
//
// Use this package if your program chooses its GPU itself. To let a policy choose,
// use package selector, which calls this one.
//
// # Opening a display
//
// [Load] loads an EGL library, and [Library.Open] returns an initialised display on
// one of the GPUs that package hw has found, or an error. Pass [Display.Handle] and
// [Display.ProcAddress] to any OpenGL binding, and call [Display.Close] at the end.
//
// # Attribute lists
//
// If you already have a list of EGL attributes, call [Library.GetPlatformDisplay].
// It is eglGetPlatformDisplay, and follows these specifications even where the
// driver does not:
//
//   - EGL_ANGLE_platform_angle
//   - EGL_ANGLE_platform_angle_d3d
//   - EGL_ANGLE_platform_angle_device_id
//   - EGL_ANGLE_device_base
//   - EGL_EXT_explicit_device
//
// The page docs/conformance.md lists each of their statements with its test.
//
// # Concurrency
//
// The package is safe for concurrent use, and an app may draw on several displays
// at once, each through its own ProcAddress. The package makes one call into a
// driver at a time. So a driver that hangs holds up all later calls, and one that
// crashes ends the process.
package egl
