package rules

import (
	"cmp"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// settings are what the rules that apply say of a whole decision. Each but the
// fallback comes from the first rule that sets it.
type settings struct {
	// anyRule says whether a rule applies at all.
	anyRule      bool
	power        policy.Power
	family       policy.Family
	probe, steer hw.Flag
	// fallback is the narrowest of the rules'.
	fallback policy.Fallback
}

var noSettings = settings{fallback: policy.FallbackSoftware}

// leftAlone are the settings under `steer: false`, which sets all rules aside.
var leftAlone = settings{steer: hw.No, fallback: policy.FallbackSoftware}

// with returns the settings after one more rule that applies.
func (s settings) with(r *policy.Rule) settings {
	steer := cmp.Or(s.steer, flagOf(r.Steer))
	if steer == hw.No {
		return leftAlone
	}
	return settings{
		anyRule:  true,
		power:    cmp.Or(s.power, r.Power.Or("")),
		family:   cmp.Or(s.family, r.Family.Or("")),
		probe:    cmp.Or(s.probe, flagOf(r.Probe)),
		steer:    steer,
		fallback: narrower(s.fallback, r.Fallback.Or(policy.FallbackSoftware)),
	}
}

// areFinal reports whether later rules are out of reach.
func (s settings) areFinal() bool { return s.steer == hw.No || s.fallback == policy.FallbackNone }

func flagOf(s policy.Setting[bool]) hw.Flag {
	if !s.IsSet {
		return hw.Unknown
	}
	return hw.FlagOf(s.Value)
}

func narrower(a, b policy.Fallback) policy.Fallback {
	if a == policy.FallbackNone || b == policy.FallbackSoftware {
		return a
	}
	return b
}

// steersByDefaults reports whether defaults are a wish of their own on a system.
func steersByDefaults(d *policy.Defaults, s *system) bool {
	return d.Power.Or(policy.PowerAuto) != policy.PowerAuto || setOf(d.Backends.Value)&s.hardware != 0
}
