package dxgi

import (
	"slices"
	"unsafe"

	"golang.org/x/sys/windows"
)

// pathInfo is DISPLAYCONFIG_PATH_INFO, of which only the source is named.
type pathInfo struct {
	AdapterID windows.LUID
	ID        uint32
	_         [15]uint32
}

// modeInfo is DISPLAYCONFIG_MODE_INFO.
type modeInfo [8]uint64

// sourceDeviceName is DISPLAYCONFIG_SOURCE_DEVICE_NAME.
type sourceDeviceName struct {
	Type, Size        uint32
	AdapterID         windows.LUID
	ID                uint32
	ViewGDIDeviceName [32]uint16
}

// sources returns the GDI names of the active screens by their adapter's LUID.
// It fails for a caller with no access to the desktop, such as a service.
func sources() (names map[windows.LUID][]string, ok bool) {
	const getSourceName = 1
	getDeviceInfo, err := systemProc("user32.dll", "DisplayConfigGetDeviceInfo")
	if err != nil {
		return nil, false
	}
	paths, ok := activePaths()
	if !ok {
		return nil, false
	}
	names = map[windows.LUID][]string{}
	for _, path := range paths {
		source := sourceDeviceName{Type: getSourceName, AdapterID: path.AdapterID, ID: path.ID}
		source.Size = uint32(unsafe.Sizeof(source))
		if status, _, _ := getDeviceInfo.Call(uintptr(unsafe.Pointer(&source))); int32(status) != 0 {
			continue
		}
		// Screens that mirror each other have one source.
		if name := windows.UTF16ToString(source.ViewGDIDeviceName[:]); !slices.Contains(names[path.AdapterID], name) {
			names[path.AdapterID] = append(names[path.AdapterID], name)
		}
	}
	return names, true
}

// activePaths returns the display paths that are in use, from QueryDisplayConfig.
func activePaths() (paths []pathInfo, ok bool) {
	const onlyActivePaths = 2
	getSizes, sizesErr := systemProc("user32.dll", "GetDisplayConfigBufferSizes")
	query, queryErr := systemProc("user32.dll", "QueryDisplayConfig")
	if sizesErr != nil || queryErr != nil {
		return nil, false
	}
	var pathCount, modeCount uint32
	status, _, _ := getSizes.Call(onlyActivePaths,
		uintptr(unsafe.Pointer(&pathCount)), uintptr(unsafe.Pointer(&modeCount)))
	if int32(status) != 0 {
		return nil, false
	}
	// Leave room for a screen that is plugged in between the two calls.
	pathCount, modeCount = pathCount+1, modeCount+2
	paths, modes := make([]pathInfo, pathCount), make([]modeInfo, modeCount)
	status, _, _ = query.Call(onlyActivePaths,
		uintptr(unsafe.Pointer(&pathCount)), uintptr(unsafe.Pointer(&paths[0])),
		uintptr(unsafe.Pointer(&modeCount)), uintptr(unsafe.Pointer(&modes[0])), 0)
	if int32(status) != 0 {
		return nil, false
	}
	return paths[:pathCount], true
}
