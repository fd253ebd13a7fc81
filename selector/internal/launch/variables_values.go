package launch

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
)

// This file reads the value of each chooser as its driver does.

func flag(holds bool) hw.Flag {
	if holds {
		return hw.Yes
	}
	return hw.No
}

func allowsANGLEPlatform(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	return flag(value != "swiftshader" || isSoftware(g))
}

// allowsPrime reads Mesa's three forms: an address, the IDs, and a count of the
// cards after the default one.
func allowsPrime(value string, g *hw.GPU, m *hw.Machine) hw.Flag {
	value = strings.TrimSuffix(value, "!")
	count, err := strconv.Atoi(value)
	switch {
	case isSoftware(g):
		return hw.No
	case len(Rivals(m, g)) == 0:
		return hw.Yes
	case strings.Contains(value, ":"):
		return allowsIDs(value, g, m)
	case strings.HasPrefix(value, "pci-"):
		return flag(value == primeTag(g))
	case err == nil && screenGPU(m) != nil && isScreenGPU(m, g) != (count == 0):
		return hw.No
	}
	return hw.Unknown
}

func allowsIDs(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	var vendor, device uint32
	if _, err := fmt.Sscanf(strings.ReplaceAll(value, "0x", ""), "%x:%x", &vendor, &device); err != nil {
		return hw.Unknown
	}
	ourVendor, ourDevice := vulkanIDs(g)
	return flag(vendor == ourVendor && device == ourDevice)
}

// allowsOffload knows that beside a screen of NVIDIA's, offloading means the other NVIDIA card.
func allowsOffload(value string, g *hw.GPU, m *hw.Machine) hw.Flag {
	if value == "0" {
		return flag(!onNVIDIA(g) || isScreenGPU(m, g))
	}
	return allowsProvider(value, g, m)
}

func allowsProvider(_ string, g *hw.GPU, m *hw.Machine) hw.Flag {
	return flag(onNVIDIA(g) && (!isScreenGPU(m, g) || find(Rivals(m, g), onNVIDIA) == nil))
}

func allowsOptimus(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	return flag((value == "NVIDIA_only") == onNVIDIA(g))
}

// allowsName can only confirm a part of a name, since drivers have other names than pci.ids.
func allowsName(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	if strings.Contains(strings.ToLower(g.Vendor+" "+g.Name), strings.ToLower(value)) {
		return hw.Yes
	}
	return hw.Unknown
}

func allowsUUID(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	if g.UUID == (hw.UUID{}) {
		return hw.Unknown
	}
	return flag(strings.EqualFold(value, fmt.Sprintf("%x", g.UUID[:])))
}

// allowsIndex knows that the chosen GPU comes first.
func allowsIndex(value string, _ *hw.GPU, _ *hw.Machine) hw.Flag {
	if value == "0" {
		return hw.Yes
	}
	return hw.Unknown
}

func allowsAlwaysSoftware(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	return flag(isTrue(value) == isSoftware(g))
}

// isTrue reads a switch as Mesa does.
func isTrue(value string) bool { return among("1 y yes t true", strings.ToLower(value)) }

func allowsMesaDriver(value string, g *hw.GPU, m *hw.Machine) hw.Flag {
	switch {
	case among("llvmpipe softpipe swrast kms_swrast", value):
		return flag(isSoftware(g))
	case isSoftware(g):
		return hw.No
	case among("zink d3d12", value): // these reach any GPU
		return hw.Yes
	}
	return allowsDriverName(value, g, m)
}

func allowsVideoDriver(value string, g *hw.GPU, m *hw.Machine) hw.Flag {
	switch {
	case value == "va_gl", value == "d3d12": // these reach any GPU
		return hw.Yes
	case among("nvidia nvdec vdpau", value):
		return flag(onNVIDIA(g))
	}
	return allowsDriverName(value, g, m)
}

// allowsDriverName takes a driver that it does not know to be that of the screen's GPU.
func allowsDriverName(name string, g *hw.GPU, m *hw.Machine) hw.Flag {
	switch {
	case among("iris crocus i965 i915 iHD", name):
		return flag(g.Vendor == "intel")
	case among("radeonsi r600 r300", name):
		return flag(g.Vendor == "amd")
	case name == "nouveau":
		return flag(g.Driver == "nouveau")
	case isScreenGPU(m, g):
		return hw.Yes
	}
	return hw.Unknown
}

// allowsVendors reads a list that GLVND tries in order.
func allowsVendors(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	first, _, _ := strings.Cut(value, ":")
	return flag(strings.Contains(path.Base(first), "nvidia") == onNVIDIA(g))
}

func allowsGBMBackend(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	return flag(!strings.Contains(value, "nvidia") || onNVIDIA(g))
}

func allowsNode(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	switch {
	case value == g.CardNode, value == g.RenderNode:
		return hw.Yes
	case g.CardNode != "" && strings.HasPrefix(value, "/dev/dri/card"),
		g.RenderNode != "" && strings.HasPrefix(value, "/dev/dri/renderD"):
		return hw.No
	}
	return hw.Unknown
}

// allowsVirtualGLCard leaves an X display and "egl0" to the judge of VirtualGL.
func allowsVirtualGLCard(value string, g *hw.GPU, m *hw.Machine) hw.Flag {
	return flag(allowsNode(value, g, m) != hw.No)
}

func allowsLayerDevice(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	names := strings.Split(value, ",")
	return flag(slices.ContainsFunc(layerNames(g), func(name string) bool { return slices.Contains(names, name) }))
}

func allowsManifests(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	return flag(mayServe(strings.Split(value, ":"), g))
}

func allowsDisabled(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	return flag(matchesDriver(value, g) != hw.Yes)
}

func allowsSelected(value string, g *hw.GPU, _ *hw.Machine) hw.Flag { return matchesDriver(value, g) }

// matchesDriver says whether one of the loader's lists of patterns names a GPU's usual Vulkan driver.
func matchesDriver(patterns string, g *hw.GPU) hw.Flag {
	family := familyOf(g)
	if family == nil {
		return hw.Unknown
	}
	usual := strings.Fields(family.manifests)[0]
	for pattern := range strings.SplitSeq(strings.ToLower(patterns), ",") {
		for _, manifest := range []string{usual + ".json", usual + ".x86_64.json"} {
			if matched, _ := path.Match(pattern, manifest); matched { // a bad pattern matches nothing
				return hw.Yes
			}
		}
	}
	return hw.No
}

func allowsVendorFilter(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	vendor, _ := vulkanIDs(g)
	return listsID(value, vendor)
}

func allowsDeviceFilter(value string, g *hw.GPU, _ *hw.Machine) hw.Flag {
	_, device := vulkanIDs(g)
	return listsID(value, device)
}

// listsID reads one of the loader's filters, which may also have ranges.
func listsID(filter string, id uint32) hw.Flag {
	listed := hw.No
	for item := range strings.SplitSeq(filter, ",") {
		number, err := strconv.ParseUint(item, 0, 32)
		if err != nil {
			listed = hw.Unknown
		} else if uint32(number) == id {
			return hw.Yes
		}
	}
	return listed
}

func allowsUnknown(string, *hw.GPU, *hw.Machine) hw.Flag { return hw.Unknown }
