package sysfs

import (
	"strconv"
	"strings"
)

// NVIDIADriver is the name of NVIDIA's own driver for PCI GPUs. It draws through
// /dev/nvidiactl and a numbered node for each card, with or without DRM.
const NVIDIADriver = "nvidia"

const nvidiaGPUs = "proc/driver/nvidia/gpus"

// NVIDIANode returns the node with a minor number.
func NVIDIANode(t Tree, minor int) Node { return t.Node("dev/nvidia" + strconv.Itoa(minor)) }

// NVIDIAListed reports whether the driver lists a card. NVIDIA's container
// runtime hides those that it did not grant.
func NVIDIAListed(t Tree, d *Device) bool { return t.Exists(nvidiaGPUs + "/" + d.Name) }

// NVIDIAMinor returns the number of a card's node. The only file that tells
// would wake a sleeping card, so the number of such a card stays unknown.
func NVIDIAMinor(t Tree, d *Device) (minor int, known bool) {
	if strings.HasPrefix(attribute(t, pciDevices+"/"+d.Name+"/power/runtime_status"), "suspend") {
		return 0, false
	}
	_, rest, _ := strings.Cut(t.Read(nvidiaGPUs+"/"+d.Name+"/information"), "Device Minor:")
	line, _, _ := strings.Cut(rest, "\n")
	minor, err := strconv.Atoi(strings.TrimSpace(line))
	return minor, err == nil
}

// NVIDIANodes returns a Device for each card's node, named as the node is. That
// is all there is to see of a card in a sandbox with no PCI bus, such as gVisor.
func NVIDIANodes(t Tree) (devices []*Device) {
	if !t.Exists("dev/nvidiactl") {
		return nil
	}
	version := driverVersion(t, NVIDIADriver)
	for _, name := range t.List("dev") {
		if numbered(name, "nvidia") {
			devices = append(devices,
				&Device{Name: name, Driver: NVIDIADriver, DriverVersion: version, Own: t.Node("dev/" + name)})
		}
	}
	return devices
}

// HasUdev reports whether udev looks after dev, as it does outside containers.
func HasUdev(t Tree) bool { return t.Exists("run/udev/control") }
