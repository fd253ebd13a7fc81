package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// A standInDriver is installed under the names of NVIDIA's, and counts how often it is loaded.
type standInDriver struct {
	env []string
	log string
}

func newStandInDriver(t *testing.T) standInDriver {
	t.Helper()
	library, dir := rig.BuildC(t, "linux", "testdata/driver.c", "-shared", "-fPIC"), t.TempDir()
	manifest := fmt.Sprintf(`{"file_format_version": "1.0.0", "ICD": {"library_path": %q, "api_version": "1.3.0"}}`, library)
	fakesys.Write(t, dir, "vulkan/icd.d/nvidia_icd.json", manifest)
	fakesys.Write(t, dir, "egl/10_nvidia.json", manifest)
	log := writeFile(t, "log", "")
	return standInDriver{log: log, env: []string{
		"DRIVER_LOG=" + log, "XDG_DATA_DIRS=" + dir + ":/usr/share", "XDG_CACHE_HOME=" + t.TempDir(),
		"__EGL_VENDOR_LIBRARY_DIRS=" + dir + "/egl:" + rig.File(t, "/usr/share/glvnd/egl_vendor.d"),
	}}
}

// loads returns the count since the last call.
func (d standInDriver) loads(t *testing.T) int {
	t.Helper()
	count := strings.Count(readFile(t, d.log), "\n")
	if err := os.Truncate(d.log, 0); err != nil {
		t.Fatal(err)
	}
	return count
}

// GLVND and the Vulkan loader are real.
func TestTheDriversOfASleepingCardAreNotLoaded(t *testing.T) {
	driver, root := newStandInDriver(t), fakesys.WriteVulkanRoot(t, t.TempDir(), intel, nvidia)
	for _, program := range [][]string{
		{rig.Tool(t, "wflinfo"), "-p", "surfaceless_egl", "-a", "gles2"},
		{rig.Tool(t, "vulkaninfo"), "--summary"},
	} {
		for policy, wantLoads := range map[string]bool{"": true, "rules: [{gpu: {kind: integrated}}]": false, "deny: [{gpu: {vendor: nvidia}}]": false} {
			run := []string{"run", "--root", root, "--config", writeFile(t, "p.yaml", policy), "--"}
			output(t, command(t, driver.env, append(run, program...)...))
			if loads := driver.loads(t); (loads > 0) != wantLoads {
				t.Errorf("%s under %q has loaded NVIDIA's driver %d times", program[0], policy, loads)
			}
		}
	}
}

func TestAFailureToLearnIsSaidEachTimeAndWaitedForOnce(t *testing.T) {
	rig.Slow(t, "it waits for a driver that hangs")
	policy := writeFile(t, "p.yaml", "deny: [{name: small, gpu: 'gpu.kind == \"discrete\" and gpu.vram < size(\"8GiB\")'}]")
	for _, fault := range []string{"hang", "crash"} {
		driver, root := newStandInDriver(t), fakesys.WriteVulkanRoot(t, t.TempDir(), intel, nvidia)
		env := append([]string{"DRIVER_FAULT=" + fault}, driver.env...)
		start := func(wantLoads int, timeout string) {
			t.Helper()
			out, err := command(t, env, "run", "--timeout", timeout, "--root", root, "--config", policy, "--", "true").CombinedOutput()
			said := strings.Contains(string(out), "cannot learn") && strings.Contains(string(out), `"small" (`+policy+":1) stays undecided")
			if loads := driver.loads(t); err != nil || !said || loads != wantLoads {
				t.Errorf("%s: %d loads, want %d: %v\n%s", fault, loads, wantLoads, err, out)
			}
		}
		start(1, "3s")
		start(0, "3s")
		fakesys.Write(t, root, "proc/sys/kernel/random/boot_id", "the next boot")
		start(1, "3s")
		start(1, "4s")
		if list := output(t, command(t, env, "list", "--json", "--root", root)); strings.Contains(list, `"vulkan"`) {
			t.Errorf("%s: the failure is remembered as a fact:\n%s", fault, list)
		}
	}
}

