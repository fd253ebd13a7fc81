package egl

import (
	"errors"
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
)

func TestImplicitDefaults(t *testing.T) {
	t.Setenv("ANGLE_DEFAULT_PLATFORM", "")
	f, l := windowsANGLE()
	implicit := get(t, l, PlatformANGLE, 0)
	f.wantSent(t, append(sentLUID(winIris), TypeD3D11.Attrib(), DeviceHardware.Attrib())...)
	f.wantNotSent(t, AttrMaxVersionMajor, AttrMaxVersionMinor, AttrAutomaticTrim)
	explicit := get(t, l, PlatformANGLE, 0, TypeDefault.Attrib(), DeviceHardware.Attrib(), PowerLow.Attrib(),
		Attrib{AttrMaxVersionMajor, DontCare}, Attrib{AttrMaxVersionMinor, DontCare}, Attrib{AttrDisplayKey, 0})
	if implicit.Handle() != explicit.Handle() || implicit.Type() != TypeD3D11 {
		t.Error("the defaults, spelt out, give another display")
	}
	t.Setenv("ANGLE_DEFAULT_PLATFORM", "Vulkan")
	if typ := get(t, l, PlatformANGLE, 0).Type(); typ != TypeVulkan {
		t.Errorf("ANGLE's variable gave %v", typ)
	}
}

func TestEachTypeReachesTheDriver(t *testing.T) {
	f, l := windowsANGLE()
	f.extensions = append(f.extensions, extMetal)
	handles := map[uintptr]bool{}
	for _, typ := range []Type{TypeD3D9, TypeD3D11, TypeOpenGL, TypeOpenGLES, TypeVulkan, TypeMetal} {
		handles[get(t, l, PlatformANGLE, 7, typ.Attrib()).Handle()] = true
		f.wantSent(t, typ.Attrib())
		if f.platform != PlatformANGLE || f.native != 7 {
			t.Errorf("sent %v and native display %d", f.platform, f.native)
		}
	}
	if len(handles) != 6 {
		t.Errorf("six types gave %d displays", len(handles))
	}
}

func TestMaximumVersions(t *testing.T) {
	for _, c := range []struct {
		typ          Type
		major, minor int64
		sent         bool
	}{
		{TypeD3D11, 10, 1, true},
		{TypeOpenGL, 3, 3, true},
		{TypeOpenGLES, 3, DontCare, true},
		{TypeVulkan, 1, 0, true},
		{TypeD3D11, DontCare, 1, false},
		{TypeD3D9, 9, 3, false},
		{TypeDefault, 10, 1, false},
	} {
		f, l := windowsANGLE()
		version := Attribs{{AttrMaxVersionMajor, c.major}, {AttrMaxVersionMinor, c.minor}}
		get(t, l, PlatformANGLE, 0, append(Attribs{c.typ.Attrib()}, version...)...)
		if c.sent {
			f.wantSent(t, version...)
		} else {
			f.wantNotSent(t, AttrMaxVersionMajor, AttrMaxVersionMinor)
		}
	}
}

func TestNumberingOf2014(t *testing.T) {
	f, l := windowsANGLE()
	get(t, l, PlatformANGLE2014, 1, Attrib{0x3202, 0x3208}, Attrib{0x3203, 10}, Attrib{0x3204, 1})
	f.wantSent(t, TypeD3D11.Attrib(), Attrib{AttrMaxVersionMajor, 10}, Attrib{AttrMaxVersionMinor, 1})
	if f.platform != PlatformANGLE {
		t.Errorf("sent %v", f.platform)
	}
	if get(t, l, PlatformANGLE2014, 2, Attrib{0x3202, 0x3205}).Handle() != get(t, l, PlatformANGLE, 2).Handle() {
		t.Error("0x3205 is not the default type")
	}
	_, err := l.GetPlatformDisplay(PlatformANGLE2014, 3, Attribs{{AttrMaxVersionMinor, 0}})
	wantError(t, err, ErrBadAttribute, "2014 numbering")
}

