package egl

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/internal/rig"
)

// An outcome is an EGL error code, or one of these.
const (
	gotDisplay Code = 0
	gotNothing Code = 1
)

// A difference is one way in which this package departs from ANGLE on purpose.
// The page docs/conformance.md lists the same ones.
type difference struct {
	name string
	// undo returns the list as ANGLE would need it to agree, if it applies.
	undo func(Attribs) Attribs
	// refuses says that this package gives an outcome whatever ANGLE does.
	refuses func(*Library, Attribs) bool
	outcome Code
}

func without(as Attribs, names ...Attribute) Attribs {
	return slices.DeleteFunc(slices.Clone(as), func(a Attrib) bool { return slices.Contains(names, a.Name) })
}

func is(as Attribs, a Attrib) bool {
	value, ok := as.Get(a.Name)
	return ok && value == a.Value
}

func valueOr(as Attribs, name Attribute, fallback int64) int64 {
	if value, ok := as.Get(name); ok {
		return value
	}
	return fallback
}

var differences = []difference{
	{name: "the power preference works", undo: func(as Attribs) Attribs {
		if is(as, PowerLow.Attrib()) || is(as, PowerHigh.Attrib()) {
			return without(as, AttrPowerPreference)
		}
		return as
	}},
	{name: "the display key works", undo: func(as Attribs) Attribs { return without(as, AttrDisplayKey) }},
	{name: "a minor version alone means no maximum", undo: func(as Attribs) Attribs {
		if valueOr(as, AttrMaxVersionMajor, DontCare) == DontCare {
			return without(as, AttrMaxVersionMinor)
		}
		return as
	}},
	{name: "a negative version is invalid", outcome: ErrBadAttribute, refuses: func(_ *Library, as Attribs) bool {
		return valueOr(as, AttrMaxVersionMajor, 0) < DontCare || valueOr(as, AttrMaxVersionMinor, 0) < DontCare
	}},
	{name: "a half has 32 bits", outcome: ErrBadAttribute, refuses: func(_ *Library, as Attribs) bool {
		return valueOr(as, AttrDeviceIDHigh, 0) >= 1<<32 || valueOr(as, AttrDeviceIDLow, 0) >= 1<<32
	}},
	{name: "the null device is invalid", outcome: ErrBadAttribute, refuses: func(_ *Library, as Attribs) bool {
		return is(as, Attrib{AttrDeviceType, 0x345E})
	}},
	{name: "an unknown device is an error", outcome: ErrBadDevice, refuses: func(_ *Library, as Attribs) bool {
		_, ok := as.Get(AttrDevice)
		return ok
	}},
	{name: "what was not built or shipped is no display", outcome: gotNothing, refuses: func(l *Library, as Attribs) bool {
		return is(as, PlatformX11.Attrib()) && !l.has("EGL_ANGLE_x11_visual") || is(as, DeviceSwiftShader.Attrib()) && !l.driver.Beside(swiftShaderManifest)
	}},
}

func randomAttribs(r *rand.Rand) (as Attribs) {
	halves := []int64{0, 0, 0x8086, 0x9a49, 0x3038, 0xffffffff, -1, 1 << 32}
	versions := []int64{DontCare, DontCare, 0, 1, 1, 3, -7}
	pool := []struct {
		name   Attribute
		values []int64
	}{
		{AttrType, []int64{0x3206, 0x3207, 0x3208, 0x320D, 0x320E, 0x3450, 0x3450, 0x3450, 0x3489, 0x33AE, 0x3205, 0}},
		{AttrType, []int64{0x3450, 0x320D}},
		{AttrDeviceType, []int64{0x320A, 0x320A, 0x320B, 0x320C, 0x3487, 0x3487, 0x348E, 0x345E, 7}},
		{AttrMaxVersionMajor, versions},
		{AttrMaxVersionMinor, versions},
		{AttrDeviceIDHigh, halves},
		{AttrDeviceIDLow, halves},
		{AttrPowerPreference, []int64{1, 2, 1, 2, 0, 3}},
		{AttrDisplayKey, []int64{0, 1, 0x3038}},
		{AttrDebugLayers, []int64{0, 0, DontCare, 2}},
		{AttrNativePlatform, []int64{0x31DD, 0x31D5}},
		{0x1234, []int64{0x3038}},
		{AttrAutomaticTrim, []int64{0, 1, 2}},
		{AttrLUIDLow, []int64{0, 1}},
		{AttrDevice, []int64{0, 0xdead0}},
	}
	for range r.IntN(6) {
		// The last three always fail here, so they come more rarely.
		p := pool[min(r.IntN(len(pool)), r.IntN(2*len(pool)))]
		as = append(as, Attrib{p.name, p.values[r.IntN(len(p.values))]})
	}
	return as
}

