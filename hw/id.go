package hw

import (
	"strconv"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// The starts of IDs.
const (
	pciPrefix      = "pci:"
	platformPrefix = "platform:"
)

// busAddress returns the PCI address for numbers that come without a domain,
// or "". A GPU off the bus has numbers out of range. All zeros would be the
// host bridge, so there the missing domain is all that tells devices apart.
func busAddress(bus, device, function uint32) string {
	if bus > 255 || device > 31 || function > 7 || bus|device|function == 0 {
		return ""
	}
	return ident.FormatAddress(0, bus, device, function)
}

// numberTwins makes IDs unique by adding "#2", "#3" and so on to repeated ones.
func numberTwins(gpus []GPU) {
	count := map[string]int{}
	for i := range gpus {
		id := gpus[i].ID
		count[id]++
		if count[id] > 1 {
			gpus[i].ID += "#" + strconv.Itoa(count[id])
		}
	}
}
