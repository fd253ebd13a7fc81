package libegl

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// nameThread gives the driver's thread the name by which native/dropin/system_linux.c
// tells a driver's calls from the program's. The main thread's name is the process's.
func nameThread() {
	if unix.Gettid() != unix.Getpid() {
		name := []byte("gpuselect/egl\x00")
		_, _, _ = unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_NAME, uintptr(unsafe.Pointer(&name[0])), 0)
	}
}

func threadID() uint64 { return uint64(unix.Gettid()) }
