package dxgi

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/windows"
)

var (
	iidFactory1 = windows.GUID{
		Data1: 0x770aae78, Data2: 0xf26f, Data3: 0x4dba,
		Data4: [8]byte{0xa8, 0x29, 0x25, 0x3c, 0x83, 0xd1, 0xb3, 0x87},
	}
	iidAdapter1 = windows.GUID{
		Data1: 0x29038f61, Data2: 0x3839, Data3: 0x4626,
		Data4: [8]byte{0x91, 0xfd, 0x08, 0x68, 0x79, 0x01, 0x1a, 0x05},
	}
	iidDevice = windows.GUID{
		Data1: 0x54ec77fa, Data2: 0x1377, Data3: 0x44e6,
		Data4: [8]byte{0x8c, 0x32, 0x88, 0xfd, 0x5f, 0x44, 0xc8, 0x4c},
	}
)

// The methods' indices, from dxgi.h.
const (
	objectGetParent              = 6
	factoryEnumAdapters1         = 12
	adapterEnumOutputs           = 7
	adapterCheckInterfaceSupport = 9
	adapterGetDesc1              = 10
	outputGetDesc                = 7
)

// adapterDesc1 is DXGI_ADAPTER_DESC1.
type adapterDesc1 struct {
	Description                                                     [128]uint16
	VendorID, DeviceID, SubSysID, Revision                          uint32
	DedicatedVideoMemory, DedicatedSystemMemory, SharedSystemMemory uintptr
	AdapterLUID                                                     windows.LUID
	Flags                                                           uint32
}

// outputDesc is DXGI_OUTPUT_DESC.
type outputDesc struct {
	DeviceName         [32]uint16
	DesktopCoordinates windows.Rect
	AttachedToDesktop  int32
	Rotation           uint32
	Monitor            windows.Handle
}

// Adapters returns DXGI's adapters, in its order. One that cannot be described
// is left out.
func Adapters() ([]Adapter, error) {
	create, err := systemProc("dxgi.dll", "CreateDXGIFactory1")
	if err != nil {
		return nil, err
	}
	var factory Object
	r, _, _ := create.Call(uintptr(unsafe.Pointer(&iidFactory1)), uintptr(unsafe.Pointer(&factory)))
	if err := HRESULT(r).Err("CreateDXGIFactory1"); err != nil {
		return nil, err
	}
	defer factory.Release()
	core, haveCore := newCoreFactory()
	if haveCore {
		defer core.Release()
	}
	thunks, haveThunks := loadThunks()
	sources, haveSources := sources()

	var adapters []Adapter
	for i := uintptr(0); ; i++ {
		var object Object
		if factory.Call(factoryEnumAdapters1, i, uintptr(unsafe.Pointer(&object))) < 0 {
			return adapters, nil
		}
		if a, err := describe(object); err == nil {
			a.Outputs, a.Sources, a.SourcesUnknown = outputs(object), sources[splitLUID(a.LUID)], !haveSources
			if haveCore {
				core.describe(&a)
			}
			if haveThunks {
				thunks.describe(&a)
			}
			// The last resort, because this call loads the user-mode driver.
			if a.DriverVersion == 0 && !a.Software() {
				a.DriverVersion = driverVersion(object)
			}
			adapters = append(adapters, a)
		}
		object.Release()
	}
}

// DeviceAdapter returns the adapter under an ID3D11Device, with what its
// description holds: name, IDs, memory, LUID and flags.
func DeviceAdapter(d3d11Device uintptr) (Adapter, error) {
	if d3d11Device == 0 {
		return Adapter{}, errors.New("there is no Direct3D 11 device")
	}
	device, err := ObjectAt(d3d11Device).QueryInterface(&iidDevice)
	if err != nil {
		return Adapter{}, err
	}
	defer device.Release()
	var adapter Object
	r := device.Call(objectGetParent, uintptr(unsafe.Pointer(&iidAdapter1)), uintptr(unsafe.Pointer(&adapter)))
	if err := r.Err("IDXGIDevice::GetParent"); err != nil {
		return Adapter{}, err
	}
	defer adapter.Release()
	return describe(adapter)
}

func describe(adapter Object) (Adapter, error) {
	var d adapterDesc1
	if err := adapter.Call(adapterGetDesc1, uintptr(unsafe.Pointer(&d))).Err("IDXGIAdapter1::GetDesc1"); err != nil {
		return Adapter{}, err
	}
	return Adapter{
		Description: windows.UTF16ToString(d.Description[:]),
		VendorID:    d.VendorID, DeviceID: d.DeviceID, SubSysID: d.SubSysID, Revision: d.Revision,
		DedicatedVideoMemory: uint64(d.DedicatedVideoMemory),
		LUID:                 uint64(uint32(d.AdapterLUID.HighPart))<<32 | uint64(d.AdapterLUID.LowPart),
		Flags:                d.Flags,
	}, nil
}

// outputs returns the GDI names of an adapter's screens. DXGI hides them from a service.
func outputs(adapter Object) (names []string) {
	for i := uintptr(0); ; i++ {
		var output Object
		if adapter.Call(adapterEnumOutputs, i, uintptr(unsafe.Pointer(&output))) < 0 {
			return names
		}
		var d outputDesc
		if output.Call(outputGetDesc, uintptr(unsafe.Pointer(&d))) >= 0 && d.AttachedToDesktop != 0 {
			names = append(names, windows.UTF16ToString(d.DeviceName[:]))
		}
		output.Release()
	}
}

func driverVersion(adapter Object) (version uint64) {
	r := adapter.Call(adapterCheckInterfaceSupport,
		uintptr(unsafe.Pointer(&iidDevice)), uintptr(unsafe.Pointer(&version)))
	if r < 0 {
		return 0
	}
	return version
}