func outcomeOf(t *testing.T, got bool, err error) Code {
	t.Helper()
	code, isCode := errors.AsType[Code](withCode(err))
	switch {
	case got:
		return gotDisplay
	case isCode:
		return code
	case err != nil && !errors.Is(err, ErrNoDisplay):
		t.Fatalf("an error that is neither a code nor no display: %v", err)
	}
	return gotNothing
}

// accepting is a real driver that takes every request, so that the outcome is
// that of this package's validation alone.
type accepting struct{ driver }

func (accepting) GetPlatformDisplay(uint32, uintptr, []libegl.Attrib) (uintptr, error) { return 2, nil }

func TestValidationAgreesWithANGLE(t *testing.T) {
	for name, library := range map[string]func(testing.TB) string{"ANGLE": rig.ANGLE, "old ANGLE": rig.OldANGLE} {
		t.Run(name, func(t *testing.T) {
			if path := library(t); rig.InChild(t) {
				compareWithANGLE(t, load(t, path, iris))
			}
		})
	}
}

func compareWithANGLE(t *testing.T, whole *Library) {
	alone := *whole
	alone.driver = newLoadedDriver(accepting{whole.driver.driver})
	ours := func(l *Library, as Attribs) Code {
		d, err := l.GetPlatformDisplay(PlatformANGLE, 0, as)
		return outcomeOf(t, d != nil, err)
	}
	theirs := func(as Attribs) Code {
		wire := mapSlice(append(Attribs{PlatformSurfaceless.Attrib()}, as...), copyPointee)
		handle, err := whole.driver.GetPlatformDisplay(uint32(PlatformANGLE), 0, wire)
		return outcomeOf(t, handle != 0, err)
	}
	counts := map[string]int{}
	r := rand.New(rand.NewPCG(1, 2))
	for range 4000 {
		as := randomAttribs(r)
		got, want := ours(&alone, as), theirs(as)
		// ANGLE must take whatever passes validation, once it is translated.
		if translated := ours(whole, as); translated != got {
			t.Errorf("%v: validation gives %v, but with ANGLE it is %v", as, got, translated)
		}
		if got == want {
			counts[map[bool]string{true: "both accept", false: "both refuse"}[got == gotDisplay]]++
			continue
		}
		names, ok := explain(whole, as, got, theirs)
		if !ok {
			t.Errorf("%v: ours is %v, ANGLE's %v", as, got, want)
		}
		for _, name := range names {
			counts[name]++
		}
	}
	t.Log(counts)
	for _, d := range differences {
		if counts[d.name] == 0 {
			t.Errorf("no list shows that %s", d.name)
		}
		if !strings.Contains(conformancePage(t), "| "+d.name+" |") {
			t.Errorf("the docs do not say that %s", d.name)
		}
	}
	if counts["both accept"] < 500 || counts["both refuse"] < 500 {
		t.Errorf("the lists are lopsided: %v", counts)
	}
}

// explain returns the intended differences that account for an outcome.
func explain(l *Library, as Attribs, ours Code, theirs func(Attribs) Code) (names []string, ok bool) {
	undone := as
	for _, d := range differences {
		if d.refuses != nil && d.outcome == ours && d.refuses(l, as) {
			return []string{d.name}, true
		}
		if d.undo != nil && len(d.undo(undone)) != len(undone) {
			undone, names = d.undo(undone), append(names, d.name)
		}
	}
	return names, theirs(undone) == ours
}
