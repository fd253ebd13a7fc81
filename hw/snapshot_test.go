package hw_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/gpuselect/gpuselect/hw"
)

func exampleSnapshots(tb testing.TB) map[string][]byte {
	tb.Helper()
	paths, _ := filepath.Glob("../examples/machines/*.json")
	if len(paths) == 0 {
		tb.Fatal("no example snapshots")
	}
	examples := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		examples[path] = bytes.ReplaceAll(data, []byte("\r"), nil)
	}
	return examples
}

func TestExamplesAreAsWritten(t *testing.T) {
	for path, data := range exampleSnapshots(t) {
		m, err := hw.ReadSnapshot(path)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(string(data), string(checkRoundTrip(t, m))); diff != "" {
			t.Errorf("%s (-file +written):\n%s", path, diff)
		}

		// What PowerShell's > makes of it.
		saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")))
		if again, err := hw.ParseSnapshot(path, saved); err != nil || !cmp.Equal(m, again) {
			t.Errorf("%s in UTF-16: %+v, %v", path, again, err)
		}
	}
}

func TestEveryFieldIsReadBack(t *testing.T) {
	checkRoundTrip(t, &hw.Machine{
		Host: hw.Host{OS: hw.Windows, Arch: "arm64", Name: "<b>\"é\"\n&</b>", OnBattery: hw.Yes},
		GPUs: []hw.GPU{{
			ID: "a", Name: "n", Vendor: "qualcomm", VendorID: 0x4d4f4351, DeviceID: 0x36334330, Kind: hw.KindVirtual, Address: "10000:01:00.0",
			Driver: "d", DriverVersion: "535.100", VRAM: 1<<64 - 1, External: hw.Yes, Boot: hw.No, Outputs: []string{"x", "y"},
			OutputsUnknown: true, CardNode: "c", Vulkan: hw.Yes, RenderNode: "r", LUID: 1<<64 - 1, RegistryID: 0x1234567890, UUID: hw.UUID{15: 1}, Unusable: "u",
		}},
	})
}

// withGPU returns a snapshot whose second line holds the members of a GPU.
func withGPU(members string) string {
	return `{"version": 1, "host": {"os": "linux"}, "gpus": [{` + "\n" + members + "}]}"
}

func TestValuesAreNormalised(t *testing.T) {
	for members, want := range map[string]hw.GPU{
		`"id": "a"`:           {ID: "a"},
		`"id": "PCI:01:00.0"`: {ID: "PCI:01:00.0", Address: "0000:01:00.0"},
		`"id": "pci:left"`:    {ID: "pci:left"},
		`"ID": " a ", "Address": "00000000:0A:00.0"`:                 {ID: "a", Address: "0000:0a:00.0"},
		`"id": "a", "kind": "iGPU"`:                                  {ID: "a", Kind: hw.KindIntegrated},
		`"id": "a", "vendor": "NVIDIA Corporation"`:                  {ID: "a", Vendor: "nvidia", VendorID: 0x10de},
		`"id": "a", "vendor": "8086"`:                                {ID: "a", Vendor: "intel", VendorID: 0x8086},
		`"id": "a", "vendor": "ATI", "vendor_id": "1022"`:            {ID: "a", Vendor: "amd", VendorID: 0x1022},
		`"id": "a", "vendor_id": "8086", "device_id": "0412"`:        {ID: "a", Vendor: "intel", VendorID: 0x8086, DeviceID: 0x412},
		`"id": "a", "vendor": "Newcomer", "vendor_id": "0xABCD"`:     {ID: "a", Vendor: "newcomer", VendorID: 0xabcd},
		`"id": "a", "driver_version": 535.100, "vram": 4.0e9`:        {ID: "a", DriverVersion: "535.100", VRAM: 4e9},
		`"id": "a", "outputs": "DP-1", "luid": "0x0_0x1A2B3"`:        {ID: "a", Outputs: []string{"DP-1"}, LUID: 0x1a2b3},
		`"id": "a", "registry_id": "4294968737000000"`:               {ID: "a", RegistryID: 0x4294968737000000},
		`"new": {"id": ["}", "\"]"]}, "new": 1, "\u0069d": "\u00e9"`: {ID: "é"},
		`"id": "a", "vendor_id": "", "luid": null, "uuid": "", "boot": "", "vram": null, "kind": "", "address": "", "outputs": [null, ""]`: {ID: "a"},
	} {
		if want.Kind == "" {
			want.Kind = hw.KindUnknown
		}
		m, err := hw.ParseSnapshot("m.json", []byte(withGPU(members)))
		if err != nil {
			t.Errorf("%s: %v", members, err)
		} else if diff := cmp.Diff([]hw.GPU{want}, m.GPUs); diff != "" {
			t.Errorf("%s (-want +got):\n%s", members, diff)
		}
	}
}

const howToSave = " (`gpuselect list --json` writes a snapshot)"

