package selector_test

import (
	"os"
	"testing"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector"
)

// TestMain opts in to isolation as an app's main does.
func TestMain(m *testing.M) {
	selector.ServeProbe()
	os.Exit(m.Run())
}

var (
	intel  = hw.GPU{ID: "pci:0000:00:02.0", Address: "0000:00:02.0", Vendor: "intel", VendorID: 0x8086, DeviceID: 0x9a49, Kind: hw.KindIntegrated, Driver: "i915", Outputs: []string{"eDP-1"}}
	nvidia = hw.GPU{ID: "pci:0000:01:00.0", Address: "0000:01:00.0", Vendor: "nvidia", VendorID: 0x10de, DeviceID: 0x2204, Kind: hw.KindDiscrete, Driver: "nvidia"}
	radeon = hw.GPU{ID: "pci:0000:03:00.0", Address: "0000:03:00.0", Vendor: "amd", VendorID: 0x1002, DeviceID: 0x73bf, Kind: hw.KindDiscrete, Driver: "amdgpu", RenderNode: "/dev/dri/renderD129"}
)

func twin(g hw.GPU) hw.GPU {
	g.ID, g.Address = "pci:0000:07:00.0", "0000:07:00.0"
	return g
}

func machine(os hw.OS, gpus ...hw.GPU) *hw.Machine {
	return &hw.Machine{Host: hw.Host{OS: os}, GPUs: gpus}
}

func newSelector(tb testing.TB, text string, m *hw.Machine, opts ...selector.Option) *selector.Selector {
	tb.Helper()
	p, err := config.Parse("p.yaml", []byte(text))
	check(tb, err)
	sel, err := selector.New(append(opts, selector.WithPolicy(p), selector.WithMachine(m))...)
	check(tb, err)
	return sel
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
