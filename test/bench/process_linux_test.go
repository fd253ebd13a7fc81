package bench

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/measure"
	"github.com/gpuselect/gpuselect/internal/rig/x11"
)

const switcherooctl = "/usr/bin/switcherooctl"

// python is the interpreter that Debian's script is written for, whatever is
// first on the PATH.
const python = "/usr/bin/python3"

// startSwitcheroo starts the daemon with its fake GPUs on a private bus, and
// returns the environment that leads there.
func startSwitcheroo(b *testing.B) []string {
	b.Helper()
	start := func(cmd *exec.Cmd) {
		measure.Check(b, cmd.Start())
		b.Cleanup(func() { _ = cmd.Wait() }) // the benchmark's context has killed it
	}
	bus := exec.CommandContext(b.Context(), rig.Tool(b, "dbus-daemon"), "--session", "--nofork", "--print-address")
	pipe, err := bus.StdoutPipe()
	measure.Check(b, err)
	start(bus)
	address, err := bufio.NewReader(pipe).ReadString('\n')
	measure.Check(b, err)
	env := rig.Environ(b, "DBUS_SYSTEM_BUS_ADDRESS="+strings.TrimSpace(address))

	daemon := exec.CommandContext(b.Context(), rig.File(b, "/usr/libexec/switcheroo-control"), "--fake")
	daemon.Env = env
	start(daemon)
	for range 100 {
		list := exec.CommandContext(b.Context(), python, rig.File(b, switcherooctl), "list")
		list.Env = env
		if out, _ := list.Output(); bytes.Contains(out, []byte("Device: 1")) {
			return env
		}
		time.Sleep(50 * time.Millisecond)
	}
	b.Fatal("switcheroo-control lists no GPUs")
	return nil
}

// install builds a program and copies it, as installing does. The file that the
// linker wrote lies in the page cache in smaller pieces, and starts slower.
func install(b *testing.B, pkg string) string {
	b.Helper()
	return copyOf(b, rig.Build(b, "linux", pkg))
}

func copyOf(b *testing.B, built string) string {
	b.Helper()
	data, err := os.ReadFile(built)
	measure.Check(b, err)
	program := filepath.Join(b.TempDir(), filepath.Base(built))
	measure.Check(b, os.WriteFile(program, data, 0o755))
	return program
}

// releaseCommit is the release that a start must not be much slower than.
const releaseCommit = "5f70a37"

func installRelease(b *testing.B) string {
	b.Helper()
	const script = `git -C "$0" archive "$1" | tar -x && CGO_ENABLED=0 go build -buildvcs=false -o gpuselect ./cmd/gpuselect`
	build := exec.CommandContext(b.Context(), "sh", "-c", script, rig.Root(), releaseCommit)
	build.Dir = b.TempDir()
	if out, err := build.CombinedOutput(); err != nil {
		b.Fatalf("building %s: %v\n%s", releaseCommit, err, out)
	}
	return copyOf(b, filepath.Join(build.Dir, "gpuselect"))
}

// workload returns the flags for a policy of 20 rules, and a sysfs tree with two
// GPUs among 30 other PCI devices.
func workload(b *testing.B) []string {
	b.Helper()
	root := fakesys.WriteVulkanRoot(b, b.TempDir(), fakesys.Intel, fakesys.NVIDIA)
	for i := range 30 {
		fakesys.Write(b, root, fmt.Sprintf("sys/bus/pci/devices/0000:%02x:00.0/class", 0x10+i), "0x060400\n")
	}
	policy := filepath.Join(b.TempDir(), "policy.yaml")
	measure.Check(b, os.WriteFile(policy, []byte(measure.PolicyText(20)), 0o644))
	rig.File(b, "/usr/share/misc/pci.ids") // looking names up is part of the work
	return []string{"--config", policy, "--root", root, "--app", measure.Request.App}
}

func timeProcess(b *testing.B, env []string, args ...string) func() time.Duration {
	return measure.Timed(1, func() {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Env = env
		measure.Check(b, cmd.Run())
	})
}

// reportPeak runs a command once, under time(1). A child of this process would
// report this process's peak as its own.
func reportPeak(b *testing.B, cmd *exec.Cmd) {
	b.Helper()
	result := filepath.Join(b.TempDir(), "peak")
	timed := exec.Command(rig.File(b, "/usr/bin/time"), append([]string{"-f", "%M", "-o", result}, cmd.Args...)...)
	timed.Dir, timed.Env = cmd.Dir, cmd.Env
	measure.Check(b, timed.Run())
	text, err := os.ReadFile(result)
	measure.Check(b, err)
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	measure.Check(b, err)
	b.ReportMetric(kibibytes*1024/1e6, "peak-MB")
}

// BenchmarkRelease times run against the release's, with each kind of display server to ask.
func BenchmarkRelease(b *testing.B) {
	ours, theirs, flags := install(b, "./cmd/gpuselect"), installRelease(b), workload(b)
	// A root with a usr has its drivers looked for, as a real machine has.
	for _, dir := range []string{"glvnd", "vulkan", "misc"} {
		measure.Check(b, os.MkdirAll(flags[3]+"/usr/share", 0o755))
		measure.Check(b, os.Symlink("/usr/share/"+dir, flags[3]+"/usr/share/"+dir))
	}
	args := slices.Concat([]string{"run"}, flags, []string{"--", "/bin/true"})
	xorg := x11.Answers{Extensions: []string{"DRI2", "DRI3", "RANDR", "NV-GLX"}, Providers: []string{"modesetting", "NVIDIA-G0"}}
	for _, tc := range []struct{ name, server string }{
		{"no server", "DISPLAY="}, {"Wayland", rig.Weston(b)}, {"Xorg", x11.NewStandIn(b, xorg).Variable},
	} {
		b.Run(tc.name, func(b *testing.B) {
			timed := func(program string) func() time.Duration {
				return timeProcess(b, rig.Environ(b, tc.server), append([]string{program}, args...)...)
			}
			measure.Compare(b, "gpuselect", timed(ours), "release", timed(theirs))
		})
	}
}

// BenchmarkProcess times whole processes.
func BenchmarkProcess(b *testing.B) {
	env, program, flags := startSwitcheroo(b), install(b, "./cmd/gpuselect"), workload(b)
	process := func(args ...string) func() time.Duration { return timeProcess(b, env, args...) }
	imports := install(b, "./test/bench/testdata/imports")
	for _, tc := range []struct {
		name string
		// floor is what no work of ours can undercut.
		ours, theirs, floor []string
	}{
		{"plan", []string{"plan"}, []string{"list"}, []string{imports}},
		{"run", []string{"run", "--", "/bin/true"}, []string{"launch", "/bin/true"}, []string{imports, "/bin/true"}},
	} {
		ours := slices.Concat([]string{program}, flags[:4], tc.ours[:1], flags[4:], tc.ours[1:])
		b.Run(tc.name, func(b *testing.B) {
			measure.Compare(b, "switcherooctl", process(append([]string{python, switcherooctl}, tc.theirs...)...), "gpuselect", process(ours...))
			cmd := exec.Command(ours[0], ours[1:]...)
			cmd.Env = env
			reportPeak(b, cmd)
		})
		b.Run("floor of "+tc.name, func(b *testing.B) {
			measure.Compare(b, "gpuselect", process(ours...), "imports", process(tc.floor...))
		})
	}
}
