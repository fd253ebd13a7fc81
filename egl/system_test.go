package egl

import (
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
)

// systemEGL lists its devices in an order of its own, and names the card only by
// address, as older NVIDIA drivers do.
func systemEGL(extensions ...string) (*fake, *Library, []hw.GPU) {
	gpus := []hw.GPU{iris, cardA, cardB}
	gpus[0].RenderNode, gpus[1].RenderNode, gpus[2].RenderNode = "/dev/dri/renderD130", "/dev/dri/renderD128", "/dev/dri/renderD129"
	f := &fake{
		extensions: append(extensions, extDevice, extX11),
		devices: []libegl.Device{
			{Handle: 0x10, RenderNode: "/dev/dri/renderD129"},
			{Handle: 0x20, Extensions: []string{"EGL_MESA_device_software"}},
			{Handle: 0x30, RenderNode: "/dev/dri/renderD130"},
			{Handle: 0x40, Address: cardA.Address},
		},
	}
	return f, f.library(hw.Linux, gpus...), gpus
}

func TestDevicesAreJoinedByIdentityNotPosition(t *testing.T) {
	f, l, gpus := systemEGL()
	for i, gpu := range []hw.GPU{gpus[2], hw.Software(), gpus[0], gpus[1]} {
		f.device = f.devices[i]
		wantOn(t, open(t, l, gpu), gpu)
		if f.platform != PlatformDevice || f.native != f.device.Handle || len(f.wire) > 0 {
			t.Errorf("%s: sent %v, %#x, %v", gpu.ID, f.platform, f.native, f.wire)
		}
		if listed := l.eglDevices()[i]; listed.GPU != gpu.ID || deviceOf(t, l, gpu) != Device(f.device.Handle) {
			t.Errorf("device %d is joined to %q, want %s", i, listed.GPU, gpu.ID)
		}
	}
}

func TestExplicitDeviceGoesToADriverThatHasIt(t *testing.T) {
	f, l, gpus := systemEGL(extExplicit)
	f.device = f.devices[0]
	wantOn(t, get(t, l, PlatformX11, 5, Device(0x10).Attrib()), gpus[2])
	f.wantSent(t, Device(0x10).Attrib())
	if f.platform != PlatformX11 || f.native != 5 {
		t.Errorf("sent %v, %#x", f.platform, f.native)
	}
}

func TestExplicitDeviceNeverFallsBack(t *testing.T) {
	f, l, gpus := systemEGL()
	f.device = f.devices[2] // the X server's
	wantOn(t, get(t, l, PlatformX11, 5, Device(0x30).Attrib()), gpus[0])
	f.wantNotSent(t, AttrDevice)
	_, err := tryGet(l, PlatformX11, 5, Device(0x10).Attrib())
	wantError(t, err, ErrBadMatch)

	f.device = libegl.Device{} // a driver that does not tell
	_, err = tryGet(l, PlatformX11, 6, Device(0x10).Attrib())
	wantError(t, err, ErrBadMatch)
	wantUnverified(t, openTarget(t, l, Target{GPU: gpus[2], Platform: PlatformX11, NativeDisplay: 6}), "does not say which GPU")
}

func TestRendererOutranksTheDevice(t *testing.T) {
	f, l, gpus := systemEGL()
	f.device, f.renderer = f.devices[2], "llvmpipe (LLVM 15.0.6, 256 bits)"
	_, err := l.Open(Target{GPU: gpus[0]})
	wantError(t, err, ErrWrongGPU, "llvmpipe")

	wsl := hw.GPU{ID: "dxg", Kind: hw.KindVirtual}
	f.devices, f.device, f.renderer = f.devices[1:2], f.devices[1], "D3D12 (NVIDIA GeForce RTX 3090)"
	l = f.library(hw.Linux, wsl)
	wantOn(t, open(t, l, wsl), wsl)
	_, err = l.Open(Target{GPU: hw.Software()})
	wantError(t, err, ErrWrongGPU, "got D3D12")
}

func TestDisplayThatTheAppInitialisedIsNotTerminated(t *testing.T) {
	f, l, _ := systemEGL()
	d, err := l.GetPlatformDisplay(PlatformX11, 5, nil)
	if err != nil {
		t.Fatal(err)
	}
	f.live[d.Handle()] = true
	if err := d.Initialize(); err != nil {
		t.Fatal(err)
	}
	mustClose(t, d)
	if !f.live[d.Handle()] {
		t.Error("Close terminated it")
	}
}

func TestQueriesWorkOnADriverWithoutThem(t *testing.T) {
	l := (&fake{extensions: []string{extX11}}).library(hw.Linux)
	d := get(t, l, PlatformX11, 5)
	dev, err := d.QueryAttrib(AttrDevice)
	if dev == 0 || err != nil {
		t.Fatalf("QueryAttrib = %d, %v", dev, err)
	}
	_, err = d.QueryAttrib(0x1234)
	wantError(t, err, ErrBadAttribute)
	_, err = l.QueryDeviceAttrib(Device(dev), 0x1234)
	wantError(t, err, ErrBadAttribute)
}

