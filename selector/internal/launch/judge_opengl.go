package launch

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// doubtGLDriver asks whether the program will find the GPU's driver at all.
func doubtGLDriver(g *goal) Doubt {
	switch drivers := g.around.Drivers; {
	case surroundings.IsWSL(g.gpu) && drivers.D3D12Missing:
		return Doubt{"Mesa's d3d12 driver, or /usr/lib/wsl, is not installed", true}
	case onNVIDIA(g.gpu):
		return Doubt{Why: drivers.NVIDIA.Missing}
	case isSoftware(g.gpu), g.gpu.Address != "": // a chip without an address may have its maker's own driver
		return Doubt{Why: drivers.Mesa.Missing}
	}
	return Doubt{}
}

// doubtOpenGL judges GLX and EGL as the program is likely to use them.
func doubtOpenGL(g *goal, o outcome) Doubt {
	offscreen := !g.around.HasDisplay() || g.around.Links.Offscreen || g.isChromium() && chromiumIsWithoutX(g, o) ||
		among("surfaceless device drm gbm", o.env.Get("EGL_PLATFORM"))
	switch {
	case g.has(program.VirtualGL):
		return doubtVirtualGL(g, o)
	case offscreen && reachesDropIn(g, o):
		return doubtOffscreen(g, o)
	case offscreen:
		return cmp.Or(refusal(doubtNaming(g, o)), doubtChromiumsEGL(g, o), doubtOffscreen(g, o))
	}
	return cmp.Or(
		refusal(doubtNaming(g, o)), doubtServer(g, g.around.X11), doubtServer(g, g.around.Wayland),
		doubtNaming(g, o), doubtChromiumsEGL(g, o), doubtOwnEGL(g),
	)
}

// refusal returns a doubt only if it is one that refuses, so that no milder one hides it.
func refusal(d Doubt) Doubt {
	if !d.Refuse {
		return Doubt{}
	}
	return d
}

// doubtServer asks whether a display server can show what the GPU draws.
func doubtServer(g *goal, server surroundings.Server) Doubt {
	switch {
	case isSoftware(g.gpu), surroundings.IsWSL(g.gpu): // these only ever hand over plain memory
	case server.Kind == surroundings.VNCServer && onNVIDIA(g.gpu):
	case server.Kind == surroundings.VNCServer:
		return doubt("%s is for VNC, where Mesa draws in software; start the program with VirtualGL's vglrun", server.Name)
	case server.Kind == surroundings.SoftwareServer:
		return Doubt{Why: server.Name + " has no GPU, so windows may be drawn in software, and Vulkan may be unable " +
			"to show any; use a server that has one, or VirtualGL"}
	case server.Kind == surroundings.UnknownServer && !g.isMesaOnNVIDIAsScreen():
		return Doubt{Why: "it is not known whether " + server.Name + " can use the GPU: " + server.Why}
	}
	return Doubt{}
}

// doubtNaming asks whether the variables name the GPU to its driver, for windows.
func doubtNaming(g *goal, o outcome) Doubt {
	switch {
	case isSoftware(g.gpu):
		return doubtSoftware(g, o)
	case surroundings.IsWSL(g.gpu):
		return doubtWSL(g, o)
	case onNVIDIA(g.gpu):
		return doubtNVIDIA(g, o)
	}
	return doubtMesa(g, o)
}

func doubtSoftware(g *goal, o outcome) Doubt {
	switch {
	case !isTrue(o.env.Get(alwaysSoftware)):
		return lacks(alwaysSoftware)
	case g.nvidiaRival() != nil:
		return doubtGLVND(g, o)
	}
	return Doubt{}
}

func lacks(name string) Doubt { return Doubt{Why: name + " does not reach the program"} }

func doubtWSL(g *goal, o outcome) Doubt {
	switch {
	case o.env.Get(galliumDriver) != "d3d12":
		return lacks(galliumDriver)
	case g.gpu.Vendor != "":
		return Doubt{"Mesa takes another adapter if Windows has none by " + g.gpu.Vendor, true}
	}
	return Doubt{}
}

func doubtMesa(g *goal, o outcome) Doubt {
	nvidia := g.nvidiaRival()
	switch {
	case len(g.rivals) == 0:
		return Doubt{}
	case g.gpu.Address == "":
		return Doubt{"Mesa has no name for it that a setting could use; " + hideCure, g.isOffloaded()}
	case g.isMesaOnNVIDIAsScreen():
		return Doubt{Why: "Mesa cannot draw on the X screen of " + nvidia.ID + "; use Wayland, or let X draw on this GPU"}
	case g.xOnNVIDIA() == hw.Unknown:
		why := cmp.Or(g.around.X11.Why, "it has several screens")
		return Doubt{Why: "it is not known whether " + g.around.X11.Name + " draws on " + nvidia.ID + ": " + why}
	case o.env.Get(driPrime) == "":
		return lacks(driPrime)
	case strings.Contains(o.env.Get(driPrime), ":") && slices.ContainsFunc(g.rivals, g.isTwin):
		return Doubt{Why: driPrime + " has IDs that an identical card shares"}
	case isTrue(o.env.Get("LIBGL_ALWAYS_INDIRECT")), isTrue(o.env.Get("LIBGL_DRI3_DISABLE")):
		return Doubt{Why: "Mesa cannot move a window under LIBGL_ALWAYS_INDIRECT or LIBGL_DRI3_DISABLE"}
	case g.nvidiaMayTakeWindows():
		return doubtGLVND(g, o)
	}
	return Doubt{}
}

