package hw

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw/internal/sysfs"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// appendPlatformGPUs adds the GPUs among the devices that are off the PCI bus.
//
// On most boards one device renders and another has the connectors, and Mesa
// pairs the two. So the screens of a display controller count as the GPU's, and
// the controller is listed only when there is no GPU to give them to.
func appendPlatformGPUs(gpus []GPU, devices []*sysfs.Device) []GPU {
	var controllers []GPU
	for _, d := range devices {
		if d.Address != "" || isNoGPU(d, devices) {
			continue
		}
		g := GPU{ID: platformPrefix + d.Name, Kind: KindUnknown, External: No}
		g.setDriverFacts(d)
		vendor, family := platformDriver(d.Driver)
		if vendor != "" {
			g.Vendor, g.VendorID, g.Kind = vendor, PCIID(ident.VendorID(vendor)), KindIntegrated
		}
		if d.Driver == "virtio_gpu" || d.Driver == "hyperv_drm" {
			g.Kind = KindVirtual
		}
		g.Name = cmp.Or(family, d.Compatible)

		switch {
		case d.Own.Path != "":
			// Such a board's screens may be on a frame buffer, which has no connectors.
			g.Unusable, g.OutputsUnknown = whyClosed(d.Own), !d.Connectors
		case d.Render.Path == "" || isDisplayController(d, devices):
			g.Unusable, g.OutputsUnknown = displayOnly, !d.Connectors
			controllers = append(controllers, g)
			continue
		default:
			g.Unusable = whyClosed(d.Render)
		}
		gpus = append(gpus, g)
	}

	// Of the GPUs in such a chip, only NVIDIA's newest are on the PCI bus.
	paired := slices.IndexFunc(gpus, func(g GPU) bool {
		return g.Kind == KindIntegrated && (g.Address == "" || g.Vendor == "nvidia")
	})
	if paired < 0 {
		return append(gpus, controllers...)
	}
	g := &gpus[paired]
	for _, controller := range controllers {
		if controller.OutputsUnknown {
			continue
		}
		// A compositor opens the first card that has a screen, or else connectors.
		if len(g.Outputs) == 0 {
			g.CardNode = controller.CardNode
		}
		g.Outputs, g.OutputsUnknown = append(g.Outputs, controller.Outputs...), false
	}
	slices.Sort(g.Outputs)
	return gpus
}

// platformDriver returns the maker and the family of the GPUs that a driver runs.
func platformDriver(driver string) (vendor, family string) {
	switch driver {
	case "v3d", "vc4-drm", "vc4":
		return "broadcom", "VideoCore"
	case "panfrost", "panthor", "lima", "mali", "mali-utgard", "tyr":
		return "arm", "Mali"
	case "adreno", "msm", "msm_dpu", "msm_mdp", "mdp4":
		return "qualcomm", "Adreno"
	case "etnaviv", "galcore":
		return "vivante", "Vivante GC"
	case "powervr", "pvrsrvkm":
		return "imagination", "PowerVR"
	case "asahi":
		return "apple", "Apple GPU"
	case "nouveau", "gk20a", "gr3d", "nv_platform":
		return "nvidia", "Tegra"
	case "virtio_gpu":
		return "redhat", "Virtio GPU"
	case "hyperv_drm":
		return "microsoft", "Hyper-V virtual VGA"
	}
	return "", ""
}

// isNoGPU reports whether d only borrows the DRM interface: a buffer allocator,
// the firmware's frame buffer, a virtual or USB screen, a Mac's Touch Bar, a
// neural accelerator.
func isNoGPU(d *sysfs.Device, all []*sysfs.Device) bool {
	// Vivante's driver also runs its neural accelerators, beside another maker's GPU.
	if d.Driver == "galcore" && slices.ContainsFunc(all, func(other *sysfs.Device) bool {
		vendor, _ := platformDriver(other.Driver)
		return other.Address == "" && vendor != "" && vendor != "vivante"
	}) {
		return true
	}
	// Some have no driver bound, and only their name gives them away.
	base, _, _ := strings.Cut(d.Name, ".")
	for _, name := range []string{strings.ToLower(d.Driver), base} {
		switch name {
		case "vgem", "vkms", "evdi", "udl", "gud", "zocl-drm", "adp", "appletbdrm",
			"simple-framebuffer", "simpledrm", "efi-framebuffer", "vesa-framebuffer", "of-display":
			return true
		}
		if strings.HasSuffix(name, "npu") || strings.HasPrefix(name, "amdgpu_xcp") {
			return true
		}
	}
	return strings.HasSuffix(d.Name, ".npu")
}

// isDisplayController reports whether d is a display controller, although it
// may have a render node for allocating buffers or for 2D work.
func isDisplayController(d *sysfs.Device, all []*sysfs.Device) bool {
	switch d.Driver {
	case "vc4-drm", "vc4": // up to the Raspberry Pi 3 it also renders
		return slices.ContainsFunc(all, func(other *sysfs.Device) bool { return other.Driver == "v3d" })
	case "nv_platform": // it stands in for a Tegra GPU that cannot be seen
		return slices.ContainsFunc(all, func(other *sysfs.Device) bool {
			return other.Driver == "gk20a" || other.Driver == sysfs.NVIDIADriver
		})
	case "rockchip-drm",
		"exynos-drm",
		"omapdrm",
		"mediatek-drm",
		"imx-drm",
		"tegra_udrm",
		"drm": // the last is Tegra's too
		return true
	}
	vendor, _ := platformDriver(d.Driver)
	return vendor == "" && strings.Contains(d.Name, "display")
}
