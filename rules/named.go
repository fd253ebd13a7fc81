package rules

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// Find returns the GPUs that a name stands for, read as [policy.Request.GPU] is.
func (f *Facts) Find(name string) ([]*hw.GPU, error) {
	marks := make([]mark, len(f.gpus))
	err := f.markNamed(name, marks)
	var found []*hw.GPU
	for i, m := range marks {
		if m == matched {
			found = append(found, &f.gpus[i])
		}
	}
	return found, err
}

// markNamed marks the GPUs that a caller's name stands for. Some texts can be
// read in two ways, as vendor:device and as the halves of a LUID; no machine has
// a GPU for both, so each reading is tried.
func (f *Facts) markNamed(name string, marks []mark) error {
	name = strings.TrimSpace(name)
	address, addressErr := ident.ParseAddress(name)
	luid, luidErr := ident.ParseLUID(name)
	uuid, uuidErr := ident.ParseUUID(name)
	vendor, device, _ := ident.ParseDevice(name)
	vendorName, vendorID, _ := ident.ParseVendor(name)
	vendorName = cmp.Or(vendorName, ident.VendorName(vendorID))
	// A bare number as short as a vendor's is no LUID.
	isLUID := luidErr == nil && (len(name) > 4 || strings.ContainsAny(name, "x,"))

	found := false
	for i := range f.gpus {
		g := &f.gpus[i]
		if strings.EqualFold(g.ID, name) ||
			addressErr == nil && (g.Address == address || g.ID == "pci:"+address) ||
			isLUID && g.LUID == hw.BootID(luid) ||
			uuidErr == nil && g.UUID == uuid ||
			vendor != 0 && g.VendorID == hw.PCIID(vendor) && g.DeviceID == hw.PCIID(device) ||
			vendorName != "" && f.facts[i].Vendor == vendorName {
			marks[i], found = matched, true
		}
	}
	// Any "scheme:rest" may be the id of a GPU that is absent.
	mayBeID := strings.Contains(name, ":")
	isReadable := addressErr == nil || isLUID || uuidErr == nil || vendor != 0 || vendorName != ""
	if found || isReadable || mayBeID {
		return nil
	}
	return fmt.Errorf(
		"cannot tell which GPU %.80q names "+
			"(use an id from `gpuselect list`, a PCI address, vendor:device, or a LUID that starts with 0x)",
		name)
}