func TestDevicesWithNodesAreNotAskedForTheirNames(t *testing.T) {
	f, l, gpus := systemEGL()
	f.devices = append(f.devices, libegl.Device{Handle: 0x50, RenderNode: "/dev/dri/renderD140"})
	f.device = f.devices[2]
	open(t, l, gpus[0])
	if len(f.identified) > 0 {
		t.Errorf("Open has woken %#x", f.identified)
	}
	l.Devices()
	if !slices.Equal(f.identified, []uintptr{0x50}) {
		t.Errorf("Devices has woken %#x, want only the unknown one", f.identified)
	}
}

func TestNVIDIAModelsWithoutNodesAreJoinedByName(t *testing.T) {
	models := [][2]string{
		{"GeForce RTX 3090 Ti", "NVIDIA GeForce RTX 3090 Ti"},
		{"GeForce RTX 3090", "NVIDIA GeForce RTX 3090"},
		{"GeForce RTX 3060 Mobile / Max-Q", "NVIDIA GeForce RTX 3060 Laptop GPU"},
		{"A100 PCIe 80GB", "NVIDIA A100 80GB PCIe"},
		{"A100 SXM4 80GB", "NVIDIA A100-SXM4-80GB"},
		{"Tesla T4", "Tesla T4"},
	}
	f := &fake{extensions: []string{extDevice}}
	var gpus []hw.GPU
	for i, m := range models {
		gpus = append(gpus, hw.GPU{ID: m[0], Name: m[0], VendorID: 0x10de, DeviceID: hw.PCIID(i + 1), Kind: hw.KindDiscrete})
		f.devices = append(f.devices, libegl.Device{Handle: uintptr(i+1) << 4, Name: m[1]})
	}
	l := f.library(hw.Linux, gpus...)
	for i, gpu := range gpus {
		f.device, f.renderer = f.devices[i], models[i][1]+"/PCIe/SSE2"
		d := open(t, l, gpu)
		wantOn(t, d, gpu)
		if f.native != f.device.Handle {
			t.Errorf("%s: opened the device %#x", gpu.Name, f.native)
		}
		mustClose(t, d)
	}

	// An older driver names no device, so only the renderer shows the mistake.
	f.devices = []libegl.Device{{Handle: 0x10}, {Handle: 0x20}}
	f.device, f.renderer = f.devices[0], models[0][1]
	_, err := l.Open(Target{GPU: gpus[1]})
	wantError(t, err, ErrWrongGPU, "got "+f.renderer)

	// A card that is too new for the PCI database may be the one that is heard.
	gpus[0].Name = ""
	wantUnverified(t, open(t, f.library(hw.Linux, gpus[:2]...), gpus[1]), "does not tell")
}

func TestMesaIsToldAWindowsGPUInItsVariables(t *testing.T) {
	f, l, gpus := systemEGL(extExplicit)
	told := func(name string) string {
		i := slices.IndexFunc(f.variables, func(v libegl.Variable) bool { return v.Name == name })
		if i < 0 {
			return "left alone"
		}
		return f.variables[i].Value
	}
	f.device = f.devices[0]
	openTarget(t, l, Target{GPU: gpus[2], Platform: PlatformX11, NativeDisplay: 5})
	if told("DRI_PRIME") != "pci-0000_02_00_0" || told(alwaysSoftware) != "" {
		t.Errorf("for a card: %v", f.variables)
	}
	f.device = f.devices[1]
	openTarget(t, l, Target{GPU: hw.Software(), Platform: PlatformX11, NativeDisplay: 6})
	if told("DRI_PRIME") != "left alone" || told(alwaysSoftware) != "1" {
		t.Errorf("for software: %v", f.variables)
	}
	get(t, l, PlatformX11, 7)
	if len(f.variables) > 0 {
		t.Errorf("with no wish: %v", f.variables)
	}
}

func TestTheSurfacelessPlatformStaysWhereItReachesTheGPU(t *testing.T) {
	for _, c := range []struct {
		extension   string
		gpu, device int
		want        Platform
	}{
		{"", 2, 0, PlatformSurfaceless}, // the driver's first
		{"", 0, 2, PlatformDevice},
		{extExplicit, 0, 2, PlatformSurfaceless},
	} {
		f, l, gpus := systemEGL(extSurfaceless, c.extension)
		f.device = f.devices[c.device]
		wantOn(t, openTarget(t, l, Target{GPU: gpus[c.gpu], Platform: PlatformSurfaceless}), gpus[c.gpu])
		if f.platform != c.want {
			t.Errorf("%+v: sent %v", c, f.platform)
		}
	}
}
