package launch

import (
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
)

// proposeChromium adds switches of ui/gl/gl_switches.cc and gpu/config/gpu_switches.cc.
func proposeChromium(g *goal) (e edits) {
	if !g.isChromium() || chromiumStaysInSoftware(g) {
		return e
	}
	before, backend := g.unsteered(), chromiumBackend(g)
	if backend != "" {
		e.args = append(e.args, "--use-angle="+backend)
	}
	if g.isAsked() || isSoftware(g.gpu) {
		e.args = append(e.args, "--enable-gpu", "--ignore-gpu-blocklist")
	} else if chromiumIsHeadless(g, before) && !before.switches.has("enable-gpu") {
		e.args = append(e.args, "--enable-gpu")
	}

	onWayland, onMac := g.isLinux() && chromiumOnWayland(g, before), g.machine.Host.OS == hw.Darwin
	switch {
	case chromiumTakesLUID(g):
		e.args = append(e.args, "--use-adapter-luid="+chromiumLUID(g.gpu))
	case onWayland && backend == "vulkan":
		e.args = append(e.args, "--ozone-platform=x11")
	case len(g.rivals) == 0:
	case onWayland && g.gpu.RenderNode != "" && g.exclusive:
		e.args = append(e.args, "--render-node-override="+g.gpu.RenderNode)
	case onMac && g.gpu.Kind == hw.KindIntegrated:
		e.args = append(e.args, "--force_low_power_gpu")
	case onMac && g.gpu.Kind == hw.KindDiscrete:
		e.args = append(e.args, "--force_high_performance_gpu")
	}
	return e
}

// chromiumStaysInSoftware reports whether a headless Chromium is best left to
// SwiftShader. It has no WebGL at all if it is given a GPU of its blocklist, which
// has old and virtual ones, and only a rule is reason to lift that list.
func chromiumStaysInSoftware(g *goal) bool {
	before := g.unsteered()
	if g.isAsked() || isSoftware(g.gpu) || !chromiumIsHeadless(g, before) || before.switches.has("enable-gpu") {
		return false
	}
	return !g.exclusive || forcedBackend(g) != policy.BackendVulkan || g.gpu.Kind == hw.KindVirtual
}

// chromiumBackend returns the value of --use-angle, or "".
func chromiumBackend(g *goal) string {
	switch g.candidate.Display().DeviceType.Value {
	case policy.DeviceSwiftShader:
		return "swiftshader"
	case policy.DeviceWARP, policy.DeviceReference: // Chromium has no reference device
		return "d3d11-warp"
	}
	// The plain names of OpenGL go through GLX, which needs an X server.
	withoutX := chromiumIsWithoutX(g, g.unsteered())
	switch backend := forcedBackend(g); {
	case withoutX && backend == policy.BackendOpenGLES:
		return "gles-egl"
	case withoutX && (backend == policy.BackendOpenGL || backend == "" && g.isAsked()):
		return "gl-egl"
	case backend == policy.BackendOpenGL:
		return "gl"
	case backend == policy.BackendOpenGLES:
		return "gles"
	default:
		return string(backend)
	}
}

// chromiumNeedsVulkan reports whether no setting takes Chromium's OpenGL to the GPU.
func chromiumNeedsVulkan(g *goal) bool {
	if !g.isLinux() {
		return false
	}
	onOpenGL := g.outcomeOf(merge(proposeCleanup(g, 0), proposeMesa(g), proposeNVIDIA(g), proposeWSL(g), g.rule))
	return chromiumIsWithoutX(g, onOpenGL) || doubtChromiumsEGL(g, onOpenGL).Why != "" || doubtNaming(g, onOpenGL).Refuse
}

func chromiumTakesLUID(g *goal) bool {
	return g.isChromium() && g.candidate.Backend == policy.BackendD3D11 && g.gpu.LUID != 0 && len(g.rivals) > 0
}

// chromiumLUID has the high half signed and the low half unsigned, as Chromium parses them.
func chromiumLUID(gpu *hw.GPU) string {
	return fmt.Sprintf("%d,%d", int32(gpu.LUID>>32), uint32(gpu.LUID))
}

// chromiumSoftware returns the switch that keeps Chromium off the GPU, or "".
func (s switches) chromiumSoftware() string {
	for _, name := range []string{"use-angle", "use-gl"} {
		if value := s.value(name); strings.HasPrefix(value, "swiftshader") || among("d3d11-warp disabled", value) {
			return s.find(name)
		}
	}
	return s.find("disable-gpu")
}

func chromiumIsHeadless(g *goal, o outcome) bool {
	return o.switches.has("headless") || strings.HasSuffix(g.start.Command.Name, "-shell")
}

// chromiumIsWithoutX reports whether it is headless with no X server to draw through.
func chromiumIsWithoutX(g *goal, o outcome) bool {
	return g.isLinux() && chromiumIsHeadless(g, o) && o.env.Get("DISPLAY") == "" && !g.has(program.OnX11|program.OnXvfb)
}

// chromiumOnWayland reports whether it would make its windows on Wayland.
func chromiumOnWayland(g *goal, o outcome) bool {
	switch {
	case o.switches.has("ozone-platform"):
		return o.switches.value("ozone-platform") == "wayland"
	case chromiumIsHeadless(g, o):
		return false
	case g.has(program.OwnServer):
		return g.has(program.OnWayland)
	}
	return o.env.Get("WAYLAND_DISPLAY") != "" || o.env.Get("XDG_SESSION_TYPE") == "wayland"
}

// chromiumCanLeaveWayland reports whether we may send it to Xwayland. A compositor
// that has yet to start may have none.
func chromiumCanLeaveWayland(g *goal) bool {
	before := g.unsteered()
	hasXwayland := before.env.Get("DISPLAY") != "" && !g.has(program.OnWayland|program.Sandboxed)
	return hasXwayland && !before.switches.has("ozone-platform")
}

// doubtChromiumsSwitches covers what keeps Chromium off the GPU whatever the variables say.
func doubtChromiumsSwitches(g *goal, o outcome) Doubt {
	const nodeSwitch = "render-node-override"
	switch {
	case !g.isChromium(), isSoftware(g.gpu):
	case o.switches.chromiumSoftware() != "":
		return Doubt{Why: g.originOfSwitch(o.switches.chromiumSoftware())}
	case o.switches.has(nodeSwitch) && len(g.rivals) > 0 && o.switches.value(nodeSwitch) != g.gpu.RenderNode:
		return Doubt{Why: g.originOfSwitch(o.switches.find(nodeSwitch))}
	case chromiumIsHeadless(g, o) && !o.switches.has("enable-gpu"):
		return Doubt{Why: "headless Chromium draws in software unless a rule asks for a GPU"}
	}
	return Doubt{}
}

// doubtChromiumsEGL knows that away from X11, ANGLE opens the first EGL device of
// one of three drivers, whatever DRI_PRIME says (getPreferredDisplay in its
// FunctionsEGL.cpp). Only naming NVIDIA as the vendor hides those devices.
func doubtChromiumsEGL(g *goal, o outcome) Doubt {
	rival := find(g.rivals, func(r *hw.GPU) bool { return among("i915 amdgpu virtio_gpu", r.Driver) })
	if rival == nil || !g.isChromium() || isSoftware(g.gpu) || hasOnlyNVIDIAsEGL(o) {
		return Doubt{}
	}
	if chromiumIsWithoutX(g, o) || chromiumOnWayland(g, o) && g.isOffloaded() {
		return doubt("Chromium may take %s where it does not run on X11; give it --ozone-platform=x11, or Vulkan", rival.ID)
	}
	return Doubt{}
}
