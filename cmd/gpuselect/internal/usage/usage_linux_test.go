package usage

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

type uses = map[string]Use

func wantUses(t *testing.T, s *Result, want map[int]uses) {
	t.Helper()
	got := map[int]uses{}
	for _, p := range s.Processes {
		got[p.PID] = p.Uses
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("uses (-want +got):\n%s", diff)
	}
}

func TestOnlyAGPUsNodesCount(t *testing.T) {
	wantUses(t, scan(t, t.TempDir(), threeGPUs(),
		task{pid: 2, args: "a", fds: []descriptor{{link: "/dev/null"}, {link: "socket:[7]"}, {link: "/dev/nvidiactl"}, {link: "/dev/nvidia-uvm"}, {link: "/dev/dri/renderD140"}}},
		task{pid: 3, args: "b", fds: []descriptor{onIntel("renderD128", 1, 0), onIntel("card0", 2, 5), onIntel("renderD128", 3, 0)}},
		task{pid: 4, args: "c", fds: []descriptor{{link: "/dev/nvidia0"}, {link: "/srv/chroot/dev/dri/renderD129"}}},
		task{pid: 5, args: "d", fds: []descriptor{{link: "/dev/dri/renderD129 (deleted)"}}},
	), map[int]uses{3: {intel: Draws}, 4: {nvidia: Unknown, amd: Unknown}})
}

func TestASharedDescriptorsWorkIsCreditedOnce(t *testing.T) {
	compositors := onIntel("card0", 9, 500)
	wantUses(t, scan(t, t.TempDir(), threeGPUs(),
		task{pid: 1, args: "/usr/lib/systemd/systemd", fds: []descriptor{compositors}},
		task{pid: 600, started: 5, args: "/usr/lib/systemd/systemd-logind", fds: []descriptor{compositors}},
		task{pid: 900, started: 20, args: "labwc", fds: []descriptor{compositors, compositors}},
		task{pid: 300, started: 30, args: "odd) name", fds: []descriptor{compositors}}, // the IDs have wrapped
		task{pid: 950, started: 40, args: "game", fds: []descriptor{compositors, onIntel("renderD128", 10, 1)}},
		// Some kernels number each device's clients apart.
		task{pid: 960, started: 50, args: "other", fds: []descriptor{{"/dev/dri/renderD129", "drm-driver:\tamdgpu\ndrm-client-id:\t9\ndrm-engine-gfx:\t1 ns\n"}}},
	), map[int]uses{1: {intel: Shares}, 600: {intel: Shares}, 900: {intel: Draws}, 300: {intel: Shares}, 950: {intel: Draws}, 960: {amd: Draws}})
}

func TestNoGPUIsWoken(t *testing.T) {
	const arc, second = amd, "pci:0000:02:00.0"
	m := threeGPUs()
	m.GPUs[1].Driver = "xe"
	m.GPUs = append(m.GPUs, hw.GPU{ID: second, Address: "0000:02:00.0", Driver: "nvidia"})
	for state, want := range map[string]uses{"active": {intel: Draws, arc: Draws, nvidia: Unknown}, "suspended": {intel: Draws, arc: Asleep, nvidia: Unknown}} {
		root := t.TempDir()
		for _, address := range []string{"0000:00:02.0", "0000:01:00.0", "0000:03:00.0"} {
			fakesys.Write(t, root, "sys/bus/pci/devices/"+address+"/power/runtime_status", state)
		}
		// The numbers do not follow the bus.
		fakesys.Write(t, root, "proc/driver/nvidia/gpus/0000:01:00.0/information", "Model: \t\t RTX 3090\nDevice Minor: \t 1")
		fakesys.Write(t, root, "proc/driver/nvidia/gpus/0000:02:00.0/information", "Model: \t\t RTX 3090\nDevice Minor: \t 0")
		fakesys.Write(t, root, "proc/2/fdinfo/1", "drm-driver:\txe\ndrm-cycles-rcs:\t28257900")
		fakesys.Write(t, root, "proc/2/fdinfo/0", onIntel("", 1, 1).info)
		check(t, os.Mkdir(root+"/proc/2/fd", 0o755))
		for fd, node := range map[string]string{"0": "dri/renderD128", "1": "dri/renderD129", "2": "nvidia1"} {
			check(t, os.Symlink("/dev/"+node, root+"/proc/2/fd/"+fd))
		}
		watch, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
		check(t, err)
		for _, waker := range []string{"/proc/2/fdinfo/1", "/proc/driver/nvidia/gpus/0000:01:00.0/information"} {
			_, err := unix.InotifyAddWatch(watch, root+waker, unix.IN_OPEN)
			check(t, err)
		}
		wantUses(t, scan(t, root, m), map[int]uses{2: want})
		if n, _ := unix.Read(watch, make([]byte, 4096)); n > 0 != (state == "active") {
			t.Errorf("%s: %d bytes of events on the files that wake a GPU", state, n)
		}
		check(t, unix.Close(watch))
	}
}

func TestTheRealProc(t *testing.T) {
	dir := t.TempDir()
	fakesys.Write(t, dir, "dev/dri/renderD250", "")
	node, err := os.Open(filepath.Join(dir, "dev/dri/renderD250"))
	check(t, err)
	holder := exec.CommandContext(t.Context(), "sleep", "60")
	holder.Stdin = node
	check(t, holder.Start())
	t.Cleanup(func() { _ = holder.Wait() }) // the context has killed it
	check(t, node.Close())

	s, err := Scan("/", &hw.Machine{GPUs: []hw.GPU{{ID: intel, RenderNode: "/dev/dri/renderD250"}}})
	check(t, err)
	i := slices.IndexFunc(s.Processes, func(p *Process) bool { return p.PID == holder.Process.Pid })
	if i < 0 {
		t.Fatalf("the holder is not among %d processes", len(s.Processes))
	}
	if p := s.Processes[i]; p.App != "sleep" || p.User == "" || p.started == 0 || p.Uses[intel] != Unknown {
		t.Errorf("got %+v", p)
	}
}
