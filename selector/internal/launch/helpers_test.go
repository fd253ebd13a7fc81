package launch

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

func card(address, vendor, driver string, vendorID, deviceID hw.PCIID, kind hw.Kind) hw.GPU {
	return hw.GPU{ID: "pci:" + address, Address: address, Vendor: vendor, Driver: driver, VendorID: vendorID, DeviceID: deviceID, Kind: kind}
}

// with returns g with a screen on the connector, if one is given, and with what has been learnt of Vulkan.
func with(g hw.GPU, output string, vulkan hw.Flag) hw.GPU {
	g.Outputs, g.Vulkan = strings.Fields(output), vulkan
	return g
}

func edited(g hw.GPU, edit func(*hw.GPU)) hw.GPU {
	edit(&g)
	return g
}

func twin(g hw.GPU) hw.GPU {
	g.ID, g.Address = "pci:0000:07:00.0", "0000:07:00.0"
	return g
}

func linux(gpus ...hw.GPU) *hw.Machine { return &hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: gpus} }

var (
	intel   = with(card("0000:00:02.0", "intel", "i915", 0x8086, 0x9a49, hw.KindIntegrated), "eDP-1", hw.Unknown)
	nvidia  = card("0000:01:00.0", "nvidia", "nvidia", 0x10de, 0x2204, hw.KindDiscrete)
	nouveau = card("0000:01:00.0", "nvidia", "nouveau", 0x10de, 0x1f95, hw.KindDiscrete)
	radeon  = edited(card("0000:03:00.0", "amd", "amdgpu", 0x1002, 0x73bf, hw.KindDiscrete), func(g *hw.GPU) {
		g.Name, g.RenderNode, g.CardNode = "Radeon RX 6800", "/dev/dri/renderD129", "/dev/dri/card1"
	})

	laptop      = linux(intel, nvidia)
	amdLaptop   = linux(intel, radeon)
	knownLaptop = linux(with(intel, "eDP-1", hw.Yes), with(nvidia, "", hw.Yes))
	docked      = linux(intel, with(nvidia, "HDMI-A-1", hw.Unknown))
	tower       = linux(with(intel, "", hw.Yes), with(nvidia, "DP-1", hw.Yes))
	twins       = linux(with(radeon, "HDMI-A-1", hw.Yes), with(twin(radeon), "HDMI-A-2", hw.Yes))
	twoNVIDIAs  = linux(with(nvidia, "DP-1", hw.Unknown), edited(twin(nvidia), func(g *hw.GPU) { g.DeviceID = 0x2504 }))
	wsl         = linux(hw.GPU{ID: "platform:dxg", Kind: hw.KindVirtual, Driver: "dxgkrnl", Vulkan: hw.Yes})
)

const (
	low, high, software = "rules: [{power: low}]", "rules: [{power: high}]", "rules: [{gpu: {kind: software}}]"
	second              = "rules: [{gpu: {address: '07:00.0'}}]"
	both                = "opengl vulkan"

	force       = "MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE=1 "
	only        = force + "MESA_VK_DEVICE_SELECT="
	offload     = "__GLX_VENDOR_LIBRARY_NAME=nvidia __NV_PRIME_RENDER_OFFLOAD=1 "
	onlyNVIDIA  = only + "10de:2204 __VK_LAYER_NV_optimus=NVIDIA_only "
	mesaAlone   = "__GLX_VENDOR_LIBRARY_NAME=mesa __EGL_VENDOR_LIBRARY_FILENAMES=/egl/50_mesa.json "
	intelGL     = "DRI_PRIME=pci-0000_00_02_0 "
	intelVulkan = only + "8086:9a49 DISABLE_LAYER_NV_OPTIMUS_1=1 "
	asleep      = "VK_LOADER_DRIVERS_DISABLE=*nvidia* "
	onIntel     = intelGL + mesaAlone + intelVulkan + asleep
	radeonGL    = "DRI_PRIME=pci-0000_03_00_0 "
	onRadeon    = radeonGL + only + "1002:73bf "
	unblock     = "--enable-gpu --ignore-gpu-blocklist "
)

