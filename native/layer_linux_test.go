package native

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// layer returns the variables that switch the layer on.
func (m *machine) layer(names string) []string {
	return []string{"XDG_DATA_DIRS=" + m.prefix + "/share/gpuselect:/usr/local/share:/usr/share", "GPUSELECT_VULKAN=1", "GPUSELECT_VULKAN_DEVICE=" + names}
}

func chromium(t *testing.T, switches ...string) []string {
	t.Helper()
	page := writeFile(t, "webgl.html", `<script>document.write("webgl=" + !!document.createElement("canvas").getContext("webgl"))</script>`)
	if os.Geteuid() == 0 {
		switches = append(switches, "--no-sandbox")
	}
	// The test driver logs to a file, which the GPU process's sandbox forbids.
	return slices.Concat([]string{rig.Tool(t, "chromium"), "--headless", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--user-data-dir=" + t.TempDir(), "--disable-gpu-sandbox", "--enable-gpu", "--ignore-gpu-blocklist"}, switches, []string{"--dump-dom", "file://" + page})
}

func TestLayerPinsEachOfIdenticalCards(t *testing.T) {
	cards := triplets()
	m := newMachine(t, cards...)
	// Without the system's data folders, Mesa's layer is not installed.
	m.env = append(m.env, rig.Xvfb(t), "XDG_DATA_DIRS="+t.TempDir(), "VK_LOADER_DEBUG=layer")
	for name, args := range map[string][]string{
		"chromium": chromium(t),
		"vkcube":   {rig.Tool(t, "vkcube"), "--c", "2"},
		"ffmpeg":   {rig.Tool(t, "ffmpeg"), "-init_hw_device", "vulkan", "-f", "lavfi", "-i", "nullsrc=s=16x16", "-frames:v", "1", "-f", "null", "-"},
	} {
		t.Run(name, func(t *testing.T) {
			unsteered := args
			if name == "chromium" {
				unsteered = chromium(t, "--use-angle=vulkan")
			}
			if alone := m.run(t, nil, unsteered...); alone.err != nil || len(alone.used) != 1 {
				t.Fatalf("alone: %v", alone)
			}
			for _, card := range cards {
				r := m.launch(t, `rules: [{gpu: {address: "`+card.Address+`"}, backend: vulkan, fallback: none}]`, nil, args...)
				r.wantOn(t, card)
				if name == "chromium" && !strings.Contains(r.stdout, "webgl=true") {
					t.Errorf("no WebGL: %v", r)
				}
				if strings.Contains(r.stderr, "VK_LAYER_MESA") || !strings.Contains(r.stderr, "VK_LAYER_GPUSELECT") {
					t.Errorf("want our layer alone, got %v", r)
				}
			}
		})
	}
}

func TestLayerShowsOnlyTheNamedGPU(t *testing.T) {
	m := newMachine(t)
	m.vulkan = rig.NewVulkan(t,
		rig.GPU{Name: "A", Address: "0000:0a:00.0", RenderMinor: 128},
		rig.GPU{Name: "B", RenderMinor: 129},
		rig.GPU{Name: "C", LUID: 0x10001a2b3},
		rig.GPU{Name: "D", Address: "10000:01:00.1", Driver: "one"},
		rig.GPU{Name: "E", Address: "10000:01:00.1", Driver: "another"})
	m.env = append(m.env, m.vulkan.Env()...)
	program := rig.BuildC(t, "linux", "testdata/devices.c", "-lvulkan")
	check := func(t *testing.T, env []string, want string) {
		t.Helper()
		var lines []string
		for _, name := range want {
			lines = append(lines, "device "+string(name)+"\n", "group "+string(name)+"\n")
		}
		slices.Sort(lines)
		for _, minor := range []string{"0", "1"} {
			if r := m.run(t, env, program, minor); r.err != nil || !slices.Equal(slices.Sorted(strings.Lines(r.stdout)), lines) {
				t.Errorf("Vulkan 1.%s with %q: want %s, got %v", minor, env, want, r)
			}
		}
	}
	for names, want := range map[string]string{
		"pci:0000:0a:00.0":                                  "A",
		"pci:0000:0a:00.0,render:128":                       "A",
		"pci:0000:0b:00.0,render:129":                       "B",
		"luid:0x000000010001a2b3":                           "C",
		"pci:10000:01:00.1":                                 "DE",
		"pci:0000:00:00.0,render:0,luid:0x0000000000000000": "ABCDE",
		"render:12,render:1290,,%s":                         "ABCDE",
		"":                                                  "ABCDE",
	} {
		check(t, m.layer(names), want)
	}
	for _, first := range []string{"A render:128", "B render:129", "C luid:0x000000010001a2b3"} {
		check(t, m.layer(first[2:]+",*"), "ABCDE")
		if r := m.run(t, m.layer(first[2:]+",*"), program, "1"); !strings.HasPrefix(r.stdout, "device "+first[:1]) {
			t.Errorf("want %s first, got %v", first, r)
		}
	}
	check(t, append(m.layer("render:129"), "GPUSELECT_VULKAN="), "ABCDE")
	check(t, append(m.layer("render:129"), "GPUSELECT_VULKAN_DISABLE=1"), "ABCDE")
}

func TestLayerWorksOnEitherSideOfMesas(t *testing.T) {
	cards := triplets()
	m, x := newMachine(t, cards...), rig.Xvfb(t)
	m.env = slices.DeleteFunc(m.env, func(v string) bool { return v == "NODEVICE_SELECT=1" })
	for _, order := range [][]string{nil, {"XDG_DATA_DIRS=/usr/share:" + m.prefix + "/share/gpuselect"}} {
		for _, card := range cards {
			r := m.run(t, slices.Concat(m.layer("pci:"+card.Address), order, []string{x, "VK_LOADER_DEBUG=layer"}), rig.Tool(t, "vkcube"), "--c", "2")
			r.wantOn(t, card)
			if !strings.Contains(r.stderr, `Insert instance layer "VK_LAYER_MESA_device_select"`) {
				t.Fatalf("Mesa's layer is not there: %v", r)
			}
		}
	}
}

func TestLayerLeavesSwiftShader(t *testing.T) {
	m := newMachine(t, fakesys.NVIDIA)
	r := m.run(t, m.layer("pci:"+fakesys.NVIDIA.Address), chromium(t, "--use-angle=swiftshader", "--enable-unsafe-swiftshader")...)
	r.wantOn(t)
	if !strings.Contains(r.stdout, "webgl=true") {
		t.Errorf("no WebGL: %v", r)
	}
}

// The loader puts a layer that a variable names below the implicit ones, so it
// sees the calls that ours makes.
func TestLayerIsValid(t *testing.T) {
	cards := triplets()
	cards[0].RenderMinor = 128
	m := newMachine(t, cards...)
	rig.File(t, "/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json")
	program := rig.BuildC(t, "linux", "testdata/devices.c", "-lvulkan")
	env := []string{rig.Xvfb(t), "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation", "VK_LOADER_DEBUG=layer"}
	for _, args := range [][]string{{program, "0"}, {program, "1"}, {rig.Tool(t, "vkcube"), "--c", "2"}} {
		r := m.run(t, append(m.layer("pci:"+cards[1].Address), env...), args...)
		_, stack, _ := strings.Cut(r.stderr, "vkCreateInstance layer callstack")
		_, below, _ := strings.Cut(stack, "VK_LAYER_GPUSELECT_device")
		below, _, _ = strings.Cut(below, "<Drivers>")
		// Also without ours, the loader makes this call of the extension's.
		loaders := strings.Count(r.stdout, "vkEnumeratePhysicalDeviceGroups() with an effective API version of 1.0")
		if r.err != nil || !strings.Contains(below, "VK_LAYER_KHRONOS_validation") || strings.Count(r.stdout+r.stderr, "Validation ") != loaders {
			t.Errorf("%v: %v", args, r)
		}
		if strings.Contains(r.stderr, `Inserted device layer "VK_LAYER_GPUSELECT_device"`) {
			t.Errorf("%v: the layer is in the device's chain", args)
		}
	}
}
