package egl

import (
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestIdenticalCardsOpenSideBySide(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		displays := map[uintptr]*Display{}
		for _, gpu := range []hw.GPU{cardB, cardA, iris} {
			d := open(t, b.Library, gpu, onVulkan...)
			b.wantUsed(gpu)
			wantOn(t, d, gpu)
			displays[d.Handle()] = d
		}
		if len(displays) != 3 {
			t.Errorf("three GPUs gave %d displays", len(displays))
		}
		for _, d := range displays {
			gpu, _ := d.GPU()
			wantDraws(t, d, gpu.Name)
		}
	})
}

func TestSoftwareOpensBesideHardware(t *testing.T) {
	onThreeGPUs(t, func(b bench) {
		hardware := open(t, b.Library, iris, onVulkan...)
		software := open(t, b.Library, hw.Software(), TypeVulkan.Attrib(), DeviceSwiftShader.Attrib())
		wantOn(t, software, hw.Software())
		wantDraws(t, software, "SwiftShader")
		wantDraws(t, hardware, "Iris")
		// ANGLE steers the Vulkan loader to SwiftShader only for a moment.
		wantDraws(t, open(t, b.Library, cardB, onVulkan...), "RTX")
		b.wantUsed(iris, cardB)
		mustClose(t, software)
		wantDraws(t, hardware, "Iris")
	})
}

func TestFailingCardLeavesTheNextOneUsable(t *testing.T) {
	broken := testGPU(cardA)
	broken.Fault = rig.Fail
	onBench(t, rig.ANGLE(t), []hw.GPU{iris, cardA, cardB}, []rig.GPU{testGPU(iris), broken, testGPU(cardB)}, func(b bench) {
		earlier := open(t, b.Library, iris, onVulkan...)
		for range 2 {
			_, err := b.Open(Target{GPU: cardA, Attribs: onVulkan})
			// The words are ANGLE's, by way of EGL_KHR_debug.
			wantError(t, err, ErrNotInitialized, "eglInitialize", "Internal Vulkan error (-3)")
		}
		wantDraws(t, earlier, "Iris")
		wantDraws(t, open(t, b.Library, cardB, onVulkan...), "RTX")
		b.wantUsed(iris, cardA, cardA, cardB)
	})
}

func TestGPUThatVulkanLacksIsTheWrongGPU(t *testing.T) {
	onBench(t, rig.ANGLE(t), []hw.GPU{iris, cardA, cardB}, []rig.GPU{testGPU(cardA)}, func(b bench) {
		_, err := b.Open(Target{GPU: cardB, Attribs: onVulkan})
		wantError(t, err, ErrWrongGPU, cardB.ID, "Vulkan has only RTX (10de:2204 at 0000:01:00.0)")
		b.wantUsed()

		_, err = b.Open(Target{GPU: iris, Attribs: onVulkan})
		wantError(t, err, ErrWrongGPU, "asked for pci:0000:00:02.0 (Iris), got RTX (10de:2204 at 0000:01:00.0)")
		if len(process.live) != 0 {
			t.Error("the display on the wrong GPU stays initialised")
		}
	})
}

func TestOldANGLEReachesOnlyOneOfTwoIdenticalCards(t *testing.T) {
	gpus := []hw.GPU{iris, cardA, cardB}
	onBench(t, rig.OldANGLE(t), gpus, mapSlice(gpus, testGPU), func(b bench) {
		wantOn(t, open(t, b.Library, iris, onVulkan...), iris)
		b.wantUsed(iris)
		var opened []hw.GPU
		for _, gpu := range gpus[1:] {
			if d, err := b.Open(Target{GPU: gpu, Attribs: onVulkan}); err != nil {
				wantError(t, err, ErrWrongGPU, "identical", extUUID)
			} else {
				wantOn(t, d, gpu)
				opened = append(opened, gpu)
			}
		}
		b.wantUsed(opened...)
		if len(opened) != 1 {
			t.Errorf("%d cards opened, want one", len(opened))
		}
	})
}

func TestIdenticalCardsWithoutAddressesAreUnverified(t *testing.T) {
	first, second := testGPU(cardA), testGPU(cardB)
	first.Address, second.Address, second.UUID = "", "", [16]byte{2}
	onBench(t, rig.ANGLE(t), []hw.GPU{cardA, cardB}, []rig.GPU{first, second}, func(b bench) {
		d := open(t, b.Library, cardB, onVulkan...)
		wantUnverified(t, d, "does not tell pci:0000:02:00.0 (RTX) from pci:0000:01:00.0 (RTX)")
		if gpu, ok := d.GPU(); ok {
			t.Errorf("GPU() guesses %s", gpu.ID)
		}
		_, err := tryGet(b.Library, PlatformANGLE, 0, deviceOf(t, b.Library, cardB).Attrib())
		wantError(t, err, ErrBadMatch)
	})
}