func TestCacheOf2014IgnoresTheType(t *testing.T) {
	f, l := windowsANGLE()
	typed := func(typ Type) Attrib { return Attrib{0x3202, int64(typ)} }
	f.none = true
	_, err := l.GetPlatformDisplay(PlatformANGLE2014, 1, Attribs{typed(TypeOpenGL)})
	wantError(t, err, ErrNoDisplay)

	f.none = false
	first := get(t, l, PlatformANGLE2014, 1, typed(TypeD3D9))
	for _, typ := range []Type{TypeD3D11, TypeMetal, 0x1234} {
		if d := get(t, l, PlatformANGLE2014, 1, typed(typ)); d.Handle() != first.Handle() || d.Type() != TypeD3D9 {
			t.Errorf("%v gave another display, of %v", typ, d.Type())
		}
	}
	for name, d := range map[string]*Display{
		"native display": get(t, l, PlatformANGLE2014, 2, typed(TypeD3D9)),
		"key":            get(t, l, PlatformANGLE2014, 1, typed(TypeD3D9), Attrib{AttrDisplayKey, 1}),
		"device":         get(t, l, PlatformANGLE2014, 1, withID(0x10de, 0x2204, typed(TypeD3D9))...),
	} {
		if d.Handle() == first.Handle() {
			t.Errorf("another %s gave the same display", name)
		}
	}
}

func TestNoDisplayIsNoError(t *testing.T) {
	f, l := windowsANGLE()
	f.none = true
	d, err := l.GetPlatformDisplay(PlatformANGLE, 0, Attribs{TypeD3D9.Attrib()})
	if code, ok := errors.AsType[Code](err); d != nil || ok {
		t.Errorf("got %v and the code %v", d, code)
	}
	wantError(t, err, ErrNoDisplay)
}

func TestTypeNeedsItsExtension(t *testing.T) {
	for _, typ := range []Type{TypeD3D9, TypeD3D11, TypeOpenGL, TypeOpenGLES, TypeVulkan, TypeMetal} {
		l := (&fake{extensions: []string{extANGLE}}).library(hw.Windows)
		_, err := l.GetPlatformDisplay(PlatformANGLE, 0, Attribs{typ.Attrib()})
		wantError(t, err, ErrBadAttribute, typ.String(), "not available in this library")
	}
}

func TestBadAttributes(t *testing.T) {
	d3d11, trim := TypeD3D11.Attrib(), Attrib{AttrAutomaticTrim, False}
	for name, attribs := range map[string]Attribs{
		"WARP on D3D9":          {TypeD3D9.Attrib(), DeviceWARP.Attrib()},
		"WARP on the default":   {DeviceWARP.Attrib()},
		"reference on OpenGL":   {TypeOpenGL.Attrib(), DeviceReference.Attrib()},
		"SwiftShader on D3D11":  {d3d11, DeviceSwiftShader.Attrib()},
		"no SwiftShader":        {TypeVulkan.Attrib(), DeviceSwiftShader.Attrib()},
		"trim on D3D9":          {TypeD3D9.Attrib(), trim},
		"trim on the default":   {trim},
		"trim of 2":             {d3d11, {AttrAutomaticTrim, 2}},
		"trim of don't care":    {d3d11, {AttrAutomaticTrim, DontCare}},
		"unknown type":          {{AttrType, 0x1234}},
		"type with high bits":   {{AttrType, 1<<32 | int64(TypeD3D11)}},
		"unknown device type":   {d3d11, {AttrDeviceType, 0x1234}},
		"unknown power":         {{AttrPowerPreference, 3}},
		"zero ID":               withID(0, 0),
		"zero half alone":       {{AttrDeviceIDLow, 0}},
		"half of 33 bits":       withID(1<<32, 1),
		"zero LUID":             {d3d11, {AttrLUIDHigh, 0}},
		"LUID on Vulkan":        {TypeVulkan.Attrib(), {AttrLUIDLow, 1}},
		"Vulkan 1.1":            {TypeVulkan.Attrib(), {AttrMaxVersionMajor, 1}, {AttrMaxVersionMinor, 1}},
		"negative version":      {d3d11, {AttrMaxVersionMajor, -2}},
		"null list of features": {{attrFeaturesDisabled, 0}},
		"features of true":      {{attrFeaturesEnabled, True}},
		"UUID of don't care":    {TypeVulkan.Attrib(), {attrDeviceUUID, DontCare}},
	} {
		t.Run(name, func(t *testing.T) {
			f, l := windowsANGLE()
			d, err := l.GetPlatformDisplay(PlatformANGLE, 0, attribs)
			wantError(t, err, ErrBadAttribute)
			if d != nil || len(f.calls) > 0 {
				t.Error("the request reached the driver")
			}
			_, err = l.Open(Target{GPU: winCard, Attribs: attribs})
			wantError(t, err, ErrBadAttribute)
		})
	}
}

