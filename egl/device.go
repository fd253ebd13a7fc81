package egl

import (
	"errors"
	"slices"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
)

// A Device is an EGLDeviceEXT, or zero for none. On the system's EGL it is the
// driver's own handle. On ANGLE, which lists no devices and frees a display's
// device with the display, only this package can take it.
type Device uintptr

// Attrib returns [AttrDevice] with this value.
func (d Device) Attrib() Attrib { return Attrib{AttrDevice, int64(d)} }

// device is what stands behind a Device.
type device struct {
	handle Device
	native uintptr       // the driver's handle, if it has one
	driver *loadedDriver // the copy of the library that has native
	gpu    hw.GPU        // zero if it is not known
}

// Devices is eglQueryDevicesEXT. On ANGLE the devices are the machine's usable
// GPUs and the software renderer. The order means nothing: see [Library.DeviceGPU].
func (l *Library) Devices() []Device {
	l.ledger.Lock()
	defer l.ledger.Unlock()
	return mapSlice(l.listDevices(), func(d device) Device { return d.handle })
}

// DeviceGPU returns the GPU that a device is known to be, which may be
// [hw.Software].
func (l *Library) DeviceGPU(dev Device) (gpu hw.GPU, ok bool) {
	l.ledger.Lock()
	defer l.ledger.Unlock()
	d, _ := l.findDevice(dev)
	return d.gpu, d.gpu.ID != ""
}

// QueryAttrib is eglQueryDisplayAttribANGLE and eglQueryDisplayAttribEXT. For
// [AttrDevice] the value is a [Device], and never zero.
func (d *Display) QueryAttrib(name Attribute) (int64, error) {
	defer d.lock()()
	s := d.shared.Load()
	switch {
	case !d.open:
		return 0, errNotInitialized()
	case name == AttrDevice:
		return int64(s.device), nil
	}
	value, err := s.driver.DisplayAttrib(s.handle, int32(name))
	return queried(value, err, name, "display")
}

// QueryDeviceAttrib is eglQueryDeviceAttribANGLE and eglQueryDeviceAttribEXT. The
// attributes are those of the driver's device extensions. A device that ended
// with its display gives [ErrBadDevice].
func (l *Library) QueryDeviceAttrib(dev Device, name Attribute) (int64, error) {
	l.ledger.Lock()
	defer l.ledger.Unlock()
	d, ok := l.findDevice(dev)
	switch {
	case !ok:
		return 0, errBadDevice(dev)
	case d.native == 0:
		return 0, failf(ErrBadAttribute, "the device has no attribute %v", name)
	}
	value, err := d.driver.DeviceAttrib(d.native, int32(name))
	return queried(value, err, name, "device")
}

// queried treats a driver that lacks the query as one that lacks the attribute.
func queried(value int64, err error, name Attribute, of string) (int64, error) {
	if err == nil {
		return value, nil
	}
	if e, ok := errors.AsType[*libegl.Error](err); ok && Code(e.Code) < ErrNotInitialized {
		return 0, failf(ErrBadAttribute, "the %s has no attribute %v", of, name)
	}
	return 0, withCode(err)
}

func (l *Library) listDevices() []device {
	if !l.isANGLE() {
		if native := l.withNames(l.driver.Devices()); len(native) > 0 {
			return mapSlice(native, func(d libegl.Device) device {
				gpu, _ := whichGPU(l.gpus, deviceIdentity(d))
				return device{Device(d.Handle), d.Handle, l.driver, gpu}
			})
		}
	}
	if l.devices == nil {
		for _, gpu := range append(slices.Clone(l.gpus), hw.Software()) {
			l.devices = append(l.devices, device{handle: l.ledger.newDevice(), gpu: gpu})
		}
	}
	return l.devices
}

// withNames adds the name of each device whose node does not tell which GPU it is.
// It asks for no other, since asking can wake a GPU.
func (l *Library) withNames(devices []libegl.Device) []libegl.Device {
	for i := range devices {
		if _, known := whichGPU(l.possible, deviceIdentity(devices[i])); !known {
			l.driver.Identify(&devices[i])
		}
	}
	return devices
}

func (l *Library) findDevice(handle Device) (device, bool) {
	for _, d := range l.listDevices() {
		if d.handle == handle {
			return d, true
		}
	}
	for _, s := range l.ledger.live {
		isItsDevice := s.device == handle || s.native != 0 && Device(s.native) == handle
		if isItsDevice && s.users > 0 && l.driver.holds(s) {
			gpu, _ := whichGPU(l.possible, s.seen)
			return device{handle, s.native, s.driver, gpu}, true
		}
	}
	return device{}, false
}

func errBadDevice(dev Device) error {
	return failf(ErrBadDevice, "%#x is no device of this library, or its display was closed", uintptr(dev))
}
