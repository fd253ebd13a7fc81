package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// twins is a machine with two identical cards, a policy that names the second
// by its UUID, and a cache that lasts from one command to the next.
type twins struct {
	t           *testing.T
	second      rig.GPU
	vulkan      *rig.Vulkan
	root, cache string
	policy      string
}

func newTwins(t *testing.T) *twins {
	t.Helper()
	second := nvidia
	second.Address, second.RenderMinor, second.UUID = "0000:02:00.0", 0, [16]byte{2}
	return &twins{t, second, rig.NewVulkan(t, nvidia, second), fakesys.WriteVulkanRoot(t, t.TempDir(), nvidia, second), t.TempDir(),
		writeFile(t, "p.yaml", "rules: [{gpu: {uuid: GPU-02000000-0000-0000-0000-000000000000}}]")}
}

func (m *twins) command(env []string, args ...string) *exec.Cmd {
	return command(m.t, slices.Concat(m.vulkan.Env(), []string{"XDG_CACHE_HOME=" + m.cache}, env),
		append([]string{"--root", m.root, "--config", m.policy}, args...)...)
}

func (m *twins) run(env []string, args ...string) string {
	m.t.Helper()
	return output(m.t, m.command(env, args...))
}

// knows reports whether plan takes the second card, and checks that it otherwise says how to learn.
func (m *twins) knows(env ...string) bool {
	m.t.Helper()
	plan := decode(m.t, m.run(env, "plan", "--json"))
	knows := plan.Candidates[0].GPU == id(m.second)
	if strings.Contains(strings.Join(plan.Warnings, "\n"), "`gpuselect list --deep` would learn the UUID") == knows {
		m.t.Errorf("plan takes %s, and warns %q", plan.Candidates[0].GPU, plan.Warnings)
	}
	return knows
}

func TestWhoLearns(t *testing.T) {
	for line, want := range map[string]bool{
		"list --deep": true, "probe --library ANGLE": true, "run -- true": true, "env": true,
		"list": false, "plan": false, "check": false, "run --dry-run -- true": false,
	} {
		m := newTwins(t)
		// What a launcher has hidden from its child is still in the machine.
		m.run([]string{"MESA_VK_DEVICE_SELECT=10de:2204!"}, strings.Fields(strings.Replace(line, "ANGLE", rig.ANGLE(t), 1))...)
		if got := m.knows(); got != want {
			t.Errorf("after %s, plan knows the UUID: %v", line, got)
		}
	}
}

func TestAUUIDRuleDrawsOnTheSecondTwin(t *testing.T) {
	m := newTwins(t)
	m.run(nil, "list", "--deep")
	// The empty policy is the control.
	for policy, want := range map[string]rig.GPU{m.policy: m.second, writeFile(t, "empty.yaml", ""): nvidia} {
		m.policy = policy
		m.vulkan.Forget()
		m.run(nil, "probe", "--library", rig.ANGLE(t))
		if got := used(m.vulkan); !slices.Equal(got, []string{id(want)}) {
			t.Errorf("%s: the driver has drawn on %q, want %s", filepath.Base(policy), got, id(want))
		}
	}
}

func TestLearntFactsEndWithWhatTheyRestOn(t *testing.T) {
	for what, change := range map[string]func(*twins) []string{
		"the driver list": func(m *twins) []string { return rig.NewVulkan(t, m.second, nvidia, intel).Env() },
		"a Vulkan driver": func(m *twins) []string {
			manifest, _, _ := strings.Cut(strings.TrimPrefix(m.vulkan.Env()[0], "VK_ICD_FILENAMES="), ":")
			if err := os.Chtimes(manifest, time.Time{}, time.Unix(1, 0)); err != nil {
				t.Fatal(err)
			}
			return nil
		},
		"the kernel": rewrite("proc/sys/kernel/osrelease", "6.12.1"),
		"the boot":   rewrite("proc/sys/kernel/random/boot_id", "4f1c"),
		"the driver": rewrite("sys/module/nvidia/version", "580.65"),
		"the card":   rewrite("sys/bus/pci/devices/0000:02:00.0/device", "0x2684"),
	} {
		m := newTwins(t)
		m.run(nil, "list", "--deep")
		if !m.knows() || m.knows(change(m)...) {
			t.Errorf("the UUID was not learnt, or outlives a change of %s", what)
		}
	}
}

func rewrite(name, text string) func(*twins) []string {
	return func(m *twins) []string {
		fakesys.Write(m.t, m.root, name, text)
		return nil
	}
}

func TestSnapshotsCarryLearntFacts(t *testing.T) {
	m := newTwins(t)
	fakesys.WriteVulkanRoot(t, m.root, intel) // which Vulkan does not list
	m.run(nil, "list", "--deep")
	saved, err := hw.ParseSnapshot("m.json", []byte(m.run(nil, "list", "--json")))
	if err != nil {
		t.Fatal(err)
	}
	if igpu, card := saved.GPUs[0], saved.GPUs[2]; igpu.Vulkan != hw.No || card.Vulkan != hw.Yes || card.UUID != m.second.UUID || card.VRAM == 0 {
		t.Errorf("saved %+v", saved.GPUs)
	}
}

func TestAFailedAttemptTeachesNothing(t *testing.T) {
	m := newTwins(t)
	broken := []string{"VK_ICD_FILENAMES=" + writeFile(t, "icd.json", `{"file_format_version": "1.0.0", "ICD": {"library_path": "/none.so", "api_version": "1.3.0"}}`)}
	m.run(broken, "list", "--deep")
	m.run(broken, "run", "--", "true")
	if strings.Contains(m.run(broken, "list", "--json"), `"vulkan"`) {
		t.Error("a driver that does not load is remembered")
	}
}

func TestABadCacheFailsNothing(t *testing.T) {
	m := newTwins(t)
	var writers sync.WaitGroup
	for range 4 {
		cmd := m.command(nil, "list", "--deep")
		writers.Go(func() {
			if err := cmd.Run(); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	files, _ := filepath.Glob(filepath.Join(m.cache, "gpuselect", "*")) // the pattern is sound
	if len(files) != 1 || !m.knows() {
		t.Fatalf("four writers have left %q", files)
	}
	for _, text := range []string{"", "null", `{"GPUs": [1]}`, "\x00\xff{"} {
		if err := os.WriteFile(files[0], []byte(text), 0o644); err != nil || m.knows() {
			t.Errorf("%q: %v", text, err)
		}
	}
	m.cache = files[0] // no folder can be made in a file
	if got := decode(t, m.run(nil, "env", "--json")).GPU; got != id(m.second) {
		t.Errorf("without a cache, env takes %s", got)
	}
}

func TestUsingLearntFactsOpensNoDevice(t *testing.T) {
	m := newTwins(t)
	opens := func(args ...string) bool {
		log := filepath.Join(t.TempDir(), "log")
		cmd := m.command(nil, args...)
		cmd.Args = slices.Concat([]string{"strace", "-f", "-o", log, "-e", "trace=open,openat,openat2", cmd.Path}, cmd.Args[1:])
		cmd.Path = rig.Tool(t, "strace")
		output(t, cmd)
		return regexp.MustCompile(`/dev/(dri|nvidia)|libvulkan|gpu\d\.so`).MatchString(readFile(t, log))
	}
	if opens("list") || opens("plan") || m.knows() {
		t.Error("list and plan must load no driver, even for a fact that is missing")
	}
	if !opens("list", "--deep") || opens("list") || opens("plan") || opens("run", "--", "true") || !m.knows() {
		t.Error("list --deep must load drivers, and after it nothing else may")
	}
}
