package dxgi

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var (
	iidCoreFactory = windows.GUID{
		Data1: 0x78ee5945, Data2: 0xc36e, Data3: 0x4b13,
		Data4: [8]byte{0xa6, 0x69, 0x00, 0x5d, 0xd1, 0x1c, 0x0f, 0x06},
	}
	iidCoreAdapter = windows.GUID{
		Data1: 0xf0db4c7f, Data2: 0xfe5a, Data3: 0x42a2,
		Data4: [8]byte{0xbd, 0x62, 0xf2, 0xa6, 0xcf, 0x6f, 0xc8, 0x3e},
	}
)

// The methods' indices and the properties, from dxcore_interface.h.
const (
	coreFactoryGetAdapterByLuid = 4
	coreAdapterGetProperty      = 6

	propertyDriverVersion = 1
	propertyIsHardware    = 11
	propertyIsIntegrated  = 12
	propertyIsDetachable  = 13
)

// A coreFactory is an IDXCoreAdapterFactory, which came with Windows 10 2004.
type coreFactory struct{ Object }

func newCoreFactory() (f coreFactory, ok bool) {
	create, err := systemProc("dxcore.dll", "DXCoreCreateAdapterFactory")
	if err != nil {
		return f, false
	}
	r, _, _ := create.Call(uintptr(unsafe.Pointer(&iidCoreFactory)), uintptr(unsafe.Pointer(&f.Object)))
	return f, HRESULT(r) >= 0
}

// describe adds what DXCore knows about an adapter.
func (f coreFactory) describe(a *Adapter) {
	luid := splitLUID(a.LUID)
	var adapter Object
	r := f.Call(coreFactoryGetAdapterByLuid, uintptr(unsafe.Pointer(&luid)),
		uintptr(unsafe.Pointer(&iidCoreAdapter)), uintptr(unsafe.Pointer(&adapter)))
	if r < 0 {
		return
	}
	defer adapter.Release()
	a.DriverVersion, _ = property[uint64](adapter, propertyDriverVersion)
	hardware, haveHardware := property[bool](adapter, propertyIsHardware)
	integrated, haveIntegrated := property[bool](adapter, propertyIsIntegrated)
	detachable, _ := property[bool](adapter, propertyIsDetachable)
	if haveHardware && haveIntegrated {
		a.Core = &Core{IsHardware: hardware, IsIntegrated: integrated, IsDetachable: detachable}
	}
}

func property[T bool | uint64](adapter Object, property uintptr) (value T, ok bool) {
	ok = adapter.Call(coreAdapterGetProperty, property, unsafe.Sizeof(value), uintptr(unsafe.Pointer(&value))) >= 0
	return value, ok
}
