package ident

import (
	"fmt"
	"strings"
)

// ParseDevice reads a device ID, with or without its vendor's. The vendor is
// zero if the text has none.
func ParseDevice(text string) (vendor, device uint32, err error) {
	s := normal(text)
	bad := fmt.Errorf(
		"device %.80q is not a hex ID such as 2204 or 10de:2204 (to match a product's name, use the key \"name\")",
		text)

	var first, second string
	var paired bool
	if digits, ok := labelled(s, "dev_", "device=", "device id:"); ok {
		second = digits
		first, paired = labelled(s, "ven_", "vendor=", "vendor id:")
	} else {
		// lspci -nn ends its line in "[10de:2204] (rev a1)".
		if open, end := strings.LastIndex(s, "["), strings.LastIndex(s, "]"); 0 <= open && open < end {
			s = s[open+1 : end]
		}
		first, second, paired = strings.Cut(s, ":")
		if !paired {
			second = s
		}
	}
	second = strings.TrimSpace(second)
	if _, ok := hexDigits(second); !ok {
		return 0, 0, bad
	}
	device, err = ParseID("device", second)
	if err != nil {
		return 0, 0, err
	}
	if device == 0 {
		return 0, 0, errZero("device", text)
	}
	if paired {
		name, id, err := ParseVendor(first)
		if err != nil {
			return 0, 0, err
		}
		return id | VendorID(name), device, nil
	}
	if device <= 0xffff {
		return 0, device, nil
	}
	// nvidia-smi prints both IDs in one number, the vendor last.
	switch high, low := device>>16, device&0xffff; {
	case VendorName(high) != "" && VendorName(low) != "":
		return 0, 0, fmt.Errorf(
			"device %.80q is ambiguous: write %04x:%04x or %04x:%04x, the vendor first", text, high, low, low, high)
	case VendorName(low) != "":
		return low, high, nil
	case VendorName(high) != "" && low != 0:
		return high, low, nil
	}
	return 0, device, nil
}
