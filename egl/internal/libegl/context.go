package libegl

import (
	"errors"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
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

// InitializeOpenGL is Initialize for a display that OpenGL backs. It returns
// GL_RENDERER, or "" if it can make no context.
//
// ANGLE leaves its one native context current on the thread that initialised it,
// and then no other thread can draw. Only using and releasing a context on that
// same thread frees it.
func (d *Driver) InitializeOpenGL(display uintptr) (renderer string, err error) {
	err = d.thread.run(func() error {
		if err := d.do("eglInitialize", display, 0, 0); err != nil {
			return err
		}
		// The app may want desktop OpenGL from a driver that has no OpenGL ES.
		_ = d.withContext(display, func() error {
			renderer = (&gles{driver: d}).renderer()
			return nil
		})
		return nil
	})
	return renderer, err
}

// withContext runs work with an OpenGL ES 2 context current. Call it on the
// driver's thread.
func (d *Driver) withContext(display uintptr, work func() error) error {
	if err := d.do("eglBindAPI", eglOpenGLESAPI); err != nil {
		return err
	}
	defer func() { _ = d.do("eglReleaseThread") }()

	// Wayland and GBM have no pbuffers, but their contexts work without a surface.
	var surface uintptr
	config, err := d.chooseConfig(display, eglPbufferBit)
	if err == nil {
		size := []int32{eglWidth, 1, eglHeight, 1, eglNone}
		surface, err = d.create("eglCreatePbufferSurface", display, config, uintptr(unsafe.Pointer(&size[0])))
		if err == nil {
			defer func() { _ = d.do("eglDestroySurface", display, surface) }()
		}
	} else {
		config, err = d.chooseConfig(display, 0)
		if err != nil {
			return err
		}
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
	err = d.do("eglChooseConfig", display, uintptr(unsafe.Pointer(&want[0])),
		uintptr(unsafe.Pointer(&config)), 1, uintptr(unsafe.Pointer(&count)))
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
