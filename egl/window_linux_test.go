package egl

import (
	"image/color"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/x11"
)

// windowCases are the libraries and types that have window systems.
var windowCases = map[string]struct {
	library func(testing.TB) string
	typ     Type
	gpu     hw.GPU
}{
	"ANGLE Vulkan":    {rig.OldANGLE, TypeVulkan, iris},
	"ANGLE OpenGL":    {rig.OldANGLE, TypeOpenGL, hw.Software()},
	"ANGLE OpenGL ES": {rig.OldANGLE, TypeOpenGLES, hw.Software()},
	"Mesa":            {rig.Mesa, TypeDefault, hw.Software()},
}

// onWindowSystem runs a test for each of windowCases, with a server.
func onWindowSystem(t *testing.T, server string, test func(t *testing.T, l *Library, target Target)) {
	for name, c := range windowCases {
		t.Run(name, func(t *testing.T) {
			path, gpus := c.library(t), rig.NewVulkan(t, testGPU(cardA), testGPU(iris))
			if rig.InChild(t, append(gpus.Env(), server, "LIBGL_ALWAYS_SOFTWARE=1")...) {
				test(t, load(t, path, cardA, iris), Target{GPU: c.gpu, Attribs: Attribs{c.typ.Attrib()}})
			}
		})
	}
}

func mustOpen(t *testing.T, name string) dl.Library {
	t.Helper()
	library, err := dl.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	return library
}

// onNewThread runs work on an OS thread that has never run anything else.
func onNewThread(work func()) {
	var wg sync.WaitGroup
	for range runtime.GOMAXPROCS(0) + 8 { // use up the idle threads, which end with these
		wg.Go(runtime.LockOSThread)
	}
	wg.Wait()
	wg.Go(func() {
		runtime.LockOSThread()
		work()
	})
	wg.Wait()
}

func TestX11WindowShowsAFrame(t *testing.T) {
	onWindowSystem(t, rig.Xvfb(t), func(t *testing.T, l *Library, target Target) {
		window := x11.NewWindow(t)
		target.Platform, target.NativeDisplay = PlatformX11, window.Display
		d := openTarget(t, l, target)
		wantOn(t, d, target.GPU)
		wantDraws(t, d, "")
		orange := color.RGBA{R: 0xff, G: 0x66, A: 0xff}
		onNewThread(func() { window.Paint(d.Handle(), d.ProcAddress, orange) })
		window.Await(orange)
	})
}

func TestDefaultDisplayIsTheXServers(t *testing.T) {
	onWindowSystem(t, rig.Xvfb(t), func(t *testing.T, l *Library, target Target) {
		d := get(t, l, PlatformANGLE, 0, append(target.Attribs, deviceOf(t, l, target.GPU).Attrib())...)
		wantOn(t, d, target.GPU)
		window, blue := x11.NewWindow(t), color.RGBA{B: 0xff, A: 0xff}
		window.Paint(d.Handle(), d.ProcAddress, blue)
		window.Await(blue)
	})
}

func TestWaylandDisplayDraws(t *testing.T) {
	onWindowSystem(t, rig.Weston(t), func(t *testing.T, l *Library, target Target) {
		connection := mustOpen(t, "libwayland-client.so.0").Func("wl_display_connect").Call(0)
		if connection == 0 {
			t.Fatal("cannot connect to the compositor")
		}
		target.Platform, target.NativeDisplay = PlatformWayland, connection
		d := openTarget(t, l, target)
		wantOn(t, d, target.GPU)
		wantDraws(t, d, "")
	})
}

func TestGBMDisplayDraws(t *testing.T) {
	mesa := rig.Mesa(t)
	if !rig.InChild(t, append(rig.SoftwareOnly(t), "GBM_ALWAYS_SOFTWARE=1")...) {
		return
	}
	// In software GBM wants a character device, but no DRM one.
	node, err := os.OpenFile(os.DevNull, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = node.Close() })
	device := mustOpen(t, "libgbm.so.1").Func("gbm_create_device").Call(node.Fd())
	if device == 0 {
		t.Fatal("gbm_create_device failed")
	}
	d := openTarget(t, load(t, mesa), Target{GPU: hw.Software(), Platform: PlatformGBM, NativeDisplay: device})
	wantOn(t, d, hw.Software())
	wantDraws(t, d, "llvmpipe")
}

