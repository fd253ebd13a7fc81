package launch

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// Rivals returns the rivals of a GPU, by ID.
func Rivals(m *hw.Machine, of *hw.GPU) []*hw.GPU {
	var rivals []*hw.GPU
	for i := range m.GPUs {
		if g := &m.GPUs[i]; g.ID != of.ID && g.Unusable == "" && g.Kind != hw.KindSoftware {
			rivals = append(rivals, g)
		}
	}
	slices.SortFunc(rivals, func(a, b *hw.GPU) int { return strings.Compare(a.ID, b.ID) })
	return rivals
}

// screenGPU returns the GPU that most likely draws the desktop, or nil. It is a
// guess, so no claim may rest on it alone.
func screenGPU(m *hw.Machine) (likeliest *hw.GPU) {
	for i := range m.GPUs {
		if g := &m.GPUs[i]; g.DrivesScreen() && (likeliest == nil || hw.CompareAutoPower(g, likeliest) < 0) {
			likeliest = g
		}
	}
	return likeliest
}

func isScreenGPU(m *hw.Machine, g *hw.GPU) bool {
	screen := screenGPU(m)
	return screen != nil && screen.ID == g.ID
}

func isSoftware(g *hw.GPU) bool { return g.Kind == hw.KindSoftware }

// onNVIDIA reports whether a GPU has NVIDIA's own driver, and onMesa whether it is other hardware.
func onNVIDIA(g *hw.GPU) bool { return surroundings.HasNVIDIADriver(g) }
func onMesa(g *hw.GPU) bool   { return !onNVIDIA(g) && !isSoftware(g) }

// mayUseZink reports whether Mesa may run a GPU's OpenGL on top of Vulkan.
func mayUseZink(g *hw.GPU) bool { return g.Driver == "nouveau" }

// find returns the first GPU for which a test holds, or nil.
func find(gpus []*hw.GPU, test func(*hw.GPU) bool) *hw.GPU {
	if i := slices.IndexFunc(gpus, test); i >= 0 {
		return gpus[i]
	}
	return nil
}

// primeTag names a GPU for DRI_PRIME. It is not "1", which means "any but the
// default", and has no "!" after it, which Mesa's OpenGL does not take.
func primeTag(g *hw.GPU) string {
	return "pci-" + strings.NewReplacer(":", "_", ".", "_").Replace(g.Address)
}

// The vendor IDs of the software drivers, and SwiftShader's device ID.
const lavapipe, swiftShader, swiftShaderDevice = 0x10005, 0x1ae0, 0xc0de

// vulkanIDs returns a GPU's IDs as Vulkan reports them.
func vulkanIDs(g *hw.GPU) (vendor, device uint32) {
	if isSoftware(g) {
		return lavapipe, 0
	}
	return uint32(g.VendorID), uint32(g.DeviceID)
}

// hasVulkanIDs reports whether those name the GPU. A virtual one shows the IDs of its host's.
func hasVulkanIDs(g *hw.GPU) bool {
	return isSoftware(g) || g.VendorID != 0 && g.DeviceID != 0 && g.Kind != hw.KindVirtual
}

// layerNames returns a GPU's names for gpuselect's layer.
func layerNames(g *hw.GPU) (names []string) {
	if g.Address != "" {
		names = append(names, "pci:"+g.Address)
	}
	if _, minor, ok := strings.Cut(g.RenderNode, "renderD"); ok {
		names = append(names, "render:"+minor)
	}
	return names
}

// A driverFamily is the Vulkan drivers for one kind of GPU.
type driverFamily struct {
	// kernel lists the kernel's drivers for those GPUs, and manifests how the names
	// of the Vulkan drivers' manifests start.
	kernel, manifests string
	// disable is the pattern for VK_LOADER_DRIVERS_DISABLE, if that does no harm.
	disable string
}

var driverFamilies = []driverFamily{
	{kernel: "nvidia", manifests: "nvidia_icd", disable: "*nvidia*"},
	{kernel: "amdgpu", manifests: "radeon_icd amd_icd64 amd_icd32 amd_pro_icd64 amd_pro_icd32", disable: "*radeon*,amd_*"},
	{kernel: "i915 xe", manifests: "intel_icd intel_hasvk_icd", disable: "*intel*"},
	{kernel: "nouveau", manifests: "nouveau_icd"}, // zink needs it
	{kernel: "v3d", manifests: "broadcom_icd"},
	{kernel: "msm msm_dpu adreno", manifests: "freedreno_icd"},
	{kernel: "panfrost panthor", manifests: "panfrost_icd"},
	{kernel: "asahi", manifests: "asahi_icd"},
	{kernel: "virtio_gpu virtio-pci", manifests: "virtio_icd gfxstream_vk_icd"},
	{kernel: "dxgkrnl", manifests: "dzn_icd"},
	{kernel: hw.SoftwareID, manifests: "lvp_icd vk_swiftshader_icd"},
}

// familyOf returns the Vulkan drivers of a GPU, or nil if they are unknown.
func familyOf(g *hw.GPU) *driverFamily {
	kernel := g.Driver
	switch {
	case isSoftware(g):
		kernel = hw.SoftwareID
	case kernel == "": // a snapshot may lack it
		kernel = map[string]string{"nvidia": "nvidia", "amd": "amdgpu", "intel": "i915"}[g.Vendor]
	}
	return findFamily(func(f *driverFamily) bool { return among(f.kernel, kernel) })
}

func findFamily(test func(*driverFamily) bool) *driverFamily {
	for i := range driverFamilies {
		if test(&driverFamilies[i]) {
			return &driverFamilies[i]
		}
	}
	return nil
}

// mayServe reports whether any of the manifests may be that of a Vulkan driver for a GPU.
func mayServe(manifests []string, g *hw.GPU) bool {
	return slices.ContainsFunc(manifests, func(manifest string) bool {
		name, _, _ := strings.Cut(path.Base(manifest), ".")
		family := findFamily(func(f *driverFamily) bool { return among(f.manifests, name) })
		return family == nil || family == familyOf(g)
	})
}

// isUsualOnVulkan reports whether GPUs like g have Vulkan wherever their usual
// driver is installed. Virtual ones depend on their host.
func isUsualOnVulkan(g *hw.GPU) bool {
	id := g.DeviceID
	switch {
	case familyOf(g) == nil, g.Kind == hw.KindVirtual, g.Driver == "panfrost":
		return false
	case g.Vendor == "intel": // those before Ivy Bridge have none
		return id >= 0x150 && (id < 0x2500 || id >= 0x3000) && id&0xff00 != 0xa000
	case g.Driver == "nouveau": // every NVK takes those from Turing to Ada
		return id >= 0x1e00 && id < 0x2900
	case g.Vendor == "nvidia" && id != 0: // those before Kepler have none
		return id >= 0xfc0 && (id < 0x1040 || id >= 0x1180) && (id < 0x1200 || id >= 0x1280)
	}
	return true
}

func selectorOf(g *hw.GPU) string {
	vendor, device := vulkanIDs(g)
	if isSoftware(g) {
		return fmt.Sprintf("%x:%x", vendor, device)
	}
	return fmt.Sprintf("%04x:%04x", vendor, device)
}

// among reports whether a list with spaces between its words has a word.
func among(list, word string) bool { return slices.Contains(strings.Fields(list), word) }
