package learnt

import (
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// newMachine returns a machine with two cards, and the root of its /proc. The user's cache is empty.
func newMachine(t *testing.T) (m *hw.Machine, root string) {
	t.Helper()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	return &hw.Machine{GPUs: []hw.GPU{
		{ID: "a", VendorID: 0x10de, DeviceID: 0x2204, Kind: hw.KindDiscrete},
		{ID: "b", VendorID: 0x8086, DeviceID: 0x0126, Kind: hw.KindIntegrated},
	}}, t.TempDir()
}

func reboot(t *testing.T, root string) {
	fakesys.Write(t, root, "proc/sys/kernel/random/boot_id", "next")
}

var onlyA = []egl.VulkanDevice{{GPU: "a", Kind: hw.KindDiscrete, Memory: 24 << 30, UUID: hw.UUID{1}}}

func TestARebootEndsOnlyWhatItMayHaveChanged(t *testing.T) {
	m, root := newMachine(t)
	(&Cache{Root: root}).Keep(m, onlyA, true)
	known, complete := (&Cache{Root: root}).Apply(m)
	if a, b := known.GPUs[0], known.GPUs[1]; !complete || a.VRAM != 24<<30 || a.UUID != (hw.UUID{1}) || b.Vulkan != hw.No {
		t.Errorf("another process knows %+v", known.GPUs)
	}
	reboot(t, root)
	known, complete = (&Cache{Root: root}).Apply(m)
	if a, b := known.GPUs[0], known.GPUs[1]; complete || a.VRAM != 24<<30 || a.UUID != (hw.UUID{}) || b.Vulkan != hw.Unknown {
		t.Errorf("after a reboot it knows %+v", known.GPUs)
	}
}

func TestAFailureHoldsUntilSomethingChanges(t *testing.T) {
	for name, change := range map[string]func(a *Attempt, root string){
		"a reboot":        func(_ *Attempt, root string) { reboot(t, root) },
		"a driver":        func(a *Attempt, _ string) { a.Machine.GPUs[0].DriverVersion = "580" },
		"another library": func(a *Attempt, _ string) { a.Library = "/opt/angle" },
		"more patience":   func(a *Attempt, _ string) { a.Timeout *= 2 },
		"a success":       func(a *Attempt, root string) { (&Cache{Root: root}).Keep(a.Machine, onlyA, true) },
	} {
		m, root := newMachine(t)
		attempt := Attempt{Machine: m, Timeout: time.Second}
		(&Cache{Root: root}).KeepFailure(attempt, "it hangs")
		later := Cache{Root: root}
		if known, complete := later.Apply(m); later.Failure(attempt) != "it hangs" || complete || known.GPUs[0].Vulkan != hw.Unknown {
			t.Fatalf("the failure is lost, or has become a fact: %+v", known.GPUs)
		}
		change(&attempt, root)
		if why := later.Failure(attempt); why != "" {
			t.Errorf("%q outlives %s", why, name)
		}
	}
}

func TestAProcessKeepsItsOwnFailureToItself(t *testing.T) {
	m, root := newMachine(t)
	own, attempt := Cache{Root: root}, Attempt{Machine: m}
	own.KeepFailure(attempt, "no loader")
	if own.Failure(attempt) == "" || (&Cache{Root: root}).Failure(attempt) != "" {
		t.Error("only the process that has failed may remember it")
	}
}
