package mesa

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// A Card is a graphics card that a shim can pose as.
type Card struct {
	Address string
	// Screen is the connector that has a screen, if one does.
	Screen string
	chip   chip
}

// ID returns the name that gpuselect has for the card.
func (c Card) ID() string { return "pci:" + c.Address }

type chip struct {
	vendor, device uint16
	driver         string
	// setting is the variable that makes the driver's shim this chip.
	setting string
	// memory is what the driver publishes, in bytes.
	memory uint64
}

var (
	renoir = chip{0x1002, 0x15e7, "amdgpu", "AMDGPU_GPU_ID=renoir", 512 << 20}
	navi21 = chip{0x1002, 0x73bf, "amdgpu", "AMDGPU_GPU_ID=navi21", 16 << 30}
	turing = chip{0x10de, 0x1f95, "nouveau", "NOUVEAU_CHIPSET=160", 0}
)

// The machines. Their cards are in the order of their device nodes.
var (
	// Laptop has its panel on a Ryzen's GPU, and a Radeon card.
	Laptop = []Card{{"0000:05:00.0", "eDP-1", renoir}, {"0000:03:00.0", "", navi21}}
	// Swapped is the Laptop after a boot in which the card's driver was first.
	Swapped = []Card{Laptop[1], Laptop[0]}
	// Twins has two identical Radeon cards.
	Twins = []Card{{"0000:05:00.0", "DP-1", navi21}, Laptop[1]}
	// Nouveau is the Laptop with a GeForce, on which Mesa 26 runs OpenGL through zink.
	Nouveau = []Card{Laptop[0], {"0000:03:00.0", "", turing}}
)

// These agree with testdata/cards.c.
const (
	drmMajor         = 226
	firstRenderMinor = 128
	standInSize      = 0x7ca4d000
)

// plug gives a card its place in /sys and /dev, as far as libdrm and gpuselect look.
func (m *Machine) plug(index int, card Card) {
	c := card.chip
	device := "sys/devices/pci0000:00/" + card.Address
	files := map[string]string{
		"uevent": fmt.Sprintf("DRIVER=%s\nPCI_CLASS=30000\nPCI_ID=%04X:%04X\nPCI_SLOT_NAME=%s",
			c.driver, c.vendor, c.device, card.Address),
		"vendor":               fmt.Sprintf("%#04x", c.vendor),
		"device":               fmt.Sprintf("%#04x", c.device),
		"class":                "0x030000",
		"revision":             "0x01",
		"subsystem_vendor":     "0x1028",
		"subsystem_device":     "0x0001",
		"power/runtime_status": "active",
		"boot_vga":             "0",
	}
	if c.memory != 0 {
		files["mem_info_vram_total"] = strconv.FormatUint(c.memory, 10)
	}
	cardNode := fmt.Sprintf("card%d", index)
	if card.Screen != "" {
		connector := fmt.Sprintf("drm/%s/%[1]s-%s", cardNode, card.Screen)
		files["boot_vga"] = "1"
		files[connector+"/status"] = "connected"
		files[connector+"/enabled"] = "enabled"
		files[connector+"/modes"] = "1920x1080"
		m.link("sys/class/drm/"+filepath.Base(connector), device+"/"+connector)
	}
	for name, text := range files {
		m.Write(device+"/"+name, text+"\n")
	}
	m.mkdir("sys/bus/pci/drivers/" + c.driver)
	m.link("sys/bus/pci/devices/"+card.Address, device)
	m.link(device+"/subsystem", "sys/bus/pci")
	m.link(device+"/driver", "sys/bus/pci/drivers/"+c.driver)

	m.addNode(device, cardNode, index)
	m.addNode(device, fmt.Sprintf("renderD%d", firstRenderMinor+index), firstRenderMinor+index)
	m.Write(fmt.Sprintf("dev/cards/%d.setting", index), c.setting)
}

func (m *Machine) addNode(device, name string, minor int) {
	node, number := device+"/drm/"+name, fmt.Sprintf("%d:%d", drmMajor, minor)
	m.Write(node+"/dev", number+"\n")
	m.Write(node+"/uevent", fmt.Sprintf("MAJOR=%d\nMINOR=%d\nDEVNAME=dri/%s\nDEVTYPE=drm_minor\n", drmMajor, minor, name))
	m.link(node+"/device", device)
	m.link("sys/class/drm/"+name, node)
	m.link("sys/dev/char/"+number, node)
	m.mknod("dev/dri/"+name, drmMajor, minor)

	standIn := fmt.Sprintf("dev/cards/%d", minor)
	m.Write(standIn, "")
	m.check(os.Truncate(m.path(standIn), int64(standInSize+minor))) // a hole takes no room
}

// Write makes a file on the machine, such as /tmp/policy.yaml.
func (m *Machine) Write(name, text string) {
	m.mkdir(filepath.Dir(name))
	m.check(os.WriteFile(m.path(name), []byte(text), 0o755))
}

// Copy puts a file of the host on the machine.
func (m *Machine) Copy(name, hostFile string) {
	data, err := os.ReadFile(hostFile)
	m.check(err)
	m.Write(name, string(data))
}

func (m *Machine) path(name string) string { return filepath.Join(m.root, name) }

func (m *Machine) mkdir(name string) { m.check(os.MkdirAll(m.path(name), 0o755)) }

// link makes a relative link, as sysfs has them.
func (m *Machine) link(name, target string) {
	m.mkdir(filepath.Dir(name))
	m.check(os.Symlink(strings.Repeat("../", strings.Count(name, "/"))+target, m.path(name)))
}

func (m *Machine) mknod(name string, major, minor int) {
	m.mkdir(filepath.Dir(name))
	m.check(unix.Mknod(m.path(name), unix.S_IFCHR|0o666, int(unix.Mkdev(uint32(major), uint32(minor)))))
}
