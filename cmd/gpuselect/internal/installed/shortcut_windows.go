package installed

import (
	"errors"
	"fmt"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
)

// shellGUID returns an ID of the range that COM keeps for itself.
func shellGUID(first uint32) *windows.GUID {
	return &windows.GUID{Data1: first, Data4: [8]byte{0xc0, 0, 0, 0, 0, 0, 0, 0x46}}
}

// targetsOf asks the shell where shortcuts lead. It searches for no target that
// has moved, and passes over a shortcut that is damaged or leads to no file.
func targetsOf(shortcuts []string) (targets []string, err error) {
	const (
		clsidShellLink, iidShellLinkW, iidPersistFile = 0x00021401, 0x000214f9, 0x0000010b
		getPath, load                                 = 3, 5
	)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err = windows.CoInitializeEx(0, windows.COINIT_APARTMENTTHREADED)
	if err == nil || errors.Is(err, syscall.Errno(windows.S_FALSE)) {
		defer windows.CoUninitialize()
	}
	var link, file dxgi.Object
	createInstance := windows.NewLazySystemDLL("ole32.dll").NewProc("CoCreateInstance")
	result, _, _ := createInstance.Call(uintptr(unsafe.Pointer(shellGUID(clsidShellLink))),
		0, windows.CLSCTX_INPROC_SERVER,
		uintptr(unsafe.Pointer(shellGUID(iidShellLinkW))), uintptr(unsafe.Pointer(&link)))
	err = dxgi.HRESULT(result).Err("CoCreateInstance")
	if err == nil {
		defer link.Release()
		file, err = link.QueryInterface(shellGUID(iidPersistFile))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the Start menu: %w", err)
	}
	defer file.Release()

	target := make([]uint16, windows.MAX_PATH)
	for _, shortcut := range shortcuts {
		name, err := windows.UTF16PtrFromString(shortcut)
		if err != nil {
			continue
		}
		if path, advertised := advertisedTarget(name); advertised {
			targets = append(targets, path)
		} else if file.Call(load, uintptr(unsafe.Pointer(name)), 0) == 0 &&
			link.Call(getPath, uintptr(unsafe.Pointer(&target[0])), uintptr(len(target)), 0, 0) == 0 {
			targets = append(targets, windows.UTF16ToString(target))
		}
	}
	return targets, nil
}

var (
	msi                  = windows.NewLazySystemDLL("msi.dll")
	msiGetShortcutTarget = msi.NewProc("MsiGetShortcutTargetW")
	msiGetComponentPath  = msi.NewProc("MsiGetComponentPathW")
)

// advertisedTarget asks Windows Installer where a shortcut of its own leads, since
// the shell would name its icon's file. The path is empty if nothing is installed.
func advertisedTarget(shortcut *uint16) (path string, advertised bool) {
	const guidSize, stateLocal, stateSource = 39, 3, 4
	if msiGetShortcutTarget.Find() != nil || msiGetComponentPath.Find() != nil {
		return "", false
	}
	var product, feature, component [guidSize]uint16
	if failed, _, _ := msiGetShortcutTarget.Call(uintptr(unsafe.Pointer(shortcut)), uintptr(unsafe.Pointer(&product)),
		uintptr(unsafe.Pointer(&feature)), uintptr(unsafe.Pointer(&component))); uint32(failed) != 0 {
		return "", false
	}
	var target [windows.MAX_PATH]uint16
	size := uint32(len(target))
	state, _, _ := msiGetComponentPath.Call(uintptr(unsafe.Pointer(&product)), uintptr(unsafe.Pointer(&component)),
		uintptr(unsafe.Pointer(&target)), uintptr(unsafe.Pointer(&size)))
	if int32(state) != stateLocal && int32(state) != stateSource {
		return "", true
	}
	return windows.UTF16ToString(target[:]), true
}
