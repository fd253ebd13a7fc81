package hw

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/hw/internal/sysfs"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// whyNVIDIAUnusable knows that NVIDIA's own driver draws through /dev/nvidia*,
// and so works with no render node, or with one that the user may not open.
func whyNVIDIAUnusable(tree sysfs.Tree, d *sysfs.Device, withheld string) string {
	switch control := tree.Node("dev/nvidiactl"); {
	case control.Access != sysfs.Missing:
		return cmp.Or(whyClosed(control), withheld)
	case d.Render.Path != "":
		return whyClosed(d.Render)
	}
	return "it has neither a render node nor /dev/nvidiactl " +
		"(load nvidia-drm or run nvidia-modprobe; in a container, pass the GPU in)"
}

// withheldCards says which of NVIDIA's cards a container or a batch job was not
// granted, and how that shows. Either sees all of the host's cards in sysfs.
func withheldCards(tree sysfs.Tree, devices []*sysfs.Device) map[*sysfs.Device]string {
	var cards []*sysfs.Device
	var count [sysfs.Granted + 1]int
	for _, d := range devices {
		if d.Driver == sysfs.NVIDIADriver {
			count[sysfs.NVIDIANode(tree, len(cards)).Access]++
			cards = append(cards, d)
		}
	}
	if count[sysfs.Granted] == len(cards) {
		return nil
	}

	// The first sign that tells the cards apart decides.
	unlisted, noRender, noNode := map[*sysfs.Device]string{}, map[*sysfs.Device]string{}, map[*sysfs.Device]string{}
	for _, d := range cards {
		if !sysfs.NVIDIAListed(tree, d) {
			unlisted[d] = "it was not granted to this container (add it to --gpus or NVIDIA_VISIBLE_DEVICES)"
		}
		if d.Render.Path != "" && d.Render.Access == sysfs.Missing {
			noRender[d] = whyClosed(d.Render)
		}
	}
	for _, lacking := range []map[*sysfs.Device]string{unlisted, noRender} {
		if 0 < len(lacking) && len(lacking) < len(cards) {
			return lacking
		}
	}
	// On a host, a card's node is made when a program first needs it.
	if count[sysfs.Missing] == len(cards) || count[sysfs.Denied] == 0 && sysfs.HasUdev(tree) {
		return nil
	}
	for i, minor := range nvidiaMinors(tree, cards) {
		noNode[cards[i]] = whyClosed(sysfs.NVIDIANode(tree, minor))
	}
	return noNode
}

// nvidiaMinors returns the number of each card's node. The cards that do not
// tell get the free numbers in bus order, in which the driver mostly finds them.
func nvidiaMinors(tree sysfs.Tree, cards []*sysfs.Device) []int {
	const unknown = -1
	minors := slices.Repeat([]int{unknown}, len(cards))
	for i, d := range cards {
		if minor, known := sysfs.NVIDIAMinor(tree, d); known {
			minors[i] = minor
		}
	}
	for free := 0; slices.Contains(minors, unknown); free++ {
		if !slices.Contains(minors, free) {
			minors[slices.Index(minors, unknown)] = free
		}
	}
	return minors
}

// sandboxGPUs returns NVIDIA's cards where only their nodes can be seen.
func sandboxGPUs(tree sysfs.Tree) (gpus []GPU) {
	for _, d := range sysfs.NVIDIANodes(tree) {
		g := GPU{
			ID: platformPrefix + d.Name, Name: "NVIDIA GPU", Vendor: "nvidia",
			VendorID: PCIID(ident.VendorID("nvidia")), Kind: KindDiscrete, OutputsUnknown: true,
			Unusable: whyNVIDIAUnusable(tree, d, whyClosed(d.Own)),
		}
		g.setDriverFacts(d)
		gpus = append(gpus, g)
	}
	return gpus
}
