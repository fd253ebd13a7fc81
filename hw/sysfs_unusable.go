package hw

import (
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/hw/internal/sysfs"
)

const (
	displayOnly = "display only: it shows a picture but cannot render one (draw on another GPU, or in software)"
	computeOnly = "compute only: it has no 3D engine (draw on another GPU, or in software)"
	switchedOff = "it is switched off (as root, write ON to /sys/kernel/debug/vgaswitcheroo/switch)"
)

// whyUnusable says why nothing can draw on a PCI device, or returns "".
func whyUnusable(tree sysfs.Tree, g *GPU, d *sysfs.Device, withheld string, isAlone bool) string {
	switch byDesign := chipOf(g).unusable; {
	case byDesign != "":
		return byDesign
	case d.Driver == "loongson", d.Driver == "gma500": // they drive only the screens, with or without a render node
		return displayOnly
	case isReserved(d):
		return fmt.Sprintf(
			"bound to %s, which keeps it for a virtual machine (bind it to its graphics driver to use it here)",
			d.Driver)
	case d.Driver == sysfs.NVIDIADriver:
		return whyNVIDIAUnusable(tree, d, withheld)
	case !isAlone && sysfs.SwitchedOff(tree, d):
		return switchedOff
	case d.Render.Path != "":
		return whyClosed(d.Render)
	case isFrameBuffer(g), d.Card != "" && g.Kind != KindIntegrated && g.Kind != KindDiscrete:
		return displayOnly
	case d.Driver == "":
		return "no kernel driver is bound to it (install or load its driver and firmware; dmesg may say what failed)"
	}
	return fmt.Sprintf(
		"its driver %s has made no render node "+
			"(wait for it to start, or see dmesg; nomodeset and kernels before 3.17 also do this)",
		d.Driver)
}

// isReserved reports whether a device is kept for a virtual machine.
func isReserved(d *sysfs.Device) bool {
	return strings.Contains(d.Driver, "vfio") || d.Driver == "pci-stub" || d.Driver == "pciback"
}

// isFrameBuffer reports whether no driver could make the device render: it is
// a server's management chip or an emulated VGA card.
func isFrameBuffer(g *GPU) bool {
	const qxl, xgi, siliconMotion = 0x1b36, 0x18ca, 0x126f
	const huawei, iBMC, hyperV = 0x19e5, 0x1711, 0x5353
	switch {
	case g.Vendor == "aspeed", g.Vendor == "matrox", g.Vendor == "qemu", g.Vendor == "cirrus", isEC2Console(g):
		return true
	case g.VendorID == qxl, g.VendorID == xgi, g.VendorID == siliconMotion:
		return true
	}
	return g.Vendor == "microsoft" && g.DeviceID == hyperV || g.VendorID == huawei && g.DeviceID == iBMC
}

// whyClosed says why the user cannot open a node, or returns "".
func whyClosed(node sysfs.Node) string {
	switch {
	case node.Access == sysfs.Granted:
		return ""
	case node.Access == sysfs.Missing:
		return fmt.Sprintf("%s does not exist (in a container, pass it in, as with --device %[1]s)", node.Path)
	case node.Group != "":
		return fmt.Sprintf(
			"no permission to open %s (add the user to the group %q, then log in again)", node.Path, node.Group)
	}
	return fmt.Sprintf(
		"no permission to open %s (allow it with a udev rule, or in the container's or service's device list)",
		node.Path)
}
