package rules_test

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/rules"
)

func matching(t *testing.T, condition string, facts *rules.Facts) string {
	t.Helper()
	d := decide(t, fmt.Sprintf("rules:\n- fallback: none\n  gpu: %s\n", condition), facts, request{})
	if d.Failed() {
		t.Errorf("%s: %s", condition, d.Warnings())
	}
	return order(d)
}

func TestValuesAsPeoplePasteThem(t *testing.T) {
	facts := machine(hw.Linux, intel, nvidia, amd, blank)
	for want, conditions := range map[string][]string{
		"intel": {
			"vendor: 8086", "vendor: 0x8086", "vendor: Intel Corporation", "vendor: Intel(R) Corporation", "device: 0412", "device: 8086:0412",
			"name: Iris Xe Graphics", "name: intel(r) iris*", "output: edp-?", "boot: yes", "kind: iGPU", "driver: I915",
		},
		"nvidia": {
			"vendor: NVIDIA Corporation", "vendor: 10DE", "vendor: 'NVIDIA Corporation [10de]'", `vendor: 'PCI\VEN_10DE&DEV_2204'`,
			`device: 'PCI\VEN_10DE&DEV_2204&SUBSYS_147D10DE&REV_A1'`, "device: 2204", "device: '[10de:2204]'", "device: 0x220410DE",
			"device: 'VENDOR= 0x10de, DEVICE=0x2204'", "address: 01:00.0", "address: 00000000:01:00.0", "address: pci-0000_01_00_0",
			"address: 'PCI bus 1, device 0, function 0'", "luid: 0x1A2B3", "luid: 1a2b3", "luid: 0x0_0x1A2B3", "luid: '0,107187'",
			"uuid: ab0000000000000000000000000000cd", "uuid: GPU-AB000000-0000-0000-0000-0000000000CD",
			"name: NVIDIA GeForce RTX 3090", "name: 'GA102 [GeForce RTX 3090]'", "name: '*rtx*'", "name: 'NVIDIA Corporation GA102 [GeForce RTX 3090] (rev a1)'", "min_vram: 4.5 GB", "min_vram: 24576MiB",
			"driver_version: 535.100", "driver_version: 535", "driver_version: '> 535.54'", "driver_version: '>= 535, < 550'",
			"driver_version: '<= 535'", "driver_version: 535.*", "boot: off",
		},
		"amd": {
			"vendor: 1002", "vendor: ATI", "vendor: 'Advanced Micro Devices, Inc. [AMD/ATI]'", "device: 1e04", "address: 0A:00.0",
			"name: '*6600/*'", "external: on", "kind: discrete, vendor: [intel, amd]",
		},
		"nvidia amd":   {"min_vram: 4GiB", "min_vram: 4 GB", "min_vram: 4294967296", "min_vram: 0", "driver: [nv*, amd*]"},
		"intel nvidia": {"external: false"},
		"blank":        {"kind: unknown", "id: BLANK"},
		"":             {"driver_version: 535.1", "driver_version: ['< 535', '>= 540']", "driver_version: '> 535'", "device: 8086:2204", "name: RTX"},
	} {
		for _, c := range conditions {
			if got := matching(t, "{"+c+"}", facts); got != want {
				t.Errorf("%s: got %q, want %q", c, got, want)
			}
		}
	}
}