func TestTwoVulkanDriversAreOneGPU(t *testing.T) {
	radeon := hw.GPU{ID: "pci:0000:03:00.0", Name: "Radeon", VendorID: 0x1002, DeviceID: 0x73bf, Kind: hw.KindDiscrete, Address: "0000:03:00.0"}
	radv, amdvlk := testGPU(radeon), testGPU(radeon)
	radv.Driver, amdvlk.Driver = "radv", "amdvlk"
	onBench(t, rig.ANGLE(t), []hw.GPU{iris, radeon}, []rig.GPU{radv, testGPU(iris), amdvlk}, func(b bench) {
		wantOn(t, open(t, b.Library, radeon, onVulkan...), radeon)
		b.wantUsed(radeon)
		devices, err := listVulkan("", machineOf(iris, radeon))
		drivers := map[string]string{}
		for _, d := range devices {
			drivers[d.Driver] = d.GPU
		}
		if err != nil || drivers["radv"] != radeon.ID || drivers["amdvlk"] != radeon.ID || drivers["test"] != iris.ID {
			t.Errorf("listVulkan joins %v, %v", drivers, err)
		}
	})
}

func TestPlatformGPUIsJoinedByRenderNode(t *testing.T) {
	v3d := hw.GPU{ID: "platform:fec00000.v3d", Kind: hw.KindIntegrated, RenderNode: "/dev/dri/renderD129"}
	card := testGPU(cardA)
	card.RenderMinor = 128
	onBench(t, rig.ANGLE(t), []hw.GPU{cardA, v3d}, []rig.GPU{card, {Name: "V3D 4.2", VendorID: 0x14e4, DeviceID: 0xbe485fd3, RenderMinor: 129}}, func(b bench) {
		d := open(t, b.Library, v3d, onVulkan...)
		b.wantUsed(v3d)
		wantOn(t, d, v3d)
		wantDraws(t, d, "V3D")
		// Its Vulkan ID, whose low half is above 2^31, beats the preference.
		wantOn(t, get(t, b.Library, PlatformANGLE, 0, withID(0x14e4, 0xbe485fd3, PowerHigh.Attrib())...), v3d)
	})
}

func TestVirtualGPUIsJudgedByItsRenderer(t *testing.T) {
	wsl := hw.GPU{ID: "platform:dxg", Kind: hw.KindVirtual}
	dozen := rig.GPU{Name: "Microsoft Direct3D12 (NVIDIA GeForce RTX 3090)", VendorID: 0x10de, DeviceID: 0x2204}
	onBench(t, rig.ANGLE(t), []hw.GPU{wsl}, []rig.GPU{dozen}, func(b bench) {
		wantOn(t, open(t, b.Library, wsl, onVulkan...), wsl)
		_, err := load(t, rig.Mesa(t), wsl).Open(Target{GPU: wsl})
		wantError(t, err, ErrWrongGPU, "got the software renderer llvmpipe")
	})
}

func TestSoftwareOpensHeadless(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		for _, typ := range []Type{TypeDefault, TypeOpenGL, TypeOpenGLES, TypeVulkan, TypeD3D11, TypeMetal} {
			if !l.hasType(typ) {
				_, err := l.Open(Target{GPU: hw.Software(), Attribs: Attribs{typ.Attrib()}})
				wantError(t, err, ErrBadAttribute, "not available in this library")
				continue
			}
			d, want := open(t, l, hw.Software(), typ.Attrib()), "llvmpipe"
			if l.hasSwiftShader() {
				want = "SwiftShader"
			}
			wantOn(t, d, hw.Software())
			wantDraws(t, d, want)
		}
	})
}

func TestSoftwareIsNeverPassedOffAsHardware(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		l = load(t, l.Path(), iris)
		for _, typ := range []Type{TypeDefault, TypeOpenGL, TypeOpenGLES, TypeVulkan} {
			if l.hasType(typ) {
				_, err := l.Open(Target{GPU: iris, Attribs: Attribs{typ.Attrib()}})
				wantError(t, err, ErrWrongGPU, iris.ID, "the software renderer")
			}
		}
	})
}

func TestClosingLeavesOtherUsersTheirDisplay(t *testing.T) {
	onEachLibrary(t, func(t *testing.T, l *Library) {
		first, second := open(t, l, hw.Software()), open(t, load(t, l.Path()), hw.Software())
		if first.Handle() != second.Handle() {
			t.Error("equal requests gave two displays")
		}
		mustClose(t, first)
		mustClose(t, first)
		wantDraws(t, second, "")
		_, err := first.Probe()
		wantError(t, err, ErrNotInitialized)

		mustClose(t, second)
		if l.driver.Initialized(second.Handle()) {
			t.Error("the last Close did not terminate the display")
		}
		if err := first.Initialize(); err != nil {
			t.Fatal(err)
		}
		wantDraws(t, first, "")
	})
}

// ANGLE's OpenGL displays all stand on one display of the system's EGL.
func TestClosingLeavesTheSystemDisplayBelowANGLE(t *testing.T) {
	angle, mesa := rig.OldANGLE(t), rig.Mesa(t)
	if !rig.InChild(t, rig.SoftwareOnly(t)...) {
		return
	}
	for closed := range 3 {
		displays := []*Display{
			get(t, load(t, mesa), PlatformSurfaceless, 0),
			open(t, load(t, angle), hw.Software(), TypeOpenGL.Attrib()),
			open(t, load(t, angle), hw.Software(), TypeOpenGLES.Attrib()),
		}
		for i := range displays {
			mustClose(t, displays[(closed+i)%3])
			for j := i + 1; j < 3; j++ {
				wantDraws(t, displays[(closed+j)%3], "llvmpipe")
			}
		}
		if len(process.live) != 0 {
			t.Fatalf("%d displays stay initialised", len(process.live))
		}
	}
}
