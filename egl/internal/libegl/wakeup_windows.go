package libegl

import (
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// A wakeup lets a thread wait for work and still answer its windows' messages.
// Another thread that sent one would otherwise wait for ever. The zero wakeup,
// for a system without user32.dll, does not wait.
type wakeup struct {
	event                   windows.Handle
	waitAny, peek, dispatch dl.Func
}

func newWakeup() wakeup {
	user32, err := dl.Open("user32.dll")
	if err != nil {
		return wakeup{}
	}
	event, err := windows.CreateEvent(nil, 0, 0, nil)
	if err != nil {
		return wakeup{}
	}
	return wakeup{
		event:    event,
		waitAny:  user32.Func("MsgWaitForMultipleObjects"),
		peek:     user32.Func("PeekMessageW"),
		dispatch: user32.Func("DispatchMessageW"),
	}
}

func (b wakeup) signal() {
	if b.event != 0 {
		_ = windows.SetEvent(b.event) // fails only for a bad handle
	}
}

func (b wakeup) wait() {
	const allInput, remove, messageArrived = 0x04FF, 1, windows.WAIT_OBJECT_0 + 1
	for b.event != 0 {
		var message [6]uintptr
		for int32(b.peek.Call(uintptr(unsafe.Pointer(&message)), 0, 0, 0, remove)) != 0 {
			b.dispatch.Call(uintptr(unsafe.Pointer(&message)))
		}
		if uint32(b.waitAny.Call(1, uintptr(unsafe.Pointer(&b.event)), 0, windows.INFINITE, allInput)) != messageArrived {
			return
		}
	}
}
