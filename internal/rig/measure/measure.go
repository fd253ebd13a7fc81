// Package measure is what the benchmarks share. Each runs a piece of gpuselect
// and its baseline in turns, and reports their ratio, which means the same on a
// faster or a busier machine.
package measure

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// Compare runs both in turns. It reports the median time of each, and the
// median ratio of the first to the second.
func Compare(b *testing.B, name string, first func() time.Duration, baseline string, second func() time.Duration) {
	b.Helper()
	first() // warms caches and loads drivers
	second()
	var firsts, seconds, ratios []float64
	for b.Loop() {
		x, y := float64(first()), float64(second())
		firsts, seconds, ratios = append(firsts, x), append(seconds, y), append(ratios, x/y)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(firsts)/1e3, name+"-µs")
	b.ReportMetric(median(seconds)/1e3, baseline+"-µs")
	b.ReportMetric(median(ratios), name+"/"+baseline)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// Timed returns the mean time of n calls.
func Timed(n int, f func()) func() time.Duration {
	return func() time.Duration {
		start := time.Now()
		for range n {
			f()
		}
		return time.Since(start) / time.Duration(n)
	}
}

// Check ends the benchmark on an error.
func Check(tb testing.TB, err error) {
	if err != nil {
		tb.Helper()
		tb.Fatal(err)
	}
}

// Request makes a quarter of PolicyText's rules apply.
var Request = policy.Request{App: "cad"}

// PolicyText returns n rules, half of whose conditions are expressions.
func PolicyText(n int) string {
	var text strings.Builder
	text.WriteString(policyHead)
	for i := range n {
		fmt.Fprintf(&text, ruleFormats[i%len(ruleFormats)], i)
	}
	return text.String()
}

const policyHead = `version: 1
deny:
  - gpu: {vendor: nvidia, driver_version: "< 535"}
    backend: vulkan
rules:
`

// ruleFormats each take the number of the rule.
var ruleFormats = []string{
	`  - name: rule-%[1]d
    when: {app: [app-%[1]d, "tool-%[1]d*"], on_battery: false}
    gpu: {kind: discrete, min_vram: 4GiB}
    backend: [d3d11, vulkan]
`,
	`  - name: rule-%[1]d
    when: app.name == "signage" and "screen-%[1]d" in app.tags
    gpu: {output: HDMI-A-%[1]d}
`,
	`  - name: rule-%[1]d
    when: {app: [cad, viewer-%[1]d]}
    gpu: gpu.vendor == "nvidia" and gpu.vram >= size("%[1]dGiB")
    power: high
`,
	`  - name: rule-%[1]d
    when: host.on_battery and app.name != "app-%[1]d"
    gpu: gpu.kind == "integrated"
`,
}

// Policy parses PolicyText.
func Policy(tb testing.TB, rules int) *policy.Policy {
	tb.Helper()
	p, err := config.Parse("policy.yaml", []byte(PolicyText(rules)))
	Check(tb, err)
	return p
}

// FourGPUs returns a workstation with an integrated GPU and three cards.
func FourGPUs() *hw.Machine {
	gpus := []hw.GPU{
		{
			Address: "0000:00:02.0", Name: "Iris Xe Graphics", Vendor: "intel", Driver: "i915",
			VendorID: 0x8086, DeviceID: 0x9a49, Kind: hw.KindIntegrated, Outputs: []string{"eDP-1"},
		},
		{
			Address: "0000:01:00.0", Name: "GeForce RTX 3090", Vendor: "nvidia", Driver: "nvidia",
			VendorID: 0x10de, DeviceID: 0x2204, Kind: hw.KindDiscrete, VRAM: 24 << 30,
		},
		{
			Address: "0000:02:00.0", Name: "GeForce RTX 3060", Vendor: "nvidia", Driver: "nvidia",
			VendorID: 0x10de, DeviceID: 0x2503, Kind: hw.KindDiscrete, VRAM: 12 << 30,
		},
		{
			Address: "0000:03:00.0", Name: "Radeon RX 6800", Vendor: "amd", Driver: "amdgpu",
			VendorID: 0x1002, DeviceID: 0x73bf, Kind: hw.KindDiscrete, VRAM: 16 << 30, Outputs: []string{"DP-1"},
		},
	}
	for i := range gpus {
		g := &gpus[i]
		g.ID = "pci:" + g.Address
		g.DriverVersion, g.RenderNode = "550.78", "/dev/dri/renderD128"
		g.External, g.Boot = hw.No, hw.No
	}
	return &hw.Machine{Host: hw.Host{OS: hw.Linux, Arch: "amd64", Name: "ws-01", OnBattery: hw.No}, GPUs: gpus}
}
