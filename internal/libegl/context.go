package libegl

import (
	"errors"
	"runtime"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/dl"
)

// Tokens of egl.h.
const (
	eglSurfaceType    = 0x3033
	eglRenderableType = 0x3040
	eglHeight         = 0x3056
	eglWidth          = 0x3057
	eglClientVersion  = 0x3098
	eglOpenGLESAPI    = 0x30A0
	eglPbufferBit     = 1
	eglES2Bit         = 4
)

// withContext runs work with an OpenGL ES 2 context current. It does so on a
// goroutine of its own, since the caller's thread may have the app's context.
func (d *Driver) withContext(display uintptr, work func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		done <- d.onThisThread(display, work)
	}()
	return <-done
}

func (d *Driver) onThisThread(display uintptr, work func() error) error {
	if err := d.do("eglBindAPI", eglOpenGLESAPI); err != nil {
		return err
	}
	defer func() { _ = d.do("eglReleaseThread") }()

	// Wayland and GBM have no pbuffers, but their contexts work without a surface.
	var surface uintptr
	config, err := d.chooseConfig(display, eglPbufferBit)
	if err == nil {
		size := []int32{eglWidth, 1, eglHeight, 1, eglNone}
		if surface, err = d.create("eglCreatePbufferSurface", display, config, uintptr(unsafe.Pointer(&size[0]))); err == nil {
			defer func() { _ = d.do("eglDestroySurface", display, surface) }()
		}
	} else if config, err = d.chooseConfig(display, 0); err != nil {
		return err
	}
	version := []int32{eglClientVersion, 2, eglNone}
	context, err := d.create("eglCreateContext", display, config, 0, uintptr(unsafe.Pointer(&version[0])))
	if err != nil {
		return err
	}
	defer func() { _ = d.do("eglDestroyContext", display, context) }()
	if err := d.do("eglMakeCurrent", display, surface, surface, context); err != nil {
		return err
	}
	defer func() { _ = d.do("eglMakeCurrent", display, 0, 0, 0) }()
	return work()
}

func (d *Driver) chooseConfig(display uintptr, surfaces int32) (config uintptr, err error) {
	want := []int32{eglSurfaceType, surfaces, eglRenderableType, eglES2Bit, eglNone}
	var count int32
	err = d.do("eglChooseConfig", display, uintptr(unsafe.Pointer(&want[0])), uintptr(unsafe.Pointer(&config)), 1, uintptr(unsafe.Pointer(&count)))
	if err == nil && count == 0 {
		err = errors.New("the display has no config for OpenGL ES 2")
	}
	return config, err
}

// create calls a function that returns a handle.
//
//go:uintptrescapes
func (d *Driver) create(name string, args ...uintptr) (handle uintptr, _ error) {
	if err := d.try(name, func(f dl.Func) bool { handle = f.Call(args...); return handle != 0 }); err != nil {
		return 0, err
	}
	return handle, nil
}
