package rules

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
)

// A system holds the backends of one operating system, each list in the order
// in which they are tried.
type system struct {
	// standard is what hardware gets unless the policy says otherwise.
	standard []policy.Backend
	// software is the same for the software renderer.
	software []policy.Backend
	// hardware is all that hardware can have.
	hardware backendSet
}

func systemOf(os hw.OS) system {
	const (
		d3d9, d3d11   = policy.BackendD3D9, policy.BackendD3D11
		gl, gles      = policy.BackendOpenGL, policy.BackendOpenGLES
		vulkan, metal = policy.BackendVulkan, policy.BackendMetal
	)
	type list = []policy.Backend
	var s system
	switch os {
	case hw.Windows:
		s = system{standard: list{d3d11, d3d9}, software: list{d3d11}, hardware: setOf(list{vulkan, gl, gles})}
	case hw.Darwin:
		s = system{standard: list{metal, gl}, software: list{vulkan}}
	default:
		s = system{standard: list{vulkan, gl, gles}, software: list{vulkan, gl, gles}}
	}
	s.hardware |= setOf(s.standard) | bit(policy.BackendDefault)
	return s
}

// softwareType returns the device type with which a backend draws in software,
// preferring the wanted one, and whether it can. Mesa's llvmpipe has no type.
func (s *system) softwareType(b policy.Backend, want policy.DeviceType) (policy.DeviceType, bool) {
	switch {
	case b == policy.BackendVulkan:
		return policy.DeviceSwiftShader, true
	case !s.hardware.has(b):
		return "", false
	case want == policy.DeviceReference && slices.Contains(backendsFor(want), b):
		return want, true
	case b == policy.BackendD3D11:
		return policy.DeviceWARP, true
	}
	return "", slices.Contains(s.software, b)
}

func isSoftware(t policy.DeviceType) bool { return t != "" && t != policy.DeviceHardware }

// backendsFor returns the backends that take a software device type.
func backendsFor(t policy.DeviceType) []policy.Backend {
	switch t {
	case policy.DeviceWARP:
		return []policy.Backend{policy.BackendD3D11}
	case policy.DeviceReference:
		return []policy.Backend{policy.BackendD3D11, policy.BackendD3D9}
	case policy.DeviceSwiftShader:
		return []policy.Backend{policy.BackendVulkan}
	}
	return nil
}

// A backendSet has one bit for each backend.
type backendSet uint8

const allBackends = ^backendSet(0)

func bit(b policy.Backend) backendSet {
	switch b {
	case policy.BackendDefault:
		return 1 << 0
	case policy.BackendD3D9:
		return 1 << 1
	case policy.BackendD3D11:
		return 1 << 2
	case policy.BackendOpenGL:
		return 1 << 3
	case policy.BackendOpenGLES:
		return 1 << 4
	case policy.BackendVulkan:
		return 1 << 5
	case policy.BackendMetal:
		return 1 << 6
	}
	return 0
}

func setOf(backends []policy.Backend) backendSet {
	var set backendSet
	for _, b := range backends {
		set |= bit(b)
	}
	return set
}

func (s backendSet) has(b policy.Backend) bool { return s&bit(b) != 0 }

// String names the backends in the set.
func (s backendSet) String() string {
	if s == allBackends {
		return "all"
	}
	var backends []policy.Backend
	for _, word := range keyword.Backend.Words {
		if b := policy.Backend(word.Name); s.has(b) {
			backends = append(backends, b)
		}
	}
	return joinNames(backends)
}

func joinNames(backends []policy.Backend) string { return strings.Join(names(backends), ", ") }

func names(backends []policy.Backend) []string {
	all := make([]string, len(backends))
	for i, b := range backends {
		all[i] = string(b)
	}
	return all
}

func either(backends []policy.Backend) string { return suggest.Either(names(backends)) }
