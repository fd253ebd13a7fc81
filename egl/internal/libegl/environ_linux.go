package libegl

import (
	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// Setenv changes the environment as C sees it, which is the driver's, and leaves
// Go's own copy alone. It touches no variable that is right already.
// It holds dl.EnvironLock until restore is called.
func (*Driver) Setenv(variables []Variable) (restore func()) {
	if len(variables) == 0 {
		return func() {}
	}
	dl.EnvironLock.Lock()
	var undo []func()
	for _, v := range variables {
		before := libc("getenv").Call(uintptr(dl.CString(v.Name)))
		present := dl.String(before)
		if present == v.Value || v.Only != nil && !v.Only(present) {
			continue
		}
		setenv(v.Name, v.Value, v.Value != "")
		undo = append(undo, func() { setenv(v.Name, present, before != 0) })
	}
	return func() {
		for _, f := range undo {
			f()
		}
		dl.EnvironLock.Unlock()
	}
}

func setenv(name, value string, set bool) {
	if !set {
		libc("unsetenv").Call(uintptr(dl.CString(name)))
		return
	}
	const overwrite = 1
	libc("setenv").Call(uintptr(dl.CString(name)), uintptr(dl.CString(value)), overwrite)
}

func libc(name string) dl.Func { return dl.Library(purego.RTLD_DEFAULT).Func(name) }