var badSnapshots = map[string]string{
	" \n":                     "1:1: the file is empty" + howToSave,
	"[]":                      "1:1: a snapshot is an object, not a list" + howToSave,
	"version: 1":              `1:1: JSON cannot read this value without double quotation marks (write "version: 1")`,
	"{\r\n\"é\": 1,}":         `2:7: JSON allows no comma before "}" (remove it)`,
	"{ // mine\n}":            "1:3: JSON has no comments (remove it; a policy can have them in YAML or TOML)",
	"{\"version\": 1\n":       `2:1: expected "," or "}"`,
	"{}\n{}":                  "2:1: text follows the end of the JSON value (check the braces)",
	"{}":                      `1:1: "version" is missing` + howToSave,
	`{"version": "1"}`:        "1:13: version: must be a number, not a string",
	`{"version": 0}`:          "1:13: there is no version 0 (write 1)",
	`{"host":3, "version":2}`: "1:22: version 2 is newer than this gpuselect, which reads version 1 (upgrade it)",
	`{"version": 1}`:          `1:1: "host" is missing (write at least "host": {"os": "linux"})`,

	`{"version": 1, "host": "a"}`:                          "1:24: host: must be an object, not a string",
	`{"version": 1, "host": {}}`:                           `1:24: the host has no "os" (use linux, windows or darwin)`,
	`{"version": 1, "host": {"os": "linx"}}`:               `1:31: os: unknown os "linx" (did you mean "linux"?)`,
	`{"version": 1, "host": {"os": "macOS"}, "gpus": {}}`:  "1:49: gpus: must be a list, not an object",
	`{"version": 1, "host": {"os": "linux"}, "gpus": [1]}`: "1:50: each GPU must be an object, not a number",

	withGPU(`"name": "a"`):                 `1:50: this GPU has no "id" (give it one such as "pci:0000:01:00.0")`,
	withGPU(`"id": 1`):                     "2:7: id: must be a string, not a number",
	withGPU(`"id": "Software"`):            `2:7: id: "software" is the software renderer, which every machine has (leave this GPU out)`,
	withGPU(`"id": "a"}, {"id": "A"`):      `2:20: id: an earlier GPU is also "A" (give each its own)`,
	withGPU(`"vram": 1, "VRAM": 2`):        `2:12: "vram" stands twice in this object (remove one)`,
	withGPU(`"kind": "discreet"`):          `2:9: kind: unknown kind "discreet" (did you mean "discrete"?)`,
	withGPU(`"vendor_id": "10dx"`):         `2:14: vendor_id: ID "10dx" is not a hexadecimal ID such as 0x10de`,
	withGPU(`"vendor_id": 8086`):           `2:14: vendor_id: must be a hex string, not a number (write "0x1f96" if 8086 is decimal, or "0x8086" if it is hexadecimal)`,
	withGPU(`"device_id": 1e04`):           "2:14: device_id: must be a hex string, not a number (put it in quotes)",
	withGPU(`"luid": 107187`):              `2:9: luid: must be a hex string, not a number (write "0x1a2b3" if 107187 is decimal, or "0x107187" if it is hexadecimal)`,
	withGPU(`"registry_id": "4294968737"`): `2:16: registry_id: ID "4294968737" is ambiguous: write 0x1000005a1 if it is decimal, or 0x4294968737 if it is hexadecimal`,
	withGPU(`"uuid": "12"`):                `2:9: uuid: UUID "12" is not 32 hex digits, with or without dashes`,
	withGPU(`"address": "left"`):           `2:12: address: address "left" is not a PCI address such as 0000:01:00.0 or 01:00.0`,
	withGPU(`"vram": -1`):                  "2:9: vram: -1 is not a whole number between 0 and 2^64",
	withGPU(`"vram": NaN`):                 "2:9: NaN is no number in JSON (write the value, or leave the key out)",
	withGPU(`"vram": "4GiB"`):              "2:9: vram: must be a number, not a string",
	withGPU(`"boot": "false"`):             "2:9: boot: must be true or false, not a string",
	withGPU(`"outputs": [1]`):              "2:12: outputs: each element must be a string, not a number",

	withGPU("\"name\": \"\xc7\xe8\xeb\xee\""):                  "2:10: the file is not valid UTF-8, and this line does not look like Windows-1252 (save the file as UTF-8)",
	withGPU(`"id": "a", "vendor": "amd", "vendor_id": "10de"`): `1:50: vendor "amd" and vendor_id 0x10de disagree (correct one, or leave it out)`,
}

func TestSnapshotErrors(t *testing.T) {
	for text, want := range badSnapshots {
		if m, err := hw.ParseSnapshot("m.json", []byte(text)); m != nil || err == nil || err.Error() != "m.json:"+want {
			t.Errorf("%s\n got %v\nwant m.json:%s", text, err, want)
		}
	}
}

func TestUnreadableSnapshots(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.json")
	if _, err := hw.ReadSnapshot(path); !errors.Is(err, fs.ErrNotExist) || strings.Count(err.Error(), path) != 1 {
		t.Errorf("a missing file gave %v", err)
	}
	if err := os.WriteFile(path, make([]byte, 1<<20+1), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := hw.ReadSnapshot(path); err == nil || err.Error() != path+": the file is larger than the limit of 1024 KiB" {
		t.Errorf("a large file gave %v", err)
	}
}

func FuzzParseSnapshot(f *testing.F) {
	for _, data := range exampleSnapshots(f) {
		f.Add(data)
	}
	for text := range badSnapshots {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := hw.ParseSnapshot("m.json", data)
		if err == nil {
			checkRoundTrip(t, m)
		} else if !strings.HasPrefix(err.Error(), "m.json:") || len(err.Error()) > 2000 {
			t.Errorf("the error lacks its place, or is too long: %v", err)
		}
	})
}

func BenchmarkParseSnapshot(b *testing.B) {
	data := exampleSnapshots(b)[filepath.FromSlash("../examples/machines/workstation.json")]
	b.Run("hw", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := hw.ParseSnapshot("m.json", data); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("json.Unmarshal", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if err := json.Unmarshal(data, new(hw.Machine)); err != nil {
				b.Fatal(err)
			}
		}
	})
}
