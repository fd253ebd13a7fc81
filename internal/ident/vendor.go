// Package ident reads the values that identify a GPU or a program, in the
// spellings that lspci, nvidia-smi, dxdiag, Device Manager, Task Manager and
// chrome://gpu print.
package ident

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/internal/suggest"
)

type vendor struct {
	name string
	// ids are PCI vendor IDs, then the ACPI IDs that Windows reports instead.
	ids []uint32
	// aliases are lower case, without punctuation or a company's legal form.
	aliases []string
}

var vendors = []vendor{
	{
		"amd",
		[]uint32{0x1002, 0x1022},
		[]string{
			"ati", "amd ati", "advanced micro devices", "advanced micro devices amd ati",
			"advanced micro devices amd", "radeon",
		},
	},
	{"intel", []uint32{0x8086}, nil},
	{"nvidia", []uint32{0x10de}, nil},
	{"apple", []uint32{0x106b}, nil},
	{"arm", []uint32{0x13b5}, []string{"mali"}},
	{"aspeed", []uint32{0x1a03}, nil},
	{"broadcom", []uint32{0x14e4}, []string{"broadcom and subsidiaries"}},
	{"cirrus", []uint32{0x1013}, []string{"cirrus logic"}},
	{"glenfly", []uint32{0x6766}, []string{"glenfly tech"}},
	{"google", []uint32{0x1ae0}, nil},
	{"imagination", []uint32{0x1010}, []string{"imgtec", "powervr"}},
	{"innosilicon", []uint32{0x1ec8}, []string{"beijing fantasy"}},
	{"jingjia", []uint32{0x0731}, []string{"jingjia microelectronics"}},
	{"loongson", []uint32{0x0014}, nil},
	{"matrox", []uint32{0x102b}, []string{"matrox electronics systems", "matrox graphics"}},
	{"microsoft", []uint32{0x1414}, nil},
	{"moorethreads", []uint32{0x1ed5}, []string{"moore threads"}},
	{"parallels", []uint32{0x1ab8}, nil},
	{"qemu", []uint32{0x1234}, []string{"bochs"}},
	{"qualcomm", []uint32{0x5143, 0x17cb, 0x4d4f4351}, []string{"adreno", "qcom"}},
	{"redhat", []uint32{0x1af4, 0x1b36}, []string{"red hat", "virtio"}},
	{"samsung", []uint32{0x144d}, []string{"samsung electronics"}},
	{"virtualbox", []uint32{0x80ee}, []string{"innotek", "innotek systemberatung"}},
	{"vivante", []uint32{0x10001}, nil},
	{"vmware", []uint32{0x15ad}, nil},
	{"zhaoxin", []uint32{0x1d17}, nil},
}

var legalForms = []string{
	"co", "corp", "corporation", "gmbh", "inc", "incorporated", "limited", "llc", "ltd", "r", "technologies",
	"technology", "tm",
}

// VendorName returns the short name of a vendor, or "" if it has none.
func VendorName(id uint32) string {
	for _, v := range vendors {
		if slices.Contains(v.ids, id) {
			return v.name
		}
	}
	return ""
}

// VendorID returns the usual ID for a vendor's short name, or zero.
func VendorID(name string) uint32 {
	for _, v := range vendors {
		if v.name == name {
			return v.ids[0]
		}
	}
	return 0
}

// VendorNames returns every short name.
func VendorNames() []string {
	names := make([]string, len(vendors))
	for i, v := range vendors {
		names[i] = v.name
	}
	return names
}

// ParseVendor reads a vendor's name or its hexadecimal ID. Exactly one result
// is set: the short name, or the ID.
func ParseVendor(text string) (name string, id uint32, err error) {
	s := normal(text)
	if VendorID(s) != 0 {
		return s, 0, nil
	}
	if digits, ok := labelled(s, "ven_", "vendor=", "vendor id:"); ok {
		s = digits
	}
	if digits, ok := hexDigits(s); ok {
		return vendorByID(text, digits, hasHexPrefix(s))
	}
	if name := companyName(s); name != "" {
		return name, 0, nil
	}
	// lspci -nn and chrome://gpu put a name beside the ID.
	if before, inside, ok := strings.Cut(s, " ["); ok && strings.HasSuffix(s, "]") {
		for _, part := range []string{strings.TrimSuffix(s[strings.LastIndex(s, "[")+1:], "]"), before} {
			if digits, ok := hexDigits(part); ok && len(digits) == 4 && inside != "" {
				return vendorByID(text, digits, true)
			}
		}
	}
	if best := suggest.Closest(s, VendorNames()); best != "" {
		return "", 0, suggest.Unknown("vendor", text, []string{best})
	}
	return "", 0, fmt.Errorf(
		"unknown vendor %.80q (use a name such as intel, amd or nvidia, or a hex ID such as 10de)", text)
}

func vendorByID(text, digits string, prefixed bool) (name string, id uint32, err error) {
	id, err = parseID("vendor", text, digits, prefixed)
	if err == nil && id == 0 {
		err = errZero("vendor", text)
	}
	return "", id, err
}

// errZero refuses the value that stands for an unknown one.
func errZero(what, text string) error {
	return fmt.Errorf("%s %.80q is zero, which no adapter has", what, text)
}

// companyName returns the short name for a company's full one, or "".
func companyName(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(" ,./()[]®™", r) })
	s = strings.Join(slices.DeleteFunc(words, func(w string) bool { return slices.Contains(legalForms, w) }), " ")
	for _, v := range vendors {
		if v.name == s || slices.Contains(v.aliases, s) {
			return v.name
		}
	}
	return ""
}

// ParseID reads one hexadecimal vendor or device ID, with or without "0x".
// What names the ID in messages.
func ParseID(what, text string) (uint32, error) {
	s := normal(text)
	digits, ok := hexDigits(s)
	if !ok {
		return 0, fmt.Errorf("%s %.80q is not a hexadecimal ID such as 0x10de", what, text)
	}
	return parseID(what, text, digits, hasHexPrefix(s))
}

func parseID(what, text, digits string, prefixed bool) (uint32, error) {
	id, err := strconv.ParseUint(digits, 16, 32)
	if err != nil {
		return 0, fmt.Errorf("%s %.80q is too long for an ID", what, text)
	}
	// No PCI ID has five hex digits, but 8086 in decimal has.
	if decimal, err := strconv.ParseUint(digits, 10, 16); err == nil && id > 0xffff && !prefixed {
		return 0, fmt.Errorf(
			"%s %.80q is ambiguous: write 0x%04x if it is decimal, or 0x%x if it is hexadecimal", what, text, decimal,
			id)
	}
	return uint32(id), nil
}