// installFlatpak builds and installs org.test.Cube, which is vkcube on a runtime
// made of the host's files. It returns the variables that lead Flatpak there.
func installFlatpak(t *testing.T, vulkan *rig.Vulkan) []string {
	t.Helper()
	flatpak, home, work := rig.Tool(t, "flatpak"), t.TempDir(), t.TempDir()
	env := []string{"HOME=" + home, "XDG_DATA_HOME=" + home + "/share", "FLATPAK_SYSTEM_DIR=" + home + "/system"}
	do := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
		cmd.Dir, cmd.Env = work, rig.Environ(t, env...)
		return output(t, cmd)
	}
	const libraries = "/usr/lib/x86_64-linux-gnu/"
	files := []string{
		rig.Tool(t, "vkcube"), libraries + "libvulkan.so.1", libraries + "libvulkan_lvp.so", libraries + "libVkLayer_MESA_device_select.so",
	}
	for word := range strings.FieldsSeq(do(append([]string{"ldd"}, files...)...)) {
		if strings.HasPrefix(word, "/lib/") && !slices.Contains(files, word) {
			files = append(files, word)
		}
	}
	for dir, sources := range map[string][]string{
		"runtime/usr/lib/x86_64-linux-gnu":          files[1:],
		"runtime/usr/lib64":                         {"/lib64/ld-linux-x86-64.so.2"},
		"runtime/usr/bin":                           {"/sbin/ldconfig"},
		"runtime/usr/share/vulkan/implicit_layer.d": {"/usr/share/vulkan/implicit_layer.d/VkLayer_MESA_device_select.json"},
		"app/files/bin":                             files[:1],
	} {
		do("mkdir", "-p", dir, "runtime/files", "app/export")
		do(slices.Concat([]string{"cp", "-Ln", "-t", dir}, sources)...)
	}
	do("ln", "-s", "bin", "runtime/usr/sbin")
	manifests := vulkan.Env()[0]
	drivers := filepath.Dir(strings.Split(strings.TrimPrefix(manifests, "VK_ICD_FILENAMES="), ":")[0])
	const runtime = "runtime=org.test.Platform/x86_64/1\nsdk=org.test.Platform/x86_64/1\n"
	fakesys.Write(t, work, "runtime/metadata", "[Runtime]\nname=org.test.Platform\n"+runtime)
	fakesys.Write(t, work, "app/metadata", "[Application]\nname=org.test.Cube\ncommand=vkcube\n"+runtime+
		"[Context]\nshared=ipc;\nsockets=x11;\ndevices=dri;\nfilesystems="+drivers+";\n[Environment]\n"+manifests)
	do(flatpak, "build-export", "--disable-fsync", "--runtime", "repo", "runtime", "1")
	do(flatpak, "build-export", "--disable-fsync", "repo", "app")
	do(flatpak, "--user", "remote-add", "--no-gpg-verify", "local", work+"/repo")
	do(flatpak, "--user", "install", "--noninteractive", "local", "org.test.Platform", "org.test.Cube")
	return env
}

func TestARealFlatpakLandsOnThePolicysGPU(t *testing.T) {
	gpuselect, vulkan := rig.Install(t, "linux")+"/bin/gpuselect", rig.NewVulkan(t, intel, nvidia)
	env := rig.Environ(t, slices.Concat(hermetic, installFlatpak(t, vulkan), []string{rig.Xvfb(t)})...)
	run := []string{gpuselect, "run", "--root", fakesys.WriteVulkanRoot(t, t.TempDir(), intel, nvidia), "--power", "low"}
	const cube = "flatpak run org.test.Cube --c 2"
	start := func(args ...string) string {
		cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
		cmd.Env = env
		return output(t, cmd)
	}
	for name, tc := range map[string]struct {
		command []string
		want    rig.GPU
	}{
		"alone":                        {strings.Fields(cube), nvidia},
		"steered":                      {slices.Concat(run, strings.Fields("-- "+cube)), intel},
		"as the child of a steered sh": {slices.Concat(run, []string{"--", "sh", "-c", "true; " + cube + "; true"}), intel},
	} {
		vulkan.Forget()
		start(tc.command...)
		if !slices.Equal(used(vulkan), []string{id(tc.want)}) {
			t.Errorf("%s: it has drawn on %q", name, used(vulkan))
		}
	}
	if pins := start(slices.Concat(run, strings.Fields("--dry-run -- "+cube))...); !strings.Contains(pins, "Vulkan  pinned") ||
		!strings.Contains(pins, "runtime has no Mesa") {
		t.Errorf("its runtime has Mesa's layer and no OpenGL, but:\n%s", pins)
	}
}

// A list of EGL's vendors can keep NVIDIA's Vulkan driver from starting.
func TestAGPUThatAVariableMayHideIsNotRememberedAsWithoutVulkan(t *testing.T) {
	root := fakesys.WriteVulkanRoot(t, t.TempDir(), intel, nvidia)
	for variable, want := range map[string]bool{"UNRELATED=1": true, "__EGL_VENDOR_LIBRARY_FILENAMES=/mesa.json": false} {
		env := append(rig.NewVulkan(t, intel).Env(), "XDG_CACHE_HOME="+t.TempDir())
		output(t, command(t, append(env, variable), "list", "--deep", "--root", root))
		if list := output(t, command(t, env, "list", "--json", "--root", root)); strings.Contains(list, `"vulkan": false`) != want {
			t.Errorf("after learning under %s:\n%s", variable, list)
		}
	}
}