func (g *goal) isTwin(rival *hw.GPU) bool { return surroundings.AreTwins(rival, g.gpu) }

// doubtGLVND asks whether Mesa comes before NVIDIA's library, given that no variable says the opposite.
func doubtGLVND(g *goal, o outcome) Doubt {
	switch {
	case g.around.Drivers.NVIDIA.Missing != "":
	case g.around.HasDisplay() && o.env.Get(glxVendor) == "":
		return lacks(glxVendor)
	case o.env.Get(eglVendors) == "" && !reachesDropIn(g, o):
		return Doubt{Why: "EGL may take NVIDIA's driver, since no path to Mesa's is known that the program can see"}
	}
	return Doubt{}
}

func doubtNVIDIA(g *goal, o outcome) Doubt {
	if d := doubtSecondNVIDIA(g, o); d.Why != "" || !needsOffloading(g) {
		return d
	}
	switch why := whyNotOffload(g); {
	case why != "" && g.xOnNVIDIA() == hw.Yes:
	case why != "":
		return Doubt{Why: why}
	case o.env.Get(nvidiaOffload) == "":
		return lacks(nvidiaOffload)
	case o.env.Get(glxVendor) == "":
		return lacks(glxVendor)
	}
	return Doubt{}
}

// doubtSecondNVIDIA knows that unasked, NVIDIA's driver draws on the card that draws the desktop.
func doubtSecondNVIDIA(g *goal, o outcome) Doubt {
	other, desktop, provider := g.nvidiaRival(), g.desktopGPU(), o.env.Get(nvidiaProvider)
	// With a monitor on each card, X may have either as its first.
	hasMonitor := func(rival *hw.GPU) bool { return onNVIDIA(rival) && rival.DrivesScreen() }
	onlyScreen := !g.isOffloaded() && find(g.rivals, hasMonitor) == nil
	isToldOrLikely := g.around.Wayland.Node != "" || onlyScreen && g.around.X11.Kind != surroundings.VNCServer
	switch {
	case other == nil, provider != "" && provider == providerOf(g):
		return Doubt{}
	case desktop != nil && desktop.ID == g.gpu.ID && isToldOrLikely:
		return Doubt{}
	case provider != "":
		return Doubt{Why: "it is not known whether " + nvidiaProvider + "=" + provider + " names this card or " + other.ID}
	}
	why := "NVIDIA's driver has no setting that is known to tell it from " + other.ID + "; on Xorg, set " +
		nvidiaProvider + " to its name in `xrandr --listproviders`, or run one X screen on each card, or " + hideCure
	return Doubt{Why: why, Refuse: !onlyScreen}
}

func doubtVirtualGL(g *goal, o outcome) Doubt {
	if len(g.rivals) == 0 || allowsNode(cmp.Or(o.env.Get(virtualGLCard), ":0"), g.gpu, g.machine) == hw.Yes {
		return Doubt{}
	}
	return Doubt{Why: "VirtualGL chooses the GPU; give vglrun -d " + cmp.Or(g.gpu.CardNode, "and the card's node")}
}

// doubtOffscreen judges EGL without a window. The program then picks a device
// itself, most often the first. Mesa's device platform and GBM ignore DRI_PRIME,
// and before Mesa 26 so does its surfaceless platform.
func doubtOffscreen(g *goal, o outcome) Doubt {
	switch {
	case reachesDropIn(g, o) && !g.around.Links.GBM:
		return Doubt{}
	case isSoftware(g.gpu) && o.env.Get(driverOverride) == "":
		return lacks(driverOverride)
	case isSoftware(g.gpu), surroundings.IsWSL(g.gpu):
		return doubtNaming(g, o)
	case len(g.rivals) == 0, hasOnlyNVIDIAsEGL(o) && g.nvidiaRival() == nil:
		return Doubt{}
	}
	cure := "set family: egl in its rule"
	switch {
	case doubtOwnEGL(g).Why != "":
		return doubtOwnEGL(g)
	case g.around.Links.GBM && reachesDropIn(g, o):
		return Doubt{Why: "the program may open a card itself, through GBM, and not even family: egl moves that; " + hideCure}
	case g.has(surroundings.CannotLoadOurLibraries):
		cure = hideCure
	case g.start.Family == policy.FamilyEGL:
		cure = "install the drop-in libEGL, and let its variables reach the program"
	}
	return Doubt{Why: "EGL without a window takes the first GPU, whatever the variables say; " + cure}
}

func hasOnlyNVIDIAsEGL(o outcome) bool {
	manifests := o.env.Get(eglVendors)
	return !strings.Contains(manifests, ":") && strings.Contains(path.Base(manifests), "nvidia")
}

// reachesDropIn reports whether the program's EGL is our drop-in.
func reachesDropIn(g *goal, o outcome) bool {
	isOnPath := slices.Contains(filepath.SplitList(o.env.Get(libraryPath())), g.around.DropIn)
	return g.usesDropIn() && isOnPath && o.env.Get(DropInRequest) != "" && g.around.OwnEGL == ""
}

func doubtOwnEGL(g *goal) Doubt {
	if !g.usesDropIn() || g.around.OwnEGL == "" || len(g.rivals) == 0 {
		return Doubt{}
	}
	return Doubt{Why: "the program may load its own " + g.around.OwnEGL + " in place of the drop-in"}
}
