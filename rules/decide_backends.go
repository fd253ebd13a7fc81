package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// chooseBackends settles the backends of whatever has none of its own.
func (s *decider) chooseBackends() {
	d, f := s.Decision, s.facts
	// Defaults that name only another system's backends say nothing about this one.
	defaults := d.defaults.Backends.Value
	if setOf(defaults)&f.system.hardware == 0 {
		defaults = f.system.standard
	}
	s.hardwareBackends = append(append(s.hardwareBackends[:0], d.request.Backend), defaults...)
	s.softwareBackends = s.softwareBackends[:0]
	for _, b := range s.hardwareBackends {
		if slices.Contains(f.system.software, b) {
			s.softwareBackends = append(s.softwareBackends, b)
		}
	}
	s.softwareBackends = append(s.softwareBackends, f.system.software...)
}

func (s *decider) isCandidate(g int) bool {
	return s.gpus[g].taken != [len(deviceTypes)]backendSet{}
}

// add makes candidates of a GPU, unless a fallback bars it.
func (s *decider) add(g, ruleIndex int) mark {
	if g == s.facts.software() && s.Fallback != policy.FallbackSoftware {
		return barred
	}
	return s.addBackends(g, ruleIndex)
}

// addBackends makes a candidate of each backend of a rule that the GPU can have.
func (s *decider) addBackends(g, ruleIndex int) mark {
	c := Candidate{GPU: &s.facts.gpus[g], decision: s.Decision, gpu: int32(g), rule: int32(ruleIndex)}
	software := g == s.facts.software()
	backends := s.hardwareBackends
	if software {
		backends = s.softwareBackends
	}
	var want policy.DeviceType
	if ruleIndex != noRule {
		c.Rule = s.program.rules[ruleIndex].Rule
		want = c.Rule.Display.DeviceType.Or("")
		if own := backendsFor(want); want == policy.DeviceSwiftShader || setOf(own)&s.facts.system.hardware != 0 {
			backends = own
		}
		backends = c.Rule.Backends.Or(backends)
	}

	if i := slices.Index(backends, policy.BackendVulkan); i >= 0 && c.GPU.Vulkan == hw.No {
		// It is not dropped: the EGL library may bring a driver of its own.
		backends = slices.Concat(backends[:i], backends[i+1:], backends[i:i+1])
	}

	state, result := &s.gpus[g], noBackend
	for _, b := range backends {
		available := s.facts.system.hardware.has(b)
		if software {
			var deviceType policy.DeviceType
			deviceType, available = s.facts.system.softwareType(b, want)
			c.deviceType = uint8(slices.Index(deviceTypes[:], deviceType))
		}
		switch {
		case !available:
		case state.denied.has(b):
			if result == noBackend {
				result = excluded
			}
		case state.taken[c.deviceType].has(b):
			if result != added {
				result = repeated
			}
		default:
			state.taken[c.deviceType] |= bit(b)
			c.Backend, result = b, added
			s.candidates = append(s.candidates, c)
		}
	}
	return result
}

// addSpares puts hardware before software. The candidates from index n on are
// the last resort; before them it adds each of their backends to each GPU that
// has neither got it nor been denied it.
func (s *decider) addSpares(n int) {
	var buffer [8]Candidate
	lastResort := append(buffer[:0], s.candidates[n:]...)
	s.candidates = s.candidates[:n]
	spare := func(c Candidate) {
		state := &s.gpus[c.gpu]
		for _, software := range lastResort {
			if b := software.Backend; (s.facts.system.hardware &^ state.denied &^ state.taken[0]).has(b) {
				state.taken[0] |= bit(b)
				c.Backend, c.spare = b, true
				s.candidates = append(s.candidates, c)
			}
		}
	}
	for _, c := range s.candidates {
		if int(c.gpu) != s.facts.software() {
			spare(c)
		}
	}
	for _, g := range s.facts.byPower(s.power) {
		spare(Candidate{GPU: &s.facts.gpus[g], decision: s.Decision, gpu: int32(g), rule: noRule})
	}
	s.candidates = append(s.candidates, lastResort...)
}
