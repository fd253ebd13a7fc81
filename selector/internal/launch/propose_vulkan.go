package launch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	loader "github.com/gpuselect/gpuselect/internal/binding/vulkan"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// mesaByAddress is the first version of Mesa whose layer is known to tell identical cards apart.
const mesaByAddress = 25

// proposeVulkan hides the rivals. Reordering is not enough: ANGLE and most games
// take a discrete card wherever it is listed. Mesa's layer is set beside ours, for
// 32-bit programs, sandboxes and scripts that lose the way to ours.
func proposeVulkan(g *goal) edits {
	switch {
	case len(g.rivals) == 0, g.isMesaOnNVIDIAsScreen(), lacksVulkan(g) != "" && !isSoftware(g.gpu):
		return edits{}
	case !g.mayHide():
		return orderTwins(g)
	case len(vulkanRivals(g)) == 0, needsLavapipe(g):
		return disableRivals(g)
	}
	return merge(useOwnLayer(g), useMesaLayer(g), useNVIDIALayer(g), useFilters(g), disableRivals(g))
}

// lacksVulkan says why the GPU is known to have no Vulkan, or returns "".
func lacksVulkan(g *goal) string {
	switch {
	case g.gpu.Vulkan == hw.No:
		return "no driver has it"
	case g.gpu.Vulkan == hw.Unknown && !hasDriverFor(g, g.gpu):
		return "no driver for it is installed"
	}
	return ""
}

// hasDriverFor reports whether the program may find a Vulkan driver for a GPU.
func hasDriverFor(g *goal, gpu *hw.GPU) bool {
	drivers, env := g.around.Drivers, g.inherited.After(g.around.SandboxEnv).After(g.start.Command.Env)
	named := env.Get(driverFiles) + ":" + env.Get(oldDriverFiles) + ":" + env.Get("VK_ADD_DRIVER_FILES")
	return !drivers.KnowsVulkan || mayServe(drivers.Vulkan, gpu) ||
		mayServe(strings.FieldsFunc(named, func(r rune) bool { return r == ':' }), gpu)
}

// vulkanRivals returns the rivals that Vulkan may list.
func vulkanRivals(g *goal) []*hw.GPU {
	return slices.DeleteFunc(slices.Clone(g.rivals), func(rival *hw.GPU) bool {
		return rival.Vulkan == hw.No || rival.Vulkan == hw.Unknown && !hasDriverFor(g, rival)
	})
}

// twinOf returns a rival on Vulkan that has the GPU's IDs, or nil.
func twinOf(g *goal) *hw.GPU {
	return find(vulkanRivals(g), func(rival *hw.GPU) bool { return surroundings.AreTwins(rival, g.gpu) })
}

// useOwnLayer puts our layer last, next to the drivers, so that Mesa's cannot
// hide the GPU from it.
func useOwnLayer(g *goal) edits {
	names := layerNames(g.gpu)
	if g.around.Layer == "" || len(names) == 0 {
		return edits{}
	}
	dirs := append(otherDataDirs(g), g.around.Layer)
	return setting(layerSwitch, "1", layerDevice, strings.Join(names, ","), dataDirs, joinPaths(dirs...))
}

// orderTwins has our layer put the GPU first and hide none, for an ANGLE that
// takes the first of identical cards. It must then have the last word.
func orderTwins(g *goal) edits {
	e := useOwnLayer(g)
	if !g.usesDropIn() || twinOf(g) == nil || !e.sets(layerDevice) {
		return edits{}
	}
	dirs := slices.Insert(otherDataDirs(g), 0, g.around.Layer)
	return merge(e, setting(layerDevice, e.set[layerDevice]+",*", dataDirs, joinPaths(dirs...)))
}

func otherDataDirs(g *goal) []string {
	dirs := cmp.Or(g.inherited.Get(dataDirs), loader.DefaultDataDirs)
	return pathsWithout(dirs, func(dir string) bool { return dir == g.around.Layer })
}

// useMesaLayer does nothing where that layer is not installed. Given the IDs of
// identical cards it would keep one, and perhaps the wrong one.
func useMesaLayer(g *goal) edits {
	switch {
	case !hasVulkanIDs(g.gpu):
		return edits{}
	case twinOf(g) == nil:
		return setting(mesaSelect, selectorOf(g.gpu), mesaForce, "1")
	case g.around.Drivers.MesaVersion < mesaByAddress, g.gpu.Address == "":
		return edits{}
	case onNVIDIA(g.gpu) && find(g.rivals, onMesa) != nil: // Mesa's OpenGL would follow DRI_PRIME too, and fail
		return edits{}
	}
	return edits{set: map[string]string{driPrime: primeTag(g.gpu), mesaForce: "1"}, unset: []string{mesaSelect}}
}

// useNVIDIALayer has NVIDIA's own layer hide the other makes.
func useNVIDIALayer(g *goal) edits {
	if !onNVIDIA(g.gpu) || !proposeNVIDIA(g).sets(nvidiaOffload) {
		return edits{}
	}
	return setting(nvidiaVulkan, "NVIDIA_only")
}

// useFilters is the last resort. Unlike a layer, a filter that matches nothing
// leaves no device at all, and it hides a GPU from zink too.
func useFilters(g *goal) edits {
	if isSoftware(g.gpu) {
		return setting(vendorFilter, fmt.Sprintf("%#x,%#x", lavapipe, swiftShader))
	}
	if g.around.Layer != "" || g.around.Drivers.MesaLayer || g.gpu.Vulkan != hw.Yes || !hasVulkanIDs(g.gpu) ||
		twinOf(g) != nil || find(g.rivals, mayUseZink) != nil {
		return edits{}
	}
	return setting(
		vendorFilter, fmt.Sprintf("%v,%#x", g.gpu.VendorID, swiftShader),
		deviceFilter, fmt.Sprintf("%v,%#x", g.gpu.DeviceID, swiftShaderDevice),
	)
}

// disableRivals keeps the drivers of cards without a screen from being loaded. A
// driver opens its cards to list them, which wakes them.
func disableRivals(g *goal) (e edits) {
	if !onNVIDIA(g.gpu) && g.nvidiaRival() != nil {
		// That layer is a part of NVIDIA's driver. Under a later prime-run it would hide all that we have left.
		e = setting(nvidiaNoLayer, "1")
	}
	if g.gpu.Vulkan != hw.Yes && !isUsualOnVulkan(g.gpu) {
		return e // the program might be left with no device
	}
	var patterns []string
	if theirs := g.inherited.Get(disableDrivers); theirs != "" && allowsDisabled(theirs, g.gpu, g.machine) == hw.Yes {
		patterns = append(patterns, theirs)
	}
	added := false
	for _, rival := range g.rivals {
		family := familyOf(rival)
		if family == nil || family == familyOf(g.gpu) || family.disable == "" || g.isAwakeAnyway(rival) ||
			matchesDriver(strings.Join(patterns, ","), rival) == hw.Yes {
			continue
		}
		patterns, added = append(patterns, family.disable), true
	}
	if !added {
		return e
	}
	return merge(e, setting(disableDrivers, strings.Join(patterns, ",")))
}

// needsLavapipe reports whether hiding could leave a program with no device that
// can show a picture: Mesa's hardware drivers need DRI3, which most VNC servers
// lack. A denial holds all the same.
func needsLavapipe(g *goal) bool {
	return onMesa(g.gpu) && g.around.X11.Kind == surroundings.VNCServer && !slices.ContainsFunc(g.rivals, g.isBarred)
}