// A change turns the usual surroundings, a Wayland desktop with every driver, into others.
type change func(*surroundings.Surroundings)

func xServer(server surroundings.Server) change {
	server.Name = "X"
	return func(s *surroundings.Surroundings) { s.Wayland, s.X11 = surroundings.Server{}, server }
}

var (
	noServer = xServer(surroundings.Server{})
	nvidiasX = xServer(surroundings.Server{Kind: surroundings.GPUServer, OnNVIDIA: hw.Yes})
)

func ownLayer(s *surroundings.Surroundings)    { s.Layer = "/p/share/gpuselect" }
func dropIn(s *surroundings.Surroundings)      { s.DropIn = "/p/lib/gpuselect/egl" }
func noMesaLayer(s *surroundings.Surroundings) { s.Drivers.MesaLayer = false }

// A start is a command line under a policy, and what is to become of it.
type start struct {
	name, policy string
	m            *hw.Machine
	around       []change
	// env is inherited. The command is "app" if it is empty.
	env, command string
	// want has the variables to set, those to remove after a "!", and the words to add.
	want string
	// unpinned names the APIs that are not pinned, and warning is part of the warnings.
	unpinned, warning string
}

func (tc start) steer(t *testing.T) Result {
	t.Helper()
	p, err := config.Parse("p.yaml", []byte(tc.policy))
	compiled, err := rules.CompileLoaded(p, err)
	if err != nil {
		t.Fatal(err)
	}
	if tc.command == "" {
		tc.command = "app"
	}
	command := program.Parse(strings.Fields(tc.command))
	decision, err := compiled.Decide(rules.FactsOf(tc.m), policy.Request{App: command.Name})
	if err != nil {
		t.Fatal(err)
	}
	around := &surroundings.Surroundings{
		Wayland: surroundings.Server{Kind: surroundings.GPUServer, OnNVIDIA: hw.No},
		Drivers: surroundings.Drivers{Mesa: surroundings.Vendor{Manifest: "/egl/50_mesa.json"}, MesaLayer: true},
	}
	for _, change := range tc.around {
		change(around)
	}
	s := &Start{
		Machine: tc.m, Decision: decision, Backends: p.Defaults.Backends.Value, Command: command, Environ: strings.Fields(tc.env),
		Family: decision.Family, Handover: "{}", Surroundings: func() *surroundings.Surroundings { return around },
	}
	if s.Family == "" {
		s.Family = surroundings.FamilyOf(command, "")
	}
	return s.Steer(s.Candidates()[0])
}

func checkAll(t *testing.T, starts []start) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("its lists of folders, and its names of variables, follow other rules")
	}
	for _, tc := range starts {
		t.Run(tc.name, func(t *testing.T) {
			r := tc.steer(t)
			got := append(slices.Clone(r.Args), Environ(nil).With(r.Env, nil)...)
			for _, name := range r.Unset {
				got = append(got, "!"+name)
			}
			slices.Sort(got)
			if diff := cmp.Diff(slices.Sorted(strings.FieldsSeq(tc.want)), got); diff != "" {
				t.Errorf("want (-), got (+):\n%s", diff)
			}
			if (r.OpenGL.Why != "") != strings.Contains(tc.unpinned, "opengl") || (r.Vulkan.Why != "") != strings.Contains(tc.unpinned, "vulkan") {
				t.Errorf("want %q unpinned: OpenGL %q, Vulkan %q", tc.unpinned, r.OpenGL.Why, r.Vulkan.Why)
			}
			if all := strings.Join(r.Warnings, "\n"); !strings.Contains(all, tc.warning) || tc.warning == "" && all != "" {
				t.Errorf("want the warning %q, got %q", tc.warning, all)
			}
		})
	}
}
