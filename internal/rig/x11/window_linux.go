package x11

import (
	"image/color"
	"testing"
	"time"

	"github.com/ebitengine/purego"
)

// Size is the width and height of a window.
const Size = 64

// A Window is a mapped black window with its own connection to the server.
type Window struct {
	// Display is the Display* of Xlib: EGL's native display.
	Display uintptr
	// ID is the XID: EGL's native window.
	ID uintptr

	tb   testing.TB
	xlib uintptr
}

// NewWindow opens a window on the server that DISPLAY names. It is meant for a
// child process: the connection stays open, as drivers hold on to it.
func NewWindow(tb testing.TB) *Window {
	tb.Helper()
	xlib, err := purego.Dlopen("libX11.so.6", purego.RTLD_NOW|purego.RTLD_GLOBAL)
	if err != nil {
		tb.Fatal(err)
	}
	w := &Window{tb: tb, xlib: xlib}
	w.call("XInitThreads")
	w.Display = w.call("XOpenDisplay", 0)
	if w.Display == 0 {
		tb.Fatal("cannot connect to the X server")
	}
	w.ID = w.call("XCreateSimpleWindow", w.Display, w.call("XDefaultRootWindow", w.Display), 0, 0, Size, Size, 0, 0, 0)
	w.call("XMapWindow", w.Display, w.ID)
	w.call("XSync", w.Display, 0)
	return w
}

// Pixel returns the colour that the server holds for the middle of the window.
func (w *Window) Pixel() color.RGBA {
	w.tb.Helper()
	const allPlanes, zPixmap = ^uintptr(0), 2
	image := w.call("XGetImage", w.Display, w.ID, Size/2, Size/2, 1, 1, allPlanes, zPixmap)
	if image == 0 {
		w.tb.Fatal("XGetImage failed")
	}
	defer w.call("XDestroyImage", image)
	p := w.call("XGetPixel", image, 0, 0)
	return color.RGBA{R: uint8(p >> 16), G: uint8(p >> 8), B: uint8(p), A: 0xff}
}

// Await fails the test unless the window comes to show the colour. Drivers
// present a frame some time after eglSwapBuffers returns.
func (w *Window) Await(want color.RGBA) {
	w.tb.Helper()
	for start := time.Now(); w.Pixel() != want; time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			w.tb.Fatalf("the window shows %v, want %v", w.Pixel(), want)
		}
	}
}

func (w *Window) call(name string, args ...uintptr) uintptr {
	w.tb.Helper()
	fn, err := purego.Dlsym(w.xlib, name)
	if err != nil {
		w.tb.Fatal(err)
	}
	result, _, _ := purego.SyscallN(fn, args...)
	return result
}
