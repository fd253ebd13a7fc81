package hw

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// A Flag is a yes or no that may be unknown. In JSON it is true, false or null.
type Flag uint8

// The values of a Flag.
const (
	Unknown Flag = iota
	No
	Yes
)

// FlagOf returns the known Flag for b.
func FlagOf(b bool) Flag {
	if b {
		return Yes
	}
	return No
}

// MarshalJSON implements [encoding/json.Marshaler].
func (f Flag) MarshalJSON() ([]byte, error) {
	if f == Unknown {
		return []byte("null"), nil
	}
	return strconv.AppendBool(nil, f == Yes), nil
}

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (f *Flag) UnmarshalJSON(data []byte) error {
	switch string(data) {
	case "true":
		*f = Yes
	case "false":
		*f = No
	case "null":
		*f = Unknown
	default:
		return fmt.Errorf("%.80s is not true or false", data)
	}
	return nil
}

// A PCIID is a vendor or device ID. It has 32 bits because Vulkan and DXGI
// give wider IDs to GPUs that are not on the PCI bus.
type PCIID uint32

// String returns the ID as in "0x10de".
func (id PCIID) String() string { return hexString(uint64(id), 4) }

// MarshalText implements [encoding.TextMarshaler].
func (id PCIID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads a hexadecimal ID, with or without "0x".
func (id *PCIID) UnmarshalText(text []byte) error {
	n, err := ident.ParseID("ID", string(text))
	*id = PCIID(n)
	return err
}

// A BootID is a 64-bit ID that holds until the next reboot: a LUID on Windows,
// a registry ID on macOS.
type BootID uint64

// String returns the ID as 16 hex digits after "0x".
func (id BootID) String() string { return hexString(uint64(id), 16) }

// MarshalText implements [encoding.TextMarshaler].
func (id BootID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads an ID in any spelling that a policy takes for a LUID.
func (id *BootID) UnmarshalText(text []byte) error {
	n, err := ident.ParseBootID("ID", string(text))
	*id = BootID(n)
	return err
}

// A UUID is a device UUID as Vulkan and nvidia-smi report it.
type UUID [16]byte

// String returns the UUID in lower case, with dashes.
func (u UUID) String() string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", u[:4], u[4:6], u[6:8], u[8:10], u[10:])
}

// MarshalText implements [encoding.TextMarshaler].
func (u UUID) MarshalText() ([]byte, error) { return []byte(u.String()), nil }

// UnmarshalText reads a UUID with or without dashes.
func (u *UUID) UnmarshalText(text []byte) (err error) {
	*u, err = ident.ParseUUID(string(text))
	return err
}

func hexString(n uint64, digits int) string {
	s := strconv.FormatUint(n, 16)
	return "0x" + strings.Repeat("0", max(digits-len(s), 0)) + s
}
