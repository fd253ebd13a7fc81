package egl

import (
	"math/bits"
	"testing"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

func TestGPUThatTheUserCannotOpenMayStillDraw(t *testing.T) {
	f := &fake{extensions: []string{extANGLE, extOpenGL, extX11, extFeatures}, renderer: "ANGLE (NVIDIA Corporation, RTX, OpenGL 4.6)"}
	target := Target{GPU: cardA, Attribs: Attribs{TypeOpenGL.Attrib()}, Platform: PlatformX11}
	other := cardB
	other.Unusable = "bound to vfio-pci"
	wantOn(t, openTarget(t, f.library(hw.Linux, cardA, other), target), cardA)

	other.Unusable, other.RenderNode = "no permission", "/dev/dri/renderD129"
	d := openTarget(t, f.library(hw.Linux, cardA, other), target)
	wantUnverified(t, d, "from "+other.ID)
	if gpu, ok := d.GPU(); ok {
		t.Errorf("GPU() guesses %s", gpu.ID)
	}
}

func TestRendererOfAnotherVendorOutranksTheDevice(t *testing.T) {
	f, l, gpus := systemEGL()
	f.device, f.renderer = f.devices[2], "zink (NVIDIA GeForce RTX 3090)"
	_, err := l.Open(Target{GPU: gpus[0]})
	wantError(t, err, ErrWrongGPU, "zink")
}

func TestBoardsGPUMayDrawThroughItsDisplayController(t *testing.T) {
	mali := hw.GPU{ID: "mali", Vendor: "arm", RenderNode: "/dev/dri/renderD129"}
	controller := libegl.Device{Handle: 0x10, RenderNode: "/dev/dri/renderD128"}
	f := &fake{extensions: []string{extX11}, devices: []libegl.Device{controller}, device: controller, renderer: "Mali-G610 (Panfrost)"}
	target := Target{GPU: mali, Platform: PlatformX11}
	wantOn(t, openTarget(t, f.library(hw.Linux, mali), target), mali)

	_, err := f.library(hw.Linux, mali, hw.GPU{ID: "twin", Vendor: "arm", RenderNode: controller.RenderNode}).Open(target)
	wantError(t, err, ErrWrongGPU)
}

func TestMoltenVKIsVerifiedByRegistryID(t *testing.T) {
	m2 := hw.GPU{ID: "m2", VendorID: 0x106b, RegistryID: 0x1_000004a3}
	f := &fake{extensions: []string{extANGLE, extVulkan, extDeviceID}}
	f.vulkan = []vulkan.Device{{Driver: "MoltenVK", VendorID: 0x106b, DeviceID: 0x0e000208, LUID: bits.ReverseBytes64(uint64(m2.RegistryID))}}
	f.device.Vulkan = &f.vulkan[0]
	wantOn(t, open(t, f.library(hw.Darwin, m2), m2), m2)
}

func TestExplicitSoftwareIsNeverHardware(t *testing.T) {
	f, l := windowsANGLE()
	f.device.LUID = uint64(winIris.LUID)
	_, err := tryGet(l, PlatformANGLE, 0, deviceOf(t, l, hw.Software()).Attrib())
	wantError(t, err, ErrBadMatch)
}

func TestDeviceOfNoKnownGPU(t *testing.T) {
	f, _, _ := systemEGL()
	l := f.library(hw.Linux)
	for _, f.device = range f.devices[2:] {
		if ok, reason := get(t, l, PlatformANGLE2014, 0, PlatformSurfaceless.Attrib(), Device(f.device.Handle).Attrib()).Verified(); !ok || f.native != f.device.Handle {
			t.Errorf("device %#x: sent %#x, %s", f.device.Handle, f.native, reason)
		}
	}
	f.device, f.renderer = f.devices[0], "llvmpipe"
	_, err := tryGet(l, PlatformDevice, f.device.Handle)
	wantError(t, err, ErrBadMatch, "llvmpipe")
}

func TestDeviceThatTheAppMadeOnANGLE(t *testing.T) {
	f, l := windowsANGLE()
	f.extensions = append(f.extensions, extDevice)
	f.device = libegl.Device{Handle: 0x1000, LUID: uint64(winCard.LUID)}
	closed := open(t, l, winCard)
	stale, _ := closed.QueryAttrib(AttrDevice)
	mustClose(t, closed)
	for _, bad := range []uintptr{0, uintptr(stale)} {
		_, err := l.GetPlatformDisplay(PlatformDevice, bad, nil)
		wantError(t, err, ErrBadDevice)
	}

	d, err := l.GetPlatformDisplay(PlatformDevice, f.device.Handle, nil)
	if err != nil {
		t.Fatal(err)
	}
	f.live[d.Handle()] = true // the app's own eglInitialize
	if err := d.Initialize(); err != nil {
		t.Fatal(err)
	}
	wantOn(t, d, winCard)
	mustClose(t, d)
	if !f.live[d.Handle()] {
		t.Error("Close terminated the app's display")
	}
}

func TestANGLEWithoutD3D9SaysSo(t *testing.T) {
	f, l := windowsANGLE()
	f.refusal = &libegl.Error{Func: "eglGetPlatformDisplay", Code: int32(ErrBadAttribute), Text: "Unknown platform type."}
	_, err := l.Open(Target{GPU: winCard, Attribs: Attribs{TypeD3D9.Attrib()}})
	wantError(t, err, ErrBadAttribute, "D3D9_ANGLE is not available in this library", "use D3D11")
}
