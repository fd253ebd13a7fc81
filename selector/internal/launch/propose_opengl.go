package launch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// proposeMesa names the GPU wherever it has a rival. Unasked, Mesa follows the
// compositor, which need not draw on the GPU that has the screen.
func proposeMesa(g *goal) edits {
	switch {
	case isSoftware(g.gpu):
		return merge(proposeLLVMPipe(g), preferMesaToNVIDIA(g))
	case !onMesa(g.gpu), len(g.rivals) == 0, g.isMesaOnNVIDIAsScreen():
		return edits{}
	case g.gpu.Address == "":
		return preferMesaToNVIDIA(g)
	}
	return merge(setting(driPrime, primeTag(g.gpu)), preferMesaToNVIDIA(g))
}

// proposeLLVMPipe needs two variables. The first alone leaves GBM on the hardware,
// and crashes Mesa 25 on the device platform. The second alone crashes it on Wayland.
func proposeLLVMPipe(g *goal) edits {
	if len(g.rivals) == 0 {
		return setting(alwaysSoftware, "1")
	}
	return setting(alwaysSoftware, "1", driverOverride, "kms_swrast")
}

// preferMesaToNVIDIA speaks to GLVND, which tries NVIDIA's library first. That
// reads none of Mesa's variables, and wakes the card as it loads.
func preferMesaToNVIDIA(g *goal) edits {
	mesa, nvidia := g.around.Drivers.Mesa, g.around.Drivers.NVIDIA
	// On a screen of NVIDIA's this would turn a GPU's drawing into software.
	mayBeNVIDIAsScreen := !isSoftware(g.gpu) && g.xOnNVIDIA() != hw.No
	if g.nvidiaRival() == nil || mesa.Missing != "" || mayBeNVIDIAsScreen {
		return edits{}
	}
	switch {
	// Keeping the card asleep is not worth breaking a snap that the program starts.
	case g.mayHide() && mesa.Manifest != "" && (!g.around.Drivers.Snaps || isSoftware(g.gpu) || g.nvidiaMayTakeWindows()):
		return setting(glxVendor, "mesa", eglVendors, mesa.Manifest)
	case g.mayHide():
		return setting(glxVendor, "mesa")
	case !g.nvidiaMayTakeWindows() && !isSoftware(g.gpu), !g.around.HasDisplay() && g.usesDropIn():
		return edits{} // the server's own GPU comes first anyway, and a later prime-run must still work
	case g.usesDropIn(), mesa.Manifest == "", nvidia.Manifest == "":
		return setting(glxVendor, "mesa")
	}
	return setting(glxVendor, "mesa", eglVendors, mesa.Manifest+":"+nvidia.Manifest)
}

// The first versions of NVIDIA's driver that can draw for another GPU's X screen, and for Xwayland.
const offloadingDriver, xwaylandDriver = "435.17", "470"

func driverIsBefore(g *hw.GPU, version string) bool {
	return g.DriverVersion != "" && slices.Compare(ident.ParseVersion(g.DriverVersion), ident.ParseVersion(version)) < 0
}

// needsOffloading reports whether NVIDIA's driver may have to draw for a server that it does not run.
func needsOffloading(g *goal) bool {
	x, screen := g.around.X11, screenGPU(g.machine)
	switch {
	case g.nvidiaRival() != nil && screen != nil && onNVIDIA(screen):
		return false // it would mean the other NVIDIA card
	case x.Kind == surroundings.VNCServer, x.Kind == surroundings.SoftwareServer:
		return true
	case find(g.rivals, onMesa) == nil && !g.isOffloaded():
		return false
	}
	return x.OnNVIDIA != hw.Yes
}

// whyNotOffload says why NVIDIA's driver cannot, or returns "". Its GLX then fails if it is forced.
func whyNotOffload(g *goal) string {
	x, driver := g.around.X11, "NVIDIA's driver "+g.gpu.DriverVersion
	switch {
	case driverIsBefore(g.gpu, offloadingDriver):
		return driver + " cannot offload, which came with " + offloadingDriver + "; let X draw on this card"
	case driverIsBefore(g.gpu, xwaylandDriver) && g.around.Wayland.Kind != surroundings.NoServer && !g.around.Assumed:
		return driver + " cannot draw for Xwayland, which came with " + xwaylandDriver
	case x.CanOffload == hw.No && x.OnNVIDIA == hw.No:
		return x.Name + " has not loaded NVIDIA's driver: `xrandr --listproviders` shows no NVIDIA-G0"
	}
	return ""
}

// proposeNVIDIA follows the chapter on PRIME render offload in the driver's README.
func proposeNVIDIA(g *goal) edits {
	if !onNVIDIA(g.gpu) {
		return edits{}
	}
	provider := providerOf(g)
	switch {
	case whyNotOffload(g) != "":
		return edits{}
	case provider != "":
		return setting(nvidiaOffload, "1", nvidiaProvider, provider, glxVendor, "nvidia")
	case !needsOffloading(g):
		return edits{}
	}
	e := setting(nvidiaOffload, "1", glxVendor, "nvidia")
	// NVIDIA asks for no more, but Electron is reported to need it.
	if manifest := g.around.Drivers.NVIDIA.Manifest; g.isChromium() && g.mayHide() && g.isOffloaded() && manifest != "" {
		e.set[eglVendors] = manifest
	}
	return e
}

// providerOf returns Xorg's name for the second of two NVIDIA cards, or "". Only
// if there is one such card and one such name is it certain that they go together.
func providerOf(g *goal) string {
	x, other := g.around.X11, g.nvidiaRival()
	if other == nil || g.gpu.DrivesScreen() || !other.DrivesScreen() || x.OnNVIDIA != hw.Yes || len(x.Providers) != 1 {
		return ""
	}
	if find(g.rivals, func(third *hw.GPU) bool { return onNVIDIA(third) && third != other }) != nil {
		return ""
	}
	return x.Providers[0]
}

// proposeWSL picks Mesa's d3d12 driver, without which newer Mesa draws in software.
// That takes the first adapter whose description has a given text, in any case.
func proposeWSL(g *goal) edits {
	switch {
	case !surroundings.IsWSL(g.gpu), g.around.Drivers.D3D12Missing: // Mesa tries no other driver once one is named
		return edits{}
	case g.gpu.Vendor == "":
		return setting(galliumDriver, "d3d12")
	}
	return setting(galliumDriver, "d3d12", d3d12Adapter, strings.ToUpper(g.gpu.Vendor))
}

// proposeVirtualGL names the card only where VirtualGL's EGL back end is in use
// already. The one that goes through an X server serves more programs.
func proposeVirtualGL(g *goal) edits {
	now, node := g.inherited.Get(virtualGLCard), cmp.Or(g.gpu.CardNode, g.gpu.RenderNode)
	usesEGL := strings.HasPrefix(now, "/dev/") || strings.HasPrefix(now, "egl") && g.has(program.VirtualGL)
	if !g.exclusive || !usesEGL || node == "" || len(g.rivals) == 0 {
		return edits{}
	}
	return setting(virtualGLCard, node)
}
