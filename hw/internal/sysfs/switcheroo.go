package sysfs

import (
	"slices"
	"strings"
)

// SwitchedOff reports whether vga_switcheroo has cut a GPU's power by hand. Its
// nodes stay, but the kernel refuses to open them.
//
// Only root may read the switch itself. To anybody else it shows in that the
// driver has put the device into D3, while runtime power management, which
// would wake it on use, takes it for active. Neither attribute touches the device.
func SwitchedOff(t Tree, d *Device) bool {
	if !slices.Contains([]string{"amdgpu", "radeon", "nouveau", "i915"}, d.Driver) ||
		len(d.Outputs) > 0 && d.BootVGA == "1" {
		return false
	}
	dir := pciDevices + "/" + d.Name
	isActive := func() bool { return attribute(t, dir+"/power/runtime_status") == "active" }
	// The second look rules out a GPU that has only just fallen asleep.
	if isActive() && strings.HasPrefix(attribute(t, dir+"/power_state"), "D3") && isActive() {
		return true
	}
	// One that runtime power management looks after is "DynOff".
	return strings.Contains(t.Read("sys/kernel/debug/vgaswitcheroo/switch"), ":Off:"+d.Address)
}
