package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

func TestTheWindowsBuild(t *testing.T) {
	windows := rig.Wine(t)
	program := rig.Build(t, "windows", "./cmd/gpuselect")
	library := windows.Path(rig.WindowsANGLE(t))
	run := func(t *testing.T, policy string, args ...string) rig.Result {
		t.Helper()
		config := windows.Path(writeFile(t, "p.yaml", policy))
		return windows.Run(t, rig.Command{Program: program, Args: append([]string{"--config", config, "--library", library}, args...)})
	}

	machine, err := hw.ParseSnapshot("list", []byte(run(t, "", "list", "--json").Stdout))
	if err != nil || len(machine.GPUs) != 1 || machine.GPUs[0].LUID == 0 || machine.Host.OS != hw.Windows {
		t.Fatalf("list gave %+v, %v", machine, err)
	}
	adapter := machine.GPUs[0]

	for _, tc := range []struct {
		name, rule, gpu, backend, renderer string
		failures                           int
	}{
		{"a LUID rule on D3D11", fmt.Sprintf("gpu: {luid: %v}, fallback: none", adapter.LUID), adapter.ID, "d3d11", "Direct3D11 vs_5_0", 0},
		{"feature level 10.1", `backend: d3d11, display: {max_version: "10.1", automatic_trim: true}`, adapter.ID, "d3d11", "Direct3D11 vs_4_1", 0},
		{"D3D9", "backend: d3d9", adapter.ID, "d3d9", "Direct3D9", 0},
		{"WARP", "display: {device_type: warp}", "software", "d3d11", "Direct3D11", 0},
		{"a reference device falls back", "backend: d3d11, display: {device_type: reference}", adapter.ID, "d3d11", "Direct3D11", 1},
	} {
		t.Run(tc.name, func(t *testing.T) {
			out := run(t, "rules: [{"+tc.rule+"}]", "probe", "--json", "--timeout", "1m")
			r := decode(t, out.Stdout)
			if r.GPU != tc.gpu || r.Backend != tc.backend || !strings.Contains(r.Renderer, tc.renderer) || len(r.Attempts) != tc.failures {
				t.Errorf("got %+v", out)
			}
			if tc.backend == "d3d11" && r.Verified == r.Software {
				t.Errorf("only the adapter can be verified, since Wine reports it for WARP too: %+v", r)
			}
		})
	}

	t.Run("D3D11 falls back to D3D9", func(t *testing.T) {
		out := windows.Run(t, rig.Command{Program: program, Args: []string{"probe", "--json", "--timeout", "1m", "--library", library},
			Env: []string{"WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe,d3d11="}})
		if r := decode(t, out.Stdout); r.GPU != adapter.ID || r.Backend != "d3d9" || len(r.Attempts) != 1 {
			t.Errorf("got %+v", out)
		}
	})
	t.Run("run passes on variables and the status", func(t *testing.T) {
		out := run(t, "rules: [{env: {CARD: '${gpu.vendor}'}}]", "run", "--", "cmd", "/c", "set CARD& exit 7")
		if out.Status != 7 || !strings.Contains(out.Stdout, "CARD="+adapter.Vendor) {
			t.Errorf("got %+v", out)
		}
	})
	t.Run("a batch file gets no argument that cmd.exe would run", func(t *testing.T) {
		out := run(t, "rules: [{args: 'a & echo no'}]", "run", "--", windows.Path(writeFile(t, "x.bat", "@echo started\r\n")))
		if out.Status != exitCannotExec || out.Stdout != "" {
			t.Errorf("got %+v", out)
		}
	})
}
