package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/measure"
)

// BenchmarkLauncher times a start of true(1) through its launcher, against one
// through `gpuselect run`.
func BenchmarkLauncher(b *testing.B) {
	program, home := install(b, "./cmd/gpuselect"), b.TempDir()
	root := fakesys.WriteVulkanRoot(b, b.TempDir(), fakesys.Intel, fakesys.NVIDIA)
	policy := filepath.Join(home, "policy.yaml")
	measure.Check(b, os.WriteFile(policy, []byte(`rules: [{when: {app: "true"}, power: high}]`), 0o644))
	env := rig.Environ(b, "HOME="+home, "XDG_DATA_HOME=", "XDG_DATA_DIRS="+home, "PATH=/usr/bin:/bin")
	start := func(args ...string) func() {
		return func() {
			cmd := exec.Command(args[0], args[1:]...)
			cmd.Env = env
			measure.Check(b, cmd.Run())
		}
	}
	start(program, "apply", "--config", policy, "--root", root)()
	measure.Compare(b,
		"launcher", measure.Timed(1, start(filepath.Join(home, ".local/bin/true"))),
		"run", measure.Timed(1, start(program, "run", "--config", policy, "--root", root, "--", "true")))
}
