package libegl

import (
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
)

// Tokens of EGL_ANGLE_device_d3d.
const (
	d3d9Device  = 0x33A0
	d3d11Device = 0x33A1
)

// From d3d9.h and d3d9types.h.
const (
	methodGetDirect3D           = 6  // of IDirect3DDevice9
	methodGetCreationParameters = 9  // of IDirect3DDevice9
	methodGetAdapterIdentifier  = 5  // of IDirect3D9
	methodGetAdapterLUID        = 21 // of IDirect3D9Ex

	d3dDevTypeHAL = 1
)

// describeNative adds the adapter below ANGLE's Direct3D device.
func (d *Driver) describeNative(dev *Device) {
	// Builds differ in how they name the extensions, so ask for each device.
	if device := d.object(dev.Handle, d3d11Device); device != 0 {
		if a, err := dxgi.DeviceAdapter(device); err == nil {
			dev.Name, dev.VendorID, dev.DeviceID = a.Description, a.VendorID, a.DeviceID
			dev.LUID, dev.Software = a.LUID, a.Software()
		}
	} else if device := d.object(dev.Handle, d3d9Device); device != 0 {
		describeD3D9(dxgi.ObjectAt(device), dev)
	}
}

func describeD3D9(device dxgi.Object, dev *Device) {
	var creation struct {
		adapter, deviceType uint32
		_                   [2]uintptr
	}
	var address uintptr
	if device.Call(methodGetCreationParameters, uintptr(unsafe.Pointer(&creation))) < 0 ||
		device.Call(methodGetDirect3D, uintptr(unsafe.Pointer(&address))) < 0 {
		return
	}
	d3d := dxgi.ObjectAt(address)
	defer d3d.Release()
	dev.Software = creation.deviceType != d3dDevTypeHAL

	var id struct {
		_, description     [512]byte
		_                  [32]byte
		_                  uint64
		vendorID, deviceID uint32
		_                  [32]byte
	}
	if d3d.Call(methodGetAdapterIdentifier, uintptr(creation.adapter), 0, uintptr(unsafe.Pointer(&id))) >= 0 {
		dev.Name, dev.VendorID, dev.DeviceID = dl.Text(id.description[:]), id.vendorID, id.deviceID
	}
	iidDirect3D9Ex := windows.GUID{
		Data1: 0x02177241, Data2: 0x69fc, Data3: 0x400c, Data4: [8]byte{0x8f, 0xf1, 0x93, 0xa4, 0x4d, 0xf6, 0x86, 0x1d},
	}
	if ex, err := d3d.QueryInterface(&iidDirect3D9Ex); err == nil {
		defer ex.Release()
		var luid uint64
		if ex.Call(methodGetAdapterLUID, uintptr(creation.adapter), uintptr(unsafe.Pointer(&luid))) >= 0 {
			dev.LUID = luid
		}
	}
}