func TestDirect3DDeviceTypesAndTrim(t *testing.T) {
	for _, attribs := range []Attribs{
		{TypeD3D11.Attrib(), DeviceWARP.Attrib(), {AttrAutomaticTrim, True}},
		{TypeD3D11.Attrib(), DeviceReference.Attrib(), {AttrAutomaticTrim, False}},
		{TypeD3D9.Attrib(), DeviceReference.Attrib()},
	} {
		f, l := windowsANGLE()
		f.device = libegl.Device{Handle: 8, LUID: 5, Software: true}
		wantOn(t, get(t, l, PlatformANGLE, 0, attribs...), hw.Software())
		f.wantSent(t, attribs...)
		f.wantNotSent(t, AttrLUIDLow, AttrDeviceIDLow)

		_, err := l.Open(Target{GPU: winCard, Attribs: attribs})
		wantError(t, err, ErrWrongGPU, "is a software renderer")
		_, err = l.Open(Target{GPU: winCard, Attribs: attribs[:1]})
		wantError(t, err, ErrWrongGPU, "got the software renderer")
	}
}

func TestLUIDChoosesTheAdapter(t *testing.T) {
	narrow, err := append(Attribs{TypeD3D11.Attrib()}, sentLUID(winCard)...).EGLInts()
	if err != nil {
		t.Fatal(err)
	}
	fromC, err := ParseAttribs(narrow)
	if err != nil {
		t.Fatal(err)
	}
	for name, attribs := range map[string]Attribs{
		"LUID attributes":     fromC,
		"LUID as ID":          withID(0x80000001, 0xf0003038),
		"sign-extended ID":    withID(-0x7fffffff, -0x0fffcfc8),
		"vendor and device":   withID(0x10de, 0x2204),
		"LUID before ID":      withID(0x8086, 0x9a49, fromC...),
		"unknown ID, high":    withID(1, 2, PowerHigh.Attrib()),
		"unknown LUID, high":  {TypeD3D11.Attrib(), {AttrLUIDLow, 9}, PowerHigh.Attrib()},
		"ID before low power": withID(0x10de, 0x2204, PowerLow.Attrib()),
	} {
		t.Run(name, func(t *testing.T) {
			f, l := windowsANGLE()
			f.device.LUID = uint64(winCard.LUID)
			wantOn(t, get(t, l, PlatformANGLE, 0, attribs...), winCard)
			f.wantSent(t, sentLUID(winCard)...)
			f.wantNotSent(t, AttrPowerPreference)
		})
	}
}

func TestMissingHalfIsZero(t *testing.T) {
	f, l := windowsANGLE()
	get(t, l, PlatformANGLE, 0, Attrib{AttrDeviceIDLow, int64(winIris.LUID)}, PowerHigh.Attrib())
	f.wantSent(t, sentLUID(winIris)...)
	// To ANGLE this would be any NVIDIA card.
	get(t, l, PlatformANGLE, 0, Attrib{AttrDeviceIDHigh, 0x10de})
	f.wantSent(t, sentLUID(winIris)...)
}

