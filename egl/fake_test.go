package egl

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

// A fake stands in for drivers that cannot run here. It records what it is sent,
// gives one display for each distinct call, and says of it what the test has set.
type fake struct {
	extensions []string
	devices    []libegl.Device
	vulkan     []vulkan.Device

	device   libegl.Device // of every display
	renderer string
	none     bool  // whether it has no display
	refusal  error // of every display

	platform   Platform
	native     uintptr
	wire       []libegl.Attrib
	calls      []string
	identified []uintptr
	live       map[uintptr]bool
	variables  []libegl.Variable // of the last display that was initialised
}

func (f *fake) ClientExtensions() []string              { return f.extensions }
func (f *fake) ProcAddress(string) uintptr              { return 0 }
func (f *fake) Beside(string) bool                      { return true }
func (f *fake) KeepLoaded(string)                       {}
func (f *fake) Initialized(display uintptr) bool        { return f.live[display] }
func (f *fake) GBMDevice(string) uintptr                { return 0 }
func (f *fake) VulkanDevices() ([]vulkan.Device, error) { return f.vulkan, nil }
func (f *fake) DisplayDevice(uintptr) libegl.Device     { return f.device }
func (f *fake) Draw(uintptr) (string, error)            { return f.renderer, nil }

func (f *fake) Devices() []libegl.Device {
	return mapSlice(f.devices, func(d libegl.Device) libegl.Device {
		d.Name, d.UUID = "", hw.UUID{}
		return d
	})
}

func (f *fake) Identify(dev *libegl.Device) {
	f.identified = append(f.identified, dev.Handle)
	*dev = f.devices[slices.IndexFunc(f.devices, func(d libegl.Device) bool { return d.Handle == dev.Handle })]
}

func (f *fake) GetPlatformDisplay(platform uint32, native uintptr, attribs []libegl.Attrib) (uintptr, error) {
	f.platform, f.native, f.wire = Platform(platform), native, attribs
	if f.none || f.refusal != nil {
		return 0, f.refusal
	}
	call := fmt.Sprint(platform, native, attribs)
	if !slices.Contains(f.calls, call) {
		f.calls = append(f.calls, call)
	}
	return uintptr(slices.Index(f.calls, call) + 1), nil
}

func (f *fake) Initialize(display uintptr) error {
	f.live[display] = true
	return nil
}

func (f *fake) InitializeHere(display uintptr) error { return f.Initialize(display) }

func (f *fake) InitializeOpenGL(display uintptr) (string, error) {
	return f.renderer, f.Initialize(display)
}

func (f *fake) Setenv(variables []libegl.Variable) (restore func()) {
	f.variables = variables
	return func() {}
}

func (f *fake) Terminate(display uintptr) error {
	delete(f.live, display)
	return nil
}

func (f *fake) DisplayAttrib(uintptr, int32) (int64, error) {
	return 0, &libegl.Error{Func: "eglQueryDisplayAttribEXT", Text: "the library has no such function"}
}

func (f *fake) DeviceAttrib(device uintptr, name int32) (int64, error) {
	return f.DisplayAttrib(device, name)
}

func (f *fake) library(os hw.OS, gpus ...hw.GPU) *Library {
	f.live = map[uintptr]bool{}
	return newLibrary("libEGL", os, machineOf(gpus...), &ledger{}, newLoadedDriver(f))
}

// wantSent checks attributes of the last call.
func (f *fake) wantSent(t *testing.T, want ...Attrib) {
	t.Helper()
	for _, a := range want {
		if sent := plainAttribs(f.wire); !slices.Contains(sent, a) {
			t.Errorf("sent %v, want %v", sent, a)
		}
	}
}

func (f *fake) wantNotSent(t *testing.T, names ...Attribute) {
	t.Helper()
	for _, name := range names {
		if value, ok := plainAttribs(f.wire).Get(name); ok {
			t.Errorf("sent %v", Attrib{name, value})
		}
	}
}

// The GPUs of a Windows laptop. The card's LUID has the top bit of both halves set.
var (
	winIris = hw.GPU{ID: "iris", VendorID: 0x8086, DeviceID: 0x9a49, Kind: hw.KindIntegrated, LUID: 0xd3a1}
	winCard = hw.GPU{ID: "card", VendorID: 0x10de, DeviceID: 0x2204, Kind: hw.KindDiscrete, LUID: 0x80000001_f0003038}
)

func windowsANGLE() (*fake, *Library) {
	f := &fake{extensions: []string{extANGLE, extD3D, extLUID, extOpenGL, extVulkan, extDeviceID, extFeatures}}
	return f, f.library(hw.Windows, winCard, winIris)
}

func sentLUID(gpu hw.GPU) []Attrib {
	return []Attrib{{AttrLUIDHigh, int64(gpu.LUID >> 32)}, {AttrLUIDLow, int64(uint32(gpu.LUID))}}
}