// likeMali is a real driver that lists only the platforms of Arm's libmali.
type likeMali struct {
	driver
	breaksGBM bool
	asked     []Platform
}

func (*likeMali) Devices() []libegl.Device { return nil }

func (*likeMali) ClientExtensions() []string {
	return []string{"EGL_EXT_platform_base", "EGL_KHR_platform_gbm", "EGL_KHR_platform_wayland"}
}

func (m *likeMali) GetPlatformDisplay(platform uint32, native uintptr, attribs []libegl.Attrib) (uintptr, error) {
	m.asked = append(m.asked, Platform(platform))
	if m.breaksGBM && Platform(platform) == PlatformGBM {
		return 0, nil
	}
	return m.driver.GetPlatformDisplay(platform, native, attribs)
}

func TestWithoutAHeadlessPlatformGBMAndTheDefaultDisplayAreTried(t *testing.T) {
	mesa := rig.Mesa(t)
	if !rig.InChild(t, append(rig.SoftwareOnly(t), "GBM_ALWAYS_SOFTWARE=1", "EGL_PLATFORM=surfaceless")...) {
		return
	}
	for _, c := range []struct {
		node      string
		breaksGBM bool
		want      []Platform
	}{
		{os.DevNull, false, []Platform{PlatformGBM}},
		{os.DevNull, true, []Platform{PlatformGBM, 0}},
		{filepath.Join(t.TempDir(), "missing"), false, []Platform{0}},
	} {
		mali := &likeMali{driver: load(t, mesa).driver, breaksGBM: c.breaksGBM}
		gpu := hw.Software()
		gpu.RenderNode = c.node
		d := open(t, newLibrary(mesa, hw.Linux, machineOf(), &process, newLoadedDriver(mali)), gpu)
		wantDraws(t, d, "llvmpipe")
		if !slices.Equal(mali.asked, c.want) {
			t.Errorf("%+v: asked for %v", c, mali.asked)
		}
		mustClose(t, d)
	}
}

func TestSurfacelessAndDevicePlatformsDraw(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		wantDraws(t, get(t, l, PlatformSurfaceless, 0), "llvmpipe")
		d := get(t, l, PlatformDevice, uintptr(deviceOf(t, l, hw.Software())))
		wantOn(t, d, hw.Software())
		wantDraws(t, d, "")
	})
}

// The newer ANGLE would answer each of these with a display that has no windows.
func TestMissingWindowSystemIsRefused(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		for _, platform := range []Platform{PlatformX11, PlatformWayland, PlatformGBM} {
			_, err := b.Open(Target{GPU: iris, Platform: platform})
			wantError(t, err, ErrBadParameter, platform.String(), "not available in this library")
			_, err = b.GetPlatformDisplay(PlatformANGLE, 0, Attribs{platform.Attrib()})
			wantError(t, err, ErrNoDisplay)
		}
		if strings.Contains(strings.Join(b.ClientExtensions(), " "), "x11") {
			t.Error("the extensions list X11")
		}
	})
}

func TestOpenAndProbeLeaveTheAppsContextCurrent(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		d := open(t, l, hw.Software())
		defer makeCurrent(t, d)()
		context := callIn(d, "eglGetCurrentContext")

		other := open(t, l, hw.Software(), Attrib{AttrDebugLayers, False})
		wantDraws(t, other, "")
		mustClose(t, other)
		const glVersion = 0x1F02
		if callIn(d, "eglGetCurrentContext") != context || dl.String(callIn(d, "glGetString", glVersion)) == "" {
			t.Error("the app's context is no longer current")
		}
	})
}
