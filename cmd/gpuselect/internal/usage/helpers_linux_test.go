package usage

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

const intel, amd, nvidia = "pci:0000:00:02.0", "pci:0000:03:00.0", "pci:0000:01:00.0"

func threeGPUs() *hw.Machine {
	gpu := func(id, vendor, driver string, kind hw.Kind, n int, outputs ...string) hw.GPU {
		return hw.GPU{ID: id, Address: strings.TrimPrefix(id, "pci:"), Vendor: vendor, Driver: driver, Kind: kind, Outputs: outputs,
			RenderNode: fmt.Sprint("/dev/dri/renderD", 128+n), CardNode: fmt.Sprint("/dev/dri/card", n)}
	}
	return &hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: []hw.GPU{
		gpu(intel, "intel", "i915", hw.KindIntegrated, 0, "eDP-1"),
		gpu(amd, "amd", "amdgpu", hw.KindDiscrete, 1),
		gpu(nvidia, "nvidia", "nvidia", hw.KindDiscrete, 2),
	}}
}

// A task is a made-up process. In args and environ, "|" stands for a zero byte.
type task struct {
	pid, parent, started, uid        int
	args, exe, comm, environ, cgroup string
	fds                              []descriptor
}

type descriptor struct{ link, info string }

// onIntel is a descriptor of a client that has drawn for some nanoseconds.
func onIntel(node string, client, busy int) descriptor {
	return descriptor{"/dev/dri/" + node, fmt.Sprintf("drm-driver:\ti915\ndrm-client-id:\t%d\ndrm-engine-render:\t%d ns\n", client, busy)}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// scan adds the tasks to root, and surveys it.
func scan(t *testing.T, root string, m *hw.Machine, tasks ...task) *Result {
	t.Helper()
	for _, p := range tasks {
		dir := filepath.Join(root, "proc", fmt.Sprint(p.pid))
		check(t, os.MkdirAll(dir+"/fd", 0o755))
		first, _, _ := strings.Cut(p.args, "|")
		exe := cmp.Or(p.exe, first)
		comm := fmt.Sprintf("%.15s", cmp.Or(p.comm, path.Base(exe)))
		check(t, os.Symlink(exe, dir+"/exe"))
		for name, text := range map[string]string{
			"cmdline": p.args + "|", "environ": p.environ + "|", "comm": comm + "\n", "cgroup": "0::/user.slice/" + p.cgroup + "\n",
			"status": fmt.Sprintf("Name:\t%s\nUid:\t%d\t%[2]d\t%[2]d\t%[2]d\n", comm, p.uid),
			"stat":   fmt.Sprintf("%d (%s) S %d 1 1 0 -1 4194304 90 0 0 0 2 1 0 0 20 0 1 0 %d 2527232 255\n", p.pid, comm, p.parent, p.started),
		} {
			check(t, os.WriteFile(dir+"/"+name, []byte(strings.ReplaceAll(text, "|", "\x00")), 0o644))
		}
		for n, fd := range p.fds {
			check(t, os.Symlink(fd.link, fmt.Sprint(dir, "/fd/", n)))
			fakesys.Write(t, dir, fmt.Sprint("fdinfo/", n), "pos:\t0\n"+fd.info)
		}
	}
	s, err := Scan(root, m)
	check(t, err)
	return s
}
