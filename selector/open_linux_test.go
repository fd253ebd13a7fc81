package selector_test

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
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
	wantUsed(t, vulkan, gpus[2], gpus[1], gpus[2])
	if len(handles) != 4 {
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
	rig.Slow(t, "it waits out a driver that hangs")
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

// The file is deleted as by an upgrade, and ANGLE is to be found beside it.
func TestIsolationOutlivesTheProgramsFile(t *testing.T) {
	const variable = "GPUSELECT_TEST_DELETE"
	if path := os.Getenv(variable); path != "" {
		check(t, os.Remove(path))
		dpy := open(t, newSelector(t, "", machine(hw.Linux, intel), selector.WithIsolation(selector.Isolation{Timeout: time.Minute})), policy.Request{})
		if dpy.Candidate.String() != intel.ID+" on vulkan" {
			t.Errorf("got %+v", dpy.Choice)
		}
		return
	}
	vulkan, dir := rig.NewVulkan(t, card(intel, 0)), t.TempDir()
	for _, name := range []string{"libEGL.so", "libGLESv2.so", "libvulkan.so.1"} {
		check(t, os.Symlink(filepath.Join(filepath.Dir(rig.ANGLE(t)), name), filepath.Join(dir, name)))
	}
	program, err := os.ReadFile("/proc/self/exe")
	check(t, err)
	app := exec.CommandContext(t.Context(), filepath.Join(dir, "app"), "-test.run=^"+t.Name()+"$")
	check(t, os.WriteFile(app.Path, program, 0o755))
	app.Env = append(rig.Environ(t, vulkan.Env()...), variable+"="+app.Path)
	if out, err := app.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	wantUsed(t, vulkan, intel, intel)
}

func TestAHelperThatCannotStartIsNoFailedGPU(t *testing.T) {
	for helper, want := range map[string]string{
		filepath.Join(t.TempDir(), "gone"): "no such file",
		rig.Tool(t, "true"):                "true ended without an answer (does its main call selector.ServeProbe first?)",
		rig.Tool(t, "false"):               "exit status 1",
	} {
		sel := newSelector(t, "", machine(hw.Linux, intel, nvidia), selector.WithIsolation(selector.Isolation{Helper: helper}))
		_, openErr := sel.Open(t.Context(), policy.Request{})
		_, probeErr := sel.Probe(t.Context(), policy.Request{})
		_, prepareErr := sel.Prepare(t.Context(), exec.Command("app"), policy.Request{}, selector.Probing(true))
		for _, err := range []error{openErr, probeErr, prepareErr} {
			if !errors.Is(err, selector.ErrHelper) || errors.Is(err, selector.ErrNoGPU) || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want ErrHelper and %q", helper, err, want)
			}
		}
	}
}

func TestASharedCauseIsSaidOnce(t *testing.T) {
	if !rig.InChild(t, rig.NewVulkan(t, card(intel, rig.Fail), card(nvidia, rig.Fail)).Env()...) {
		return
	}
	sel := newSelector(t, "", machine(hw.Linux, intel, nvidia), selector.WithLibrary(rig.ANGLE(t)))
	_, err := sel.OpenNative(t.Context(), policy.Request{}, egl.PlatformX11, 0)
	want := fmt.Sprintf("no GPU opened: the platform %v is not available in this library, %s (EGL_BAD_PARAMETER)", egl.PlatformX11, rig.ANGLE(t))
	if !errors.Is(err, selector.ErrNoGPU) || err.Error() != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
	want = intel.ID + " on vulkan, " + nvidia.ID + " on vulkan failed: eglInitialize"
	if warnings := open(t, sel, policy.Request{}).Warnings; len(warnings) != 2 || !strings.HasPrefix(warnings[0], want) {
		t.Errorf("got %q, want %q and the fall to software", warnings, want)
	}
}

// The rig's Mesa has only llvmpipe, so the cards' OpenGL shows as failed attempts.
func TestWithoutANGLEEachGPUsOpenGLComesBeforeSoftware(t *testing.T) {
	if !rig.InChild(t, rig.SoftwareOnly(t)...) {
		return
	}
	sel := newSelector(t, `defaults: {power: low, backend: [vulkan, d3d11]}
rules: [{name: cad, when: {app: [freecad, "blender*"]}, gpu: {kind: discrete}}]`, machine(hw.Linux, intel, nvidia), selector.WithLibrary(rig.Mesa(t)))
	dpy := open(t, sel, policy.Request{App: "freecad"})
	if got := dpy.Candidate.String(); got != "software on opengl" {
		t.Errorf("opened %s", got)
	}
	for _, gpu := range []hw.GPU{intel, nvidia} {
		if !slices.ContainsFunc(dpy.Attempts, func(a selector.Attempt) bool {
			return a.Candidate.String() == gpu.ID+" on opengl" && errors.Is(a.Err, egl.ErrWrongGPU)
		}) {
			t.Errorf("Mesa was not asked for %s: %v", gpu.ID, dpy.Attempts)
		}
	}
}

func TestProbeLeavesADisplayInUseAlone(t *testing.T) {
	for name, tc := range map[string]struct {
		library func(testing.TB) string
		req     policy.Request
	}{
		"Vulkan":         {rig.ANGLE, policy.Request{}},
		"ANGLE's OpenGL": {rig.OldANGLE, policy.Request{GPU: hw.SoftwareID, Backend: policy.BackendOpenGL}},
		"Mesa":           {rig.Mesa, policy.Request{}},
	} {
		t.Run(name, func(t *testing.T) {
			if !rig.InChild(t, append(rig.NewVulkan(t, card(intel, 0), card(nvidia, 0)).Env(), "LIBGL_ALWAYS_SOFTWARE=1")...) {
				return
			}
			sel := newSelector(t, "", machine(hw.Linux, intel, nvidia), selector.WithLibrary(tc.library(t)))
			dpy := open(t, sel, tc.req)
			check(t, rig.DrawWhile(dpy, 0, func() {
				for _, req := range []policy.Request{{GPU: hw.SoftwareID}, {Power: policy.PowerHigh}} {
					_, err := sel.Probe(t.Context(), req)
					check(t, err)
				}
				report, err := sel.Probe(t.Context(), tc.req)
				check(t, err)
				if report.Candidate.String() != dpy.Candidate.String() {
					t.Errorf("%v is in use, but the probe gave %+v", dpy.Candidate, report)
				}
			}))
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
			err = errors.Join(err, dpy.Close())
			if err != nil || !strings.Contains(renderer, want.Vendor) {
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
			check(t, dpy.Close())
			if dpy.Candidate.GPU.ID != tc.want {
				t.Errorf("drew on %v", dpy.Candidate)
			}
		})
	}
}
