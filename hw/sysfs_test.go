package hw_test

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

func discoverRoot(tb testing.TB, dir string) *hw.Machine {
	tb.Helper()
	m, err := hw.DiscoverRoot(dir)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// summary words each GPU's facts but its name, which depends on the system's
// pci.ids, and the cure in Unusable.
func summary(m *hw.Machine) (lines []string) {
	for _, g := range m.GPUs {
		facts := []string{g.ID, g.Vendor, string(g.Kind), g.Driver, g.DriverVersion, strings.TrimPrefix(g.RenderNode, "/dev/dri/")}
		if g.VRAM != 0 {
			facts = append(facts, fmt.Sprint(g.VRAM>>20, "MiB"))
		}
		facts = append(facts, g.Outputs...)
		if g.OutputsUnknown {
			facts = append(facts, "outputs?")
		}
		facts = append(facts, [...]string{"external?", "", "external"}[g.External], [...]string{"boot?", "", "boot"}[g.Boot])
		if reason, _, _ := strings.Cut(g.Unusable, " ("); reason != "" {
			facts = append(facts, "!", reason)
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join(facts, " ")), " "))
	}
	return lines
}

const (
	displayOnly = "! display only: it shows a picture but cannot render one"
	computeOnly = "! compute only: it has no 3D engine"
	irisXe      = "pci:0000:00:02.0 intel integrated i915 renderD128 eDP-1 boot"
	macRadeon   = "pci:0000:01:00.0 amd discrete amdgpu renderD129 4096MiB"
	noDriver    = "! no kernel driver is bound to it"
	videoCore   = "platform:fec00000.v3d broadcom integrated v3d renderD128 HDMI-A-1 boot?"
)

// none stands for the first GPU of a machine that has no usable one.
const none = -1

