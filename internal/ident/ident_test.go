package ident

import (
	"fmt"
	"strings"
	"testing"
)

// A parser has its result worded so that it reads back as itself.
type parser struct {
	parse func(text string) (string, error)
	// cases map a text to its result or, after "!", to a part of its error.
	cases map[string]string
}

var parsers = map[string]parser{
	"vendor": {func(text string) (string, error) {
		name, id, err := ParseVendor(text)
		if name == "" {
			name = fmt.Sprintf("0x%04x", id)
		}
		return name, err
	}, map[string]string{
		"nvidia": "nvidia", " NVIDIA\u00a0Corporation ": "nvidia", "ATI": "amd", "ATI Technologies Inc.": "amd", "Intel(R) Corporation": "intel",
		"Advanced Micro Devices, Inc. [AMD/ATI]": "amd", "Red Hat, Inc.": "redhat", "Qualcomm Technologies, Inc.": "qualcomm",
		"8086": "0x8086", "0X10DE": "0x10de", "1002": "0x1002", "0014": "0x0014", `PCI\VEN_10DE&DEV_2204`: "0x10de",
		"NVIDIA Corporation [10de]": "0x10de", "Advanced Micro Devices, Inc. [AMD/ATI] [1002]": "0x1002",
		"VENDOR= 0x10de, DEVICE=0x2204": "0x10de", "Vendor ID: 0x8086": "0x8086", "0x10de [NVIDIA]": "0x10de",
		"nvida": `!did you mean "nvidia"`, "": "!unknown vendor", "123456789": "!too long", "0": "!is zero",
		"32902": "!write 0x8086 if it is decimal, or 0x32902 if",
	}},
	"device": {func(text string) (string, error) {
		vendor, device, err := ParseDevice(text)
		if vendor == 0 {
			return fmt.Sprintf("0x%04x", device), err
		}
		return fmt.Sprintf("0x%04x:0x%04x", vendor, device), err
	}, map[string]string{
		"2204": "0x2204", "0412": "0x0412", "1e04": "0x1e04", "10DE:2204": "0x10de:0x2204", "0x10de : 0x2204": "0x10de:0x2204",
		"nvidia:2204": "0x10de:0x2204", `PCI\VEN_10DE&DEV_2204&SUBSYS_40431458&REV_A1`: "0x10de:0x2204", "DEV_2204": "0x2204",
		"VENDOR= 0x10de, DEVICE=0x2204 [NVIDIA GeForce RTX 3090]": "0x10de:0x2204", "Device ID: 0x9A49": "0x9a49",
		"01:00.0 VGA compatible controller [0300]: NVIDIA Corporation GA102 [GeForce RTX 3090] [10de:2204] (rev a1)": "0x10de:0x2204",
		"0x220410DE": "0x10de:0x2204", "10de2204": "0x10de:0x2204", "0x36334330": "0x36334330",
		"RTX 3090": `!use the key "name"`, "10de:": "!not a hex ID", "nvida:2204": "!did you mean", "39497": "!write 0x9a49 if it is decimal",
		"0x10de8086": "!write 10de:8086 or 8086:10de", "0": "!is zero", "10de:0000": "!is zero", "0:2204": "!is zero",
	}},
	"address": {ParseAddress, map[string]string{
		"0000:01:00.0": "0000:01:00.0", "01:00.0": "0000:01:00.0", "00000000:0A:00.0": "0000:0a:00.0", "pci-0000_01_00_0": "0000:01:00.0",
		"pci:0000:c5:00.0": "0000:c5:00.0", "pci@0000:01:00.0": "0000:01:00.0", "10000:01:00.0": "10000:01:00.0",
		"PCI bus 10, device 0, function 0": "0000:0a:00.0", "PCI:1:0:0": "0000:01:00.0", "PCI:1@0:0:0": "0000:01:00.0", "PCI:10@1:0:0": "0001:0a:00.0",
		"PCI:193:0:0": "0000:c1:00.0",
		"PCI:10:0:0":  "!write 0000:0a:00.0 if it is decimal, as in xorg.conf, or 0000:10:00.0 if",
		"0000:01:00":  "!not a PCI address", "0000:01:20.0": "!not a PCI address", "0000:01:00.8": "!not a PCI address",
		"00g0:01:00.0": "!not a PCI address", "": "!not a PCI address",
	}},
	"LUID": {func(text string) (string, error) {
		luid, err := ParseLUID(text)
		return fmt.Sprintf("%#x", luid), err
	}, map[string]string{
		"0x1A2B3": "0x1a2b3", "1a2b3": "0x1a2b3", "0000000000012345": "0x12345", "0x0_0x1A2B3": "0x1a2b3", "0,107187": "0x1a2b3",
		"LUID={0,107187}": "0x1a2b3", "-1, 4294967295": "0xffffffffffffffff", "luid_0x00000000_0x0001A2B3_phys_0": "0x1a2b3",
		"0x80000000_0x80000000": "0x8000000080000000", "b3a20100-00000000": "!not a hex number", "0:0x1a2b3": "0x1a2b3", "00000000:00012345": "0x12345",
		"0:24084": "!write 0x5e14 if it is decimal, or 0x24084 if", "107187": "!write 0x1a2b3 if it is decimal, or 0x107187 if",
		"0": "!is zero", "0,4294967296": "!not a hex number", "0x0_0x-1": "!not a hex number", "1,2,3": "!not a hex number", "": "!not a hex number",
	}},
	"UUID": {func(text string) (string, error) {
		uuid, err := ParseUUID(text)
		return fmt.Sprintf("%x", uuid), err
	}, map[string]string{
		"GPU-0123ABCD-4567-89ab-cdef-0123456789ab": "0123abcd456789abcdef0123456789ab",
		"{0123abcd456789abcdef0123456789ab}":       "0123abcd456789abcdef0123456789ab",
		"0123abcd":                                 "!not 32 hex digits",
	}},
}

func TestParsers(t *testing.T) {
	for name, p := range parsers {
		for text, want := range p.cases {
			got, err := p.parse(text)
			if part, bad := strings.CutPrefix(want, "!"); bad && (err == nil || !strings.Contains(err.Error(), part)) || !bad && (err != nil || got != want) {
				t.Errorf("%s %q: got %s, %v; want %s", name, text, got, err, want)
			}
		}
	}
}

func TestVendorsHaveOneNameEach(t *testing.T) {
	for _, v := range vendors {
		for _, id := range v.ids {
			if VendorName(id) != v.name {
				t.Errorf("%#x is both %s and %s", id, v.name, VendorName(id))
			}
		}
		for _, alias := range append([]string{v.name}, v.aliases...) {
			if name, _, err := ParseVendor(alias); name != v.name {
				t.Errorf("%q gives %q, %v", alias, name, err)
			}
		}
	}
}

// FuzzParsers checks that each parser's result reads back as itself, and that
// no error repeats a long or multi-line text.
func FuzzParsers(f *testing.F) {
	for _, p := range parsers {
		for text := range p.cases {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for name, p := range parsers {
			result, err := p.parse(text)
			if err != nil {
				if len(err.Error()) > 1200 || strings.Contains(err.Error(), "\n") {
					t.Errorf("%s: %v", name, err)
				}
			} else if again, err := p.parse(result); again != result || err != nil {
				t.Errorf("%s %q gives %s, and that gives %s, %v", name, text, result, again, err)
			}
		}
	})
}
