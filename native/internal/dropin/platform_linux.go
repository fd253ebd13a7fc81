package dropin

import (
	"unsafe"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// platformOf tells the native display of eglGetDisplay by the symbol to which its
// first word points, as the system's EGL does. It returns zero for any other.
func platformOf(native uintptr) egl.Platform {
	var resident byte
	page := native &^ uintptr(unix.Getpagesize()-1)
	if _, _, unmapped := unix.Syscall(unix.SYS_MINCORE, page, 1, uintptr(unsafe.Pointer(&resident))); unmapped != 0 {
		return 0
	}
	var info struct{ file, base, symbol, address uintptr }
	dl.Library(purego.RTLD_DEFAULT).Func("dladdr").Call(*dl.At[uintptr](native), uintptr(unsafe.Pointer(&info)))
	switch dl.String(info.symbol) {
	case "wl_display_interface":
		return egl.PlatformWayland
	case "gbm_create_device":
		return egl.PlatformGBM
	}
	return 0
}
