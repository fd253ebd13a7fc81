package libegl

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// Tokens of the device extensions.
const (
	eglDevice         = 0x322C
	drmDeviceFile     = 0x3233
	drmRenderNodeFile = 0x3377
	deviceUUID        = 0x335C
	deviceRenderer    = 0x335F
	vulkanInstance    = 0x34A9
	vulkanPhysical    = 0x34AB
	vulkanProcAddress = 0x34D1
)

// A Device is an EGLDeviceEXT and what can be learnt about it without a
// context. Zero means not reported.
type Device struct {
	Handle     uintptr
	Extensions []string
	Name       string
	RenderNode string
	Address    string
	UUID       [16]byte

	// The rest comes from the API below ANGLE.
	Vulkan             *vulkan.Device
	VendorID, DeviceID uint32
	LUID, RegistryID   uint64
	Software           bool
}

// Has reports whether the device has an extension.
func (dev *Device) Has(extension string) bool { return slices.Contains(dev.Extensions, extension) }

// Devices is eglQueryDevicesEXT. It returns none if the library lacks that. It
// wakes no GPU, and so leaves the name and the UUID to [Driver.Identify].
func (d *Driver) Devices() []Device {
	var count int32
	if d.do("eglQueryDevicesEXT", 0, 0, uintptr(unsafe.Pointer(&count))) != nil || count <= 0 {
		return nil
	}
	handles := make([]uintptr, count)
	err := d.do("eglQueryDevicesEXT",
		uintptr(count), uintptr(unsafe.Pointer(&handles[0])), uintptr(unsafe.Pointer(&count)))
	if err != nil {
		return nil
	}
	devices := make([]Device, count)
	for i := range devices {
		devices[i] = d.describe(handles[i])
	}
	return devices
}

// DisplayDevice returns the device of an initialised display, or the zero Device.
func (d *Driver) DisplayDevice(display uintptr) Device {
	handle, err := d.DisplayAttrib(display, eglDevice)
	if err != nil || handle == 0 {
		return Device{}
	}
	dev := d.describe(uintptr(handle))
	d.Identify(&dev)
	return dev
}

// Identify adds a device's name and UUID, for which newer Mesa opens the GPU.
func (d *Driver) Identify(dev *Device) {
	if dev.Has("EGL_EXT_device_query_name") {
		dev.Name = cmp.Or(dev.Name, d.text("eglQueryDeviceStringEXT", dev.Handle, deviceRenderer))
	}
	if dev.Has("EGL_EXT_device_persistent_id") {
		var uuid [16]byte
		var size int32
		err := d.do("eglQueryDeviceBinaryEXT", dev.Handle, deviceUUID,
			uintptr(len(uuid)), uintptr(unsafe.Pointer(&uuid)), uintptr(unsafe.Pointer(&size)))
		if err == nil {
			dev.UUID = uuid
		}
	}
}

// DisplayAttrib is eglQueryDisplayAttribEXT.
func (d *Driver) DisplayAttrib(display uintptr, name int32) (value int64, err error) {
	err = d.do("eglQueryDisplayAttribEXT", display, uintptr(name), uintptr(unsafe.Pointer(&value)))
	return value, err
}

// DeviceAttrib is eglQueryDeviceAttribEXT. The device must be valid.
func (d *Driver) DeviceAttrib(device uintptr, name int32) (value int64, err error) {
	err = d.do("eglQueryDeviceAttribEXT", device, uintptr(name), uintptr(unsafe.Pointer(&value)))
	return value, err
}

func (d *Driver) describe(handle uintptr) Device {
	text := func(name uintptr) string { return d.text("eglQueryDeviceStringEXT", handle, name) }
	dev := Device{Handle: handle, Extensions: strings.Fields(text(eglExtensions))}
	if dev.Has("EGL_EXT_device_drm_render_node") {
		dev.RenderNode = text(drmRenderNodeFile)
	}
	// Older NVIDIA drivers name only the card node.
	if dev.Has("EGL_EXT_device_drm") && dev.RenderNode == "" {
		dev.Address = cardAddress("/sys/class/drm", text(drmDeviceFile))
	}
	if dev.Has("EGL_ANGLE_device_vulkan") {
		in := vulkan.Instance{
			Handle:      d.object(handle, vulkanInstance),
			ProcAddress: dl.Func(d.object(handle, vulkanProcAddress)),
		}
		if physical := d.object(handle, vulkanPhysical); physical != 0 && in.Handle != 0 && in.ProcAddress != 0 {
			dev.Vulkan = new(in.Describe(physical))
		}
	}
	d.describeNative(&dev)
	return dev
}

// object returns an object of the API below ANGLE, or zero.
func (d *Driver) object(device uintptr, name int32) uintptr {
	value, err := d.DeviceAttrib(device, name)
	if err != nil {
		return 0
	}
	return uintptr(value)
}

// cardAddress returns the PCI address behind a node such as /dev/dri/card1, or "".
func cardAddress(class, node string) string {
	link, err := os.Readlink(filepath.Join(class, filepath.Base(node), "device"))
	if err != nil {
		return ""
	}
	if address, err := ident.ParseAddress(filepath.Base(link)); err == nil && address == filepath.Base(link) {
		return address
	}
	return ""
}
