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
	family := g.DeviceID >> 8
	switch g.Vendor {
	case "redhat", "qemu", "vmware", "virtualbox", "parallels", "microsoft", "cirrus":
		return KindVirtual
	case "apple", "qualcomm":
		return KindIntegrated
	case "nvidia":
		if g.DeviceID == 0x2e12 { // GB10 shares the processor's package and memory
			return KindIntegrated
		}
		return KindDiscrete
	case "intel":
		switch {
		case family == 0x49, family == 0x4f, family == 0x56, family == 0xe2: // DG1, Alchemist, Battlemage
			return KindDiscrete
		case g.Address == "0000:00:02.0":
			return KindIntegrated
		}
	case "amd":
		switch {
		case 0x11 <= family && family <= 0x19, family == 0x98, family == 0x99: // APUs since 2011
			return KindIntegrated
		case 0x66 <= family && family <= 0x69, 0x73 <= family && family <= 0x75: // cards since 2009
			return KindDiscrete
		}
	}
	return KindUnknown
}
