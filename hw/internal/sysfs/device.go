package sysfs

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A Device is a display-class PCI function, or a graphics device off the PCI bus.
type Device struct {
	// Name is the device's name on its bus, such as "fec00000.v3d".
	Name string
	// Address is the PCI address. It is empty off the PCI bus.
	Address            string
	VendorID, DeviceID uint32
	Class              Class
	// Driver is the bound kernel driver, and DriverVersion its module's own
	// version, which drivers that come with the kernel do not have.
	Driver, DriverVersion string
	// Compatible is the first "compatible" string of the device tree's node.
	Compatible string

	// Physical is the address of the GPU of which this is a virtual function.
	Physical string

	// Card is the path of the primary DRM node, if sysfs lists one.
	Card string
	// Render is the DRM render node. Its Path is empty if sysfs lists none.
	Render Node
	// Own is the node of a driver that draws outside DRM and off the PCI bus.
	Own Node
	// Connectors says whether the driver shows any, and Outputs are those that
	// have a screen.
	Connectors bool
	Outputs    []string

	// BootVGA and Removable are those attributes' text, if the device has them.
	BootVGA, Removable string
	// BootDisplay is the mark of Linux 6.18 and later, which unlike BootVGA
	// also reaches devices that are not of the VGA class.
	BootDisplay bool
	VRAM        uint64

	// Of amdgpu's attributes, only their existence is safe to learn: Sensors is
	// a hwmon folder, Northbridge its in1_input, and BoardInfo board_info.
	Sensors, Northbridge, BoardInfo bool

	minors []string // the DRM nodes
}

// readDevice reads what the device's own folder says.
func readDevice(t Tree, dir, name string) *Device {
	uevent := t.Read(dir + "/uevent")
	d := &Device{Name: name, Driver: driver(t, dir, uevent), Compatible: property(uevent, "OF_COMPATIBLE_0")}
	drm := dir
	if d.Driver == "virtio-pci" || d.Driver == "virtio-mmio" {
		// That driver is only the transport. The GPU's is bound to a child,
		// which in older kernels has the DRM nodes too.
		for _, child := range t.List(dir) {
			if numbered(child, "virtio") {
				child = dir + "/" + child
				d.Driver = driver(t, child, t.Read(child+"/uevent"))
				if t.Exists(child + "/drm") {
					drm = child
				}
			}
		}
	}
	if d.Driver != "" {
		d.DriverVersion, d.Own = driverVersion(t, d.Driver), ownNode(t, d.Driver)
	}
	d.readPCI(t, dir, uevent)
	for _, minor := range t.List(drm + "/drm") {
		d.addMinor(t, drm+"/drm/"+minor, minor)
	}
	return d
}

func driver(t Tree, dir, uevent string) string {
	if name := property(uevent, "DRIVER"); name != "" {
		return name
	}
	return linkName(t, dir+"/driver")
}

func driverVersion(t Tree, driver string) string {
	version := attribute(t, "sys/module/"+strings.ReplaceAll(driver, "-", "_")+"/version")
	if version != "" || driver != NVIDIADriver {
		return version
	}
	// This file is safe. Its neighbour gpus/*/information, the only source of
	// the model, UUID and minor number, powers the card up.
	line, _, _ := strings.Cut(t.Read("proc/driver/nvidia/version"), "\n")
	for word := range strings.FieldsSeq(line) {
		if strings.Contains(word, ".") && strings.Trim(word, "0123456789.") == "" {
			return word
		}
	}
	return ""
}

// addMinor records a DRM node, such as "card0" or "renderD128", whose folder is dir.
func (d *Device) addMinor(t Tree, dir, minor string) {
	if slices.Contains(d.minors, minor) {
		return
	}
	d.minors = append(d.minors, minor)
	switch {
	case numbered(minor, "renderD"):
		d.Render = t.Node("dev/dri/" + minor)
	case numbered(minor, "card"):
		d.Card = "/dev/dri/" + minor
		for _, entry := range t.List(dir) {
			switch entry {
			case "boot_display":
				d.BootDisplay = attribute(t, dir+"/"+entry) == "1"
			case "lmem_total_bytes":
				d.VRAM = cmp.Or(d.VRAM, size(t, dir+"/"+entry))
			default:
				d.addConnector(t, dir, minor, entry)
			}
		}
	}
}

// addConnector records entry, a name in dir, if it is a connector of the card.
// Reading "status" and "modes" gives the last known state and probes nothing.
func (d *Device) addConnector(t Tree, dir, card, entry string) {
	name, ok := strings.CutPrefix(entry, card+"-")
	// A writeback connector is always connected, but to memory.
	if !ok || strings.HasPrefix(name, "Writeback") {
		return
	}
	d.Connectors = true
	if attribute(t, dir+"/"+entry+"/status") != "connected" {
		return
	}
	// A panel that a multiplexer has given to another GPU stays connected, with no modes.
	if modes := dir + "/" + entry + "/modes"; attribute(t, modes) != "" || !t.Exists(modes) {
		d.Outputs = append(d.Outputs, name)
	}
}

// size reads a number of bytes, decimal or after "0x".
func size(t Tree, name string) uint64 {
	n, err := strconv.ParseUint(attribute(t, name), 0, 64)
	if err != nil {
		return 0
	}
	return n
}
