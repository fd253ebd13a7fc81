package selector_test

import (
	"context"
	"errors"
	"image/color"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/x11"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// card returns a GPU as the Vulkan test driver is to show it.
func card(g hw.GPU, fault rig.Fault) rig.GPU {
	return rig.GPU{Name: g.Vendor, VendorID: uint32(g.VendorID), DeviceID: uint32(g.DeviceID), Address: g.Address, Discrete: g.Kind == hw.KindDiscrete, Fault: fault}
}

func wantUsed(t *testing.T, v *rig.Vulkan, want ...hw.GPU) {
	t.Helper()
	if got := v.Used(); !slices.EqualFunc(got, want, func(a rig.GPU, b hw.GPU) bool { return a.Address == b.Address }) {
		t.Errorf("the driver was used as %v, want %v", got, want)
	}
}

func open(t *testing.T, sel *selector.Selector, req policy.Request) *selector.Display {
	t.Helper()
	dpy, err := sel.Open(t.Context(), req)
	check(t, err)
	t.Cleanup(func() { check(t, dpy.Close()) })
	return dpy
}

func TestOpenTellsIdenticalCardsApart(t *testing.T) {
	gpus := []hw.GPU{intel, nvidia, twin(nvidia)}
	vulkan := rig.NewVulkan(t, card(gpus[0], 0), card(gpus[1], 0), card(gpus[2], 0))
	if !rig.InChild(t, vulkan.Env()...) {
		return
	}
	sel := newSelector(t, `rules:
- {when: {tag: a}, gpu: {address: "01:00.0"}}
- {when: {tag: b}, gpu: {address: "07:00.0"}}
- {when: {tag: key}, gpu: {address: "07:00.0"}, display: {key: 9}}`, machine(hw.Linux, gpus...), selector.WithLibrary(rig.ANGLE(t)))
	handles := map[uintptr]bool{}
	for _, req := range []policy.Request{{Tags: []string{"b"}}, {Tags: []string{"a"}}, {Tags: []string{"key"}}, {GPU: "software"}, {Tags: []string{"key"}}} {
		dpy := open(t, sel, req)
		if verified, why := dpy.Verified(); !verified || len(dpy.Attempts)+len(dpy.Warnings) > 0 {
			t.Errorf("%v: %s %+v", req, why, dpy.Choice)
		}
		handles[dpy.Handle()] = true
	}
	if wantUsed(t, vulkan, gpus[2], gpus[1], gpus[2]); len(handles) != 4 {
		t.Errorf("got %d displays, want 4", len(handles))
	}
}

func TestOpenFallsBackAndSaysWhy(t *testing.T) {
	vulkan := rig.NewVulkan(t, card(intel, 0), card(nvidia, rig.Fail))
	if !rig.InChild(t, vulkan.Env()...) {
		return
	}
	core, logs := observer.New(zap.InfoLevel)
	sel := newSelector(t, "defaults: {backend: vulkan}\nrules: [{when: {app: strict}, gpu: {vendor: nvidia}, fallback: none}]",
		machine(hw.Linux, intel, nvidia), selector.WithLibrary(rig.ANGLE(t)), selector.WithLogger(zap.New(core)))

	dpy := open(t, sel, policy.Request{Power: policy.PowerHigh})
	wantUsed(t, vulkan, nvidia, intel)
	if dpy.Candidate.GPU.ID != intel.ID || len(dpy.Attempts) != 1 || !strings.HasPrefix(dpy.Warnings[0], nvidia.ID+" on vulkan failed: ") {
		t.Errorf("got %+v", dpy.Choice)
	}
	if logs.FilterMessage("attempt failed").FilterField(zap.String("gpu", nvidia.ID)).Len() != 1 || logs.FilterMessage("GPU chosen").Len() != 1 {
		t.Errorf("the log is %v", logs.All())
	}

	if _, err := sel.Open(t.Context(), policy.Request{App: "strict"}); !errors.Is(err, selector.ErrNoGPU) || !errors.Is(err, egl.ErrNotInitialized) {
		t.Errorf("under fallback: none: %v", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sel.Open(ended, policy.Request{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with an ended context: %v", err)
	}
}

func TestEndingOnSoftwareUnaskedIsAWarning(t *testing.T) {
	if !rig.InChild(t, rig.NewVulkan(t, card(nvidia, rig.Fail)).Env()...) {
		return
	}
	dpy := open(t, newSelector(t, "", machine(hw.Linux, nvidia), selector.WithLibrary(rig.ANGLE(t))), policy.Request{})
	if dpy.Candidate.GPU.ID != hw.SoftwareID || !strings.Contains(dpy.Warnings[len(dpy.Warnings)-1], "software renderer") {
		t.Errorf("got %+v", dpy.Choice)
	}
}

func TestAnIsolatedOpenSurvivesTheDriver(t *testing.T) {
	for name, fault := range map[string]rig.Fault{"crashed": rig.Crash, "hung": rig.Hang} {
		t.Run(name, func(t *testing.T) {
			vulkan := rig.NewVulkan(t, card(intel, 0), card(nvidia, fault))
			if !rig.InChild(t, vulkan.Env()...) {
				return
			}
			sel := newSelector(t, "defaults: {power: high}", machine(hw.Linux, intel, nvidia),
				selector.WithLibrary(rig.ANGLE(t)), selector.WithIsolation(selector.Isolation{Timeout: 5 * time.Second}))
			dpy := open(t, sel, policy.Request{})
			wantUsed(t, vulkan, nvidia, intel, intel) // in a child, then here
			if _, err := dpy.Probe(); err != nil || !strings.Contains(dpy.Attempts[0].Err.Error(), "the driver "+name) {
				t.Errorf("%v, %+v", err, dpy.Attempts)
			}
			if _, ok := errors.AsType[egl.Code](dpy.Attempts[1].Err); !ok {
				t.Errorf("a child's error has lost its code: %v", dpy.Attempts[1].Err)
			}
		})
	}
}

func TestOpenIsSafeForConcurrentUse(t *testing.T) {
	if !rig.InChild(t, rig.NewVulkan(t, card(intel, 0), card(nvidia, 0)).Env()...) {
		return
	}
	sel := newSelector(t, "", machine(hw.Linux, intel, nvidia), selector.WithLibrary(rig.ANGLE(t)))
	var users sync.WaitGroup
	for i := range 32 {
		users.Go(func() {
			want := []hw.GPU{intel, nvidia}[i%2]
			dpy, err := sel.Open(t.Context(), policy.Request{GPU: want.ID})
			if err != nil {
				t.Error(err)
				return
			}
			renderer, err := dpy.Probe()
			if err = errors.Join(err, dpy.Close()); err != nil || !strings.Contains(renderer, want.Vendor) {
				t.Errorf("%s drew on %q: %v", want.ID, renderer, err)
			}
		})
	}
	users.Wait()
}

func TestAnX11WindowShowsAFrame(t *testing.T) {
	for name, tc := range map[string]struct {
		library func(testing.TB) string
		gpus    []hw.GPU
		want    string
	}{
		"ANGLE": {rig.OldANGLE, []hw.GPU{intel, nvidia}, intel.ID},
		"Mesa":  {rig.Mesa, nil, hw.SoftwareID},
	} {
		t.Run(name, func(t *testing.T) {
			vulkan := rig.NewVulkan(t, card(intel, 0), card(nvidia, 0))
			if !rig.InChild(t, append(vulkan.Env(), rig.Xvfb(t))...) {
				return
			}
			window := x11.NewWindow(t)
			sel := newSelector(t, "", machine(hw.Linux, tc.gpus...), selector.WithLibrary(tc.library(t)))
			dpy, err := sel.OpenNative(t.Context(), policy.Request{}, egl.PlatformX11, window.Display)
			check(t, err)
			orange := color.RGBA{R: 255, G: 128, A: 255}
			window.Paint(dpy.Handle(), dpy.ProcAddress, orange)
			window.Await(orange)
			if check(t, dpy.Close()); dpy.Candidate.GPU.ID != tc.want {
				t.Errorf("drew on %v", dpy.Candidate)
			}
		})
	}
}
