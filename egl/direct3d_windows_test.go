package egl

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
	"github.com/gpuselect/gpuselect/internal/rig"
)

// The tests here need real ANGLE. TestDirect3DUnderWine runs each in a process of
// its own, and checks what they leave in Wine's log.

func angleDLL(t *testing.T) string {
	t.Helper()
	path := os.Getenv("GPUSELECT_TEST_ANGLE")
	if path == "" {
		t.Skip("GPUSELECT_TEST_ANGLE names no libEGL.dll")
	}
	return path
}

func loadDirect3D(t *testing.T) (*Library, hw.GPU) {
	t.Helper()
	l, err := Load(angleDLL(t), nil)
	if err != nil || len(l.gpus) == 0 || l.gpus[0].LUID == 0 {
		t.Fatalf("Load gave %+v, %v; want an adapter with a LUID", l, err)
	}
	return l, l.gpus[0]
}

// tap shows see each C list on its way into ANGLE's own eglGetPlatformDisplay.
func tap(t *testing.T, l *Library, see func(name Attribute, value *int64)) {
	t.Helper()
	file, err := libegl.Find(l.Path())
	if err != nil {
		t.Fatal(err)
	}
	procAddress, getDisplay := file.Entry, dl.Func(l.ProcAddress("eglGetPlatformDisplay"))
	forward := syscall.NewCallback(func(platform, native, list uintptr) uintptr {
		for at := list; *dl.At[int64](at) != int64(attrNone); at += 16 {
			see(Attribute(*dl.At[int64](at)), dl.At[int64](at+8))
		}
		return getDisplay.Call(platform, native, list)
	})
	file.Entry = dl.Func(syscall.NewCallback(func(name uintptr) uintptr {
		if dl.String(name) == "eglGetPlatformDisplay" {
			return forward
		}
		return procAddress.Call(name)
	}))
	l.driver, err = l.ledger.load(file)
	if err != nil {
		t.Fatal(err)
	}
}

func featureLevel(t *testing.T, l *Library, d *Display) int32 {
	t.Helper()
	const d3d11Device, getFeatureLevel = 0x33A1, 37
	dev, _ := d.QueryAttrib(AttrDevice)
	device, err := l.QueryDeviceAttrib(Device(dev), d3d11Device)
	if err != nil {
		t.Fatal(err)
	}
	return int32(dxgi.ObjectAt(uintptr(device)).Call(getFeatureLevel))
}

// wantLUIDDecides opens a GPU that differs from the real one only in its LUID.
func wantLUIDDecides(t *testing.T, l *Library, gpu hw.GPU, typ Type) {
	t.Helper()
	other := gpu
	other.ID, other.LUID = "other", gpu.LUID|1<<63|1<<31
	_, err := l.Open(Target{GPU: other, Attribs: Attribs{typ.Attrib()}})
	wantError(t, err, ErrWrongGPU, gpu.LUID.String())
}

func TestWindowsD3D11(t *testing.T) {
	l, gpu := loadDirect3D(t)
	d := open(t, l, gpu, TypeD3D11.Attrib())
	wantOn(t, d, gpu)
	wantDraws(t, d, "Direct3D11")
	if level := featureLevel(t, l, d); level < 0xb000 {
		t.Errorf("feature level %#x, want 11.0 or more", level)
	}
	wantLUIDDecides(t, l, gpu, TypeD3D11)
	_, err := l.GetPlatformDisplay(PlatformDevice, 0, nil)
	wantError(t, err, ErrBadDevice)
}

// Trim acts only in Store apps, so the witness is ANGLE's refusal of a value that
// is spoilt after this package has let it go.
func TestWindowsTrim(t *testing.T) {
	l, gpu := loadDirect3D(t)
	sent, spoil := map[Attribute]int64{}, false
	tap(t, l, func(name Attribute, value *int64) {
		sent[name] = *value
		if spoil && name == AttrAutomaticTrim {
			*value = 2
		}
	})
	attribs := Attribs{TypeD3D11.Attrib(), {AttrAutomaticTrim, True}}
	wantDraws(t, open(t, l, gpu, attribs...), "Direct3D11")
	if sent[AttrAutomaticTrim] != True || sent[AttrLUIDLow] != int64(uint32(gpu.LUID)) {
		t.Errorf("ANGLE got %v, want trim and the LUID", sent)
	}
	spoil = true
	_, err := l.Open(Target{GPU: gpu, Attribs: attribs})
	wantError(t, err, ErrBadAttribute, "eglGetPlatformDisplay: Invalid automatic trim attribute")
}

func TestWindowsFeatureLevel(t *testing.T) {
	l, gpu := loadDirect3D(t)
	open(t, l, gpu, TypeD3D11.Attrib()) // ANGLE's cache would give this one again
	d := open(t, l, gpu, TypeD3D11.Attrib(), Attrib{AttrMaxVersionMajor, 10}, Attrib{AttrMaxVersionMinor, 1})
	wantOn(t, d, gpu)
	wantDraws(t, d, "vs_4_1")
	if level := featureLevel(t, l, d); level != 0xa100 {
		t.Errorf("feature level %#x, want 10.1", level)
	}
}