func TestLUIDThatANGLEWouldMisreadIsAvoided(t *testing.T) {
	f, _ := windowsANGLE()
	card := winCard
	card.LUID = hw.BootID(winIris.DeviceID)
	open(t, f.library(hw.Windows, winIris, card), card)
	f.wantSent(t, withID(0x10de, 0x2204)...)
	f.wantNotSent(t, AttrLUIDLow)
}

func TestMetalIsPinnedAndVerifiedByRegistryID(t *testing.T) {
	intel := hw.GPU{ID: "intel", Kind: hw.KindIntegrated, RegistryID: 0x1_000004a3}
	radeon := hw.GPU{ID: "radeon", Kind: hw.KindDiscrete, RegistryID: 0x1_80000577}
	f := &fake{extensions: []string{extANGLE, extMetal, extDeviceID, extPower, extDisplayKey}}
	f.device.RegistryID = uint64(radeon.RegistryID)
	l := f.library(hw.Darwin, intel, radeon)
	wantOn(t, open(t, l, radeon, Attrib{AttrDisplayKey, 4}), radeon)
	f.wantSent(t, withID(1, 0x80000577, TypeMetal.Attrib(), Attrib{AttrDisplayKey, 4})...)
	_, err := l.Open(Target{GPU: intel})
	wantError(t, err, ErrWrongGPU, "0x0000000180000577")
	_, err = l.Open(Target{GPU: hw.Software()})
	wantError(t, err, ErrWrongGPU, "has no software renderer")
}

func TestOnlyAPreferenceMayGoUnmet(t *testing.T) {
	f, l := windowsANGLE()
	f.device.LUID = uint64(winIris.LUID)
	d := get(t, l, PlatformANGLE, 0, TypeD3D9.Attrib(), PowerHigh.Attrib())
	wantUnverified(t, d, "asked for card, got")
	if gpu, _ := d.GPU(); gpu.ID != winIris.ID {
		t.Errorf("GPU() = %q", gpu.ID)
	}
	_, err := tryGet(l, PlatformANGLE, 0, withID(0x10de, 0x2204, TypeD3D9.Attrib())...)
	wantError(t, err, ErrWrongGPU)
	if len(f.live) != 1 {
		t.Error("the refusal ended the other user's display")
	}
}

func TestOpenRefusesWhatIsNoGPU(t *testing.T) {
	_, l := windowsANGLE()
	_, err := l.Open(Target{})
	wantError(t, err, ErrBadParameter, "no GPU")
	_, err = l.Open(Target{GPU: hw.GPU{ID: "x", Unusable: "bound to vfio-pci"}})
	wantError(t, err, ErrNoDisplay, "vfio-pci")
}

func TestPointersOfTheAppAreCopied(t *testing.T) {
	f, l := windowsANGLE()
	uuid, feature := []byte("0123456789abcdef"), []byte("someFeature\x00")
	features := []uintptr{pinned(t, feature), 0}
	get(t, l, PlatformANGLE, 0, TypeVulkan.Attrib(), Attrib{attrDeviceUUID, int64(pinned(t, uuid))}, Attrib{attrFeaturesDisabled, int64(pinned(t, features))})
	clear(uuid)
	clear(feature)
	hasUUID := slices.ContainsFunc(f.wire, func(a libegl.Attrib) bool { return string(a.Bytes) == "0123456789abcdef" })
	hasFeature := slices.ContainsFunc(f.wire, func(a libegl.Attrib) bool { return len(a.Strings) > 1 && a.Strings[0] == "someFeature" })
	if !hasUUID || !hasFeature {
		t.Errorf("sent %v", f.wire)
	}
	f.wantNotSent(t, AttrDeviceIDHigh)
}
