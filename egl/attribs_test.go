package egl

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/gpuselect/gpuselect/hw"
)

func TestListsSurviveBothWidths(t *testing.T) {
	attrib := rapid.OneOf(
		rapid.Custom(func(t *rapid.T) Attrib {
			name := rapid.SampledFrom([]Attribute{AttrDeviceIDHigh, AttrDeviceIDLow, AttrLUIDHigh, AttrLUIDLow}).Draw(t, "name")
			return Attrib{name, int64(rapid.Uint32().Draw(t, "half"))}
		}),
		rapid.SampledFrom(Attribs{{AttrDeviceIDLow, int64(attrNone)}, {AttrLUIDHigh, math.MaxUint32}, {AttrMaxVersionMajor, DontCare}}),
	)
	for seed := range 300 {
		want := Attribs(rapid.SliceOf(attrib).Example(seed))
		narrow, err := want.EGLInts()
		if err != nil {
			t.Fatal(err)
		}
		fromNarrow, err1 := ParseAttribs(append(narrow, 1, 2, 3))
		fromWide, err2 := ParseAttribs(want.EGLAttribs())
		if err1 != nil || err2 != nil || !slices.Equal(fromNarrow, want) || !slices.Equal(fromWide, want) {
			t.Fatalf("%v came back as %v (%v) and %v (%v)", want, fromNarrow, err1, fromWide, err2)
		}
	}
}

func TestBadLists(t *testing.T) {
	for _, list := range [][]int64{{0x3203}, {0x3203, 0x3038}, {0x3203, 1, 0x3204}, {1 << 40, 1, 0x3038}} {
		_, err := ParseAttribs(list)
		wantError(t, err, ErrBadAttribute)
	}
	_, err := Attribs{{AttrDevice, 1 << 40}}.EGLInts()
	wantError(t, err, ErrBadAttribute, "does not fit an EGLint")
	if attribs, err := ParseAttribs[int32](nil); attribs != nil || err != nil {
		t.Errorf("a null list gave %v, %v", attribs, err)
	}
}

func TestAttribsAsJSON(t *testing.T) {
	got, err := json.Marshal([]Attribs{nil, {TypeVulkan.Attrib(), {AttrDeviceIDLow, math.MaxUint32}, {0x1234, -1}}})
	want := `[{},{"EGL_PLATFORM_ANGLE_TYPE_ANGLE":13392,"EGL_PLATFORM_ANGLE_DEVICE_ID_LOW_ANGLE":4294967295,"0x1234":-1}]`
	if string(got) != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestDeviceID(t *testing.T) {
	for _, c := range []struct {
		typ       Type
		gpu       hw.GPU
		high, low uint32
	}{
		{TypeVulkan, winCard, 0x10de, 0x2204},
		{TypeD3D11, winCard, 0x80000001, 0xf0003038},
		{TypeD3D11, cardA, 0x10de, 0x2204},
		{TypeMetal, hw.GPU{RegistryID: 0x1_80000577}, 1, 0x80000577},
		{TypeMetal, cardA, 0, 0},
		{TypeVulkan, hw.GPU{VendorID: 0x14e4}, 0, 0},
		{TypeVulkan, hw.Software(), 0, 0},
		{TypeD3D9, winCard, 0, 0},
		{TypeOpenGL, winCard, 0, 0},
		{TypeDefault, winCard, 0, 0},
	} {
		if high, low, ok := DeviceID(c.typ, c.gpu); high != c.high || low != c.low || ok != (c.low != 0) {
			t.Errorf("DeviceID(%v, %q) = %#x, %#x, %v", c.typ, c.gpu.ID, high, low, ok)
		}
	}
}
