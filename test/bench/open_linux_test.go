package bench

import (
	"runtime"
	"testing"
	"time"
	"unsafe"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/measure"
	"github.com/gpuselect/gpuselect/selector"
)

// BenchmarkOpen compares Selector.Open, its plan included, with the two bare
// calls on the same ANGLE and the same GPU.
func BenchmarkOpen(b *testing.B) {
	rig.Setenv(b, rig.NewVulkan(b, fakesys.Intel, fakesys.NVIDIA).Env()...)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	m := measure.FourGPUs()
	m.GPUs = m.GPUs[:2]
	sel, err := selector.New(selector.WithPolicy(measure.Policy(b, 20)), selector.WithMachine(m), selector.WithLibrary(rig.ANGLE(b)))
	measure.Check(b, err)
	plan, err := sel.Plan(measure.Request)
	measure.Check(b, err)
	library, err := egl.Load(rig.ANGLE(b), m)
	measure.Check(b, err)
	proc := func(name string) dl.Func { return dl.Func(library.ProcAddress(name)) }
	getDisplay, initialize, terminate := proc("eglGetPlatformDisplay"), proc("eglInitialize"), proc("eglTerminate")
	list := append(plan.Candidates[0].Attributes(), egl.PlatformSurfaceless.Attrib()).EGLAttribs()

	measure.Compare(b, "Open", func() time.Duration {
		start := time.Now()
		dpy, err := sel.Open(b.Context(), measure.Request)
		elapsed := time.Since(start)
		measure.Check(b, err)
		measure.Check(b, dpy.Close())
		if len(dpy.Attempts) > 0 {
			b.Fatal(dpy.Attempts)
		}
		return elapsed
	}, "bare", func() time.Duration {
		start := time.Now()
		display := getDisplay.Call(uintptr(egl.PlatformANGLE), 0, uintptr(unsafe.Pointer(&list[0])))
		if uint32(initialize.Call(display, 0, 0)) == 0 {
			b.Fatal("eglInitialize failed")
		}
		defer terminate.Call(display)
		return time.Since(start)
	})
}
