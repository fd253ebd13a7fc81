package usage

import (
	"errors"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/gpuselect/gpuselect/hw"
)

// deviceNodes tells which GPU a device node belongs to.
type deviceNodes struct {
	// byName is keyed by the path below dev, such as "dri/card0".
	byName map[string]*hw.GPU
	// unnumbered are NVIDIA's cards that any other of its nodes may belong to.
	unnumbered []*hw.GPU
	// amdGPUs are the GPUs that ROCm can reach through /dev/kfd.
	amdGPUs []*hw.GPU
	// asleep are the GPUs that reading fdinfo would wake.
	asleep []*hw.GPU
}

func nodesOf(root string, m *hw.Machine) *deviceNodes {
	n := &deviceNodes{byName: map[string]*hw.GPU{}}
	for i := range m.GPUs {
		g := &m.GPUs[i]
		asleep := g.Address != "" &&
			strings.HasPrefix(readText(root, "sys/bus/pci/devices", g.Address, "power/runtime_status"), "suspend")
		if asleep && !answersAsleep(g.Driver) {
			n.asleep = append(n.asleep, g)
		}
		var own string // a node outside DRM
		switch g.Driver {
		case "amdgpu":
			n.amdGPUs = append(n.amdGPUs, g)
		case "dxgkrnl":
			own = "dxg"
		case "mali":
			own = "mali0"
		case "nvidia":
			isTwin := func(other hw.GPU) bool { return other.Driver == g.Driver && other.ID != g.ID }
			own = nvidiaNode(root, g, slices.ContainsFunc(m.GPUs, isTwin) && !asleep)
			if own == "" {
				n.unnumbered = append(n.unnumbered, g)
			}
		}
		for _, node := range []string{g.RenderNode, g.CardNode, own} {
			if node != "" {
				n.byName[strings.TrimPrefix(node, "/dev/")] = g
			}
		}
	}
	return n
}

// nvidiaNode returns the name of a card's own node, or "". The numbers need not
// follow the bus, and the only file that has them wakes the card.
func nvidiaNode(root string, g *hw.GPU, mayAsk bool) string {
	if name := strings.TrimPrefix(g.ID, "platform:"); isNVIDIANode(name) {
		return name
	}
	if mayAsk {
		minor := field(readText(root, "proc/driver/nvidia/gpus", g.Address, "information"), "Device Minor")
		if minor != "" {
			return "nvidia" + minor
		}
	}
	return ""
}

func isNVIDIANode(name string) bool {
	number, ok := strings.CutPrefix(name, "nvidia")
	_, err := strconv.ParseUint(number, 10, 8)
	return ok && err == nil
}

// A holding is what one descriptor says about one GPU.
type holding struct {
	gpu    string
	use    Use
	client string
}

// heldBy looks at the descriptors of the process whose folder is dir.
func (n *deviceNodes) heldBy(dir string) ([]holding, error) {
	devices, err := openDevices(dir + "/fd")
	var held []holding
	for _, d := range devices {
		switch g := n.byName[d.name]; {
		case g == nil && isNVIDIANode(d.name):
			for _, g := range n.unnumbered {
				held = append(held, holding{gpu: g.ID, use: Unknown})
			}
		case g == nil:
		case !strings.HasPrefix(d.name, "dri/"):
			held = append(held, holding{gpu: g.ID, use: Unknown})
		case slices.Contains(n.asleep, g):
			held = append(held, holding{gpu: g.ID, use: Asleep})
		default:
			use, client := parseFDInfo(readText(dir, "fdinfo", d.fd))
			held = append(held, holding{g.ID, use, client})
		}
	}
	if slices.ContainsFunc(devices, func(d device) bool { return d.name == "kfd" }) {
		held = append(held, n.throughKFD(held)...)
	}
	return held, err
}

// throughKFD returns where a process that has /dev/kfd open may compute. ROCm opens
// the render node of each GPU that it can use.
func (n *deviceNodes) throughKFD(held []holding) []holding {
	var all, open []holding
	for _, g := range n.amdGPUs {
		all = append(all, holding{gpu: g.ID, use: Computes})
		if slices.ContainsFunc(held, func(h holding) bool { return h.gpu == g.ID }) {
			open = append(open, holding{gpu: g.ID, use: Computes})
		}
	}
	if len(open) == 0 {
		return all
	}
	return open
}

// A device is a descriptor that is open on something below dev.
type device struct{ fd, name string }

func vanished(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESRCH) }
