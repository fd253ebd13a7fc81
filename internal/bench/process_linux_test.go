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
		check(b, cmd.Start())
		b.Cleanup(func() { _ = cmd.Wait() }) // the benchmark's context has killed it
	}
	bus := exec.CommandContext(b.Context(), rig.Tool(b, "dbus-daemon"), "--session", "--nofork", "--print-address")
	pipe, err := bus.StdoutPipe()
	check(b, err)
	start(bus)
	address, err := bufio.NewReader(pipe).ReadString('\n')
	check(b, err)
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
	data, err := os.ReadFile(rig.Build(b, "linux", pkg))
	check(b, err)
	program := filepath.Join(b.TempDir(), filepath.Base(pkg))
	check(b, os.WriteFile(program, data, 0o755))
	return program
}

// BenchmarkProcess times whole processes, with 20 rules, on a sysfs tree with
// two GPUs among 30 other PCI devices.
func BenchmarkProcess(b *testing.B) {
	env := startSwitcheroo(b)
	root := fakesys.WriteVulkanRoot(b, b.TempDir(), fakesys.Intel, fakesys.NVIDIA)
	for i := range 30 {
		fakesys.Write(b, root, fmt.Sprintf("sys/bus/pci/devices/0000:%02x:00.0/class", 0x10+i), "0x060400\n")
	}
	policy := filepath.Join(b.TempDir(), "policy.yaml")
	check(b, os.WriteFile(policy, []byte(policyText(20)), 0o644))
	program := install(b, "./cmd/gpuselect")
	flags := []string{"--config", policy, "--root", root, "--app", request.App}

	process := func(args ...string) func() time.Duration {
		return timed(1, func() {
			cmd := exec.Command(args[0], args[1:]...)
			cmd.Env = env
			check(b, cmd.Run())
		})
	}
	for _, tc := range []struct {
		name         string
		ours, theirs []string
	}{
		{"plan", []string{"plan"}, []string{"list"}},
		{"run", []string{"run", "--", "true"}, []string{"launch", "true"}},
	} {
		ours := slices.Concat([]string{program}, flags[:4], tc.ours[:1], flags[4:], tc.ours[1:])
		b.Run(tc.name, func(b *testing.B) {
			compare(b, "switcherooctl", process(append([]string{python, switcherooctl}, tc.theirs...)...), "gpuselect", process(ours...))
			// A child of this process would report this process's peak as its own.
			out, err := exec.Command(rig.File(b, "/usr/bin/time"), append([]string{"-f", "\n%M", "-o", "/dev/stdout", "-a"}, ours...)...).Output()
			check(b, err)
			fields := strings.Fields(string(out))
			peak, err := strconv.ParseFloat(fields[len(fields)-1], 64)
			check(b, err)
			b.ReportMetric(peak*1024/1e6, "peak-MB")
		})
	}
	// What no work of ours can undercut.
	b.Run("floor", func(b *testing.B) {
		compare(b, "switcherooctl", process(python, switcherooctl, "list"), "imports", process(install(b, "./internal/bench/testdata/imports")))
	})
	b.Run("floor of run", func(b *testing.B) {
		compare(b, "switcherooctl", process(python, switcherooctl, "launch", "true"), "imports", process(install(b, "./internal/bench/testdata/imports"), "/bin/true"))
	})
}
