package dxgi

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// The values of KMTQUERYADAPTERINFOTYPE, from d3dkmthk.h.
const (
	queryAdapterAddress   = 6
	queryAdapterType      = 15
	queryUMDDriverVersion = 18
)

// openAdapterFromLUID is D3DKMT_OPENADAPTERFROMLUID.
type openAdapterFromLUID struct {
	AdapterLUID windows.LUID
	Adapter     uint32
}

// queryAdapterInfo is D3DKMT_QUERYADAPTERINFO.
type queryAdapterInfo struct {
	Adapter, Type uint32
	Data          unsafe.Pointer
	Size          uint32
}

// thunks are the calls into the graphics kernel. Each returns an NTSTATUS.
type thunks struct{ open, query, close *windows.LazyProc }

func loadThunks() (t thunks, ok bool) {
	gdi := windows.NewLazySystemDLL("gdi32.dll")
	t = thunks{
		open:  gdi.NewProc("D3DKMTOpenAdapterFromLuid"),
		query: gdi.NewProc("D3DKMTQueryAdapterInfo"),
		close: gdi.NewProc("D3DKMTCloseAdapter"),
	}
	return t, t.open.Find() == nil && t.query.Find() == nil && t.close.Find() == nil
}

// describe adds what the kernel knows about an adapter.
func (t thunks) describe(a *Adapter) {
	open := openAdapterFromLUID{AdapterLUID: splitLUID(a.LUID)}
	if status, _, _ := t.open.Call(uintptr(unsafe.Pointer(&open))); int32(status) < 0 {
		return
	}
	a.Type = query[Type](t, open.Adapter, queryAdapterType)
	a.Address = query[Address](t, open.Adapter, queryAdapterAddress)
	if a.DriverVersion == 0 {
		if version := query[uint64](t, open.Adapter, queryUMDDriverVersion); version != nil {
			a.DriverVersion = *version
		}
	}
	// D3DKMT_CLOSEADAPTER holds only the handle.
	_, _, _ = t.close.Call(uintptr(unsafe.Pointer(&open.Adapter)))
}

// query returns the kernel's answer, or nil.
func query[T Type | Address | uint64](t thunks, adapter, what uint32) *T {
	answer := new(T)
	info := queryAdapterInfo{adapter, what, unsafe.Pointer(answer), uint32(unsafe.Sizeof(*answer))}
	if status, _, _ := t.query.Call(uintptr(unsafe.Pointer(&info))); int32(status) < 0 {
		return nil
	}
	return answer
}
