package selector

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
)

// A Candidate is a GPU with a backend, its rule and its reason, and the
// attributes that ask ANGLE for it.
type Candidate struct {
	*rules.Candidate
	machine *hw.Machine
}

var eglTypes = [...]struct {
	backend policy.Backend
	eglType egl.Type
}{
	{policy.BackendD3D9, egl.TypeD3D9},
	{policy.BackendD3D11, egl.TypeD3D11},
	{policy.BackendOpenGL, egl.TypeOpenGL},
	{policy.BackendOpenGLES, egl.TypeOpenGLES},
	{policy.BackendVulkan, egl.TypeVulkan},
	{policy.BackendMetal, egl.TypeMetal},
}

func (c Candidate) eglType() egl.Type {
	for _, row := range eglTypes {
		if row.backend == c.Backend {
			return row.eglType
		}
	}
	return egl.TypeDefault
}

func eglDeviceType(t policy.DeviceType) egl.DeviceType {
	switch t {
	case policy.DeviceWARP:
		return egl.DeviceWARP
	case policy.DeviceReference:
		return egl.DeviceReference
	case policy.DeviceSwiftShader:
		return egl.DeviceSwiftShader
	}
	return egl.DeviceHardware
}

func (c Candidate) isSoftware() bool { return c.GPU.Kind == hw.KindSoftware }

// String returns the GPU's ID and the backend.
func (c Candidate) String() string { return c.GPU.ID + " on " + string(c.Backend) }

// Attributes returns the attribute list that an app could pass to ANGLE itself.
// It has the rule's display key only on Metal, since ANGLE refuses it elsewhere;
// [Selector.Open] honours the key on every backend.
func (c Candidate) Attributes() egl.Attribs {
	attribs := c.options()
	if c.Backend != policy.BackendMetal {
		attribs = slices.DeleteFunc(attribs, func(a egl.Attrib) bool { return a.Name == egl.AttrDisplayKey })
	}
	high, low, ok := egl.DeviceID(c.eglType(), *c.GPU)
	if !ok {
		return attribs
	}
	return slices.Insert(attribs, 1,
		egl.Attrib{Name: egl.AttrDeviceIDHigh, Value: int64(high)},
		egl.Attrib{Name: egl.AttrDeviceIDLow, Value: int64(low)})
}

// options returns the type, and then all attributes that do not choose a GPU.
func (c Candidate) options() egl.Attribs {
	display := c.Display()
	attribs := egl.Attribs{c.eglType().Attrib()}
	add := func(name egl.Attribute, value int64) { attribs = append(attribs, egl.Attrib{Name: name, Value: value}) }
	addBool := func(name egl.Attribute, s policy.Setting[bool]) {
		if s.IsSet && s.Value {
			add(name, egl.True)
		} else if s.IsSet {
			add(name, egl.False)
		}
	}
	if display.DeviceType.IsSet {
		attribs = append(attribs, eglDeviceType(display.DeviceType.Value).Attrib())
	}
	if v := display.MaxVersion; v.IsSet {
		add(egl.AttrMaxVersionMajor, int64(v.Value.Major))
		add(egl.AttrMaxVersionMinor, int64(v.Value.Minor))
	}
	addBool(egl.AttrAutomaticTrim, display.AutomaticTrim)
	addBool(egl.AttrDebugLayers, display.DebugLayers)
	if display.Key.IsSet {
		add(egl.AttrDisplayKey, int64(display.Key.Value))
	}
	return attribs
}

// Unpinned says why the attributes alone may open another GPU, or returns "".
// [Selector.Open] has other ways to reach the GPU, and verifies the result.
func (c Candidate) Unpinned() string {
	if c.isSoftware() {
		if c.Display().DeviceType.IsSet {
			return ""
		}
		return "no attribute asks for llvmpipe"
	}
	high, low, hasID := egl.DeviceID(c.eglType(), *c.GPU)
	for _, other := range launch.Rivals(c.machine, c.GPU) {
		otherHigh, otherLow, _ := egl.DeviceID(c.eglType(), *other)
		// On Direct3D 11, ANGLE also tries the ID as a vendor and a device, where zero matches any.
		matchesAsPCIID := (high == 0 || high == uint32(other.VendorID)) && (low == 0 || low == uint32(other.DeviceID))
		switch {
		case hasID && otherHigh == high && otherLow == low:
			return fmt.Sprintf("the identical %s has the same device ID", other.ID)
		case hasID && c.Backend == policy.BackendD3D11 && matchesAsPCIID:
			return fmt.Sprintf("ANGLE also reads its LUID as the vendor and device of %s", other.ID)
		case hasID:
		case c.Backend == policy.BackendVulkan || c.Backend == policy.BackendD3D11 || c.Backend == policy.BackendMetal:
			return "its device ID is unknown"
		default:
			return fmt.Sprintf("the %s backend ignores the device ID", c.Backend)
		}
	}
	return ""
}

// MarshalJSON writes one of the candidates of `gpuselect plan --json`.
func (c Candidate) MarshalJSON() ([]byte, error) {
	var source policy.Pos
	if c.Rule != nil {
		source = c.Rule.Pos
	}
	return json.Marshal(struct {
		GPU        string         `json:"gpu"`
		Name       string         `json:"name,omitempty"`
		Backend    policy.Backend `json:"backend"`
		Rule       string         `json:"rule"`
		Source     policy.Pos     `json:"source,omitzero"`
		Reason     string         `json:"reason"`
		Attributes egl.Attribs    `json:"attributes"`
		Unpinned   string         `json:"unpinned,omitempty"`
	}{c.GPU.ID, c.GPU.Name, c.Backend, c.RuleName(), source, c.Reason(), c.Attributes(), c.Unpinned()})
}