// fixtures holds each fixture's GPUs, and which of them each order puts first.
var fixtures = map[string]struct {
	gpus            []string
	low, high, auto int
	onBattery       bool
}{
	"nvidia-before-apu": {low: 1, high: 0, auto: 1, onBattery: true, gpus: []string{
		"pci:0000:01:00.0 nvidia discrete nvidia 550.78 renderD128",
		"pci:0000:06:00.0 amd integrated amdgpu renderD129 512MiB eDP-1 boot",
	}},
	"apu-class-0380": {low: 1, high: 0, auto: 1, gpus: []string{
		"pci:0000:c4:00.0 nvidia discrete nvidia 550.78 renderD128",
		"pci:0000:c5:00.0 amd integrated amdgpu renderD129 512MiB eDP-1 boot?",
	}},
	"apu-4gib": {low: 1, high: 0, auto: 1, gpus: []string{
		"pci:0000:03:00.0 amd discrete amdgpu renderD128 4096MiB",
		"pci:0000:08:00.0 amd integrated amdgpu renderD129 4096MiB eDP-1 boot",
	}},
	"tower": {low: 0, high: 1, auto: 1, gpus: []string{
		"pci:0000:00:02.0 intel integrated i915 renderD128",
		"pci:0000:01:00.0 nvidia discrete nvidia 550.78 renderD129 DP-1 boot",
	}},
	"intel-arc": {high: 1, gpus: []string{irisXe, "pci:0000:03:00.0 intel discrete i915 renderD129"}},
	"twins": {gpus: []string{
		"pci:0000:03:00.0 amd discrete amdgpu renderD128 8192MiB HDMI-A-1 boot",
		"pci:0000:07:00.0 amd discrete amdgpu renderD129 8192MiB HDMI-A-2",
	}},
	"egpu": {high: 1, gpus: []string{irisXe, "pci:0000:05:00.0 amd discrete amdgpu renderD129 16384MiB DP-5 external"}},
	"old-radeon": {gpus: []string{
		"pci:0000:03:00.0 amd discrete amdgpu renderD129 16368MiB DP-2 boot",
		"pci:0000:06:00.0 amd discrete radeon renderD128 VGA-1",
	}},
	"panel-without-modes": {high: 1, auto: 1, gpus: []string{
		"pci:0000:00:02.0 intel integrated i915 renderD128",
		"pci:0000:01:00.0 amd discrete amdgpu renderD129 4096MiB eDP-1 boot",
	}},
	"switched-off":      {gpus: []string{irisXe, macRadeon + " ! it is switched off"}},
	"switched-off-root": {gpus: []string{irisXe, macRadeon + " ! it is switched off"}},
	"switcheroo-asleep": {high: 1, gpus: []string{irisXe, macRadeon}},
	"touch-bar":         {gpus: []string{"platform:206400000.gpu apple integrated asahi renderD128 eDP-1 boot?"}},
	"ec2": {low: 1, high: 1, auto: 1, gpus: []string{
		"pci:0000:00:03.0 virtual outputs? boot " + displayOnly,
		"pci:0000:00:1e.0 nvidia discrete nvidia 550.78 renderD128",
	}},
	"dock": {gpus: []string{irisXe}},
	"vfio": {gpus: []string{
		irisXe,
		"pci:0000:01:00.0 nvidia discrete vfio-pci ! bound to vfio-pci, which keeps it for a virtual machine",
		"pci:0000:02:00.0 amd discrete ! no kernel driver is bound to it",
	}},
	"aspeed": {low: 1, high: 1, auto: 1, gpus: []string{
		"pci:0000:03:00.0 aspeed unknown ast VGA-1 boot " + displayOnly,
		"pci:0000:41:00.0 nvidia discrete nvidia 550.78 renderD128 outputs?",
	}},
	"aspeed-vfio": {low: none, high: none, auto: none, gpus: []string{
		"pci:0000:03:00.0 aspeed unknown ast VGA-1 boot " + displayOnly,
		"pci:0000:41:00.0 nvidia discrete vfio-pci ! bound to vfio-pci, which keeps it for a virtual machine",
	}},
	"simpledrm":   {gpus: []string{"pci:0000:01:00.0 nvidia discrete nvidia 550.78 renderD128 DP-1 boot"}},
	"pi4":         {gpus: []string{videoCore}},
	"pi4-swapped": {gpus: []string{videoCore}},
	"rk3588":      {gpus: []string{"platform:fb000000.gpu arm integrated panthor renderD130 HDMI-A-1 boot?"}},
	"container": {low: 1, high: 1, auto: 1, gpus: []string{
		irisXe + " ! /dev/dri/renderD128 does not exist",
		"pci:0000:03:00.0 amd discrete amdgpu renderD129 16384MiB",
	}},
	"wsl2": {gpus: []string{"platform:dxg virtual dxgkrnl boot?"}},
	"asleep": {low: 1, high: 0, auto: 1, onBattery: true, gpus: []string{
		"pci:0000:01:00.0 nvidia discrete nvidia 550.78 renderD129",
		"pci:0000:06:00.0 amd integrated amdgpu renderD128 eDP-1 boot",
	}},
	"nvidia-no-drm": {gpus: []string{"pci:0000:41:00.0 nvidia discrete nvidia 550.78 boot?"}},
	"virtio": {low: 1, high: 1, auto: 1, gpus: []string{
		"pci:0000:00:02.0 qemu virtual bochs-drm Virtual-1 boot " + displayOnly,
		"pci:0000:00:03.0 redhat virtual virtio_gpu renderD128 Virtual-2",
		"pci:0000:00:04.0 redhat virtual virtio_gpu renderD129 Virtual-3",
	}},
	"tower-nvidia-no-modeset": {low: 0, high: 1, auto: 1, gpus: []string{
		"pci:0000:00:02.0 intel integrated i915 renderD128",
		"pci:0000:01:00.0 nvidia discrete nvidia renderD129 outputs? boot",
	}},
	"nvidia-beside-amd-card": {gpus: []string{
		"pci:0000:01:00.0 nvidia discrete nvidia renderD128 DP-1 boot",
		"pci:0000:05:00.0 amd discrete amdgpu renderD129 16384MiB",
	}},
	"jetson-no-drm": {gpus: []string{"platform:17000000.gv11b nvidia integrated gk20a outputs? boot?"}},
	"jetson-orin":   {gpus: []string{"platform:17000000.gpu nvidia integrated gk20a DP-1 boot?"}},
	"jetson-thor":   {gpus: []string{"pci:0000:01:00.0 nvidia integrated nvidia renderD129 boot?"}},
	"gvisor-nvidia": {gpus: []string{"platform:nvidia0 nvidia discrete nvidia outputs? external? boot?"}},
	"nvidia-container-one-of-two": {low: 1, high: 1, auto: 1, gpus: []string{
		"pci:0000:01:00.0 nvidia discrete nvidia renderD128 outputs? boot? ! it was not granted to this container",
		"pci:0000:02:00.0 nvidia discrete nvidia renderD129 outputs? boot?",
	}},
	"nvidia-slurm-job": {low: 2, high: 2, auto: 2, gpus: []string{
		"pci:0000:18:00.0 nvidia discrete nvidia boot? ! /dev/nvidia0 does not exist",
		"pci:0000:3b:00.0 nvidia discrete nvidia boot? ! /dev/nvidia1 does not exist",
		"pci:0000:86:00.0 nvidia discrete nvidia boot?",
		"pci:0000:af:00.0 nvidia discrete nvidia boot?",
	}},
	"vm-passthrough": {low: 1, high: 1, auto: 1, gpus: []string{
		"pci:0000:00:0f.0 vmware virtual vmwgfx renderD128 Virtual-1 boot",
		"pci:0000:02:02.0 nvidia discrete nvidia renderD129 outputs?",
	}},
	"instinct-mi210": {gpus: []string{
		"pci:0000:03:00.0 amd discrete amdgpu renderD128 4096MiB DP-1 boot",
		"pci:0000:43:00.0 amd discrete amdgpu renderD129 65536MiB " + computeOnly,
	}},
	"intel-sriov-host":      {gpus: []string{"pci:0000:00:02.0 intel integrated i915 renderD128 HDMI-A-1 boot"}},
	"intel-second-function": {gpus: []string{"pci:0000:00:02.0 intel integrated i915 renderD128 VGA-1 boot?"}},
	"hyperv-gen1": {low: none, high: none, auto: none, gpus: []string{
		"platform:hyperv_drm microsoft virtual hyperv_drm Virtual-1 boot? " + displayOnly,
	}},
	"nvidia-chipset-igp": {low: 1, high: 0, auto: 1, gpus: []string{
		"pci:0000:02:00.0 nvidia discrete nvidia outputs? boot?",
		"pci:0000:03:00.0 nvidia integrated nvidia outputs? boot?",
	}},
	"other-vendors": {high: 1, gpus: []string{
		"pci:0000:00:01.0 zhaoxin integrated zx renderD128 HDMI-A-1 boot",
		"pci:0000:01:00.0 moorethreads discrete mtgpu renderD129",
	}},
	"amd-ids-only": {low: none, high: none, auto: none, gpus: []string{
		"pci:0000:01:00.0 amd discrete boot? " + noDriver,
		"pci:0000:02:00.0 amd integrated boot? " + computeOnly,
	}},
	"wsl2-adapter": {gpus: []string{"platform:dxg virtual dxgkrnl boot?"}},
	"no-render-node-kernel": {low: none, high: none, auto: none, gpus: []string{
		"pci:0000:00:02.0 intel integrated i915 boot? ! its driver i915 has made no render node",
	}},
}

