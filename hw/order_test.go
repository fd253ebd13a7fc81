package hw_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
)

var orders = []struct {
	name    string
	compare func(a, b *hw.GPU) int
}{{"low", hw.CompareLowPower}, {"high", hw.CompareHighPower}, {"auto", hw.CompareAutoPower}}

func TestOrdersIgnoreTheListing(t *testing.T) {
	gpus := []*hw.GPU{
		{ID: "software", Kind: hw.KindSoftware},
		{ID: "virtual", Kind: hw.KindVirtual},
		{ID: "apu", Kind: hw.KindIntegrated, VRAM: 32 << 30},
		{ID: "unknown"},
		{ID: "egpu", Kind: hw.KindDiscrete, External: hw.Yes, VRAM: 4 << 30},
		{ID: "big", Kind: hw.KindDiscrete, VRAM: 24 << 30},
		{ID: "screen", Kind: hw.KindDiscrete, VRAM: 8 << 30, Outputs: []string{"DP-1"}},
		{ID: "boot", Kind: hw.KindDiscrete, VRAM: 8 << 30, Boot: hw.Yes},
		{ID: "a", Kind: hw.KindDiscrete, VRAM: 8 << 30},
		{ID: "b", Kind: hw.KindDiscrete, VRAM: 8 << 30},
	}
	want := map[string]string{
		"low":  "apu unknown screen boot a b big egpu virtual software",
		"high": "egpu big screen boot a b unknown apu virtual software",
		"auto": "screen apu unknown boot a b big egpu virtual software",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		for _, order := range orders {
			random.Shuffle(len(gpus), func(i, j int) { gpus[i], gpus[j] = gpus[j], gpus[i] })
			var ids []string
			for _, g := range slices.SortedFunc(slices.Values(gpus), order.compare) {
				ids = append(ids, g.ID)
			}
			if got := strings.Join(ids, " "); got != want[order.name] {
				t.Fatalf("%s: got %s, want %s", order.name, got, want[order.name])
			}
		}
	}
}
