package x11

import (
	"image/color"
	"runtime"

	"github.com/ebitengine/purego"
)

// Paint fills the window with a colour and presents it, as an app would: with
// nothing but an EGLDisplay and a way to look up functions.
func (w *Window) Paint(display uintptr, procAddress func(name string) uintptr, c color.RGBA) {
	w.tb.Helper()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var (
		chooseConfig  func(display uintptr, attribs []int32, config *uintptr, size int32, count *int32) bool
		createSurface func(display, config, window uintptr, attribs []int32) uintptr
		createContext func(display, config, share uintptr, attribs []int32) uintptr
		makeCurrent   func(display, draw, read, context uintptr) bool
		swapBuffers   func(display, surface uintptr) bool
		getError      func() int32
		clearColor    func(r, g, b, a float32)
		clearBuffers  func(mask uint32)
	)
	for name, fn := range map[string]any{
		"eglChooseConfig": &chooseConfig, "eglCreateWindowSurface": &createSurface, "eglCreateContext": &createContext,
		"eglMakeCurrent": &makeCurrent, "eglSwapBuffers": &swapBuffers, "eglGetError": &getError,
		"glClearColor": &clearColor, "glClear": &clearBuffers,
	} {
		address := procAddress(name)
		if address == 0 {
			w.tb.Fatalf("no function %s", name)
		}
		purego.RegisterFunc(fn, address)
	}
	must := func(name string, ok bool) {
		w.tb.Helper()
		if !ok {
			w.tb.Fatalf("%s: EGL error %#x", name, getError())
		}
	}
	const (
		surfaceType, windowBit, renderableType, es2Bit = 0x3033, 4, 0x3040, 4
		redSize, clientVersion, none, colorBufferBit   = 0x3024, 0x3098, 0x3038, 0x4000
		bufferSize                                     = 0x3020
	)
	// EGL lists the deepest configs first, and the window has 8 bits a channel.
	var getAttrib func(display, config uintptr, name int32, value *int32) bool
	purego.RegisterFunc(&getAttrib, procAddress("eglGetConfigAttrib"))
	var configs [256]uintptr
	var config uintptr
	var count int32
	wanted := []int32{surfaceType, windowBit, renderableType, es2Bit, bufferSize, 24, none}
	must("eglChooseConfig", chooseConfig(display, wanted, &configs[0], int32(len(configs)), &count))
	for _, candidate := range configs[:count] {
		var red int32
		if getAttrib(display, candidate, redSize, &red) && red == 8 && config == 0 {
			config = candidate
		}
	}
	must("a config for a window", config != 0)
	surface := createSurface(display, config, w.ID, []int32{none})
	must("eglCreateWindowSurface", surface != 0)
	context := createContext(display, config, 0, []int32{clientVersion, 2, none})
	must("eglCreateContext", context != 0)
	must("eglMakeCurrent", makeCurrent(display, surface, surface, context))
	clearColor(float32(c.R)/255, float32(c.G)/255, float32(c.B)/255, 1)
	clearBuffers(colorBufferBit)
	must("eglSwapBuffers", swapBuffers(display, surface))
	must("eglMakeCurrent", makeCurrent(display, 0, 0, 0))
}