func TestFixtures(t *testing.T) {
	if diff := cmp.Diff(slices.Sorted(slices.Values(fakesys.Names())), slices.Sorted(maps.Keys(fixtures))); diff != "" {
		t.Errorf("each fixture needs its result (-fixtures +results):\n%s", diff)
	}
	for name, want := range fixtures {
		t.Run(name, func(t *testing.T) {
			m := discoverRoot(t, fakesys.Unpack(t, name))
			if diff := cmp.Diff(want.gpus, summary(m)); diff != "" {
				t.Fatalf("(-want +got):\n%s", diff)
			}
			if m.Host.OS != hw.Linux || m.Host.OnBattery != hw.FlagOf(want.onBattery) {
				t.Errorf("host is %+v", m.Host)
			}
			checkRoundTrip(t, m)

			var usable []*hw.GPU
			for i := range m.GPUs {
				if m.GPUs[i].Unusable == "" {
					usable = append(usable, &m.GPUs[i])
				}
			}
			for range 2 {
				for i, first := range []int{want.low, want.high, want.auto} {
					got := none
					if len(usable) > 0 {
						best := slices.MinFunc(usable, orders[i].compare)
						got = slices.IndexFunc(m.GPUs, func(g hw.GPU) bool { return g.ID == best.ID })
					}
					if got != first {
						t.Errorf("%s gives GPU %d, want %d", orders[i].name, got, first)
					}
				}
				slices.Reverse(usable)
			}
		})
	}
}

