package launch

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	loader "github.com/gpuselect/gpuselect/internal/binding/vulkan"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// doubtVulkan asks whether Vulkan lists the GPU, and no other hardware.
func doubtVulkan(g *goal, o outcome) Doubt {
	switch option := o.switches.deviceOption(); {
	case surroundings.IsWSL(g.gpu) && g.gpu.Vendor != "":
		return Doubt{"no setting names one of Windows' adapters", true}
	case isSoftware(g.gpu):
		return doubtLavapipe(g, o)
	case lacksVulkan(g) != "":
		return Doubt{Why: lacksVulkan(g)}
	case g.isMesaOnNVIDIAsScreen():
		return doubt("Mesa may be unable to show a picture on the X screen of %s, so no GPU is hidden", g.nvidiaRival().ID)
	case needsLavapipe(g):
		return doubt("only lavapipe may be able to show a picture on %s, so it is not hidden", g.around.X11.Name)
	case option != "" && len(g.rivals) > 0 && !g.overrules():
		return Doubt{Why: g.originOfSwitch(option)}
	}
	return cmp.Or(doubtHiding(g, o), doubtVulkanDriver(g))
}

// doubtVulkanDriver covers a GPU that is neither known to have Vulkan nor known to lack it.
func doubtVulkanDriver(g *goal) Doubt {
	switch {
	case g.has(program.Sandboxed) && onNVIDIA(g.gpu):
		return Doubt{Why: g.around.Drivers.NVIDIA.Missing}
	case g.gpu.Vulkan == hw.Unknown && !isUsualOnVulkan(g.gpu):
		return Doubt{Why: "it is not known whether a driver has it; `gpuselect list --deep` would find out"}
	}
	return Doubt{}
}

func doubtHiding(g *goal, o outcome) Doubt {
	twin := twinOf(g)
	switch {
	case len(vulkanRivals(g)) == 0, ownLayerHides(g, o):
		return Doubt{}
	case g.usesDropIn():
		return Doubt{Why: "the drop-in libEGL steers only what goes through EGL"}
	case !g.exclusive:
		return Doubt{Why: "a default, or the user's own choice, hides no GPU"}
	case !hasVulkanIDs(g.gpu):
		return Doubt{"drivers have no name for it that a setting could use; " + layerCure(g), true}
	case twin != nil:
		return doubtTwin(g, o, twin)
	case mesaLayerHides(g, o) && o.env.Get(mesaSelect) != "", filtersHide(g, o) && o.env.Get(deviceFilter) != "":
		return Doubt{}
	case g.has(program.Sandboxed) && !g.around.Drivers.MesaLayer:
		return Doubt{Why: cmp.Or(g.around.Drivers.Mesa.Missing, "Mesa's Vulkan layer is not known to be in the sandbox")}
	case !allowsLayers(o):
		return Doubt{Why: "nothing that hides the other GPUs is allowed by " + disableLayers + " or " + layerFolders}
	case g.around.Drivers.MesaLayer:
		return lacks(mesaSelect)
	}
	return doubt("nothing that hides the other GPUs is installed; install Mesa's Vulkan drivers, or gpuselect's layer")
}

// doubtTwin knows that Mesa's layer reads a device's address only for a program
// that asks for Vulkan 1.1 or later. It gives any other the default card.
func doubtTwin(g *goal, o outcome, twin *hw.GPU) Doubt {
	if mesaLayerHides(g, o) && g.around.Drivers.MesaVersion >= mesaByAddress && o.env.Get(driPrime) == primeTag(g.gpu) {
		if g.isChromium() { // ANGLE asks for 1.1
			return Doubt{}
		}
		return Doubt{Why: "a program for Vulkan 1.0 may get the identical " + twin.ID + "; " + layerCure(g)}
	}
	why := "no setting tells it from the identical " + twin.ID + "; " + layerCure(g)
	// The backend moves Chromium to OpenGL. For any other program it only lifts a refusal.
	backendHelps := g.isChromium() || g.start.Decision.Fallback == policy.FallbackNone
	if backendHelps && !onNVIDIA(g.gpu) && !g.asksFor(policy.BackendOpenGL) {
		why += ", or set backend: opengl"
	}
	return Doubt{why, true}
}

// doubtLavapipe knows that Mesa's layer keeps some other device where it does not find the named one.
func doubtLavapipe(g *goal, o outcome) Doubt {
	switch {
	case len(vulkanRivals(g)) == 0, filtersHide(g, o):
	case mesaLayerHides(g, o) && o.env.Get(mesaSelect) != "" && hasDriverFor(g, g.gpu):
	case g.usesDropIn():
		return doubtHiding(g, o)
	default:
		const why = "hiding the hardware takes lavapipe and Mesa's Vulkan layer, or a loader from "
		return Doubt{Why: why + loader.FilteringLoader}
	}
	return Doubt{}
}

func layerCure(g *goal) string {
	if g.has(surroundings.CannotLoadOurLibraries) {
		return hideCure
	}
	return "install gpuselect's Vulkan layer"
}

// The next three take it that no variable names another GPU.

func ownLayerHides(g *goal, o outcome) bool {
	device := o.env.Get(layerDevice)
	isFound := g.around.Layer != "" && slices.Contains(filepath.SplitList(o.env.Get(dataDirs)), g.around.Layer)
	isOn := allowsLayers(o) && o.env.Get(layerSwitch) == "1" && o.env.Get(layerSwitch+"_DISABLE") == ""
	return isFound && isOn && device != "" && !strings.Contains(device, "*")
}

func mesaLayerHides(g *goal, o outcome) bool {
	return g.around.Drivers.MesaLayer && allowsLayers(o) && o.env.Get(mesaForce) == "1"
}

func filtersHide(g *goal, o outcome) bool {
	filter := o.env.Get(vendorFilter)
	passes := func(rival *hw.GPU) bool {
		return allowsVendorFilter(filter, rival, g.machine) != hw.No &&
			allowsDeviceFilter(o.env.Get(deviceFilter), rival, g.machine) != hw.No
	}
	return g.around.Drivers.LoaderFilters && filter != "" && !slices.ContainsFunc(g.rivals, passes)
}

// allowsLayers reports whether the loader looks for the two layers, and may use them.
func allowsLayers(o outcome) bool {
	for filter := range strings.SplitSeq(strings.ToLower(o.env.Get(disableLayers)), ",") {
		mesas, _ := path.Match(filter, "vk_layer_mesa_device_select") // a bad pattern matches nothing
		ours, _ := path.Match(filter, "vk_layer_gpuselect_device")
		if mesas || ours || among("~all~ ~implicit~", filter) {
			return false
		}
	}
	return o.env.Get(layerFolders) == ""
}
