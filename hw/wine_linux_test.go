package hw_test

import (
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestDiscoverUnderWine(t *testing.T) {
	windows := rig.Wine(t)
	tests := windows.BuildTests(t, "./hw")
	tests.Args = append(tests.Args, "-test.run=^TestDiscoverDescribesThisMachine$")
	r := windows.Run(t, tests)
	start, end := strings.Index(r.Stdout, "{"), strings.LastIndex(r.Stdout, "}")
	if r.Status != 0 || start < 0 {
		t.Fatalf("exit status %d\n%s%s", r.Status, r.Stdout, r.Stderr)
	}
	m, err := hw.ParseSnapshot("the log", []byte(r.Stdout[start:end+1]))
	if err != nil {
		t.Fatal(err)
	}
	if m.Host.OS != hw.Windows || m.Host.OnBattery == hw.Unknown || len(m.GPUs) != 1 {
		t.Fatalf("want Windows with its power source and one adapter:\n%s", r.Stdout)
	}
	// Wine has neither DXCore nor D3DKMT's queries, and so gives no address.
	g := m.GPUs[0]
	if g.ID != "dxgi:10de:06cd" || g.Name != "NVIDIA GeForce GTX 470" || g.Vendor != "nvidia" || g.Kind != hw.KindDiscrete ||
		g.LUID == 0 || g.VRAM < 1<<20 || strings.Count(g.DriverVersion, ".") != 3 || strings.Join(g.Outputs, " ") != "DISPLAY1" {
		t.Errorf("got %+v", g)
	}
}
