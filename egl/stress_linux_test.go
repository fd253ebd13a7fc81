package egl

import (
	"os"
	"runtime"
	"sync"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
)

type usage struct{ descriptors, goroutines, heap int }

func measure(t *testing.T) usage {
	t.Helper()
	entries, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Fatal(err)
	}
	runtime.GC()
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return usage{len(entries), runtime.NumGoroutine(), int(m.HeapAlloc)}
}

// wantNoGrowth allows for a goroutine that is just ending, and for the runtime's
// records of threads.
func wantNoGrowth(t *testing.T, before usage, heapSlack int) {
	t.Helper()
	after := measure(t)
	t.Logf("from %+v to %+v", before, after)
	if after.descriptors > before.descriptors || after.goroutines > before.goroutines+2 || after.heap > before.heap+heapSlack || len(process.live) > 0 {
		t.Errorf("usage grew from %+v to %+v, with %d displays initialised", before, after, len(process.live))
	}
}

func TestThousandCyclesLeakNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it initialises ANGLE 1,000 times")
	}
	onThreeGPUs(t, func(b bench) {
		cycle := func(i int) {
			gpu := iris
			if i%20 == 0 {
				gpu = cardB // by UUID, which hands the driver memory
			}
			d, err := load(t, b.Path(), cardA, iris, cardB).Open(Target{GPU: gpu, Attribs: onVulkan})
			if err != nil {
				t.Fatalf("cycle %d: %v", i, err)
			}
			if i%100 == 0 {
				wantDraws(t, d, gpu.Name)
			}
			mustClose(t, d)
		}
		cycle(0)
		cycle(1)
		b.vulkan.Forget()
		before := measure(t)
		for i := range 1000 {
			cycle(i)
		}
		wantNoGrowth(t, before, 32<<10)
		if n := len(b.vulkan.Used()); n != 1000 {
			t.Errorf("the driver made %d devices, want 1000", n)
		}
	})
}

func TestThirtyTwoGoroutines(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		gpus := []hw.GPU{iris, cardA, cardB, hw.Software()}
		round := func() {
			var wg sync.WaitGroup
			for i := range 32 {
				wg.Go(func() {
					gpu := gpus[i%len(gpus)]
					d, err := b.Open(Target{GPU: gpu, Attribs: Attribs{TypeVulkan.Attrib(), {AttrDisplayKey, int64(i / 16)}}})
					if err != nil {
						t.Error(err)
						return
					}
					defer mustClose(t, d)
					wantOn(t, d, gpu)
					wantDraws(t, d, map[string]string{"Iris": "Iris", "RTX": "RTX"}[gpu.Name])
					// The driver raises this one, on whichever thread the goroutine is.
					_, err = d.QueryAttrib(0x1234)
					wantError(t, err, ErrBadAttribute)
				})
			}
			wg.Wait()
		}
		round()
		before := measure(t)
		round()
		wantNoGrowth(t, before, 128<<10)
	})
}
