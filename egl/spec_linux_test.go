package egl

import (
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestIDAndPowerChooseTheGPU(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		low, high := PowerLow.Attrib(), PowerHigh.Attrib()
		for _, c := range []struct {
			attribs Attribs
			want    hw.GPU
		}{
			{nil, iris},
			{Attribs{low}, iris},
			{Attribs{high}, cardA},
			{withID(0x8086, 0x9a49, high), iris},
			{withID(0x10de, 0x2204, low), cardA},
			{withID(0x1002, 0x73bf), iris},
			{withID(0x1002, 0x73bf, low), iris},
			{withID(0x1002, 0x73bf, high), cardA},
			{Attribs{{AttrDeviceIDHigh, 0x10de}}, iris},
			{withID(0xffffffff, int64(attrNone), high), cardA},
		} {
			d := get(t, b.Library, PlatformANGLE, 0, c.attribs...)
			t.Log(c.attribs)
			b.wantUsed(c.want)
			wantOn(t, d, c.want)
			mustClose(t, d)
		}
	})
}

func TestDisplayKeys(t *testing.T) {
	for name, library := range map[string]func(testing.TB) string{"ANGLE": rig.ANGLE, "old ANGLE": rig.OldANGLE} {
		t.Run(name, func(t *testing.T) {
			onBench(t, library(t), []hw.GPU{iris}, []rig.GPU{testGPU(iris)}, func(b bench) {
				keyed := func(key int64) *Display { return get(t, b.Library, PlatformANGLE, 0, Attrib{AttrDisplayKey, key}) }
				plain, one, two := get(t, b.Library, PlatformANGLE, 0), keyed(1), keyed(1<<40|1)
				if plain.Handle() == one.Handle() || plain.Handle() == two.Handle() || one.Handle() == two.Handle() {
					t.Error("two keys share a display")
				}
				if keyed(0).Handle() != plain.Handle() || keyed(1).Handle() != one.Handle() {
					t.Error("the same key gave another display")
				}
				b.wantUsed(iris, iris, iris)
				mustClose(t, two)
				wantDraws(t, one, "Iris")
			})
		})
	}
}

func TestDisplayKeysNeverShareOnTheSystemEGL(t *testing.T) {
	if mesa := rig.Mesa(t); rig.InChild(t, rig.SoftwareOnly(t)...) {
		l := load(t, mesa)
		first := open(t, l, hw.Software(), Attrib{AttrDisplayKey, 1})
		second := Target{GPU: hw.Software(), Attribs: Attribs{{AttrDisplayKey, 2}}}
		_, err := l.Open(second)
		wantError(t, err, ErrNoDisplay, "display key")
		mustClose(t, first)
		wantDraws(t, openTarget(t, l, second), "llvmpipe")
	}
}

func TestANGLEReadsTheUUIDLongAfterTheCall(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		for _, gpu := range []hw.GPU{cardA, cardB} {
			d, err := b.GetPlatformDisplay(PlatformANGLE, 0, Attribs{deviceOf(t, b.Library, gpu).Attrib()})
			if err != nil {
				t.Fatal(err)
			}
			for range 2 {
				runtime.GC()
				litter := make([][]byte, 1<<14) // takes the place of anything that was freed
				for i := range litter {
					litter[i] = slices.Repeat([]byte{0xff}, 16+i%32)
				}
				if err := d.Initialize(); err != nil {
					t.Fatal(err)
				}
				b.wantUsed(gpu)
				mustClose(t, d)
			}
		}
	})
}

func TestExplicitDeviceOnANGLE(t *testing.T) {
	gpus := []hw.GPU{iris, cardA, cardB}
	onBench(t, rig.ANGLE(t), gpus, mapSlice(gpus[1:], testGPU), func(b bench) {
		if n := len(b.Devices()); n != 4 {
			t.Errorf("%d devices, want three GPUs and software", n)
		}
		second := deviceOf(t, b.Library, cardB)
		d := get(t, b.Library, PlatformSurfaceless, 0, withID(0x8086, 0x9a49, second.Attrib())...)
		b.wantUsed(cardB)
		dev, _ := d.QueryAttrib(AttrDevice)
		if gpu, _ := b.DeviceGPU(Device(dev)); gpu.ID != cardB.ID {
			t.Errorf("the display's device is %q", gpu.ID)
		}
		wantOn(t, get(t, b.Library, PlatformDevice, uintptr(second)), cardB)

		_, err := tryGet(b.Library, PlatformANGLE, 0, deviceOf(t, b.Library, iris).Attrib())
		wantError(t, err, ErrBadMatch)
		_, err = b.GetPlatformDisplay(PlatformANGLE, 0, Attribs{second.Attrib(), TypeVulkan.Attrib(), DeviceSwiftShader.Attrib()})
		wantError(t, err, ErrBadMatch)
	})
}

func TestExplicitDeviceErrors(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		software := deviceOf(t, l, hw.Software())
		wantOn(t, get(t, l, PlatformSurfaceless, 0, software.Attrib()), hw.Software())
		for _, bogus := range []Device{0, 0xdead0} {
			_, err := l.GetPlatformDisplay(PlatformSurfaceless, 0, Attribs{bogus.Attrib()})
			wantError(t, err, ErrBadDevice)
			_, err = l.GetPlatformDisplay(PlatformDevice, uintptr(bogus), nil)
			wantError(t, err, ErrBadDevice)
		}
		_, err := l.GetPlatformDisplay(PlatformDevice, uintptr(software), Attribs{software.Attrib()})
		wantError(t, err, ErrBadAttribute)
		_, err = l.GetPlatformDisplay(0x1234, 0, nil)
		wantError(t, err, ErrBadParameter)
	})
}

