package hw

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/internal/keyword"
)

func (m *Machine) decode(top *document.Node) error {
	if typeOf(top) != jsonObject {
		return errorAt(top.Pos, "a snapshot is an object, not %s (%s)", typeOf(top), howToSave)
	}
	var version, host, gpus *document.Node
	if err := decodeObject(top, func(key string, v *document.Node) error {
		switch key {
		case "version":
			version = v
		case "host":
			host = v
		case "gpus":
			gpus = v
		default:
			return errIgnored
		}
		return nil
	}); err != nil {
		return err
	}

	// The version goes first: a newer one may give the rest another shape.
	switch n, err := decodeCount(version); {
	case isUnknown(version):
		return errorAt(top.Pos, `"version" is missing (%s)`, howToSave)
	case err != nil:
		return errorAt(version.Pos, "version: %v", err)
	case n > snapshotVersion:
		return errorAt(
			version.Pos, "version %d is newer than this gpuselect, which reads version %d (upgrade it)", n,
			snapshotVersion)
	case n < snapshotVersion:
		return errorAt(version.Pos, "there is no version %d (write %d)", n, snapshotVersion)
	}
	if isUnknown(host) {
		return errorAt(top.Pos, `"host" is missing (write at least "host": {"os": "linux"})`)
	}
	if err := m.Host.decode(host); err != nil {
		return err
	}
	return m.decodeGPUs(gpus)
}

func (h *Host) decode(object *document.Node) error {
	if typeOf(object) != jsonObject {
		return errorAt(object.Pos, "host: %v", wrongType(object, jsonObject))
	}
	err := decodeObject(object, func(key string, v *document.Node) error {
		switch key {
		case "os":
			return decodeKeyword(v, keyword.OS, &h.OS)
		case "arch":
			return decodeText(v, &h.Arch)
		case "name":
			return decodeText(v, &h.Name)
		case "on_battery":
			return decodeFlag(v, &h.OnBattery)
		}
		return errIgnored
	})
	if err == nil && h.OS == "" {
		return errorAt(object.Pos, `the host has no "os" (use linux, windows or darwin)`)
	}
	return err
}

func (m *Machine) decodeGPUs(list *document.Node) error {
	if isUnknown(list) {
		return nil
	}
	if typeOf(list) != jsonArray {
		return errorAt(list.Pos, "gpus: %v", wrongType(list, jsonArray))
	}
	// Policies match IDs whatever their case, so that cannot tell two apart.
	taken := map[string]bool{}
	for _, object := range list.Items {
		m.GPUs = append(m.GPUs, GPU{})
		if err := m.GPUs[len(m.GPUs)-1].decode(object, taken); err != nil {
			return err
		}
	}
	return nil
}

func (g *GPU) decode(object *document.Node, taken map[string]bool) error {
	if typeOf(object) != jsonObject {
		return errorAt(object.Pos, "each GPU %v", wrongType(object, jsonObject))
	}
	if err := decodeObject(object, func(key string, v *document.Node) error {
		if key == "id" {
			return g.decodeID(v, taken)
		}
		return g.decodeFact(key, v)
	}); err != nil {
		return err
	}
	if g.ID == "" {
		return errorAt(object.Pos, `this GPU has no "id" (give it one such as "pci:0000:01:00.0")`)
	}
	if err := g.completeVendor(); err != nil {
		return errorAt(object.Pos, "%v", err)
	}
	if address, ok := strings.CutPrefix(strings.ToLower(g.ID), pciPrefix); ok && g.Address == "" {
		g.Address, _ = ident.ParseAddress(address) // an ID need not hold one
	}
	g.Kind = cmp.Or(g.Kind, KindUnknown)
	return nil
}

func (g *GPU) decodeID(v *document.Node, taken map[string]bool) error {
	if err := decodeText(v, &g.ID); err != nil {
		return err
	}
	folded := strings.ToLower(g.ID)
	if folded == SoftwareID {
		return errors.New(`"software" is the software renderer, which every machine has (leave this GPU out)`)
	}
	if taken[folded] {
		return fmt.Errorf("an earlier GPU is also %.80q (give each its own)", g.ID)
	}
	taken[folded] = true
	return nil
}

func (g *GPU) decodeFact(key string, v *document.Node) error {
	switch key {
	case "name":
		return decodeText(v, &g.Name)
	case "vendor":
		return decodeText(v, &g.Vendor)
	case "vendor_id":
		return decodeHex(v, &g.VendorID)
	case "device_id":
		return decodeHex(v, &g.DeviceID)
	case "kind":
		return decodeKeyword(v, keyword.Kind, &g.Kind)
	case "address":
		return decodeAddress(v, &g.Address)
	case "driver":
		return decodeText(v, &g.Driver)
	case "driver_version":
		return decodeVersion(v, &g.DriverVersion)
	case "vram":
		return g.decodeVRAM(v)
	case "external":
		return decodeFlag(v, &g.External)
	case "boot":
		return decodeFlag(v, &g.Boot)
	case "outputs":
		return decodeTexts(v, &g.Outputs)
	case "render_node":
		return decodeText(v, &g.RenderNode)
	case "card_node":
		return decodeText(v, &g.CardNode)
	case "outputs_unknown":
		return g.decodeOutputsUnknown(v)
	case "vulkan":
		return decodeFlag(v, &g.Vulkan)
	case "luid":
		return decodeHex(v, &g.LUID)
	case "registry_id":
		return decodeHex(v, &g.RegistryID)
	case "uuid":
		return decodeParsed(v, &g.UUID)
	case "unusable":
		return decodeText(v, &g.Unusable)
	}
	return errIgnored
}

func (g *GPU) decodeVRAM(v *document.Node) (err error) {
	g.VRAM, err = decodeCount(v)
	return err
}

func (g *GPU) decodeOutputsUnknown(v *document.Node) error {
	var unknown Flag
	err := decodeFlag(v, &unknown)
	g.OutputsUnknown = unknown == Yes
	return err
}

// completeVendor shortens the vendor's name, and fills in name and ID from each
// other. A name that is not known stays, since a later release may know it.
func (g *GPU) completeVendor() error {
	byID := ident.VendorName(uint32(g.VendorID))
	if g.Vendor == "" || g.Vendor == byID {
		g.Vendor = byID
		return nil
	}
	name, id, err := ident.ParseVendor(g.Vendor)
	if err != nil {
		g.Vendor = cmp.Or(byID, strings.ToLower(g.Vendor))
		return nil //nolint:nilerr // see above
	}
	if name == "" {
		name = ident.VendorName(id)
	}
	namesDiffer := byID != "" && name != byID
	idsDiffer := byID == "" && id != 0 && g.VendorID != 0 && PCIID(id) != g.VendorID
	if namesDiffer || idsDiffer {
		return fmt.Errorf("vendor %.80q and vendor_id %s disagree (correct one, or leave it out)", g.Vendor, g.VendorID)
	}
	g.Vendor, g.VendorID = name, cmp.Or(g.VendorID, PCIID(id), PCIID(ident.VendorID(name)))
	return nil
}
