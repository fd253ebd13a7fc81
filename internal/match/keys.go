// Package match is the table of keys that a condition's mapping may have. The
// parser, the schema, the reference and the translation to expr follow from it.
package match

import "github.com/gpuselect/gpuselect/internal/keyword"

// A Key is one key of a `when` or `gpu` mapping.
type Key struct {
	Name string
	// Fact is what the key tests, as an expression names it.
	Fact string
	Type Type
	// Words is the closed set of values, for a key of type Keyword.
	Words *keyword.Set
	Doc   string
}

// A Type says how a key's values are read and compared.
type Type int

// The types.
const (
	// Text is compared without regard to case.
	Text Type = iota
	// GPUID is a GPU's id. A PCI address in any spelling stands for its "pci:" id.
	GPUID
	// AppName is a program's name, with or without an ending such as ".exe".
	AppName
	// Keyword is one of the key's Words, or an alias of one.
	Keyword
	// Bool is true or false. Neither matches a fact that is unknown.
	Bool
	// Vendor is a vendor's name, or its PCI ID in hexadecimal.
	Vendor
	// Device is a PCI device ID in hexadecimal, with or without the vendor's.
	Device
	// Address is a PCI address.
	Address
	// LUID is the 64-bit ID of an adapter on Windows.
	LUID
	// UUID is 32 hexadecimal digits, with or without dashes.
	UUID
	// Version is a version, or comparisons such as ">= 535, < 550".
	Version
	// MinSize is a size such as "4GiB". It matches a fact that is at least as large.
	MinSize
)

// TakesWildcards reports whether `*` and `?` in a value make it a pattern.
func (t Type) TakesWildcards() bool { return t == Text || t == GPUID || t == AppName }

// When lists the keys that test the request and the host.
var When = []Key{
	{"app", "app.name", AppName, nil, "The program's name, with or without .exe."},
	{"tag", "app.tags", Text, nil, "One of the request's tags."},
	{"user", "app.user", Text, nil, "The account that runs the program."},
	{"host", "host.name", Text, nil, "The machine's name."},
	{"os", "host.os", Keyword, &keyword.OS, "The operating system."},
	{"on_battery", "host.on_battery", Bool, nil, "Whether the machine runs on its battery."},
	{"power", "app.power", Keyword, &keyword.Power, "The power that the app asked for."},
	{"backend", "app.backend", Keyword, &keyword.Backend, "The backend that the app asked for."},
}

// GPU lists the keys that test a GPU.
var GPU = []Key{
	{"id", "gpu.id", GPUID, nil, "The id that `gpuselect list` shows."},
	{"vendor", "gpu.vendor", Vendor, nil, "The vendor's name or hex ID."},
	{"device", "gpu.device_id", Device, nil, "The hex device ID, with or without the vendor's."},
	{"name", "gpu.name", Text, nil, "The product's name."},
	{"kind", "gpu.kind", Keyword, &keyword.Kind, "How the GPU is built in."},
	{"address", "gpu.address", Address, nil, "The PCI address."},
	{"luid", "gpu.luid", LUID, nil, "The adapter's LUID on Windows, which changes at every reboot."},
	{"uuid", "gpu.uuid", UUID, nil, "The device UUID."},
	{"driver", "gpu.driver", Text, nil, "The name of the kernel driver."},
	{"driver_version", "gpu.driver_version", Version, nil, "A version, or comparisons that must all hold."},
	{"min_vram", "gpu.vram", MinSize, nil, "The least dedicated memory."},
	{"output", "gpu.outputs", Text, nil, "A connector of the GPU that has a screen."},
	{"external", "gpu.external", Bool, nil, "Whether the GPU is in an external enclosure."},
	{"boot", "gpu.boot", Bool, nil, "Whether the firmware showed its screen on this GPU."},
}

// Find returns the key with the given name.
func Find(keys []Key, name string) (Key, bool) {
	for _, k := range keys {
		if k.Name == name {
			return k, true
		}
	}
	return Key{}, false
}

// Names returns the names of the keys.
func Names(keys []Key) []string {
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = k.Name
	}
	return names
}
