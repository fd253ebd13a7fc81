package egl

import "fmt"

// A Platform is a window system, or ANGLE itself.
type Platform uint32

// The platforms.
const (
	// PlatformANGLE leaves the window system to [AttrNativePlatform].
	PlatformANGLE Platform = 0x3202
	// PlatformANGLE2014 is PlatformANGLE as first published. Its type and version
	// attributes and its default type are each one lower than the constants here,
	// and it has one display for a native display, whatever the type.
	PlatformANGLE2014   Platform = 0x3201
	PlatformX11         Platform = 0x31D5
	PlatformGBM         Platform = 0x31D7
	PlatformWayland     Platform = 0x31D8
	PlatformSurfaceless Platform = 0x31DD
	// PlatformDevice takes a [Device] as its native display.
	PlatformDevice Platform = 0x313F
)

// An Attribute is the name of an attribute.
type Attribute int32

// The attributes of a display.
const (
	AttrType            Attribute = 0x3203 // a Type
	AttrMaxVersionMajor Attribute = 0x3204 // a number, or DontCare
	AttrMaxVersionMinor Attribute = 0x3205 // a number, or DontCare
	AttrDeviceType      Attribute = 0x3209 // a DeviceType
	AttrAutomaticTrim   Attribute = 0x320F // True or False; D3D11 only
	AttrDevice          Attribute = 0x322C // a Device
	AttrDebugLayers     Attribute = 0x3451 // True, False or DontCare
	AttrPowerPreference Attribute = 0x3482 // a Power
	AttrNativePlatform  Attribute = 0x348F // a Platform
	AttrLUIDHigh        Attribute = 0x34A0 // half of a LUID; D3D11 only
	AttrLUIDLow         Attribute = 0x34A1 // half of a LUID; D3D11 only
	AttrDeviceIDHigh    Attribute = 0x34D6 // see DeviceID
	AttrDeviceIDLow     Attribute = 0x34D7 // see DeviceID
	AttrDisplayKey      Attribute = 0x34DC // any number
)

// Attributes that need care although they are only passed on.
const (
	attrNone             Attribute = 0x3038
	attrX11Screen        Attribute = 0x31D6
	attrFeaturesEnabled  Attribute = 0x3466
	attrFeaturesDisabled Attribute = 0x3467
	attrDeviceUUID       Attribute = 0x34F0
	attrDriverUUID       Attribute = 0x34F1
	attrDriverID         Attribute = 0x34F2
)

// Values of attributes.
const (
	False    = 0
	True     = 1
	DontCare = -1
)

// A Type is the graphics API that backs a display.
type Type int32

// The types.
const (
	TypeDefault  Type = 0x3206
	TypeD3D9     Type = 0x3207
	TypeD3D11    Type = 0x3208
	TypeOpenGL   Type = 0x320D
	TypeOpenGLES Type = 0x320E
	TypeVulkan   Type = 0x3450
	TypeMetal    Type = 0x3489
)

// A DeviceType chooses between hardware and the software renderers.
type DeviceType int32

// The device types.
const (
	DeviceHardware    DeviceType = 0x320A
	DeviceWARP        DeviceType = 0x320B // with TypeD3D11
	DeviceReference   DeviceType = 0x320C // with TypeD3D9 or TypeD3D11
	DeviceSwiftShader DeviceType = 0x3487 // with TypeVulkan

	// deviceNativeEGL makes ANGLE's OpenGL backends use the system's EGL, not GLX.
	deviceNativeEGL DeviceType = 0x348E
)

// A Power is a preference for a GPU that saves power or one that is fast.
type Power int32

// The power preferences.
const (
	PowerLow  Power = 1
	PowerHigh Power = 2
)

// Attrib returns [AttrNativePlatform] with this value.
func (p Platform) Attrib() Attrib { return Attrib{AttrNativePlatform, int64(p)} }

// Attrib returns [AttrType] with this value.
func (t Type) Attrib() Attrib { return Attrib{AttrType, int64(t)} }

// Attrib returns [AttrDeviceType] with this value.
func (t DeviceType) Attrib() Attrib { return Attrib{AttrDeviceType, int64(t)} }

// Attrib returns [AttrPowerPreference] with this value.
func (p Power) Attrib() Attrib { return Attrib{AttrPowerPreference, int64(p)} }

// String returns the EGL name, or the number in hex if there is none.
func (p Platform) String() string { return nameOrHex(platformNames, int64(p)) }

// String returns the EGL name, or the number in hex if there is none.
func (a Attribute) String() string { return nameOrHex(attributeNames, int64(a)) }

// String returns the EGL name, or the number in hex if there is none.
func (t Type) String() string { return nameOrHex(typeNames, int64(t)) }

// String returns the EGL name, or the number in hex if there is none.
func (t DeviceType) String() string { return nameOrHex(deviceTypeNames, int64(t)) }

// String returns the EGL name, or the number in hex if there is none.
func (p Power) String() string { return nameOrHex(powerNames, int64(p)) }

func (t Type) isOpenGL() bool { return t == TypeOpenGL || t == TypeOpenGLES }

func (t DeviceType) isSoftware() bool {
	return t == DeviceWARP || t == DeviceReference || t == DeviceSwiftShader
}

func nameOrHex(vulkanTable []token, value int64) string {
	if name := nameOf(vulkanTable, value); name != "" {
		return name
	}
	return fmt.Sprintf("%#04x", value)
}
