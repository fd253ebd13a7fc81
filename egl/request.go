package egl

import (
	"cmp"
	"math"
	"slices"
)

// A request is the arguments of eglGetPlatformDisplay, read and checked as far
// as that is possible without a library.
//
// A display is made in three steps. The request leads to a goal, which is the GPU
// to use. The two are translated into a route, which is the call that one driver
// needs. Once the display is initialised, the identity that the driver reports is
// compared with the goal.
type request struct {
	is2014 bool
	// platform is the window system, or zero for the default one.
	platform Platform
	// byAttribute is set if AttrNativePlatform named it.
	byAttribute bool
	native      uintptr

	typ          Type
	deviceType   DeviceType // zero if not given
	major, minor int64
	key          int64

	power    Power
	id, luid uint64
	device   Device
	explicit bool // whether device was given

	// mayRetry is set if a second route can be tried after the first has failed.
	mayRetry bool

	// rest goes to the driver as it is, in the order of the names.
	rest Attribs
}

func parseRequest(platform Platform, native uintptr, attribs Attribs) (request, error) {
	r := request{is2014: platform == PlatformANGLE2014, native: native, typ: TypeDefault, major: DontCare, minor: DontCare}
	attribs, err := normalize(attribs, r.is2014)
	if err != nil {
		return r, err
	}
	for _, a := range attribs {
		if err := r.set(a); err != nil {
			return r, err
		}
	}
	switch platform {
	case PlatformANGLE, PlatformANGLE2014:
	case PlatformDevice:
		if r.explicit {
			return r, failf(ErrBadAttribute, "%v takes its device as the native display, not as %v", platform, AttrDevice)
		}
		r.platform, r.byAttribute, r.native, r.device, r.explicit = platform, false, 0, Device(native), true
	case 0:
		return r, failf(ErrBadParameter, "0 is no platform")
	default:
		r.platform, r.byAttribute = platform, false
	}
	return r, r.checkCombination(attribs)
}

// normalize returns the list in today's numbering, sorted, with each name once.
func normalize(attribs Attribs, is2014 bool) (Attribs, error) {
	var out Attribs
	for _, a := range attribs {
		if a.Name == attrNone {
			break
		}
		if is2014 && AttrType-1 <= a.Name && a.Name <= AttrMaxVersionMinor {
			if a.Name == AttrMaxVersionMinor {
				return nil, failf(ErrBadAttribute, "%#x is no attribute in the 2014 numbering: use platform %#x",
					int32(a.Name), uint32(PlatformANGLE))
			}
			a.Name++
			if a == (TypeDefault - 1).Attrib() {
				a = TypeDefault.Attrib()
			}
		}
		out = append(slices.DeleteFunc(out, func(b Attrib) bool { return b.Name == a.Name }), a.unsigned())
	}
	slices.SortFunc(out, func(a, b Attrib) int { return cmp.Compare(a.Name, b.Name) })
	return out, nil
}

func (r *request) set(a Attrib) error {
	valid, want := a.ValueName() != "", ""
	switch a.Name {
	case AttrType:
		// Judged later, since the 2014 cache may make it irrelevant.
		r.typ, valid, want = Type(a.Value), a.Value == int64(Type(a.Value)), "a type"
	case AttrDeviceType:
		r.deviceType, want = DeviceType(a.Value), "hardware, WARP, reference or SwiftShader"
	case AttrPowerPreference:
		r.power, want = Power(a.Value), "low or high power"
	case AttrNativePlatform:
		r.platform, r.byAttribute = Platform(a.Value), true
		valid, want = a.Value == int64(r.platform), "a platform"
	case AttrMaxVersionMajor:
		r.major, valid, want = a.Value, DontCare <= a.Value && a.Value <= math.MaxInt32, "a version or EGL_DONT_CARE"
	case AttrMaxVersionMinor:
		r.minor, valid, want = a.Value, DontCare <= a.Value && a.Value <= math.MaxInt32, "a version or EGL_DONT_CARE"
	case AttrDeviceIDHigh, AttrDeviceIDLow, AttrLUIDHigh, AttrLUIDLow:
		valid, want = a.Value == int64(uint32(a.Value)), "32 bits"
		*r.whole(a.Name) |= uint64(a.Value) << shiftOf(a.Name)
	case AttrDisplayKey:
		r.key, valid = a.Value, true
	case AttrDevice:
		r.device, r.explicit, valid = Device(a.Value), true, true
	case AttrAutomaticTrim:
		r.rest, valid, want = append(r.rest, a), a.Value == True || a.Value == False, "EGL_TRUE or EGL_FALSE"
	case AttrDebugLayers:
		r.rest, want = append(r.rest, a), "EGL_TRUE, EGL_FALSE or EGL_DONT_CARE"
	case attrFeaturesEnabled, attrFeaturesDisabled:
		r.rest, valid, want = append(r.rest, a), couldBePointer(a.Value), "a pointer"
	case attrDeviceUUID, attrDriverUUID:
		r.rest, valid, want = append(r.rest, a), a.Value == 0 || couldBePointer(a.Value), "a pointer"
	default:
		r.rest, valid = append(r.rest, a), true
	}
	if !valid {
		return failf(ErrBadAttribute, "%v: the value must be %s", a, want)
	}
	return nil
}

// couldBePointer is false for a switch, a token or a count, at which no system
// maps memory.
func couldBePointer(value int64) bool { return value < DontCare || value > math.MaxUint16 }

func (r *request) whole(half Attribute) *uint64 {
	if half == AttrLUIDHigh || half == AttrLUIDLow {
		return &r.luid
	}
	return &r.id
}

func shiftOf(half Attribute) int {
	if half == AttrDeviceIDHigh || half == AttrLUIDHigh {
		return 32
	}
	return 0
}

func (r *request) checkCombination(attribs Attribs) error {
	for _, a := range attribs {
		var needs []Type
		switch {
		case a == DeviceWARP.Attrib(), a.Name == AttrAutomaticTrim, a.Name == AttrLUIDHigh, a.Name == AttrLUIDLow:
			needs = []Type{TypeD3D11}
		case a == DeviceReference.Attrib():
			needs = []Type{TypeD3D11, TypeD3D9}
		case a == DeviceSwiftShader.Attrib(), a.Name.choosesVulkanDevice():
			needs = []Type{TypeVulkan}
		}
		if needs != nil && !slices.Contains(needs, r.typ) {
			return failf(ErrBadAttribute, "%v needs the type %v, not %v", a, needs[0], r.typ)
		}
		if a.Name.isHalf() && *r.whole(a.Name) == 0 {
			return failf(ErrBadAttribute, "%v: both halves of the ID are zero", a.Name)
		}
	}
	if r.typ == TypeVulkan && r.major != DontCare && (r.major != 1 || r.minor > 0) {
		return failf(ErrBadAttribute, "the maximum version of %v can only be 1.0", r.typ)
	}
	return nil
}

func (a Attribute) choosesVulkanDevice() bool {
	return a == attrDeviceUUID || a == attrDriverUUID || a == attrDriverID
}
