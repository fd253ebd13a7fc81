package hw

import "cmp"

// CompareHighPower orders GPUs for performance: external, discrete,
// integrated, with more memory first among equals. Like the other orders it is
// total, so a sort never depends on the order in which GPUs were listed.
func CompareHighPower(a, b *GPU) int {
	return cmp.Or(cmp.Compare(ranks(a).high, ranks(b).high), cmp.Compare(b.VRAM, a.VRAM), breakTie(a, b))
}

// CompareLowPower orders GPUs for battery life: integrated, discrete, external.
func CompareLowPower(a, b *GPU) int {
	return cmp.Or(cmp.Compare(ranks(a).low, ranks(b).low), breakTie(a, b))
}

// CompareAutoPower puts GPUs that drive a screen first, since frames from any
// other have to be copied, and then goes by [CompareLowPower].
func CompareAutoPower(a, b *GPU) int {
	return cmp.Or(trueFirst(len(a.Outputs) > 0, len(b.Outputs) > 0), CompareLowPower(a, b))
}

type rank struct{ high, low int }

// ranks puts a GPU of unknown kind in the middle of both orders: beside an
// integrated GPU it is likely a card, and beside a card likely integrated.
func ranks(g *GPU) rank {
	switch {
	case g.Kind == KindSoftware:
		return rank{high: 5, low: 5}
	case g.External == Yes:
		return rank{high: 0, low: 3}
	case g.Kind == KindDiscrete:
		return rank{high: 1, low: 2}
	case g.Kind == KindIntegrated:
		return rank{high: 3, low: 0}
	case g.Kind == KindVirtual:
		return rank{high: 4, low: 4}
	}
	return rank{high: 2, low: 1}
}

func breakTie(a, b *GPU) int {
	return cmp.Or(
		trueFirst(len(a.Outputs) > 0, len(b.Outputs) > 0),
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
