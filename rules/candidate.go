package rules

import (
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// A Candidate is a GPU with a backend. The GPU and the rule that it points to are
// shared, and must not be changed.
type Candidate struct {
	GPU     *hw.GPU
	Backend policy.Backend
	// Rule added the candidate. It is nil if the defaults or the request did.
	Rule *policy.Rule

	decision   *Decision
	gpu, rule  int32 // indexes; rule is noRule where Rule is nil
	deviceType uint8 // an index into deviceTypes
	// named is set if the request names the GPU.
	named bool
	// spare is set for a backend that the GPU only gets so that software does not get it first.
	spare bool
}

const noRule = -1

var deviceTypes = [...]policy.DeviceType{"", policy.DeviceWARP, policy.DeviceReference, policy.DeviceSwiftShader}

// Display returns the display options that the candidate's backend takes. The
// device type is set for the software renderers that have one, and for hardware
// if the rule sets it.
func (c Candidate) Display() policy.Display {
	var d policy.Display
	if c.Rule != nil {
		d = c.Rule.Display
	}
	if c.GPU.Kind == hw.KindSoftware {
		d.DeviceType.Value = deviceTypes[c.deviceType]
		d.DeviceType.IsSet = c.deviceType != 0
	}
	if c.Backend != policy.BackendD3D11 {
		d.AutomaticTrim = policy.Setting[bool]{}
	}
	if !takesMaxVersion(c.Backend) {
		d.MaxVersion = policy.Setting[policy.APIVersion]{}
	}
	return d
}

func takesMaxVersion(b policy.Backend) bool {
	return b == policy.BackendD3D11 || b == policy.BackendOpenGL || b == policy.BackendOpenGLES
}

// RuleName returns the name of the candidate's rule, or for a rule without one
// its file's name and line. It is empty if no rule added the candidate.
func (c Candidate) RuleName() string {
	if c.Rule == nil {
		return ""
	}
	return c.Entry().Name()
}

// Entry returns the candidate's rule as messages name it, or nil.
func (c Candidate) Entry() *Entry {
	if c.Rule == nil {
		return nil
	}
	return &c.decision.program.rules[c.rule].Entry
}

// Asked reports whether the candidate's GPU was asked for: by the request, or by
// a rule that picks among the GPUs.
func (c Candidate) Asked() bool {
	r := c.Rule
	return c.named || r != nil && (picksGPU(r) || c.GPU.Kind == hw.KindSoftware)
}

func picksGPU(r *policy.Rule) bool { return !r.GPU.IsZero() || r.Prefer.Value != "" || r.Power.IsSet }

// Power returns the power that has ordered the candidate among the GPUs of its
// rule, or among those of the defaults.
func (c Candidate) Power() policy.Power {
	if c.Rule == nil {
		return c.decision.power
	}
	return c.Rule.Power.Or(c.decision.power)
}
