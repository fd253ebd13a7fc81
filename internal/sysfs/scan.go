package sysfs

import (
	"cmp"
	"slices"
	"strings"
)

const (
	drmClass        = "sys/class/drm"
	platformDevices = "sys/bus/platform/devices"
)

// Devices returns every device that may be a GPU, in no stated order.
//
// The PCI bus comes first, since a card with no driver has no DRM node. The
// DRM class then adds what is off that bus. A tree need not have both, nor any
// symbolic link, so that a partial copy of a machine's sysfs can be read.
func Devices(t Tree) []*Device {
	s := scan{tree: t, class: t.List(drmClass)}
	for _, name := range t.List(pciDevices) {
		if dir := pciDevices + "/" + name; isDisplayClass(t, dir) {
			s.add(dir, name)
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
	// Arm's own driver for Mali GPUs has a node outside DRM.
	if dir := "sys/class/misc/mali0/device"; t.Exists(dir) {
		s.add(dir, cmp.Or(linkName(t, dir), "mali0"))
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

// followMinor goes from a DRM node to its device.
func (s *scan) followMinor(minor string) {
	t, dir := s.tree, drmClass+"/"+minor
	device := dir + "/device"
	name := linkName(t, device)
	if name == "" {
		uevent := t.Read(device + "/uevent")
		name = cmp.Or(pciAddress("", uevent), property(uevent, "OF_NAME"), driver(t, device, uevent))
	} else if numbered(name, "virtio") {
		// Virtio devices are numbered as they are probed; the parent's name lasts.
		if above, _, ok := strings.Cut(t.Link(dir), "/"+name+"/"); ok {
			device, name = device+"/..", above[strings.LastIndexByte(above, '/')+1:]
		}
	}
	if name == "" {
		return
	}
	d := s.add(device, name)
	if card := numbered(minor, "card"); card && !d.Card || !card && d.Render.Path == "" {
		d.addMinor(t, dir, minor)
	}
	if len(d.Outputs) == 0 {
		// The class lists connectors too, and a copy may have them only there.
		for _, entry := range s.class {
			if strings.HasPrefix(entry, minor+"-") && !t.Exists(dir+"/"+entry) {
				d.addConnector(t, drmClass, minor, entry)
			}
		}
	}
}
