package hw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw/internal/pciids"
	"github.com/gpuselect/gpuselect/hw/internal/sysfs"
)

// fromSysfs interprets a Linux machine's files.
func fromSysfs(tree sysfs.Tree, names *pciids.File) *Machine {
	devices := sysfs.Devices(tree)
	gpus := pciGPUs(tree, names, devices)
	// A machine has one integrated GPU at most, which spares most the search.
	if !slices.ContainsFunc(gpus, func(g GPU) bool { return g.Kind == KindIntegrated }) {
		devices = sysfs.AppendOutsideDRM(tree, devices)
	}
	gpus = appendPlatformGPUs(gpus, devices)
	if len(gpus) == 0 {
		gpus = sandboxGPUs(tree)
	}
	if node := tree.Node("dev/dxg"); node.Access != sysfs.Missing || slices.ContainsFunc(devices, isWSLChannel) {
		// Which of the host's adapters draws is Windows' secret until a display
		// is open, so this GPU has no vendor.
		gpus = append(gpus, GPU{
			ID: platformPrefix + "dxg", Name: "Windows host GPU (WSL 2)", Kind: KindVirtual, Driver: "dxgkrnl",
			External: No, Unusable: whyClosed(node),
		})
	}
	return newMachine(Host{OS: Linux, Name: sysfs.Hostname(tree), OnBattery: flagIf(sysfs.OnBattery(tree))}, gpus)
}

// pciGPUs returns the GPUs among the devices that are on the PCI bus.
func pciGPUs(tree sysfs.Tree, names *pciids.File, devices []*sysfs.Device) (gpus []GPU) {
	withheld := withheldCards(tree, devices)
	for _, d := range devices {
		if d.Address == "" || isWSLChannel(d) || isPlaceholder(d, devices) {
			continue
		}
		// A virtual function is a slice of its GPU, and of use only in its stead,
		// as in a container that was given nothing else.
		if slices.ContainsFunc(gpus, func(g GPU) bool { return g.Address == d.Physical && g.Unusable == "" }) {
			continue
		}
		g := pciGPU(d.VendorID, d.DeviceID, d.Address)
		g.setDriverFacts(d)
		twin := slices.IndexFunc(gpus, func(t GPU) bool { return t.VendorID == g.VendorID && t.DeviceID == g.DeviceID })
		if twin >= 0 {
			g.Name = gpus[twin].Name
		} else {
			g.Name = productName(tree, names, d)
		}
		g.Kind = refineKind(g.Kind, d)
		g.External = external(tree, g.Kind, d)
		g.Boot = boot(d, devices)
		g.OutputsUnknown = hidesConnectors(&g, d)
		g.Unusable = whyUnusable(tree, &g, d, withheld[d], len(devices) == 1)
		gpus = append(gpus, g)
	}
	return gpus
}

// hidesConnectors reports whether a card may have connectors that its driver does
// not show, as NVIDIA's does not without mode setting.
func hidesConnectors(g *GPU, d *sysfs.Device) bool {
	return !d.Connectors && (g.Boot == Yes || d.Driver == sysfs.NVIDIADriver && d.Class != sysfs.Class3D)
}

// isPlaceholder reports whether the PCI function d only stands for another
// device: old Intel and ATI chips have one for their second screen, and Hyper-V
// one for its card on VMBus.
func isPlaceholder(d *sysfs.Device, all []*sysfs.Device) bool {
	slot, _, _ := strings.Cut(d.Address, ".")
	return slices.ContainsFunc(all, func(other *sysfs.Device) bool {
		if d.Driver == "hyperv_drm" {
			return other.Driver == d.Driver && other.Address == ""
		}
		// A hypervisor may put whole cards into one slot.
		twins := other.DeviceID == d.DeviceID && other.Class == d.Class
		return (d.Driver == "" || isReserved(d)) && other.VendorID == d.VendorID && !twins && other.Address == slot+".0"
	})
}

func productName(tree sysfs.Tree, names *pciids.File, d *sysfs.Device) string {
	name := names.Device(d.VendorID, d.DeviceID)
	if name == "" {
		name = sysfs.Model(tree, d.Address)
	}
	return pciids.Product(name)
}

func (g *GPU) setDriverFacts(d *sysfs.Device) {
	g.Driver, g.DriverVersion, g.VRAM = d.Driver, d.DriverVersion, d.VRAM
	g.Outputs, g.RenderNode, g.CardNode = d.Outputs, d.Render.Path, d.Card
}

// isWSLChannel reports whether d is one of the PCI functions behind /dev/dxg.
// Their addresses are made up anew at each start.
func isWSLChannel(d *sysfs.Device) bool {
	return d.Address != "" && (d.Driver == "dxgkrnl" || d.VendorID == 0x1414 && d.DeviceID == 0x008e)
}

// refineKind lets what the kernel knows overrule what the IDs suggest.
func refineKind(byIdentity Kind, d *sysfs.Device) Kind {
	switch {
	case byIdentity == KindVirtual:
		return byIdentity
	case d.Northbridge: // only an APU has that voltage
		return KindIntegrated
	case d.BoardInfo:
		return KindDiscrete
	case byIdentity == KindUnknown && (d.Sensors || d.Removable == "removable"):
		return KindDiscrete
	}
	return byIdentity
}

// external reads the mark that Linux 5.14 and later put on a device behind a
// Thunderbolt or USB4 port. Other devices have no such file.
func external(tree sysfs.Tree, kind Kind, d *sysfs.Device) Flag {
	switch {
	case kind == KindIntegrated || kind == KindVirtual || d.Removable == "fixed":
		return No
	case d.Removable == "removable":
		return Yes
	case d.Removable != "":
		return Unknown
	}
	var major, minor int
	if _, err := fmt.Sscanf(sysfs.Release(tree), "%d.%d", &major, &minor); err == nil && major*100+minor < 514 {
		return Unknown
	}
	return No
}

func boot(d *sysfs.Device, all []*sysfs.Device) Flag {
	if slices.ContainsFunc(all, func(other *sysfs.Device) bool { return other.BootDisplay && other.Address != "" }) {
		return FlagOf(d.BootDisplay)
	}
	marked := slices.ContainsFunc(all, func(other *sysfs.Device) bool { return other.BootVGA == "1" })
	return flagIf(d.BootVGA == "1", marked || d.BootVGA == "0")
}
