package sysfs

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

const (
	drmClass        = "sys/class/drm"
	platformDevices = "sys/bus/platform/devices"
)

// Devices returns every PCI or DRM device that may be a GPU, those on the PCI
// bus in its order.
//
// The PCI bus comes first, since a card with no driver has no DRM node. The
// DRM class then adds what is off that bus. A tree need not have both, nor any
// symbolic link, so that a partial copy of a machine's sysfs can be read.
func Devices(t Tree) []*Device {
	s := scan{tree: t, class: t.List(drmClass)}
	for _, name := range t.List(pciDevices) {
		dir := pciDevices + "/" + name
		if class := class(t, dir); isDisplay(class) {
			s.addFunction(dir, name, class)
		}
	}
	for _, minor := range s.class {
		if numbered(minor, "card") || numbered(minor, "renderD") {
			s.followMinor(minor)
		}
	}
	// A kernel with DRM always has sys/class/drm/version, and one without has
	// /sys/kernel, which spares real machines this long walk.
	if len(s.class) == 0 && !t.Exists("sys/kernel") {
		for _, name := range t.List(platformDevices) {
			if dir := platformDevices + "/" + name; t.Exists(dir + "/drm") {
				s.add(dir, name)
			}
		}
	}
	return s.devices
}

type scan struct {
	tree    Tree
	class   []string // the names in sys/class/drm
	devices []*Device
}

// add reads the device in dir, unless it is known already.
func (s *scan) add(dir, name string) *Device {
	if i := slices.IndexFunc(s.devices, func(d *Device) bool { return d.Name == name || d.Address == name }); i >= 0 {
		return s.devices[i]
	}
	d := readDevice(s.tree, dir, name)
	s.devices = append(s.devices, d)
	return d
}

// addFunction adds a PCI function. A virtual one comes after its GPU and has the
// same vendor, which spares most machines the look.
func (s *scan) addFunction(dir, name string, class uint32) {
	earlier := s.devices
	d := s.add(dir, name)
	d.Class = Class(class >> 8)
	if slices.ContainsFunc(earlier, func(other *Device) bool { return other.VendorID == d.VendorID }) {
		d.Physical = pciAddress(linkName(s.tree, dir+"/physfn"), s.tree.Read(dir+"/physfn/uevent"))
	}
}

// followMinor goes from a DRM node to its device.
func (s *scan) followMinor(minor string) {
	t, dir := s.tree, drmClass+"/"+minor
	var d *Device
	if i := slices.IndexFunc(s.devices, func(d *Device) bool { return slices.Contains(d.minors, minor) }); i >= 0 {
		d = s.devices[i]
	} else {
		device, name := parent(t, dir)
		// Compute accelerators on the PCI bus have render nodes too.
		if class := class(t, device); name == "" || class != 0 && !isDisplay(class) {
			return
		}
		d = s.add(device, name)
		d.addMinor(t, dir, minor)
	}
	// The class lists connectors too, and a copy may have them only there.
	if len(d.Outputs) == 0 {
		for _, entry := range s.class {
			if strings.HasPrefix(entry, minor+"-") && !t.Exists(dir+"/"+entry) {
				d.addConnector(t, drmClass, minor, entry)
			}
		}
	}
}

// parent returns the folder and the name of the device that has a DRM node.
func parent(t Tree, minorDir string) (dir, name string) {
	dir = minorDir + "/device"
	home, _, _ := strings.Cut(t.Link(minorDir), "/drm/")
	name = linkName(t, dir)
	if name == "" || name == ".." {
		name = path.Base(home)
	}
	switch {
	case name == "virtual": // sys/devices/virtual holds the nodes that have no device
		return dir, ""
	case name == "." || name == "..":
		uevent := t.Read(dir + "/uevent")
		return dir, cmp.Or(pciAddress("", uevent), property(uevent, "OF_NAME"), driver(t, dir, uevent))
	case numbered(name, "virtio") && path.Base(home) == name:
		// Virtio devices are numbered as they are probed; their parents' names last.
		return dir + "/..", path.Base(path.Dir(home))
	}
	return dir, name
}