func TestExpressions(t *testing.T) {
	facts := machine(hw.Linux, intel, nvidia, amd, blank)
	for want, expressions := range map[string][]string{
		"nvidia": {
			`gpu.vendor == "NVIDIA"`, `"10de" == gpu.vendor`, `gpu.vendor_id == 0x10de`, `gpu.device_id == 2204`, `gpu.luid == "0,107187"`,
			`gpu.name contains "RTX"`, `gpu.name matches "RTX \\d+$"`, `upper(gpu.name) contains "RTX"`, `glob(gpu.name, "NVIDIA*")`,
			`gpu.driver_version > "535.54"`, `gpu.driver_version == 535.100`, `version(gpu.driver_version, "< 1000")`, `"99" < gpu.driver_version`,
			`gpu.vram > "4 GB"`, `gpu.vram > size("4GiB")`, `gpu.vram == max(map(gpus, .vram))`, `let v = gpu.vendor; v == "Nvidia Corporation"`,
			`!gpu.boot`, `all(gpus, #.vram == 0 or #.vram <= gpu.vram)`, `gpu.address == "01:00.0" and host.name == "ws-01"`,
			`gpu.device_id >= 0x2000`, `gpu.device_id in 0x2200..0x22ff`, `gpu.vram in size("8GiB")..size("32GiB")`,
			`gpu?.driver_version < "1000"`, `let bad = ["2204"]; gpu.device_id in bad`, `any(["2204", "73bf"], # == gpu.device_id)`,
			`gpu.name contains "NVIDIA"`, `glob(gpu.name, ["*Arc*", "*RTX*"])`, `lower(gpu.vendor) == "10DE"`,
			`gpu.id == find(gpus, .vram > "8GiB")?.id`, `gpu.id == find(gpus, .vram > "8GiB").id and "ATI" in map(gpus, .vendor)`,
			`find(gpus, .kind == "virtual") == nil and gpu.vendor == "nvidia"`, `let re = "RTX\\D"; gpu.name matches re`,
			`let big = gpu.vram > "8GiB" or gpu.name == "x"; big`, `gpus?.[3]?.id == gpu.id`,
		},
		"intel": {`"EDP-1" in gpu.outputs`, `any(gpu.outputs, # startsWith "eDP")`, `gpu.vendor_id == 8086`, `gpu.vendor not in ["ATI", "nvidia"]`,
			`first(gpu.outputs) == "eDP-1"`, `gpu.outputs?.[0] == "eDP-1"`},
		// An unknown fact matches nothing, whichever way it is tested.
		"amd": {
			`gpu.vram < "8GiB"`, `not (gpu.vram >= "8GiB")`, `gpu.vram / 1024 ** 3 < 8`, `let gb = gpu.vram / 2 ** 30; gb < 8`,
			`gpu.external`, `gpu.external != false`, `!(gpu.vendor == "intel" or gpu.vendor == "nvidia")`, `gpu.device_id == 1e04`,
			`let big = gpu.vram > "8GiB"; not big`, `(gpu.vram > "8GiB") == false`, `gpu.vram > "8GiB" ? false : true`, `gpu?.vendor == "ATI"`,
		},
		"intel amd":   {`gpu.vendor != "nvidia"`, `not glob(gpu.name, "*RTX*")`},
		"intel blank": {`gpu.vram == 0`, `gpu.vram != 0 ? false : true`},
		"blank":       {`gpu.vendor == ""`},
		"": {`gpu.driver_version < "500"`, `not version(gpu.driver_version, "> 500")`, `none(gpus, .vram > "32GiB")`,
			`gpu.id == find(gpus, .kind == "virtual")?.id`, `host.arch == "x86_64"`},
	} {
		for _, e := range expressions {
			if got := matching(t, strconv.Quote(e), facts); got != want {
				t.Errorf("%s: got %q, want %q", e, got, want)
			}
		}
	}
}

func TestNVIDIAOnWindowsAnswersToBothNumbers(t *testing.T) {
	card := nvidia
	card.DriverVersion = "31.0.15.3623"
	for version, want := range map[string]string{
		"536.23": "nvidia", "31.0.15.3623": "nvidia", ">= 535": "nvidia", "< 31.0.15.4000": "nvidia", "< 535": "", "> 31.0.15.3623": "",
	} {
		if got := matching(t, fmt.Sprintf("{driver_version: %q}", version), machine(hw.Windows, card)); got != want {
			t.Errorf("%s: got %q, want %q", version, got, want)
		}
	}
}

