// Package hw describes a machine's GPUs, and the facts about its host that a
// policy can test.
//
// Call [Discover] for the [Machine] that the program runs on. Discovery loads no
// graphics driver and wakes no GPU. Call [ReadSnapshot] for a machine that
// `gpuselect list --json` has saved elsewhere.
//
// The zero value of every fact means that it is unknown.
package hw

// A Machine is a host and its GPUs. The software renderer is implied, not listed.
type Machine struct {
	Host Host  `json:"host"`
	GPUs []GPU `json:"gpus"`
}

// A Host is the computer that the GPUs are in.
type Host struct {
	OS        OS     `json:"os"`
	Arch      string `json:"arch,omitempty"`
	Name      string `json:"name,omitempty"`
	OnBattery Flag   `json:"on_battery,omitzero"`
}

// OS is an operating system, as Go spells it.
type OS string

// The supported operating systems.
const (
	Linux   OS = "linux"
	Windows OS = "windows"
	Darwin  OS = "darwin"
)

// A GPU is one graphics device.
type GPU struct {
	// ID is unique on its machine, and lasts across reboots wherever the system
	// gives an address: "pci:0000:01:00.0", "platform:fec00000.v3d".
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
	// Vendor is a short name in lower case, such as "nvidia".
	Vendor   string `json:"vendor,omitempty"`
	VendorID PCIID  `json:"vendor_id,omitzero"`
	DeviceID PCIID  `json:"device_id,omitzero"`
	Kind     Kind   `json:"kind,omitempty"`
	// Address is the PCI address, as in "0000:01:00.0".
	Address       string `json:"address,omitempty"`
	Driver        string `json:"driver,omitempty"`
	DriverVersion string `json:"driver_version,omitempty"`
	// VRAM is the dedicated memory in bytes.
	VRAM     uint64 `json:"vram,omitzero"`
	External Flag   `json:"external,omitzero"`
	// Boot says whether the firmware showed its screen on this GPU.
	Boot Flag `json:"boot,omitzero"`
	// Outputs are the connectors that have a screen.
	Outputs []string `json:"outputs,omitempty"`
	// OutputsUnknown says that the driver shows no connectors, so that the GPU
	// may have a screen although Outputs is empty.
	OutputsUnknown bool   `json:"outputs_unknown,omitzero"`
	RenderNode     string `json:"render_node,omitempty"`
	// CardNode is the node that a compositor opens, as in "/dev/dri/card0".
	CardNode string `json:"card_node,omitempty"`
	// LUID identifies the adapter on Windows until the next reboot.
	LUID BootID `json:"luid,omitzero"`
	// RegistryID identifies the device on macOS until the next reboot.
	RegistryID BootID `json:"registry_id,omitzero"`
	UUID       UUID   `json:"uuid,omitzero"`
	// Vulkan says whether a Vulkan driver has the GPU. Only a driver can tell,
	// so discovery leaves it unknown, like the UUID and some cards' memory.
	Vulkan Flag `json:"vulkan,omitzero"`
	// Unusable says why nothing can draw on this GPU, and how to cure that.
	// It is empty for a usable GPU.
	Unusable string `json:"unusable,omitempty"`
}

// DrivesScreen reports whether the GPU has a screen. Where its connectors are
// unknown, it is taken to have one if the firmware showed its own there.
func (g *GPU) DrivesScreen() bool { return len(g.Outputs) > 0 || g.OutputsUnknown && g.Boot == Yes }

// Kind says how a GPU is built into its machine. The empty Kind counts as
// KindUnknown.
type Kind string

// The kinds.
const (
	KindIntegrated Kind = "integrated"
	KindDiscrete   Kind = "discrete"
	KindVirtual    Kind = "virtual"
	KindSoftware   Kind = "software"
	KindUnknown    Kind = "unknown"
)

// SoftwareID is the ID of the software renderer.
const SoftwareID = "software"

// Software returns the software renderer that every machine is taken to have.
func Software() GPU { return GPU{ID: SoftwareID, Name: "software renderer", Kind: KindSoftware} }
