package main

import (
	"encoding/json"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

func TestRunSteersRealPrograms(t *testing.T) {
	radeon := rig.GPU{Name: "AMD Radeon RX 6800", VendorID: 0x1002, DeviceID: 0x73bf, Address: "0000:03:00.0", Discrete: true}
	gpus := []rig.GPU{intel, nvidia, radeon}
	vulkan := rig.NewVulkan(t, gpus...)
	root := fakesys.WriteVulkanRoot(t, t.TempDir(), gpus...)
	run := func(t *testing.T, gpu string, program ...string) string {
		t.Helper()
		policy := writeFile(t, "p.yaml", "rules: [{fallback: none, gpu: "+gpu+"}]")
		// The inherited choice contradicts every policy below.
		env := append(vulkan.Env(), "HOME="+t.TempDir(), "MESA_VK_DEVICE_SELECT=10005:0", "VK_LOADER_VENDOR_ID_FILTER=0x10005")
		return output(t, command(t, env, append([]string{"run", "--config", policy, "--root", root, "--"}, program...)...))
	}

	t.Run("vulkaninfo", func(t *testing.T) {
		for _, g := range gpus {
			out := run(t, `{address: "`+g.Address+`"}`, rig.Tool(t, "vulkaninfo"), "--summary")
			if first := regexp.MustCompile(`deviceName += (.*)`).FindStringSubmatch(out); first == nil || first[1] != g.Name {
				t.Errorf("want %s first:\n%s", g.Name, out)
			}
		}
	})

	t.Run("chromium", func(t *testing.T) {
		rig.Slow(t, "it starts a browser four times")
		args := chromium(t, "--use-angle=vulkan", "--enable-gpu", "--ignore-gpu-blocklist")
		cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
		cmd.Env = rig.Environ(t, append(vulkan.Env(), "HOME="+t.TempDir())...)
		other := nvidia
		switch alone := output(t, cmd); {
		case strings.Contains(alone, nvidia.Name):
			other = radeon
		case !strings.Contains(alone, radeon.Name):
			t.Fatalf("alone, Chromium takes neither card:\n%s", alone)
		}
		for gpu, want := range map[string]string{
			"{kind: integrated}":                 intel.Name,
			`{address: "` + other.Address + `"}`: other.Name,
			"{kind: software}":                   "SwiftShader",
		} {
			if out := run(t, gpu, chromium(t)...); !strings.Contains(out, want) {
				t.Errorf("under %s WebGL does not report %s:\n%s", gpu, want, out)
			}
		}
	})
}

func TestShellsReadBackEveryValue(t *testing.T) {
	const value = "it's \"x\" $(echo no) `echo no` $HOME \\ \\' %s * ;\n\tsecond line ‘é’ \x1b[2J\n"
	machine := writeFile(t, "m.json", `{"version": 1, "host": {"os": "linux"}, "gpus": [{"id": "a", "name": "'; echo $(no) #"}]}`)
	encoded, _ := json.Marshal(value) // a string always encodes
	policy := writeFile(t, "p.json", `{"rules": [{"env": {"VALUE": `+string(encoded)+`, "NAME": "${gpu.name}"}}]}`)
	for shell, script := range map[string]string{
		"sh":   `eval "$(gpuselect env --config "$P" --machine "$M")"; printf '%s|' "$VALUE" "$NAME" "$LIBGL_ALWAYS_SOFTWARE"`,
		"fish": `gpuselect env --format fish --config $P --machine $M | source; printf '%s|' "$VALUE" "$NAME" "$LIBGL_ALWAYS_SOFTWARE"`,
	} {
		t.Run(shell, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), rig.Tool(t, shell), "-c", script)
			cmd.Env = rig.Environ(t, append(hermetic, "P="+policy, "M="+machine, "LIBGL_ALWAYS_SOFTWARE=1", "HOME="+t.TempDir(), "LC_ALL=C.UTF-8")...)
			if got, want := output(t, cmd), value+"|'; echo $(no) #||"; got != want {
				t.Errorf("got  %q\nwant %q", got, want)
			}
		})
	}
}

// The parent-death signal belongs to a thread, so it shows which one started the program.
func TestRunKeepsWhatWasSetOnItsThread(t *testing.T) {
	setpriv := rig.Tool(t, "setpriv")
	for range 20 {
		cmd := command(t, nil, "run", "--", setpriv, "--dump")
		cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGUSR2}
		if out := output(t, cmd); !strings.Contains(out, "Parent death signal: USR2") {
			t.Fatalf("the program has lost it:\n%s", out)
		}
	}
}

func TestRunProbesVulkanWithoutANGLE(t *testing.T) {
	rig.Mesa(t)
	broken := nvidia
	broken.Fault = rig.Fail
	vulkan := rig.NewVulkan(t, intel, broken)
	got := decode(t, output(t, command(t, vulkan.Env(), "env", "--json", "--probe", "--power", "high", "--root", fakesys.WriteVulkanRoot(t, t.TempDir(), intel, broken))))
	if used := vulkan.Used(); got.GPU != "pci:"+intel.Address || got.Backend != "vulkan" || !slices.Equal(used, []rig.GPU{broken, intel}) {
		t.Errorf("it took %+v, after devices on %v", got, used)
	}
}
