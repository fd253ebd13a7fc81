package egl

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

var onSwiftShader = Attribs{TypeVulkan.Attrib(), DeviceSwiftShader.Attrib()}

// withSwiftShader installs an ANGLE in a new folder. The older build has no
// SwiftShader, so each gets that of the newer.
func withSwiftShader(t *testing.T, angle string) string {
	t.Helper()
	dir, own, newer := t.TempDir(), filepath.Dir(angle), filepath.Dir(rig.ANGLE(t))
	for name, from := range map[string]string{"libEGL.so": own, "libGLESv2.so": own, "libvulkan.so.1": own, "libvk_swiftshader.so": newer, swiftShaderManifest: newer} {
		check(t, os.Symlink(filepath.Join(from, name), filepath.Join(dir, name)))
	}
	return dir
}

// onEachANGLE runs a test in a child process for both builds, with SwiftShader
// and two test GPUs.
func onEachANGLE(t *testing.T, test func(t *testing.T, b bench)) {
	for name, angle := range map[string]func(testing.TB) string{"ANGLE": rig.ANGLE, "old ANGLE": rig.OldANGLE} {
		t.Run(name, func(t *testing.T) {
			gpus := []hw.GPU{iris, cardA}
			onBench(t, withSwiftShader(t, angle(t)), gpus, mapSlice(gpus, testGPU), func(b bench) { test(t, b) })
		})
	}
}

func (b bench) wantOnTheNamedLibrary(d *Display, want bool) {
	b.t.Helper()
	for _, name := range []string{"eglMakeCurrent", "glClear"} {
		if got := d.ProcAddress(name) == b.ProcAddress(name); got != want {
			b.t.Errorf("%s is that of the named library: %v, want %v", name, got, want)
		}
	}
}

func TestTwoVulkanDriversDrawAtOnce(t *testing.T) {
	onEachANGLE(t, func(t *testing.T, b bench) {
		targets := []Target{{GPU: iris, Attribs: onVulkan}, {GPU: hw.Software(), Attribs: onSwiftShader}}
		names := []string{"Iris", "SwiftShader"}
		for i := range targets {
			first, second := openTarget(t, b.Library, targets[i]), openTarget(t, b.Library, targets[1-i])
			b.wantOnTheNamedLibrary(first, true)
			b.wantOnTheNamedLibrary(second, false)
			drawOnBoth(t, first, second)
			wantDraws(t, first, names[i])
			wantDraws(t, second, names[1-i])
			b.wantUsed(iris)
			mustClose(t, first)
			mustClose(t, second)
		}
		if n := len(b.driver.copies); n != 1 {
			t.Errorf("%d copies were loaded, want one", n)
		}
	})
}

func TestDisplaysComeAndGoBesideOneInUse(t *testing.T) {
	rig.Slow(t, "it opens many displays")
	onEachANGLE(t, func(t *testing.T, b bench) {
		check(t, rig.DrawWhile(open(t, b.Library, iris, onVulkan...), 0, func() {
			for range 3 {
				for _, target := range []Target{
					{GPU: hw.Software(), Attribs: onSwiftShader},
					{GPU: cardA, Attribs: onVulkan},
					{GPU: iris, Attribs: onVulkan},
					{GPU: iris, Attribs: Attribs{TypeVulkan.Attrib(), {AttrDisplayKey, 1}}},
				} {
					d := openTarget(t, b.Library, target)
					b.wantOnTheNamedLibrary(d, target.GPU.ID == iris.ID)
					wantDraws(t, d, "")
					mustClose(t, d)
				}
			}
		}))
	})
}

func TestInitializeMovesADisplayOutOfTheWay(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		software, err := b.GetPlatformDisplay(PlatformANGLE, 0, onSwiftShader)
		check(t, err)
		hardware := open(t, b.Library, iris, onVulkan...)
		check(t, software.Initialize())
		drawOnBoth(t, hardware, software)

		// An equal request finds it there, although the named library is free again.
		mustClose(t, hardware)
		if again := get(t, b.Library, PlatformANGLE, 0, onSwiftShader...); again.Handle() != software.Handle() {
			t.Error("equal requests gave two displays")
		}
		const vulkanDevice = 0x34AC
		dev, _ := software.QueryAttrib(AttrDevice)
		if value, err := b.QueryDeviceAttrib(Device(dev), vulkanDevice); value == 0 || err != nil {
			t.Errorf("the VkDevice is %#x, %v", value, err)
		}
	})
}

// Preloading puts ANGLE's exports where linking it would.
func TestTheCopyWorksInAnAppThatLinksANGLE(t *testing.T) {
	angle := rig.ANGLE(t)
	if rig.InChild(t, append(rig.NewVulkan(t, testGPU(iris)).Env(), "LD_PRELOAD="+angle+" "+filepath.Dir(angle)+"/libGLESv2.so")...) {
		l := load(t, angle, iris)
		drawOnBoth(t, open(t, l, iris, onVulkan...), open(t, l, hw.Software(), onSwiftShader...))
	}
}

func TestWithoutACopyTheSecondDriverIsRefused(t *testing.T) {
	onBench(t, rig.ANGLE(t), []hw.GPU{iris}, []rig.GPU{testGPU(iris)}, func(b bench) {
		hardware := open(t, b.Library, iris, onVulkan...)
		t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
		_, err := b.Open(Target{GPU: hw.Software(), Attribs: onSwiftShader})
		wantError(t, err, ErrBadAccess, "in use on another Vulkan driver", "missing", "close the other display")
		wantDraws(t, hardware, "Iris")
		mustClose(t, hardware)
		wantDraws(t, open(t, b.Library, hw.Software(), onSwiftShader...), "SwiftShader")
	})
}

func TestCloseReleasesTheCallersContext(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		first, last := open(t, l, hw.Software()), open(t, l, hw.Software())
		canvas, err := rig.NewCanvas(last)
		check(t, err)
		defer canvas.Release()
		wantDraws(t, first, "")
		mustClose(t, first)
		check(t, canvas.Frame())
		mustClose(t, last)
		if callIn(last, "eglGetCurrentContext") != 0 || l.driver.Initialized(last.Handle()) {
			t.Error("the context or its display is still there")
		}
	})
}

func TestCloseReportsAnotherThreadsContext(t *testing.T) {
	onEachANGLE(t, func(t *testing.T, b bench) {
		d := open(t, b.Library, iris, onVulkan...)
		canvas, err := rig.NewCanvas(d)
		check(t, err)
		closed := make(chan error)
		go func() { closed <- d.Close() }()
		wantError(t, <-closed, ErrBadAccess, "current on another thread")

		// Until it is released, the context keeps its table of functions.
		software := open(t, b.Library, hw.Software(), onSwiftShader...)
		b.wantOnTheNamedLibrary(software, false)
		check(t, rig.DrawWhile(software, 1, canvas.Release))
		b.wantOnTheNamedLibrary(open(t, b.Library, cardA, onVulkan...), true)
	})
}

func TestProbeLeavesADisplayInUseAlone(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		d := open(t, l, hw.Software())
		check(t, rig.DrawWhile(d, 0, func() {
			for range 5 {
				wantDraws(t, d, "")
			}
		}))
	})
}
