package hw_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// TestListAndPlanLeaveAGPUAsleep has the kernel witness every file that the
// command opens.
func TestListAndPlanLeaveAGPUAsleep(t *testing.T) {
	strace := rig.Tool(t, "strace")
	program := rig.Build(t, "linux", "./cmd/gpuselect")
	root := fakesys.Link(t, fakesys.Unpack(t, "asleep"))
	libc := []string{"libc.so.6", "libdl.so.2", "libpthread.so.0"}

	for _, command := range []string{"list", "plan"} {
		log := filepath.Join(t.TempDir(), "log")
		cmd := exec.CommandContext(t.Context(), strace, "-f", "-o", log, "-e", "trace=/^open", program, command, "--root", root)
		if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "0000:01:00.0") {
			t.Fatalf("%s: %v\n%s", command, err, out)
		}
		calls, err := os.ReadFile(log)
		must(t, err)
		if !strings.Contains(string(calls), "0000:01:00.0/uevent") {
			t.Fatalf("%s: the trace lacks discovery:\n%s", command, calls)
		}
		for call := range strings.Lines(string(calls)) {
			_, path, _ := strings.Cut(call, `"`)
			path, flags, _ := strings.Cut(path, `"`)
			name, inRoot := strings.CutPrefix(path, root+"/")
			switch base := filepath.Base(path); {
			case strings.HasPrefix(base, "lib") && strings.Contains(base, ".so") && !slices.Contains(libc, base),
				strings.HasPrefix(path, "/dev/"),
				inRoot && !strings.Contains(flags, "O_DIRECTORY") && !isHarmless(name):
				t.Errorf("%s: %s", command, call)
			}
		}
	}
}
