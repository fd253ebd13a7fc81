package libegl

import (
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// Tokens of EGL_KHR_debug.
const (
	debugCallback = 0x33B8
	debugCritical = 0x33B9
	debugError    = 0x33BA
	debugInfo     = 0x33BC
)

// A debugLog collects the error text of EGL_KHR_debug during one call.
type debugLog struct {
	control, query dl.Func
	callback       uintptr

	mu       sync.Mutex // the library may call back on any thread
	messages []string
	// An error on a thread other than the listener's is the app's, and goes to its callback.
	listener uint64
	apps     dl.Func
	appWants [debugError - debugCritical + 1]bool
}

func (l *debugLog) attach(d *Driver) {
	l.control, l.query = d.fn("eglDebugMessageControlKHR"), d.fn("eglQueryDebugKHR")
	if l.control == 0 || l.query == 0 || !slices.Contains(d.extensions, "EGL_KHR_debug") {
		return
	}
	l.callback = purego.NewCallback(l.onMessage)
}

func (l *debugLog) onMessage(code, command, kind, threadLabel, objectLabel, message uintptr) uintptr {
	level := int32(kind) - debugCritical
	if level < 0 || int(level) >= len(l.appWants) {
		return 0
	}
	text := strings.TrimSpace(dl.String(message))
	l.mu.Lock()
	ours, apps, wanted := threadID() == l.listener, l.apps, l.appWants[level]
	if ours && text != "" && !slices.Contains(l.messages, text) {
		l.messages = append(l.messages, text)
	}
	l.mu.Unlock()
	if !ours && wanted {
		apps.Call(code, command, kind, threadLabel, objectLabel, message)
	}
	return 0
}

// listen starts collecting. A library has only one callback, which may be the
// app's, so the returned function puts back what was there.
func (l *debugLog) listen() (stop func()) {
	if l.callback == 0 {
		return func() {}
	}
	get := func(name uintptr) (value uintptr) {
		l.query.Call(name, uintptr(unsafe.Pointer(&value)))
		return value
	}
	previous := get(debugCallback)
	var enabled []uintptr
	for kind := uintptr(debugCritical); previous != 0 && kind <= debugInfo; kind++ {
		enabled = append(enabled, kind, get(kind))
	}
	enabled = append(enabled, eglNone)

	l.mu.Lock()
	l.messages, l.listener, l.apps = nil, threadID(), dl.Func(previous)
	for level := range l.appWants {
		l.appWants[level] = previous != 0 && enabled[2*level+1] != 0
	}
	l.mu.Unlock()
	errorsOnly := []uintptr{debugCritical, 1, debugError, 1, eglNone}
	l.control.Call(l.callback, uintptr(unsafe.Pointer(&errorsOnly[0])))
	return func() { l.control.Call(previous, uintptr(unsafe.Pointer(&enabled[0]))) }
}

func (l *debugLog) text() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Join(l.messages, "; ")
}
