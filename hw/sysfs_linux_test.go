package hw_test

import (
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestFixturesInTheKernelsLayout(t *testing.T) {
	for name, want := range fixtures {
		if diff := cmp.Diff(want.gpus, summary(discoverRoot(t, fakesys.Link(t, fakesys.Unpack(t, name))))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestVirtioOffThePCIBus(t *testing.T) {
	dir := fakesys.UnpackText(t, expand(
		"platform/a003e00.virtio_mmio/uevent DRIVER=virtio-mmio",
		"platform/a003e00.virtio_mmio/virtio3/uevent DRIVER=virtio_gpu",
		"platform/a003e00.virtio_mmio/virtio3/drm/renderD128/dev", "dev/dri/renderD128"))
	want := []string{"platform:a003e00.virtio_mmio redhat virtual virtio_gpu renderD128 boot?"}
	if diff := cmp.Diff(want, summary(discoverRoot(t, fakesys.Link(t, dir)))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestRenderNodesThatAreNoGPU(t *testing.T) {
	dir := fakesys.Link(t, fakesys.UnpackText(t, expand(
		"@uevent PCI_CLASS=120000;PCI_ID=1002:74A1;DRIVER=amdgpu", "@drm/renderD128/dev", "dev/dri/renderD128",
		"platform/amdgpu_xcp_0/drm/renderD129/dev", "dev/dri/renderD129",
		"sys/devices/virtual/drm/renderD130/dev", "dev/dri/renderD130")))
	if gpus := discoverRoot(t, dir).GPUs; len(gpus) != 0 {
		t.Errorf("got %+v", gpus)
	}
}

func TestOddFilesNeitherHangNorFail(t *testing.T) {
	dir := fakesys.UnpackText(t, expand("@class 0x030000", "@vendor 0x1002", "@device 0x73bf", "@drm/renderD128/dev", "dev/dri/renderD128"))
	device := filepath.Join(dir, "sys/bus/pci/devices/0000:01:00.0")
	must(t, os.Symlink("../../../bus/pci/drivers/amdgpu", device+"/driver"))
	must(t, unix.Mkfifo(device+"/uevent", 0o644))
	must(t, os.Symlink("/dev/zero", device+"/mem_info_vram_total"))
	must(t, os.Symlink("0000:02:00.0", filepath.Join(device, "../0000:02:00.0")))
	want := []string{"pci:0000:01:00.0 amd discrete amdgpu renderD128 boot?"}
	if diff := cmp.Diff(want, summary(discoverRoot(t, dir))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestNames(t *testing.T) {
	dir := fakesys.UnpackText(t, expand(
		"@uevent PCI_CLASS=30000;PCI_ID=10DE:2204",
		"pci/0000:02:00.0/uevent PCI_CLASS=30000;PCI_ID=10DE:2684",
		"usr/share/misc/pci.ids 10de  NVIDIA Corporation;\t2204  GA102 [GeForce RTX 3090]",
		"run/udev/data/+pci:0000:02:00.0 I:1;E:ID_MODEL_FROM_DATABASE=AD102 [GeForce RTX 4090] (Gaming OC)"))
	if gpus := discoverRoot(t, dir).GPUs; gpus[0].Name != "GeForce RTX 3090" || gpus[1].Name != "GeForce RTX 4090" {
		t.Errorf("got %+v", gpus)
	}
}

func TestUserOutsideTheRenderGroup(t *testing.T) {
	dir := fakesys.Unpack(t, "dock")
	node := filepath.Join(dir, "dev/dri/renderD128")
	group := os.Getgid()
	if os.Getuid() == 0 {
		group = 44
		must(t, os.Chown(node, 0, group))
		must(t, os.Chmod(filepath.Dir(dir), 0o755))
		must(t, os.Chmod(dir, 0o755))
	}
	// The owner's bits shut out an ordinary user who runs this test.
	must(t, os.Chmod(node, 0o060))

	found := make(chan *hw.Machine)
	go func() {
		// The raw call changes only this thread, which ends with the goroutine.
		// For an ordinary user it fails, and is not needed.
		runtime.LockOSThread()
		const nobody = 65534
		_, _, _ = unix.RawSyscall(unix.SYS_SETRESUID, nobody, nobody, nobody)
		m, _ := hw.DiscoverRoot(dir)
		found <- m
	}()
	name := strconv.Itoa(group)
	if known, err := user.LookupGroupId(name); err == nil {
		name = known.Name
	}
	want := fmt.Sprintf("no permission to open /dev/dri/renderD128 (add the user to the group %q, then log in again)", name)
	if group == 0 {
		want = "no permission to open /dev/dri/renderD128 (allow it"
	}
	if m := <-found; m == nil || len(m.GPUs) != 1 || !strings.HasPrefix(m.GPUs[0].Unusable, want) {
		t.Errorf("got %+v, want the reason %s", m, want)
	}
}

// BenchmarkDiscoverRoot finds two GPUs among 40 PCI devices, with their names
// from the system's pci.ids.
func BenchmarkDiscoverRoot(b *testing.B) {
	dir := fakesys.Unpack(b, "nvidia-before-apu")
	for i := range 38 {
		fakesys.Write(b, dir, fmt.Sprintf("sys/bus/pci/devices/0000:%02x:00.0/class", 16+i), "0x060400")
	}
	fakesys.Link(b, dir)
	b.ReportAllocs()
	for b.Loop() {
		if m := discoverRoot(b, dir); len(m.GPUs) != 2 {
			b.Fatal(m)
		}
	}
}
