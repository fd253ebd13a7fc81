package hw

import (
	"cmp"
	"slices"
	"strings"
)

// CompareHighPower orders GPUs for performance: external, discrete,
// integrated, with more memory first among equals. Unknown memory counts as
// just under [GPU.MostVRAM]. Like the other orders it is total, so a sort never
// depends on the order in which GPUs were listed.
func CompareHighPower(a, b *GPU) int {
	return cmp.Or(cmp.Compare(ranks(a).high, ranks(b).high), cmp.Compare(memoryRank(b), memoryRank(a)), breakTie(a, b))
}

// CompareLowPower orders GPUs for battery life: integrated, discrete, external.
func CompareLowPower(a, b *GPU) int {
	return cmp.Or(cmp.Compare(ranks(a).low, ranks(b).low), breakTie(a, b))
}

// CompareAutoPower puts GPUs that drive a screen first, since frames from any
// other have to be copied: the one with the built-in panel, the boot GPU, the
// rest. It then goes by [CompareLowPower]. An emulated adapter comes after all
// real hardware, although it has the console.
func CompareAutoPower(a, b *GPU) int {
	return cmp.Or(
		trueFirst(isHardware(a), isHardware(b)), cmp.Compare(screenRank(a), screenRank(b)), CompareLowPower(a, b))
}

func isHardware(g *GPU) bool { return g.Kind != KindVirtual && g.Kind != KindSoftware }

func screenRank(g *GPU) int {
	switch {
	case slices.ContainsFunc(g.Outputs, isPanel): // boot_vga can name a laptop's sleeping card
		return 0
	case g.DrivesScreen() && g.Boot == Yes:
		return 1
	case g.DrivesScreen():
		return 2
	}
	return 3
}

// isPanel reports whether an output is a screen that is built into the machine.
func isPanel(output string) bool {
	connector, _, _ := strings.Cut(output, "-")
	return output == builtIn || connector == "eDP" || connector == "LVDS" || connector == "DSI"
}

type rank struct{ high, low int }

// ranks puts a GPU of unknown kind in the middle of both orders: beside an
// integrated GPU it is likely a card, and beside a card likely integrated.
func ranks(g *GPU) rank {
	switch {
	case g.Kind == KindSoftware:
		return rank{high: 5, low: 5}
	case g.Kind == KindVirtual:
		return rank{high: 4, low: 4}
	case g.External == Yes:
		return rank{high: 0, low: 3}
	case g.Kind == KindDiscrete:
		return rank{high: 1, low: 2}
	case g.Kind == KindIntegrated:
		return rank{high: 3, low: 0}
	}
	return rank{high: 2, low: 1}
}

func breakTie(a, b *GPU) int {
	return cmp.Or(
		cmp.Compare(screenRank(a), screenRank(b)),
		trueFirst(a.Boot == Yes, b.Boot == Yes),
		cmp.Compare(a.ID, b.ID),
	)
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
