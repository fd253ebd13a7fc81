package hw

import (
	"math"

	"github.com/gpuselect/gpuselect/internal/ident"
)

// MostVRAM returns the memory that the GPU may have: its VRAM if that is known,
// and else the most that any card with its chip was sold with. It returns
// [math.MaxUint64] for a chip that is unknown too.
func (g *GPU) MostVRAM() uint64 {
	if g.VRAM != 0 {
		return g.VRAM
	}
	for _, row := range largestCards[ident.VendorName(uint32(g.VendorID))] {
		if row.first <= g.DeviceID && g.DeviceID <= row.last {
			return row.gibibytes << 30
		}
	}
	return math.MaxUint64
}

// memoryRank is the size by which a GPU is ordered. Drivers report a little less
// than a card's box says, so a bound counts as less than any card of its size.
func memoryRank(g *GPU) uint64 {
	if g.VRAM != 0 {
		return g.VRAM
	}
	return g.MostVRAM() / 8 * 7
}

// largestCards holds, for ranges of device IDs, the memory for each GPU of the
// largest card that has such a chip, workstations' and servers' included. The
// ranges follow the chips' names in pci.ids. A bound that is too high is
// harmless, and a chip that is missing has none.
var largestCards = map[string][]struct {
	first, last PCIID
	gibibytes   uint64
}{
	"amd": {
		{0x3100, 0x65ff, 1},  // R100 to R400
		{0x6600, 0x667f, 4},  // Oland, Bonaire, Hainan
		{0x66a0, 0x66bf, 32}, // Vega 20
		{0x6700, 0x677f, 4},  // Northern Islands
		{0x6780, 0x678f, 12}, // Tahiti in FirePro
		{0x6790, 0x679f, 6},  // Tahiti
		{0x67a0, 0x67af, 32}, // Hawaii in FirePro
		{0x67b0, 0x67bf, 8},  // Hawaii
		{0x67c0, 0x67df, 16}, // Polaris 10
		{0x67e0, 0x67ff, 8},  // Polaris 11
		{0x6800, 0x685f, 4},  // Pitcairn, Cape Verde
		{0x6860, 0x687f, 16}, // Vega 10
		{0x6880, 0x691f, 4},  // Evergreen, Topaz
		{0x6920, 0x69ff, 8},  // Tonga, Polaris 12, Vega 12
		{0x6fdf, 0x6fdf, 16}, // Polaris 20
		{0x7100, 0x72ff, 2},  // R500
		{0x7300, 0x730f, 4},  // Fiji
		{0x7310, 0x737f, 16}, // Navi 1x
		{0x73a0, 0x73bf, 32}, // Navi 21
		{0x73c0, 0x73ff, 16}, // Navi 22, 23
		{0x7420, 0x743f, 8},  // Navi 24
		{0x7440, 0x749f, 48}, // Navi 3x
		{0x9400, 0x95ff, 2},  // R600, R700
	},
	"intel": {
		{0x4900, 0x49ff, 8},  // DG1
		{0x4f00, 0x4fff, 16}, // Alchemist
		{0x5690, 0x56a0, 16}, // Alchemist up to the A770
		{0x56a1, 0x56af, 8},  // A750 to A310
		{0x56b0, 0x56ff, 16}, // Arc Pro, Flex
		{0xe200, 0xe2ff, 32}, // Battlemage
	},
	"nvidia": {
		{0x0001, 0x05df, 2},  // up to G8x
		{0x05e0, 0x06bf, 4},  // GT200, G9x
		{0x06c0, 0x06df, 6},  // GF100
		{0x06e0, 0x0fff, 4},  // G98, GT21x, GF10x, GK107
		{0x1000, 0x1022, 6},  // GK110 up to the K20
		{0x1023, 0x103f, 12}, // K40, K80, K6000
		{0x1040, 0x107f, 4},  // GF119
		{0x1080, 0x109f, 6},  // GF110
		{0x10a0, 0x118f, 4},  // GT218, GF117, GK104 of 2012
		{0x1190, 0x11bf, 8},  // later GK104
		{0x11c0, 0x13bc, 4},  // GK106, GF11x, GK208, GM108, GM107
		{0x13bd, 0x143f, 8},  // M10, GM204, GM206
		{0x15f0, 0x173f, 16}, // GP100, mobile GM204
		{0x1740, 0x17bf, 4},  // GM108
		{0x17c0, 0x1b7f, 24}, // GM200, GP102
		{0x1b80, 0x1bff, 16}, // GP104
		{0x1c00, 0x1c7f, 6},  // GP106
		{0x1c80, 0x1d7f, 4},  // GP107, GP108
		{0x1d80, 0x1dff, 32}, // GV100
		{0x1e00, 0x1e7f, 48}, // TU102
		{0x1e80, 0x1f7f, 16}, // TU104, TU106
		{0x1f80, 0x1fff, 8},  // TU117
		{0x2180, 0x21ff, 8},  // TU116
		{0x2200, 0x22ff, 48}, // GA102
		{0x2400, 0x25ff, 16}, // GA103 to GA107
		{0x2680, 0x26ff, 48}, // AD102
		{0x2700, 0x27ff, 32}, // AD103, AD104
		{0x2800, 0x28ff, 16}, // AD106, AD107
	},
}
