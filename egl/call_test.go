package egl

import (
	"runtime"
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
)

func readCall(t *testing.T, l *Library, platform Platform, attribs ...Attrib) *Call {
	t.Helper()
	c, err := l.ReadCall(platform, 0, attribs)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestCallTellsWhatTheAppAskedFor(t *testing.T) {
	f, l := windowsANGLE()
	if c := readCall(t, l, PlatformANGLE); c.Type != TypeDefault || c.Power != 0 || len(c.GPUs) != 0 || c.Explicit {
		t.Errorf("with no list: %+v", c)
	}
	c := readCall(t, l, PlatformANGLE, append(sentLUID(winCard), TypeD3D11.Attrib(), PowerLow.Attrib())...)
	if c.Type != TypeD3D11 || c.Power != PowerLow || len(c.GPUs) != 1 || c.GPUs[0].ID != winCard.ID || c.Explicit {
		t.Errorf("with a LUID: %+v", c)
	}
	if c := readCall(t, l, PlatformANGLE, deviceOf(t, l, winIris).Attrib()); len(c.GPUs) != 1 || c.GPUs[0].ID != winIris.ID || !c.Explicit {
		t.Errorf("with a device: %+v", c)
	}
	_, err := l.ReadCall(PlatformANGLE, 0, Attribs{TypeMetal.Attrib()})
	wantError(t, err, ErrBadAttribute)
	if len(f.calls) > 0 {
		t.Errorf("the driver was asked for %v", f.calls)
	}
}

func TestCallKeysAreEqualForOneDisplay(t *testing.T) {
	_, l := windowsANGLE()
	key := func(platform Platform, attribs ...Attrib) string { return readCall(t, l, platform, attribs...).Key }
	d3d9, high := TypeD3D9.Attrib(), PowerHigh.Attrib()
	if key(PlatformANGLE, d3d9, high) != key(PlatformANGLE, high, d3d9) || key(PlatformANGLE, d3d9) == key(PlatformANGLE) {
		t.Error("the attributes count, and their order does not")
	}
	if key(PlatformANGLE2014, Attrib{AttrType - 1, d3d9.Value}) != key(PlatformANGLE2014) {
		t.Error("the platform of 2014 has one display for all types")
	}
}

func TestCallKeepsAttributesOnlyWithTheirType(t *testing.T) {
	trim := Attrib{AttrAutomaticTrim, True}
	for _, typ := range []Type{TypeD3D11, TypeD3D9} {
		f := &fake{extensions: []string{extANGLE, extD3D}}
		c := readCall(t, f.library(hw.Windows, winIris), PlatformANGLE, TypeD3D11.Attrib(), trim, DeviceWARP.Attrib())
		if _, err := c.Open(winIris, Attribs{typ.Attrib()}); err != nil {
			t.Fatal(err)
		}
		f.wantSent(t, typ.Attrib(), DeviceHardware.Attrib())
		if typ == TypeD3D11 {
			f.wantSent(t, trim)
		} else {
			f.wantNotSent(t, trim.Name)
		}
	}
}

func TestCallGivesItsDisplayFirstAndLeavesItsEndToTheApp(t *testing.T) {
	f, l := windowsANGLE()
	c := readCall(t, l, PlatformANGLE)
	c.AppOwnsDisplay = true
	first, err := c.GetDisplay(winCard, nil)
	if err != nil || f.live[first.Handle()] {
		t.Fatalf("GetDisplay: %v; initialised: %v", err, f.live)
	}
	opened, err := c.Open(winCard, nil)
	if err != nil || opened.Handle() != first.Handle() {
		t.Fatalf("Open gave another display, or %v", err)
	}
	mustClose(t, opened)
	if !f.live[first.Handle()] {
		t.Error("Close has terminated it")
	}
}

func TestACallOutlivesWhatItsAttributesPointTo(t *testing.T) {
	_, l := windowsANGLE()
	feature := []byte("someFeature\x00")
	list := []uintptr{pinned(t, feature), 0}
	c := readCall(t, l, PlatformANGLE, Attrib{attrFeaturesEnabled, int64(pinned(t, list))})
	copy(feature, "overwritten")
	list[0] = 0
	runtime.GC()
	if got := copyPointee(c.attribs[0]).Strings; !slices.Equal(got, []string{"someFeature"}) {
		t.Errorf("a later Open would send %q", got)
	}
}
