package hw_test

import (
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/hw/internal/sysfs"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// isHarmless reports whether the kernel answers a read of the file from memory,
// without resuming a device. Look at its source before adding a name.
func isHarmless(name string) bool {
	return strings.HasPrefix(name, "run/udev/data/") || slices.Contains([]string{
		"class", "vendor", "device", "uevent", "boot_vga", "boot_display", "removable", "status", "modes", "power_state", "switch", "runtime_status", "version",
		"mem_info_vram_total", "lmem_total_bytes", "physical_vram_size_bytes",
		"hostname", "osrelease", "type", "scope", "online",
	}, path.Base(name))
}

type watchedTree struct {
	sysfs.Tree
	read []string
}

func (w *watchedTree) Read(name string) string {
	w.read = append(w.read, name)
	return w.Tree.Read(name)
}

func TestDiscoveryReadsNothingThatWakesAGPU(t *testing.T) {
	for _, fixture := range fakesys.Names() {
		tree := &watchedTree{Tree: sysfs.Dir(fakesys.Unpack(t, fixture))}
		if m := hw.FromSysfs(tree, nil); len(m.GPUs) == 0 || len(tree.read) == 0 {
			t.Errorf("%s: found %v in %q", fixture, m.GPUs, tree.read)
		}
		// Only cards that are awake are asked for their nodes' numbers, and only where nothing else tells.
		harmful := slices.DeleteFunc(tree.read, func(name string) bool {
			return isHarmless(name) || fixture == "nvidia-slurm-job" && path.Base(name) == "information"
		})
		if len(harmful) > 0 {
			t.Errorf("%s: read %q", fixture, harmful)
		}
	}
}
