package egl

import (
	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

// A driver is all that this package needs of a real library. The methods are
// those of libegl.Driver, and are called with the ledger's lock held, but for
// ProcAddress.
type driver interface {
	ClientExtensions() []string
	ProcAddress(name string) uintptr
	Beside(name string) bool
	KeepLoaded(name string)

	GetPlatformDisplay(platform uint32, native uintptr, attribs []libegl.Attrib) (uintptr, error)
	Initialized(display uintptr) bool
	Initialize(display uintptr) error
	InitializeHere(display uintptr) error
	InitializeOpenGL(display uintptr) (renderer string, err error)
	Terminate(display uintptr) error
	Setenv(variables []libegl.Variable) (restore func())

	Devices() []libegl.Device
	Identify(device *libegl.Device)
	GBMDevice(node string) uintptr
	VulkanDevices() ([]vulkan.Device, error)
	DisplayDevice(display uintptr) libegl.Device
	DisplayAttrib(display uintptr, name int32) (int64, error)
	DeviceAttrib(device uintptr, name int32) (int64, error)

	Draw(display uintptr) (renderer string, err error)
}