func TestDeviceQueries(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		d, err := l.GetPlatformDisplay(PlatformANGLE, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		_, err = d.QueryAttrib(AttrDevice)
		wantError(t, err, ErrNotInitialized)
		if err := d.Initialize(); err != nil {
			t.Fatal(err)
		}
		value, err := d.QueryAttrib(AttrDevice)
		if value == 0 || err != nil {
			t.Fatalf("the device is %#x, %v", value, err)
		}
		_, err = d.QueryAttrib(0x1234)
		wantError(t, err, ErrBadAttribute)
		for _, dev := range append(l.Devices(), Device(value)) {
			_, err = l.QueryDeviceAttrib(dev, 0x1234)
			wantError(t, err, ErrBadAttribute)
		}
		for _, bogus := range []Device{0, 0xdead0} {
			_, err = l.QueryDeviceAttrib(bogus, 0x1234)
			wantError(t, err, ErrBadDevice)
		}
		mustClose(t, d)
		_, err = d.QueryAttrib(AttrDevice)
		wantError(t, err, ErrNotInitialized)
	})
}

func TestDeviceOfAClosedDisplayIsBad(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		const vulkanDevice = 0x34AC
		d := open(t, b.Library, iris)
		dev, _ := d.QueryAttrib(AttrDevice)
		if value, err := b.QueryDeviceAttrib(Device(dev), vulkanDevice); value == 0 || err != nil {
			t.Errorf("the VkDevice is %#x, %v", value, err)
		}
		mustClose(t, d)
		open(t, b.Library, iris) // ANGLE may reuse the address
		_, err := b.QueryDeviceAttrib(Device(dev), vulkanDevice)
		wantError(t, err, ErrBadDevice)
	})
}

func TestClientExtensionsListWhatWorks(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		listed := l.ClientExtensions()
		for _, name := range []string{extANGLE, extDeviceID, extPower, extExplicit, "EGL_ANGLE_device_base", "EGL_EXT_client_extensions", "EGL_EXT_platform_base"} {
			if !slices.Contains(listed, name) {
				t.Errorf("%s is not listed", name)
			}
		}
		for name, attribs := range map[string]Attribs{
			extD3D:         {TypeD3D11.Attrib()},
			extOpenGL:      {TypeOpenGL.Attrib()},
			extVulkan:      {TypeVulkan.Attrib()},
			extMetal:       {TypeMetal.Attrib()},
			extSwiftShader: {TypeVulkan.Attrib(), DeviceSwiftShader.Attrib()},
		} {
			if _, err := tryGet(l, PlatformANGLE, 0, attribs...); (err == nil) != slices.Contains(listed, name) {
				t.Errorf("%s: listed is %v, but asking for it gives %v", name, slices.Contains(listed, name), err)
			}
		}
	})
}

func TestOneDisplayOf2014OnEachLibrary(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		first := get(t, l, PlatformANGLE2014, 0, Attrib{0x3202, 0x3205})
		again := get(t, load(t, l.Path()), PlatformANGLE2014, 0, Attrib{0x3202, int64(TypeOpenGLES)})
		wantDraws(t, again, "llvmpipe")
		if first.Handle() != again.Handle() {
			t.Error("one native display gave two displays")
		}
	})
}

func TestSwiftShaderThatWasNotShippedIsNoDisplay(t *testing.T) {
	if angle := rig.OldANGLE(t); rig.InChild(t) {
		_, err := load(t, angle).GetPlatformDisplay(PlatformANGLE, 0, Attribs{TypeVulkan.Attrib(), DeviceSwiftShader.Attrib()})
		wantError(t, err, ErrNoDisplay, swiftShaderManifest)
		if errors.Is(err, ErrBadAttribute) {
			t.Error("it is an EGL error too")
		}
	}
}

func TestTheAppKeepsItsDebugCallback(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		calls := 0
		dl.Func(l.ProcAddress("eglDebugMessageControlKHR")).Call(purego.NewCallback(func() { calls++ }), 0)
		d := open(t, l, hw.Software())
		_, err := d.QueryAttrib(0x1234)
		wantError(t, err, ErrBadAttribute)
		if calls != 0 {
			t.Error("the app heard of this package's error")
		}
		callIn(d, "eglInitialize", 0, 0, 0)
		if calls == 0 {
			t.Error("the app did not hear of its own error")
		}
	})
}

func TestTheDriversOwnDeviceIsTakenToo(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		d, own := open(t, b.Library, cardB), make([]Device, 1)
		callIn(d, "eglQueryDisplayAttribEXT", d.Handle(), uintptr(AttrDevice), pinned(t, own))
		wantOn(t, get(t, b.Library, PlatformANGLE, 0, own[0].Attrib()), cardB)
		mustClose(t, d)
	})
}

func TestHardwareIsOnlyAWishOnAMachineWithoutAny(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		wantUnverified(t, get(t, l, PlatformANGLE, 0, DeviceHardware.Attrib()), "the driver took the software renderer")
	})
}
