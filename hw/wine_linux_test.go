package hw_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestWindowsBuildListsTheAdapterAndMatchesItsLUID(t *testing.T) {
	windows := rig.Wine(t)
	program := rig.Build(t, "windows", "./cmd/gpuselect")
	run := func(args ...string) []byte {
		r := windows.Run(t, rig.Command{Program: program, Args: args})
		if r.Status != 0 {
			t.Fatalf("%s: exit status %d\n%s%s", args, r.Status, r.Stdout, r.Stderr)
		}
		return []byte(r.Stdout)
	}

	m, err := hw.ParseSnapshot("list", run("list", "--json"))
	must(t, err)
	if m.Host.OS != hw.Windows || m.Host.OnBattery == hw.Unknown || len(m.GPUs) != 1 {
		t.Fatalf("want Windows with its power source and one adapter, got %+v", m)
	}
	// Wine has neither DXCore nor D3DKMT's queries, and so gives no address.
	g := m.GPUs[0]
	if g.ID != "dxgi:10de:06cd" || g.Name != "NVIDIA GeForce GTX 470" || g.Vendor != "nvidia" || g.Kind != hw.KindDiscrete ||
		g.LUID == 0 || g.VRAM < 1<<20 || strings.Count(g.DriverVersion, ".") != 3 || strings.Join(g.Outputs, " ") != "DISPLAY1" {
		t.Errorf("got %+v", g)
	}

	policy := filepath.Join(t.TempDir(), "policy.yaml")
	const rules = "version: 1\nrules:\n- {name: other, gpu: {luid: %s}}\n- {name: listed, gpu: {luid: %s}}\n"
	must(t, os.WriteFile(policy, fmt.Appendf(nil, rules, g.LUID+1, g.LUID), 0o644))
	var plan struct{ Candidates []struct{ GPU, Rule string } }
	must(t, json.Unmarshal(run("plan", "--json", "--config", windows.Path(policy)), &plan))
	if c := plan.Candidates; len(c) == 0 || c[0].GPU != g.ID || c[0].Rule != "listed" {
		t.Errorf("the candidates are %+v", c)
	}
}
