package launch

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func isOpenGL(b policy.Backend) bool { return b == policy.BackendOpenGL || b == policy.BackendOpenGLES }

// Candidates returns the decision's candidates in the order for this program.
// Where it should not or cannot be put on Vulkan, a GPU's next backend goes first.
func (s *Start) Candidates() []rules.Candidate {
	var ordered []rules.Candidate
	add := func(c rules.Candidate) {
		same := func(other rules.Candidate) bool { return other.GPU == c.GPU && other.Backend == c.Backend }
		if isSoftware(c.GPU) || !slices.ContainsFunc(ordered, same) {
			ordered = append(ordered, c)
		}
	}
	for _, c := range s.Decision.Candidates {
		others := slices.DeleteFunc(s.backendsOf(c.GPU), func(b policy.Backend) bool { return b == policy.BackendVulkan })
		mayBeForced := s.Family == policy.FamilyChromium || slices.Contains(s.askedBackends(c), policy.BackendVulkan)
		if c.Backend != policy.BackendVulkan || isSoftware(c.GPU) || len(others) == 0 || !mayBeForced {
			add(c)
			continue
		}
		g := s.goalFor(c)
		barred := whyNotVulkan(g) != ""
		if barred || !wantsVulkan(g) {
			next := c
			next.Backend = others[0]
			add(next)
		}
		if !barred {
			add(c)
		}
	}
	return ordered
}

// backendsOf returns all that the decision allows on a GPU.
func (s *Start) backendsOf(gpu *hw.GPU) (all []policy.Backend) {
	for _, c := range s.Decision.Candidates {
		if c.GPU.ID == gpu.ID {
			all = append(all, c.Backend)
		}
	}
	return all
}

// askedBackends returns those that somebody has chosen for a candidate's GPU, by
// naming them or by denying one that programs take unasked.
func (s *Start) askedBackends(c rules.Candidate) []policy.Backend {
	allowed, named := s.backendsOf(c.GPU), s.Backends
	if c.Rule != nil {
		named = c.Rule.Backends.Or(named)
	}
	isDenied := func(b policy.Backend) bool { return !slices.Contains(allowed, b) }
	named = slices.DeleteFunc(slices.Clone(named), isDenied)
	usual := []policy.Backend{policy.BackendVulkan, policy.BackendOpenGL}
	switch s.Machine.Host.OS {
	case hw.Windows:
		usual = []policy.Backend{policy.BackendD3D11}
	case hw.Darwin:
		usual = []policy.Backend{policy.BackendMetal}
	}
	if len(named) == 0 && slices.ContainsFunc(usual, isDenied) {
		return allowed
	}
	return named
}

func (g *goal) asksFor(b policy.Backend) bool {
	return slices.Contains(g.start.askedBackends(g.candidate), b)
}

// firstAskedBackend returns the backend that is wanted most, or "".
func (g *goal) firstAskedBackend() policy.Backend {
	if asked := g.start.askedBackends(g.candidate); len(asked) > 0 {
		return asked[0]
	}
	return ""
}

// wantsVulkan reports whether Vulkan was asked for, or is Chromium's only way to the GPU.
func wantsVulkan(g *goal) bool {
	return g.asksFor(policy.BackendVulkan) || g.isChromium() && g.exclusive && chromiumNeedsVulkan(g)
}

// whyNotVulkan says why the program must not be forced onto Vulkan, or returns "".
func whyNotVulkan(g *goal) string {
	switch {
	case g.gpu.Vulkan != hw.Yes:
		return "no Vulkan driver is known to have " + g.gpu.ID
	case g.isMesaOnNVIDIAsScreen():
		return g.gpu.ID + " may not be able to show a picture on NVIDIA's X screen"
	case g.isChromium() && chromiumOnWayland(g, g.unsteered()) && !chromiumCanLeaveWayland(g):
		// See ui/ozone/platform/wayland/gpu/wayland_surface_factory.cc.
		return "Chromium has no Vulkan on Wayland"
	}
	return ""
}

// forcedBackend returns the one that the program is held to, or "" if it keeps its own.
func forcedBackend(g *goal) policy.Backend {
	switch backend := g.candidate.Backend; {
	case isSoftware(g.gpu), chromiumTakesLUID(g):
		return backend
	case backend == policy.BackendVulkan && whyNotVulkan(g) != "", backend == policy.BackendDefault:
		return ""
	// Chromium gets this far only if it wants Vulkan, or OpenGL has failed.
	case backend == policy.BackendVulkan && g.isChromium(), g.asksFor(backend):
		return backend
	}
	return ""
}

// proposeANGLE sets the backend of programs that leave it to ANGLE. The names are
// those of GetDisplayTypeFromEnvironment in ANGLE's Display.cpp.
func proposeANGLE(g *goal) (e edits) {
	if g.usesDropIn() || g.isChromium() && chromiumStaysInSoftware(g) {
		return e
	}
	switch backend := forcedBackend(g); {
	case g.candidate.Display().DeviceType.Value == policy.DeviceSwiftShader:
		e = setting(anglePlatform, "swiftshader")
	case backend == policy.BackendOpenGL:
		e = setting(anglePlatform, "gl")
	case backend == policy.BackendVulkan, backend == policy.BackendD3D11, backend == policy.BackendMetal:
		e = setting(anglePlatform, string(backend))
	case backend != "":
		e.unset = []string{anglePlatform}
	}
	// The decision has a warning of its own for a GPU that is known to lack Vulkan.
	if g.firstAskedBackend() != policy.BackendVulkan || isSoftware(g.gpu) || g.gpu.Vulkan == hw.No {
		return e
	}
	switch why := whyNotVulkan(g); {
	case why == "":
		return e
	case g.gpu.Vulkan == hw.Unknown:
		return merge(e, warning("vulkan is asked for, but not forced: %s; `gpuselect list --deep` would find out", why))
	default:
		return merge(e, warning("vulkan is asked for, but not forced: %s", why))
	}
}
