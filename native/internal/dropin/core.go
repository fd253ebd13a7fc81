package dropin

import (
	"errors"
	"unsafe"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// The structures of native/dropin/core.h, which says what their fields mean.
type (
	answer struct {
		handle uintptr
		error  uintptr
		cause  uintptr
	}

	device struct {
		handle                               egl.Device
		display, displayNamesGPU             uintptr
		extensions, vendor, name, renderNode *byte
	}

	core struct {
		driver             dl.Library
		systemPath         *byte
		clientExtensions   *byte
		getDisplay         uintptr
		getPlatformDisplay uintptr
		initialize         uintptr
		namesGPU           uintptr
		forget             uintptr
		listDevices        uintptr
		displayDevice      uintptr
	}
)

// reply fills in an answer. An error that has no code, such as egl.ErrNoDisplay, raises none.
func (d *dropIn) reply(out *answer, handle uintptr, err error) {
	if err == nil {
		out.handle = handle
		return
	}
	code, _ := errors.AsType[egl.Code](err)
	out.error, out.cause = uintptr(code), uintptr(unsafe.Pointer(d.cString(err.Error())))
}

// cString returns a string that lasts as long as the process, as EGL's do.
func (d *dropIn) cString(s string) *byte {
	kept, _ := d.cStrings.LoadOrStore(s, (*byte)(dl.CString(s)))
	return kept.(*byte)
}