// expand makes an archive from lines of "name contents", where ";" ends a line
// of the contents, and "@" stands for a PCI function's folder.
func expand(lines ...string) string {
	var archive strings.Builder
	for _, line := range lines {
		name, contents, _ := strings.Cut(strings.Replace(line, "@", "pci/0000:01:00.0/", 1), " ")
		fmt.Fprintf(&archive, "-- %s --\n%s\n", name, strings.ReplaceAll(contents, ";", "\n"))
	}
	return archive.String()
}

func TestSignals(t *testing.T) {
	card := func(driver, id string, more ...string) []string {
		return append(more, "@uevent PCI_CLASS=30000;PCI_ID="+id+";DRIVER="+driver, "@drm/renderD128/dev", "dev/dri/renderD128")
	}
	const id = "pci:0000:01:00.0 "
	for name, test := range map[string]struct{ files, want []string }{
		"a future APU, by its sensor": {card("amdgpu", "1002:2000", "@hwmon/hwmon1/in1_input"), []string{id + "amd integrated amdgpu renderD128 boot?"}},
		"a future card, by its board": {card("amdgpu", "1002:2000", "@board_info"), []string{id + "amd discrete amdgpu renderD128 boot?"}},
		"a future card, by a missing sensor": {
			card("amdgpu", "1002:2000", "@hwmon/hwmon1/in0_input"), []string{id + "amd discrete amdgpu renderD128 boot?"}},
		"memory and boot_vga tell no kind": {
			card("amdgpu", "1002:2000", "@boot_vga 1", "@mem_info_vram_total 8589934592"), []string{id + "amd unknown amdgpu renderD128 8192MiB outputs? boot"}},
		"an Intel GPU away from its place": {card("i915", "8086:9A49"), []string{id + "intel integrated i915 renderD128 boot?"}},
		"NVIDIA's GB10":                    {card("nvidia", "10DE:2E12"), []string{id + "nvidia integrated nvidia renderD128 outputs? boot?"}},
		"xe's memory": {
			card("xe", "8086:E20B", "@tile0/physical_vram_size_bytes 0x0000000300000000"), []string{id + "intel discrete xe renderD128 12288MiB boot?"}},
		"an unknown vendor in an enclosure": {card("new", "ABCD:0001", "@removable removable"), []string{id + "discrete new renderD128 external boot?"}},
		"a kernel too old to mark eGPUs": {
			card("nouveau", "10DE:2204", "proc/sys/kernel/osrelease 5.10.0-28-amd64"), []string{id + "nvidia discrete nouveau renderD128 external? boot?"}},
		"boot_display beats boot_vga": {
			card("amdgpu", "1002:150E", "@drm/card0/boot_display 1", "pci/0000:02:00.0/uevent PCI_CLASS=30000;PCI_ID=10DE:2204", "pci/0000:02:00.0/boot_vga 1"),
			[]string{id + "amd integrated amdgpu renderD128 outputs? boot", "pci:0000:02:00.0 nvidia discrete ! no kernel driver is bound to it"}},
		"a driver that is still starting": {
			[]string{"@uevent PCI_CLASS=30000;PCI_ID=1002:73BF;DRIVER=amdgpu", "@drm/card0/dev"}, []string{id + "amd discrete amdgpu boot? ! its driver amdgpu has made no render node"}},
		"a management chip with no driver": {
			[]string{"@class 0x030000", "@vendor 0x102b", "@device 0x0536"}, []string{id + "matrox unknown boot? " + displayOnly}},
		"NVIDIA with no node at all": {
			[]string{"@uevent PCI_CLASS=30200;PCI_ID=10DE:20B5;DRIVER=nvidia"},
			[]string{id + "nvidia discrete nvidia boot? ! it has neither a render node nor /dev/nvidiactl"}},
		"a container with NVIDIA's own nodes only": {
			[]string{"@uevent PCI_CLASS=30200;PCI_ID=10DE:20B5;DRIVER=nvidia", "@drm/renderD128/dev", "dev/nvidiactl"},
			[]string{id + "nvidia discrete nvidia renderD128 boot?"}},
		"a container with one of two NVIDIA cards": {
			card("nvidia", "10DE:2204", "dev/nvidiactl", "pci/0000:02:00.0/uevent PCI_CLASS=30000;PCI_ID=10DE:2204;DRIVER=nvidia", "pci/0000:02:00.0/drm/renderD129/dev"),
			[]string{id + "nvidia discrete nvidia renderD128 outputs? boot?", "pci:0000:02:00.0 nvidia discrete nvidia renderD129 outputs? boot? ! /dev/dri/renderD129 does not exist"}},
		"a container in WSL 2 without /dev/dxg": {
			[]string{"@uevent PCI_CLASS=30200;PCI_ID=1414:008E"}, []string{"platform:dxg virtual dxgkrnl boot? ! /dev/dxg does not exist"}},
		"broken devices beside a good one": {
			card("nouveau", "10DE:2204", "@mem_info_vram_total lots", "pci/0000:02:00.0/class/folder", "pci/0000:03:00.0/class 0x030000", "pci/0000:03:00.0/vendor ?", "pci/stray"),
			[]string{id + "nvidia discrete nouveau renderD128 boot?", "pci:0000:03:00.0 unknown boot? ! no kernel driver is bound to it"}},
		"a copy of only the DRM class": {
			[]string{
				"sys/class/drm/card1/device/uevent DRIVER=amdgpu;PCI_ID=1002:73BF;PCI_SLOT_NAME=0000:01:00.0", "sys/class/drm/card1-DP-1/status connected",
				"sys/class/drm/renderD128/device/uevent PCI_SLOT_NAME=0000:01:00.0", "dev/dri/renderD128",
			},
			[]string{id + "amd discrete amdgpu renderD128 DP-1 boot?"}},
		"a board with only a display controller": {
			[]string{"platform/lcd/uevent DRIVER=mxsfb", "platform/lcd/drm/card0/card0-DPI-1/status connected"},
			[]string{"platform:lcd unknown mxsfb DPI-1 boot? " + displayOnly}},
		"a Raspberry Pi 3, where vc4 renders": {
			[]string{"platform/gpu/uevent DRIVER=vc4-drm", "platform/gpu/drm/renderD128/dev", "dev/dri/renderD128"},
			[]string{"platform:gpu broadcom integrated vc4-drm renderD128 boot?"}},
		"a Raspberry Pi 4 whose vc4 has a render node": {
			[]string{"platform/gpu/uevent DRIVER=vc4-drm", "platform/gpu/drm/renderD129/dev", "platform/v3d/uevent DRIVER=v3d", "platform/v3d/drm/renderD128/dev", "dev/dri/renderD128"},
			[]string{"platform:v3d broadcom integrated v3d renderD128 boot?"}},
		"Arm's own Mali driver": {
			[]string{"sys/class/misc/mali0/device/uevent DRIVER=mali", "dev/mali0"}, []string{"platform:mali0 arm integrated mali outputs? boot?"}},
		"Mali in a container without its node": {
			[]string{"sys/class/misc/mali0/device/uevent DRIVER=mali"}, []string{"platform:mali0 arm integrated mali outputs? boot? ! /dev/mali0 does not exist"}},
		"Arm's driver for the Mali-400": {
			[]string{"platform/1c40000.gpu/uevent DRIVER=mali-utgard", "dev/mali"}, []string{"platform:1c40000.gpu arm integrated mali-utgard outputs? boot?"}},
		"Vivante's own driver, beside a display controller": {
			[]string{
				"platform/38000000.gpu/uevent DRIVER=galcore", "dev/galcore",
				"platform/display-subsystem/uevent DRIVER=imx-drm", "platform/display-subsystem/drm/card0/card0-LVDS-1/status connected",
			},
			[]string{"platform:38000000.gpu vivante integrated galcore LVDS-1 boot?"}},
		"Vivante's neural accelerator beside a Mali": {
			[]string{"platform/ff100000.galcore/uevent DRIVER=galcore", "dev/galcore", "platform/ffe40000.gpu/uevent DRIVER=mali", "dev/mali0"},
			[]string{"platform:ffe40000.gpu arm integrated mali outputs? boot?"}},
		"a Tegra 3": {[]string{"platform/gr3d/uevent DRIVER=gr3d", "dev/nvhost-gr3d"}, []string{"platform:gr3d nvidia integrated gr3d outputs? boot?"}},
		"a Tegra with both names of its node": {
			[]string{"platform/17000000.ga10b/uevent DRIVER=gk20a", "dev/nvhost-ctrl-gpu", "dev/nvgpu/igpu0/ctrl"},
			[]string{"platform:17000000.ga10b nvidia integrated gk20a outputs? boot?"}},
		"a Tegra in a sandbox with no sysfs": {
			[]string{"dev/nvgpu/igpu0/ctrl", "dev/nvidiactl", "dev/nvidia0"}, []string{"platform:nvgpu nvidia integrated gk20a outputs? boot?"}},
		"a Tegra on the kernel's own drivers": {
			[]string{
				"platform/57000000.gpu/uevent DRIVER=nouveau", "platform/57000000.gpu/drm/renderD129/dev", "dev/dri/renderD129",
				"platform/drm/uevent DRIVER=drm", "platform/drm/drm/renderD128/dev", "platform/drm/drm/card0/card0-HDMI-A-1/status connected",
			},
			[]string{"platform:57000000.gpu nvidia integrated nouveau renderD129 HDMI-A-1 boot?"}},
		"a Thor with its display controller": {
			card("nvidia", "10DE:2B00", "dev/nvidiactl", "platform/8808c00000.display/uevent DRIVER=nv_platform",
				"platform/8808c00000.display/drm/renderD129/dev", "platform/8808c00000.display/drm/card1/card1-HDMI-A-1/status connected"),
			[]string{id + "nvidia integrated nvidia renderD128 HDMI-A-1 boot?"}},
		"NVIDIA's other nodes are no cards": {[]string{"dev/nvidiactl", "dev/nvidia-uvm", "dev/nvidia-modeset"}, nil},
		"a container with only a virtual function": {
			[]string{
				"@uevent PCI_CLASS=30000;PCI_ID=8086:56C0;DRIVER=i915", "@drm/renderD128/dev", "dev/dri/renderD129",
				"pci/0000:01:00.1/uevent PCI_CLASS=30000;PCI_ID=8086:56C0;DRIVER=i915", "pci/0000:01:00.1/drm/renderD129/dev",
				"pci/0000:01:00.1/physfn/uevent PCI_SLOT_NAME=0000:01:00.0",
			},
			[]string{id + "intel discrete i915 renderD128 boot? ! /dev/dri/renderD128 does not exist", "pci:0000:01:00.1 intel discrete i915 renderD129 boot?"}},
		"a second function with the first one's ID": {
			card("i915", "8086:3582", "pci/0000:01:00.1/uevent PCI_CLASS=38000;PCI_ID=8086:3582"), []string{id + "intel integrated i915 renderD128 boot?"}},
		"two whole cards in a guest's slot": {
			card("nouveau", "10DE:2204", "pci/0000:01:00.1/uevent PCI_CLASS=30000;PCI_ID=10DE:2204"),
			[]string{id + "nvidia discrete nouveau renderD128 boot?", "pci:0000:01:00.1 nvidia discrete boot? " + noDriver}},
		"Loongson's display controller": {card("loongson", "0014:7A36"), []string{id + "loongson integrated loongson renderD128 boot? " + displayOnly}},
		"a platform GPU with an unknown driver": {
			[]string{"platform/1000.gpu/uevent DRIVER=new", "platform/1000.gpu/drm/renderD128/dev", "dev/dri/renderD128"},
			[]string{"platform:1000.gpu unknown new renderD128 boot?"}},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(test.want, summary(discoverRoot(t, fakesys.UnpackText(t, expand(test.files...))))); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestCardNodeIsTheOneWithTheConnectors(t *testing.T) {
	for fixture, want := range map[string]string{
		"nvidia-before-apu": "/dev/dri/card0 /dev/dri/card1", "nvidia-no-drm": "",
		"pi4": "/dev/dri/card1", "pi4-swapped": "/dev/dri/card0", "jetson-orin": "/dev/dri/card1",
		"touch-bar": "/dev/dri/card2",
	} {
		var got []string
		for _, g := range discoverRoot(t, fakesys.Unpack(t, fixture)).GPUs {
			got = append(got, g.CardNode)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", fixture, got, want)
		}
	}
}

func TestOnBattery(t *testing.T) {
	for name, test := range map[string]struct {
		files string
		want  hw.Flag
	}{
		"no sysfs":                   {"", hw.Unknown},
		"a desktop":                  {"AC/type Mains,AC/online 0", hw.No},
		"a desktop's mouse":          {"hid/type Battery,hid/scope Device,hid/status Discharging", hw.No},
		"unplugged":                  {"AC/type Mains,AC/online 0,BAT0/type Battery", hw.Yes},
		"plugged, but draining":      {"AC/type Mains,AC/online 1,BAT0/type Battery,BAT0/status Discharging", hw.No},
		"charging through USB-C":     {"AC/type Mains,AC/online 0,ucsi/type USB,ucsi/online 1,BAT0/type Battery", hw.No},
		"no adapter, second battery": {"BAT0/type Battery,BAT0/status Unknown,BAT1/type Battery,BAT1/status Discharging", hw.Yes},
		"no adapter, full":           {"BAT0/type Battery,BAT0/status Full", hw.No},
		"nothing answers":            {"AC/type Mains,BAT0/type Battery", hw.Unknown},
	} {
		var files []string
		for file := range strings.FieldsFuncSeq(test.files, func(r rune) bool { return r == ',' }) {
			files = append(files, "sys/class/power_supply/"+file)
		}
		if got := discoverRoot(t, fakesys.UnpackText(t, expand(files...))).Host.OnBattery; got != test.want {
			t.Errorf("%s: got %d, want %d", name, got, test.want)
		}
	}
}

func TestPluggingIn(t *testing.T) {
	want := []hw.GPU{{
		ID: "pci:0000:00:02.0", Name: "Iris Xe Graphics", Vendor: "intel", VendorID: 0x8086, DeviceID: 0x9a49, Kind: hw.KindIntegrated,
		Address: "0000:00:02.0", Driver: "i915", External: hw.No, Boot: hw.Yes, Outputs: []string{"eDP-1"}, RenderNode: "/dev/dri/renderD128", CardNode: "/dev/dri/card0",
	}, {
		ID: "pci:0000:01:00.0", Name: "GeForce RTX 3090", Vendor: "nvidia", VendorID: 0x10de, DeviceID: 0x2204, Kind: hw.KindDiscrete,
		Address: "0000:01:00.0", Driver: "nvidia", DriverVersion: "550.78", External: hw.Yes, Boot: hw.No, OutputsUnknown: true,
		RenderNode: "/dev/dri/renderD129", CardNode: "/dev/dri/card1",
	}}
	dir := t.TempDir()
	for i := range want {
		if diff := cmp.Diff(want[:i+1], discoverRoot(t, fakesys.WriteRoot(t, dir, want[i])).GPUs); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
	fakesys.Unplug(t, dir, "0000:01:00.0")
	fakesys.SetBattery(t, dir, true)
	fakesys.Write(t, dir, "proc/sys/kernel/hostname", "lobby")
	if m := discoverRoot(t, dir); len(m.GPUs) != 1 || m.Host.OnBattery != hw.Yes || m.Host.Name != "lobby" {
		t.Errorf("after unplugging: %+v", m)
	}
}

// An example that knew more than discovery can would hide what users meet.
func TestLinuxExamplesAreWhatDiscoveryGives(t *testing.T) {
	for name, fixture := range map[string]string{"kiosk": "", "laptop": "", "workstation": "", "pi": "pi4", "server": "aspeed-vfio"} {
		want, err := hw.ReadSnapshot("../examples/machines/" + name + ".json")
		if err != nil {
			t.Fatal(err)
		}
		var root string
		if fixture == "" {
			root = fakesys.WriteRoot(t, t.TempDir(), want.GPUs...)
		} else {
			root = fakesys.Unpack(t, fixture)
		}
		if diff := cmp.Diff(want.GPUs, discoverRoot(t, root).GPUs, cmpopts.IgnoreFields(hw.GPU{}, "Name")); diff != "" {
			t.Errorf("%s (-example +discovered):\n%s", name, diff)
		}
	}
}

func TestRootMustBeAFolder(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	if _, err := hw.DiscoverRoot(missing); !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), missing+": ") {
		t.Errorf("a missing root gave %v", err)
	}
	if _, err := hw.DiscoverRoot("machine.go"); err == nil || !strings.Contains(err.Error(), "not a folder") {
		t.Errorf("a file gave %v", err)
	}
}