func TestWhen(t *testing.T) {
	req := request{App: `C:\Apps\Blender-4.EXE`, Tags: []string{"Left"}, User: `CORP\kiosk`, Power: "high", Backend: "gl"}
	known, unknown := machine(hw.Darwin, intel), rules.FactsOf(&hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: []hw.GPU{intel}})
	for _, tc := range []struct {
		when  string
		facts *rules.Facts
		want  bool
	}{
		{"{app: [freecad, 'blender*'], tag: left, user: Kiosk}", known, true},
		{"{app: blender-4.exe, host: 'ws-*', os: macOS, on_battery: no}", known, true},
		{"{power: high-performance, backend: opengl}", known, true},
		{`app.name == "Blender-4.exe" and "LEFT" in app.tags`, known, true},
		{"{app: blender}", known, false},
		{"{app: 'blender*', tag: right}", known, false},
		{"{on_battery: false}", unknown, false},
		{"not host.on_battery", unknown, false},
		{"{host: '*'}", unknown, false},
	} {
		d := decide(t, "rules:\n- when: "+tc.when, tc.facts, req)
		if got := d.Candidates[0].Rule != nil; got != tc.want {
			t.Errorf("%s: got %v", tc.when, got)
		}
	}
}

func TestAGPUAnswersToItsNameAsEveryToolPrintsIt(t *testing.T) {
	for _, tc := range []struct {
		vendor, name string
		same, other  []string
	}{
		{"nvidia", "GeForce RTX 3090",
			[]string{"RTX 3090", "rtx3090", "NVIDIA RTX 3090", "RTX 30*", "GeForce® RTX™ 3090", "NVIDIA GeForce RTX 3090/PCIe/SSE2",
				"01:00.0 VGA compatible controller [0300]: NVIDIA Corporation GA102 [GeForce RTX 3090] [10de:2204] (rev a1)"},
			[]string{"RTX 3090 Ti", "RTX 309", "3090", "Quadro RTX 3090", "AMD RTX 3090", "GeForce", "GPU"}},
		{"nvidia", "GeForce RTX 3090 Ti", []string{"RTX 3090Ti"}, []string{"RTX 3090"}},
		{"nvidia", "GeForce RTX 3060 Mobile / Max-Q",
			[]string{"NVIDIA GeForce RTX 3060 Laptop GPU", "RTX 3060 Mobile", "RTX 3060 Max-Q", "*Laptop GPU", "GeForce RTX 3060 Mobile / Max-Q"},
			[]string{"RTX 3060", "Max-Q"}},
		{"nvidia", "NVIDIA GeForce RTX 3060 Laptop GPU", []string{"GA106M [GeForce RTX 3060 Mobile / Max-Q]"}, []string{"RTX 3060"}},
		{"nvidia", "GeForce RTX 2070 SUPER Mobile / Max-Q", []string{"GeForce RTX 2070 Super with Max-Q Design", "RTX 2070 Super"}, []string{"RTX 2070"}},
		{"nvidia", "GeForce RTX 3080 Lite Hash Rate", []string{"NVIDIA GeForce RTX 3080"}, []string{"RTX 3080 12GB"}},
		{"nvidia", "GeForce GTX 1060 6GB Rev. 2", []string{"GTX 1060 6 GB", "GTX 1060"}, []string{"GTX 1060 3GB"}},
		{"nvidia", "A100 PCIe 80GB", []string{"NVIDIA A100 80GB PCIe"}, []string{"NVIDIA A100-SXM4-80GB"}},
		{"nvidia", "Quadro RTX 6000/8000", []string{"Quadro RTX 8000", "RTX 6000"}, []string{"RTX 6000 Ada Generation"}},
		{"amd", "Radeon RX 6400/6500 XT/6500M",
			[]string{"RX 6400", "AMD Radeon RX 6500 XT (RADV NAVI24)", "AMD Radeon(TM) RX 6500M",
				"Advanced Micro Devices, Inc. [AMD/ATI] Navi 24 [Radeon RX 6400/6500 XT/6500M] (rev c1)"},
			[]string{"RX 6500", "RX 6400 XT"}},
		{"amd", "Radeon 540/540X/550/550X / RX 540X/550/550X", []string{"Radeon RX 550 Series", "Radeon 540"}, []string{"RX 540"}},
		{"amd", "Radeon RX 5500/5500M / Pro 5500M", []string{"AMD Radeon Pro 5500M"}, []string{"Radeon Pro 5500"}},
		{"intel", "UHD Graphics 770", []string{"UHD 770", "Mesa Intel(R) UHD Graphics 770 (ADL-S GT1)", "Intel Corporation UHD Graphics 770 (rev 04)"}, []string{"HD 770"}},
		{"intel", "Iris Xe Graphics", []string{"Intel(R) Xe Graphics (TGL GT2)", "Iris Xe"}, []string{"Iris Xe MAX"}},
		{"intel", "Arc A770", []string{"Intel(R) Arc(tm) A770 Graphics (DG2)", "A770"}, []string{"Arc A770M"}},
	} {
		facts := machine(hw.Linux, hw.GPU{ID: "it", Vendor: tc.vendor, Name: tc.name}, blank)
		for want, names := range map[string][]string{"it": tc.same, "": tc.other} {
			for _, name := range names {
				if got := matching(t, fmt.Sprintf("{name: %q}", name), facts); got != want {
					t.Errorf("%q on %q: got %q, want %q", name, tc.name, got, want)
				}
			}
		}
	}
}