func TestWindowsD3D9(t *testing.T) {
	l, gpu := loadDirect3D(t)
	wantLUIDDecides(t, l, gpu, TypeD3D9)
	d := open(t, l, gpu, TypeD3D9.Attrib(), Attrib{AttrMaxVersionMajor, 1})
	wantOn(t, d, gpu)
	wantDraws(t, d, "Direct3D9")

	// An app draws on a thread of its own.
	defer makeCurrent(t, d)()
	const glColorBufferBit = 0x4000
	callIn(d, "glClear", glColorBufferBit)
	callIn(d, "glFinish")
	if code := uint32(callIn(d, "glGetError")); code != 0 {
		t.Errorf("GL error %#x", code)
	}
}

func TestWindowsWARP(t *testing.T) {
	l, _ := loadDirect3D(t)
	d := open(t, l, hw.Software(), TypeD3D11.Attrib())
	wantUnverified(t, d, "WARP") // Wine reports its one adapter
	wantDraws(t, d, "Direct3D11")
}

func TestWindowsReference(t *testing.T) {
	l, gpu := loadDirect3D(t)
	_, err := l.Open(Target{GPU: hw.Software(), Attribs: Attribs{TypeD3D11.Attrib(), DeviceReference.Attrib()}})
	wantError(t, err, ErrNotInitialized, "eglInitialize: ")
	wantDraws(t, open(t, l, gpu), "Direct3D11")
}

func TestWindowsSearch(t *testing.T) {
	angle := filepath.Dir(angleDLL(t))
	copyDLL := func(name, dir string) string {
		data, err := os.ReadFile(filepath.Join(angle, name))
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), data, 0o755)
		}
		if err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(angle)
	for _, name := range []string{"", "libEGL.dll", `.\libEGL.dll`} {
		_, err := Load(name, machineOf())
		wantError(t, err, fs.ErrNotExist, filepath.Dir(program))
	}
	beside := copyDLL("libEGL.dll", filepath.Dir(program))
	_, err = Load("", machineOf())
	wantError(t, err, fs.ErrNotExist, "needs the libGLESv2 of the same build beside it")

	copyDLL("libGLESv2.dll", filepath.Dir(program))
	if l := load(t, ""); l.Path() != beside || !l.isANGLE() {
		t.Errorf("loaded %s, want ANGLE at %s", l.Path(), beside)
	}
}

func TestWindowsLocate(t *testing.T) {
	file, types, err := Locate(filepath.Dir(angleDLL(t)))
	check(t, err)
	l, _ := loadDirect3D(t)
	for _, b := range backendMarks {
		if file != l.Path() || slices.Contains(types, b.typ) != l.hasType(b.typ) {
			t.Errorf("foretold %s with %v, which is wrong about %s or %v", file, types, l.Path(), b.typ)
		}
	}
}

func TestWindowsProbeLeavesADisplayInUseAlone(t *testing.T) {
	l, gpu := loadDirect3D(t)
	d := open(t, l, gpu, TypeD3D11.Attrib())
	check(t, rig.DrawWhile(d, 0, func() { wantDraws(t, d, "Direct3D11") }))
}

// Wine passes Vulkan on to the test GPUs.
func TestWindowsTwoVulkanDisplays(t *testing.T) {
	// Not t.TempDir, which fails the test since loaded libraries cannot be deleted.
	dir := filepath.Join(os.TempDir(), "angle-with-vulkan")
	check(t, os.CopyFS(dir, os.DirFS(filepath.Dir(angleDLL(t)))))
	loader, err := os.ReadFile(filepath.Join(os.Getenv("SystemRoot"), "system32", "vulkan-1.dll"))
	check(t, err)
	check(t, os.WriteFile(filepath.Join(dir, "vulkan-1.dll"), loader, 0o644))

	stale := filepath.Join(os.TempDir(), "gpuselect-copy-1")
	check(t, os.Mkdir(stale, 0o755))
	check(t, os.WriteFile(filepath.Join(stale, "libGLESv2.dll"), nil, 0o644))
	check(t, os.Chtimes(stale, time.Time{}, time.Now().Add(-time.Hour)))

	l := load(t, dir, iris, cardA)
	first, second := open(t, l, iris, TypeVulkan.Attrib()), open(t, l, cardA, TypeVulkan.Attrib())
	if first.ProcAddress("glClear") != l.ProcAddress("glClear") || second.ProcAddress("glClear") == l.ProcAddress("glClear") {
		t.Error("want the first display on the named library, and the second on a copy")
	}
	drawOnBoth(t, first, second)
	wantDraws(t, first, iris.Name)
	wantDraws(t, second, cardA.Name)
	_, err = os.Stat(stale)
	wantError(t, err, fs.ErrNotExist)
}
