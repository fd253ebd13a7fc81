package policy

import (
	"github.com/gpuselect/gpuselect/internal/keyword"
)

// Power is an order of GPUs. The empty Power is no preference.
type Power string

// The powers.
const (
	// PowerAuto puts GPUs that drive a screen first, then goes by PowerLow.
	PowerAuto Power = "auto"
	// PowerLow puts integrated GPUs first.
	PowerLow Power = "low"
	// PowerHigh puts external GPUs first, then discrete and then integrated ones.
	// Among GPUs of one kind, the one with more memory comes first.
	PowerHigh Power = "high"
)

// UnmarshalText accepts a power in any letter case, "high-performance" and
// "low-power" included.
func (p *Power) UnmarshalText(text []byte) error { return keyword.Unmarshal(keyword.Power, text, p) }

// A Backend is the graphics API that a display translates OpenGL ES to. The
// empty Backend is no preference.
type Backend string

// The backends.
const (
	// BackendDefault leaves the choice to the EGL library.
	BackendDefault  Backend = "default"
	BackendD3D9     Backend = "d3d9"
	BackendD3D11    Backend = "d3d11"
	BackendOpenGL   Backend = "opengl"
	BackendOpenGLES Backend = "opengles"
	BackendVulkan   Backend = "vulkan"
	BackendMetal    Backend = "metal"
)

// UnmarshalText accepts a backend in any letter case, or a common alias.
func (b *Backend) UnmarshalText(text []byte) error {
	return keyword.Unmarshal(keyword.Backend, text, b)
}

// Fallback says what may follow a rule, or all rules.
type Fallback string

// The fallbacks, widest first.
const (
	FallbackSoftware Fallback = "software"
	FallbackHardware Fallback = "hardware"
	FallbackNone     Fallback = "none"
)

// UnmarshalText accepts a fallback in any letter case.
func (f *Fallback) UnmarshalText(text []byte) error {
	return keyword.Unmarshal(keyword.Fallback, text, f)
}

// A DeviceType is hardware, or one of the software renderers.
type DeviceType string

// The device types.
const (
	DeviceHardware    DeviceType = "hardware"
	DeviceWARP        DeviceType = "warp"
	DeviceReference   DeviceType = "reference"
	DeviceSwiftShader DeviceType = "swiftshader"
)

// UnmarshalText accepts a device type in any letter case.
func (d *DeviceType) UnmarshalText(text []byte) error {
	return keyword.Unmarshal(keyword.DeviceType, text, d)
}

// A Family is a group of programs that take the same GPU switches. The empty
// Family is guessed from the program.
type Family string

// The families.
const (
	// FamilyChromium is Chromium, Chrome, Edge and Electron.
	FamilyChromium Family = "chromium"
	// FamilyEGL is a program that draws through EGL. It gets the drop-in libEGL.
	FamilyEGL Family = "egl"
	// FamilyNone takes no switches.
	FamilyNone Family = "none"
)

// UnmarshalText accepts a family in any letter case, "electron" included.
func (f *Family) UnmarshalText(text []byte) error { return keyword.Unmarshal(keyword.Family, text, f) }