func TestNamesWithAndWithoutTheirDressing(t *testing.T) {
	for _, tc := range []struct {
		key, have   string
		same, other []string
	}{
		{"host", "ws-01.corp.example", []string{"ws-01", "ws-0?", "ws-01.corp", "*.example"}, []string{"ws-01.lab.example", "ws", "corp"}},
		{"host", "ws-01", []string{"WS-01.corp.example"}, []string{"*.corp.example", "ws-011.corp.example"}},
		{"host", "10.0.0.1", []string{"10.0.0.1"}, []string{"10"}},
		{"user", "alice@corp.example", []string{"alice", "al?ce", "*@corp.example", `CORP\alice`}, []string{"alice@lab.example", `LAB\alice`}},
		{"user", `CORP\alice`, []string{"alice", `corp\Alice`, "alice@corp.example"}, []string{`LAB\alice`, "*corp*"}},
		{"user", "al.ice", []string{"al.ice@corp.example", `CORP\al.ice`}, []string{"al", "al.ice.x"}},
		{"app", "blender", []string{"Blender.app", "blender.desktop"}, []string{"*.app", "blender.sh"}},
		{"app", "/Applications/Blender.app", []string{"blender", "*.app"}, nil},
		{"app", "org.telegram.desktop", []string{"org.telegram.desktop", "org.telegram.desktop.desktop", "*.desktop"}, nil},
		{"output", "DP-1", []string{"card1-DP-1", "/sys/class/drm/card0-DP-1", "card1-DP-*"}, []string{"card1-DP-2", "DisplayPort-0"}},
		{"output", "DISPLAY1", []string{`\\.\DISPLAY1`, `\\.\DISPLAY1\Monitor0`}, []string{`\\.\DISPLAY2`}},
	} {
		facts := rules.FactsOf(&hw.Machine{Host: hw.Host{OS: hw.Linux, Name: tc.have}, GPUs: []hw.GPU{{ID: "it", Outputs: []string{tc.have}}}})
		section := map[bool]string{true: "gpu", false: "when"}[tc.key == "output"]
		for want, values := range map[bool][]string{true: tc.same, false: tc.other} {
			for _, value := range values {
				for _, list := range []string{"%q", "[a, b, c, d, e, f, g, %q]"} { // a long list is compiled in another way
					text := fmt.Sprintf("rules: [{%s: {%s: "+list+"}}]", section, tc.key, value)
					if d := decide(t, text, facts, request{App: tc.have, User: tc.have}); (d.Candidates[0].Rule != nil) != want {
						t.Errorf("%s on %q: want %v", text, tc.have, want)
					}
				}
			}
		}
	}
}

func TestAnIDThatWasWrittenAsAFraction(t *testing.T) {
	for _, gpu := range []string{"{vendor: 8086.0}", "{device: 2204.0}"} {
		d := decide(t, "rules: [{gpu: "+gpu+"}]", machine(hw.Linux, intel, nvidia), request{})
		if d.Candidates[0].Rule == nil {
			t.Errorf("%s matches nothing", gpu)
		}
	}
}
