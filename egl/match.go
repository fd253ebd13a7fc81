package egl

import (
	"cmp"
	"path"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// evidence says how well a driver's device fits a GPU.
type evidence int

const (
	otherGPU   evidence = iota - 1
	noEvidence          // the two have no fact in common
	sameModel           // the device fits this GPU, but may fit another too
	sameGPU
)

func agree(equal bool, e evidence) evidence {
	if equal {
		return e
	}
	return otherGPU
}

// compare says whether a device is a GPU. It goes from the facts that say most to
// those that say least.
func compare(gpu *hw.GPU, id identity) evidence {
	sameNode := path.Base(gpu.RenderNode) == path.Base(id.renderNode)
	samePlace := gpu.RenderNode != "" && sameNode || gpu.Address != "" && gpu.Address == id.address
	// A virtual GPU passes on the IDs and the name of its host's. Where the guest
	// runs that GPU's own driver, only its place gives it away.
	isHostsGPU := gpu.Kind == hw.KindVirtual && (id.virtual || id.layered || samePlace)
	bothPCI := pciID(gpu) != 0 && id.pci != 0 && !isHostsGPU
	vendor := cmp.Or(ident.VendorName(uint32(gpu.VendorID)), gpu.Vendor)
	// A renderer's name can know better than its device. Zink may draw on another
	// card, and a board's GPU on the node of its display controller.
	hasVendorNames := id.pci == 0 && id.vendor != "" && vendor != "" && !id.virtual && gpu.Kind != hw.KindVirtual
	switch bootID := uint64(gpu.LUID | gpu.RegistryID); {
	case id == identity{}:
		return noEvidence
	case id.software || gpu.Kind == hw.KindSoftware:
		return agree(id.software == (gpu.Kind == hw.KindSoftware), sameGPU)
	case bootID != 0 && id.bootID != 0:
		return agree(bootID == id.bootID, sameGPU)
	case bothPCI && pciID(gpu) != id.pci, hasVendorNames && vendor != id.vendor:
		return otherGPU
	case gpu.RenderNode != "" && id.renderNode != "" && (sameNode || !hasVendorNames || gpu.Address != ""):
		return agree(sameNode, sameGPU)
	case gpu.Address != "" && id.address != "" && (!isHostsGPU || gpu.Address == id.address):
		return agree(gpu.Address == id.address, sameGPU)
	case gpu.UUID != hw.UUID{} && gpu.UUID == id.uuid:
		// Unequal ones prove nothing: each driver makes up its own.
		return sameGPU
	case bothPCI, isHostsGPU:
		return sameModel
	case id.virtual && gpu.Kind != hw.KindVirtual:
		return otherGPU
	case vendor != "" && id.vendor != "" && gpu.Kind != hw.KindVirtual:
		return agree(vendor == id.vendor, sameModel)
	}
	return noEvidence
}

// bestMatch returns the index of the first device that fits a GPU best, or -1 if
// each is known to be another.
func bestMatch(gpus []hw.GPU, gpu *hw.GPU, seen []identity) int {
	best, most := -1, otherGPU
	for i, id := range seen {
		if e, _ := compareAmong(gpus, gpu, id); e == otherGPU {
			continue
		}
		if e := compare(gpu, id); e > most {
			best, most = i, e
		}
	}
	return best
}

// compareAmong is compare with the machine's other GPUs in view. A device of the GPU's
// model is that GPU if no other GPU fits it too, and is not if another is proven.
// The rival is the other GPU that stood in the way. Between models of one vendor,
// their names decide.
func compareAmong(gpus []hw.GPU, gpu *hw.GPU, id identity) (e evidence, rival *hw.GPU) {
	e = compare(gpu, id)
	if e == sameGPU || e == otherGPU {
		return e, nil
	}
	for i := range gpus {
		other, model := &gpus[i], 0
		theirs := compare(other, id)
		if e == sameModel && theirs == sameModel && id.pci == 0 && pciID(gpu) != pciID(other) {
			model = compareModels(id.name, gpu.Name, other.Name)
		}
		switch {
		case other.ID == gpu.ID, model > 0:
		case theirs == sameGPU, model < 0:
			return otherGPU, other
		case theirs >= e && rival == nil:
			rival = other
		}
	}
	if e == sameModel && rival == nil {
		return sameGPU, nil
	}
	return e, rival
}

// whichGPU returns the GPU that a device is known to be.
func whichGPU(gpus []hw.GPU, id identity) (hw.GPU, bool) {
	if id.software {
		return hw.Software(), true
	}
	for i := range gpus {
		if e, _ := compareAmong(gpus, &gpus[i], id); e == sameGPU {
			return gpus[i], true
		}
	}
	return hw.GPU{}, false
}
