package sysfs

import (
	"cmp"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

const pciDevices = "sys/bus/pci/devices"

// A Class is a PCI function's class and subclass.
type Class uint16

// Class3D is that of a GPU that has no connectors.
const Class3D Class = 0x0302

// class returns the class of the PCI function in dir, or zero.
func class(t Tree, dir string) uint32 {
	text := attribute(t, dir+"/class")
	if text == "" {
		text = property(t.Read(dir+"/uevent"), "PCI_CLASS")
	}
	return hex(text)
}

func isDisplay(class uint32) bool {
	const display, earlyVGA = 0x03, 0x0001
	return class>>16 == display || class>>8 == earlyVGA
}

// pciAddress returns the address that a device's name or uevent gives, or "".
func pciAddress(name, uevent string) string {
	name = cmp.Or(property(uevent, "PCI_SLOT_NAME"), name)
	// A copy of sysfs on Windows has underscores, since names there take no colon.
	if !strings.ContainsAny(name, ":_") {
		return ""
	}
	address, _ := ident.ParseAddress(name)
	return address
}

// readPCI adds the facts that only a PCI function has.
func (d *Device) readPCI(t Tree, dir, uevent string) {
	d.Address = pciAddress(d.Name, uevent)
	if d.Address == "" {
		return
	}
	vendor, device, ok := strings.Cut(property(uevent, "PCI_ID"), ":")
	if !ok {
		vendor, device = attribute(t, dir+"/vendor"), attribute(t, dir+"/device")
	}
	d.VendorID, d.DeviceID = hex(vendor), hex(device)
	d.BootVGA = attribute(t, dir+"/boot_vga")
	d.Removable = attribute(t, dir+"/removable")
	d.VRAM = size(t, dir+"/mem_info_vram_total")

	switch d.Driver {
	case "xe":
		d.VRAM = cmp.Or(d.VRAM, size(t, dir+"/tile0/physical_vram_size_bytes"))
	case "amdgpu":
		d.BoardInfo = t.Exists(dir + "/board_info")
		for _, hwmon := range t.List(dir + "/hwmon") {
			d.Sensors = true
			d.Northbridge = d.Northbridge || t.Exists(dir+"/hwmon/"+hwmon+"/in1_input")
		}
	}
}

// Model returns the name that udev's hardware database has for a PCI device, or "".
func Model(t Tree, address string) string {
	return property(t.Read("run/udev/data/+pci:"+address), "E:ID_MODEL_FROM_DATABASE")
}
