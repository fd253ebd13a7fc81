package hw

import "github.com/gpuselect/gpuselect/internal/ident"

// pciGPU returns a GPU with all that follows from its IDs and address alone.
func pciGPU(vendor, device uint32, address string) GPU {
	g := GPU{Vendor: ident.VendorName(vendor), VendorID: PCIID(vendor), DeviceID: PCIID(device), Address: address}
	if address != "" {
		g.ID = pciPrefix + address
	}
	g.Kind = kindByIdentity(&g)
	return g
}

// kindByIdentity tells the kind from what every OS reports, even for a device
// with no driver. Neither the memory size nor being the boot GPU is a sign: an
// APU can have gigabytes set aside, and a tower boots on its card.
func kindByIdentity(g *GPU) Kind {
	if c := chipOf(g); c.kind != "" {
		return c.kind
	}
	if isEC2Console(g) {
		return KindVirtual
	}
	switch g.Vendor {
	case "redhat", "qemu", "vmware", "virtualbox", "parallels", "microsoft", "cirrus":
		return KindVirtual
	case "apple", "qualcomm", "loongson", "zhaoxin":
		return KindIntegrated
	case "nvidia", "glenfly", "innosilicon", "jingjia", "moorethreads":
		return KindDiscrete
	case "intel":
		if g.Address == "0000:00:02.0" {
			return KindIntegrated
		}
	}
	return KindUnknown
}

// isEC2Console recognises the VGA card that Amazon's hypervisor emulates.
func isEC2Console(g *GPU) bool { return g.VendorID == 0x1d0f && g.DeviceID == 0x1111 }

// A chip is a range of one vendor's device IDs.
type chip struct {
	vendor      string
	first, last PCIID
	kind        Kind
	unusable    string // why no driver could make it draw
}

// chipOf returns the first of the chips that has the GPU's IDs, or the zero chip.
func chipOf(g *GPU) chip {
	for _, c := range &chips {
		if c.first <= g.DeviceID && g.DeviceID <= c.last && c.vendor == g.Vendor {
			return c
		}
	}
	return chip{}
}

// chips holds the vendors that make more than one kind, each with its exceptions
// first. The ranges follow Linux (amdgpu_drv.c, drm_pciids.h, i915_pci.c,
// xe_pci.c and intel/pciids.h) and, for NVIDIA and for AMD's chips that amdgpu
// binds by class, the names in pci.ids of August 2026.
var chips = [...]chip{
	{"amd", 0x515e, 0x515e, KindDiscrete, displayOnly},   // ES1000, on server boards
	{"amd", 0x5969, 0x5969, KindDiscrete, displayOnly},   // ES1000
	{"amd", 0x7388, 0x7390, KindDiscrete, computeOnly},   // Instinct MI100
	{"amd", 0x7408, 0x7410, KindDiscrete, computeOnly},   // MI200
	{"amd", 0x74a0, 0x74a0, KindIntegrated, computeOnly}, // MI300A
	{"amd", 0x74a1, 0x74bf, KindDiscrete, computeOnly},   // MI300
	{"amd", 0x75a0, 0x75bf, KindDiscrete, computeOnly},   // MI350
	{"amd", 0x1100, 0x19ff, KindIntegrated, ""},          // APUs since Kaveri
	{"amd", 0x4136, 0x4137, KindIntegrated, ""},          // RS100, RS200
	{"amd", 0x4237, 0x4237, KindIntegrated, ""},          // RS250
	{"amd", 0x4336, 0x4337, KindIntegrated, ""},          // mobile RS100, RS200
	{"amd", 0x4437, 0x4437, KindIntegrated, ""},          // mobile RS250
	{"amd", 0x5834, 0x5955, KindIntegrated, ""},          // RS300, RS480
	{"amd", 0x5974, 0x5a62, KindIntegrated, ""},          // RS482, RS400
	{"amd", 0x7834, 0x796f, KindIntegrated, ""},          // RS350 to RS740
	{"amd", 0x9600, 0x99ff, KindIntegrated, ""},          // RS780 to Stoney
	{"amd", 0x3100, 0x95ff, KindDiscrete, ""},

	{"intel", 0x0b69, 0x0bdb, KindDiscrete, computeOnly}, // Ponte Vecchio
	{"intel", 0x674c, 0x6750, KindDiscrete, computeOnly}, // Crescent Island
	{"intel", 0x4900, 0x49ff, KindDiscrete, ""},          // DG1
	{"intel", 0x4f00, 0x4fff, KindDiscrete, ""},          // Alchemist
	{"intel", 0x5600, 0x56ff, KindDiscrete, ""},          // Alchemist
	{"intel", 0xe200, 0xe2ff, KindDiscrete, ""},          // Battlemage
	{"intel", 0x0001, 0x64ff, KindIntegrated, ""},        // i830 to Lunar Lake
	{"intel", 0x7d00, 0xb6ff, KindIntegrated, ""},        // Pineview to Panther Lake
	{"intel", 0xd700, 0xd7ff, KindIntegrated, ""},        // Nova Lake
	{"intel", 0xfd00, 0xfdff, KindIntegrated, ""},        // Wildcat Lake

	{"nvidia", 0x00a0, 0x00a0, KindIntegrated, ""}, // Aladdin TNT2
	{"nvidia", 0x01a0, 0x01a0, KindIntegrated, ""}, // nForce
	{"nvidia", 0x01f0, 0x01f0, KindIntegrated, ""}, // nForce2
	{"nvidia", 0x0240, 0x0247, KindIntegrated, ""}, // C51
	{"nvidia", 0x02a0, 0x02a0, KindIntegrated, ""}, // NV2A
	{"nvidia", 0x03d0, 0x03d6, KindIntegrated, ""}, // C61
	{"nvidia", 0x0530, 0x056f, KindIntegrated, ""}, // C67, C68
	{"nvidia", 0x0750, 0x08bf, KindIntegrated, ""}, // C73 to MCP89
	{"nvidia", 0x2b00, 0x2b7f, KindIntegrated, ""}, // GB10B: Jetson Thor
	{"nvidia", 0x2e00, 0x2e7f, KindIntegrated, ""}, // GB20B: GB10, N1X
}
