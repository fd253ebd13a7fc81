package rules_test

import (
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// The IDs are short so that a decision reads as one line.
var (
	intel = hw.GPU{
		ID: "intel", Name: "Intel(R) Iris(R) Xe Graphics", Vendor: "intel", VendorID: 0x8086, DeviceID: 0x0412,
		Kind: hw.KindIntegrated, Address: "0000:00:02.0", Driver: "i915", External: hw.No, Boot: hw.Yes, Outputs: []string{"eDP-1"},
	}
	nvidia = hw.GPU{
		ID: "nvidia", Name: "GeForce RTX 3090", Vendor: "nvidia", VendorID: 0x10de, DeviceID: 0x2204,
		Kind: hw.KindDiscrete, Address: "0000:01:00.0", Driver: "nvidia", DriverVersion: "535.100.02", VRAM: 24 << 30,
		External: hw.No, Boot: hw.No, LUID: 0x1a2b3, UUID: hw.UUID{0xab, 15: 0xcd},
	}
	amd = hw.GPU{
		ID: "amd", Name: "Radeon RX 6600/6600 XT", Vendor: "amd", VendorID: 0x1002, DeviceID: 0x1e04,
		Kind: hw.KindDiscrete, Address: "0000:0a:00.0", Driver: "amdgpu", VRAM: 4 << 30, External: hw.Yes,
	}
	blank = hw.GPU{ID: "blank"}
)

func machine(os hw.OS, gpus ...hw.GPU) *rules.Facts {
	return rules.FactsOf(&hw.Machine{Host: hw.Host{OS: os, Name: "WS-01", OnBattery: hw.No}, GPUs: gpus})
}

func compile(tb testing.TB, text string) *rules.Program {
	tb.Helper()
	p, err := config.Parse("p.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	program, err := rules.Compile(p)
	if err != nil {
		tb.Fatal(err)
	}
	return program
}

func decide(tb testing.TB, text string, facts *rules.Facts, req policy.Request) *rules.Decision {
	tb.Helper()
	d, err := compile(tb, text).Decide(facts, req)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// order returns the GPUs of a decision, as in "nvidia intel software".
func order(d *rules.Decision) string {
	var ids []string
	for i, c := range d.Candidates {
		if i == 0 || d.Candidates[i-1].GPU != c.GPU {
			ids = append(ids, c.GPU.ID)
		}
	}
	return strings.Join(ids, " ")
}

// candidates returns all of a decision, as in "nvidia/vulkan software/d3d11/warp".
func candidates(d *rules.Decision) string {
	var all []string
	for _, c := range d.Candidates {
		all = append(all, strings.TrimSuffix(c.GPU.ID+"/"+string(c.Backend)+"/"+string(c.Display().DeviceType.Value), "/"))
	}
	return strings.Join(all, " ")
}
