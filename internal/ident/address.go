package ident

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// FormatAddress writes a PCI address as Linux does: "0000:01:00.0".
func FormatAddress(domain, bus, device, function uint32) string {
	return fmt.Sprintf("%04x:%02x:%02x.%x", domain, bus, device, function)
}

// ParseAddress reads a PCI address and returns it as FormatAddress writes it.
func ParseAddress(text string) (string, error) {
	if isCanonicalAddress(text) {
		return text, nil
	}
	s := normal(text)
	var bus, device, function uint32
	// Device Manager and Task Manager count in decimal.
	if _, err := fmt.Sscanf(s, "pci bus %d, device %d, function %d", &bus, &device, &function); err == nil {
		s = FormatAddress(0, bus, device, function)
	}
	for _, prefix := range []string{"pci:", "pci-", "pci@"} {
		s = strings.TrimPrefix(s, prefix)
	}
	parts := strings.Split(strings.NewReplacer("_", ":", ".", ":").Replace(s), ":")
	hex, decimal := address(parts, 16), ""
	if len(parts) == 3 && !strings.ContainsAny(s, "._") {
		// Xorg's BusID, "PCI:10:0:0" or with a domain "PCI:10@0:0:0", is decimal.
		if bus, domain, ok := strings.Cut(parts[0], "@"); ok {
			parts = []string{domain, bus, parts[1], parts[2]}
		}
		decimal = address(parts, 10)
	}
	if hex != "" && decimal != "" && hex != decimal {
		return "", fmt.Errorf(
			"address %.80q is ambiguous: write %s if it is decimal, as in xorg.conf, or %s if it is hexadecimal",
			text, decimal, hex)
	}
	if a := cmp.Or(hex, decimal); a != "" {
		return a, nil
	}
	return "", fmt.Errorf("address %.80q is not a PCI address such as 0000:01:00.0 or 01:00.0", text)
}

// address formats three or four numbers, or returns "" if they are no address.
func address(parts []string, base int) string {
	// In "0000:01:00" it is the function that is missing, not the domain.
	if len(parts) == 3 && len(parts[0]) < 4 {
		parts = append([]string{"0"}, parts...)
	}
	if len(parts) != 4 {
		return ""
	}
	var n [4]uint32
	for i, bits := range [4]int{32, 8, 5, 3} {
		v, err := strconv.ParseUint(parts[i], base, bits)
		if err != nil {
			return ""
		}
		n[i] = uint32(v)
	}
	return FormatAddress(n[0], n[1], n[2], n[3])
}

func isCanonicalAddress(s string) bool {
	return len(s) == 12 && s[4] == ':' && s[7] == ':' && s[10] == '.' && (s[8] == '0' || s[8] == '1') &&
		'0' <= s[11] && s[11] <= '7' && strings.Trim(s[:4]+s[5:7]+s[9:10], hexAlphabet) == ""
}
