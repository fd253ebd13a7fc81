package hw_test

import (
	"math"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
)

func TestAChipBoundsUnknownMemory(t *testing.T) {
	card := func(vendor, device hw.PCIID, mebibytes uint64) *hw.GPU {
		return &hw.GPU{VendorID: vendor, DeviceID: device, Kind: hw.KindDiscrete, VRAM: mebibytes << 20}
	}
	const amd, intel, nvidia = 0x1002, 0x8086, 0x10de
	rx6400, rx6800 := card(amd, 0x743f, 4080), card(amd, 0x73bf, 16368)
	for name, order := range map[string][2]*hw.GPU{
		"an RX 6800 before an HD 5450":       {rx6800, card(amd, 0x68f9, 0)},
		"an RX 6400 before an HD 7850":       {rx6400, card(amd, 0x6819, 0)},
		"an RX 6400 before a GTX 680":        {rx6400, card(nvidia, 0x1180, 0)},
		"an RX 6800 before a GT 1030":        {rx6800, card(nvidia, 0x1d01, 0)},
		"an RX 6800 before an Arc A380":      {rx6800, card(intel, 0x56a5, 0)},
		"an RTX 4060 before a GTX 680":       {card(nvidia, 0x2882, 0), card(nvidia, 0x1180, 0)},
		"an RTX 3090 before an RX 6800":      {card(nvidia, 0x2204, 0), rx6800},
		"an Arc A770 before an RX 6400":      {card(intel, 0x56a0, 0), rx6400},
		"an unknown chip before the largest": {card(nvidia, 0x7fff, 0), card(nvidia, 0x2684, 0)},
	} {
		first, second := *order[0], *order[1]
		second.Outputs, second.Boot = []string{"DP-1"}, hw.Yes // against the tie-breaks
		if hw.CompareHighPower(&first, &second) >= 0 {
			t.Errorf("not so: %s", name)
		}
	}
	if most := card(0x1234, 0x1111, 0).MostVRAM(); most != math.MaxUint64 {
		t.Errorf("an unknown vendor's chip has at most %d", most)
	}
}
