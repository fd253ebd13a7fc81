// Package libegl calls a real EGL library. It passes requests on and fetches
// facts; package egl decides what to ask and what the answers mean.
package libegl

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

// Tokens of egl.h.
const (
	eglSuccess    = 0x3000
	eglNone       = 0x3038
	eglVendor     = 0x3053
	eglExtensions = 0x3055
)

// A Driver is an EGL library. It is not safe for concurrent use, and must stay
// reachable for the life of the process, since the library points into it.
type Driver struct {
	file       File
	extensions []string
	funcs      map[string]dl.Func
	gbm        map[string]gbmDevice // by node
	kept       attribMemory
	debug      debugLog
	thread     thread
}

// New makes the first calls into a library.
func New(f File) (*Driver, error) {
	d := &Driver{file: f, funcs: map[string]dl.Func{}, gbm: map[string]gbmDevice{}}
	for _, name := range []string{"eglGetError", "eglQueryString", "eglInitialize", "eglTerminate"} {
		if d.fn(name) == 0 {
			return nil, fmt.Errorf("%s is not an EGL library: it has no %s", f.Path, name)
		}
	}
	d.extensions = strings.Fields(d.queryString(0, eglExtensions))
	if d.fn("eglGetPlatformDisplay") == 0 && d.fn("eglGetPlatformDisplayEXT") == 0 {
		return nil, fmt.Errorf("%s is too old: it has neither EGL 1.5 nor EGL_EXT_platform_base", f.Path)
	}
	d.debug.attach(d)
	return d, nil
}

// ClientExtensions returns the extensions that need no display.
func (d *Driver) ClientExtensions() []string { return d.extensions }

// ProcAddress returns the address of an EGL or GL function, or zero. Unlike the
// other methods it may be called at any time.
func (d *Driver) ProcAddress(name string) uintptr {
	if strings.ContainsRune(name, 0) {
		return 0
	}
	if address := d.file.Entry.Call(uintptr(dl.CString(name))); address != 0 {
		return address
	}
	// Before EGL 1.5, eglGetProcAddress need not know the core functions.
	if strings.HasPrefix(name, "egl") {
		return uintptr(d.file.library.Func(name))
	}
	return 0
}

// Beside reports whether a file lies in the library's folder.
func (d *Driver) Beside(name string) bool {
	return exists(filepath.Join(filepath.Dir(d.file.Path), name))
}

// KeepLoaded loads a library from the same folder for good, if it is there.
func (d *Driver) KeepLoaded(name string) {
	_, _ = dl.Open(filepath.Join(filepath.Dir(d.file.Path), name))
}

// VulkanDevices lists the devices of the Vulkan loader that ANGLE would use.
func (d *Driver) VulkanDevices() ([]vulkan.Device, error) {
	return vulkan.Devices(filepath.Dir(d.file.Path))
}

// GetPlatformDisplay returns a display. It returns zero and no error if the
// library does. For the platform zero it is eglGetDisplay.
func (d *Driver) GetPlatformDisplay(platform uint32, native uintptr, attribs []Attrib) (uintptr, error) {
	if platform == 0 {
		return d.display("eglGetDisplay", native)
	}
	name, list := "eglGetPlatformDisplay", unsafe.Pointer(nil)
	if wide := d.kept.list(attribs); d.fn(name) != 0 {
		list = unsafe.Pointer(&wide[0])
	} else {
		narrow, err := Narrow(wide)
		if err != nil {
			return 0, err
		}
		name, list = name+"EXT", unsafe.Pointer(&narrow[0])
	}
	return d.display(name, uintptr(platform), native, uintptr(list))
}

//go:uintptrescapes
func (d *Driver) display(name string, args ...uintptr) (display uintptr, _ error) {
	err := d.try(name, func(f dl.Func) bool {
		display = f.Call(args...)
		return display != 0
	})
	if err == nil || err.Code == eglSuccess {
		return display, nil
	}
	return 0, err
}

// Initialized reports whether anyone in the process has initialised a display.
func (d *Driver) Initialized(display uintptr) bool { return d.queryString(display, eglVendor) != "" }

// Initialize is eglInitialize.
func (d *Driver) Initialize(display uintptr) error {
	return d.thread.run(func() error { return d.do("eglInitialize", display, 0, 0) })
}

// InitializeHere is Initialize on the caller's thread, where it is about a tenth
// faster. Vulkan ties nothing to a thread, but Direct3D does.
func (d *Driver) InitializeHere(display uintptr) error { return d.do("eglInitialize", display, 0, 0) }

// Terminate is eglTerminate. That would keep a context which is current, and
// with it the whole display, so the calling thread's is released first.
func (d *Driver) Terminate(display uintptr) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if current := d.fn("eglGetCurrentDisplay"); current != 0 && current.Call() == display {
		_ = d.do("eglMakeCurrent", display, 0, 0, 0) // if it fails, the display stays initialised
	}
	return d.thread.run(func() error { return d.do("eglTerminate", display) })
}

func (d *Driver) queryString(display, name uintptr) string {
	return d.text("eglQueryString", display, name)
}

// text calls a function that returns a string, or null if it has none.
func (d *Driver) text(name string, args ...uintptr) (s string) {
	_ = d.try(name, func(f dl.Func) bool {
		address := f.Call(args...)
		s = dl.String(address)
		return address != 0
	})
	return s
}

// do calls a function that returns an EGLBoolean.
//
//go:uintptrescapes
func (d *Driver) do(name string, args ...uintptr) error {
	if err := d.try(name, func(f dl.Func) bool { return uint32(f.Call(args...)) != 0 }); err != nil {
		return err
	}
	return nil
}

// try runs a call of the named function, which reports whether it succeeded.
// EGL keeps the error with the OS thread, so the goroutine must not move before
// it has been fetched.
func (d *Driver) try(name string, call func(dl.Func) bool) *Error {
	f, getError := d.fn(name), d.fn("eglGetError")
	if f == 0 {
		return &Error{Func: name, Text: "the library has no such function"}
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer d.debug.listen()()
	if call(f) {
		return nil
	}
	return &Error{Func: name, Code: int32(getError.Call()), Text: d.debug.text()}
}

func (d *Driver) fn(name string) dl.Func {
	f, ok := d.funcs[name]
	if !ok {
		f = dl.Func(d.ProcAddress(name))
		d.funcs[name] = f
	}
	return f
}

// An Error is a failed EGL call.
type Error struct {
	Func string
	// Code is what eglGetError gave, or zero if the call was not made.
	Code int32
	// Text is the driver's own explanation, if it gave one.
	Text string
}

func (e *Error) Error() string {
	if e.Text == "" {
		return e.Func + " failed"
	}
	return e.Func + ": " + e.Text
}
