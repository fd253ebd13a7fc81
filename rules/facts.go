package rules

import (
	"cmp"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// Facts are a machine in the form that rules are evaluated on. One Facts serves
// any number of programs and requests, also concurrently.
type Facts struct {
	os     hw.OS
	system system
	host   condition.Host
	// gpus holds the hardware by ID, then the software renderer. Everywhere in
	// this package a GPU is an index into it.
	gpus  []hw.GPU
	facts []*condition.GPU
	// The hardware in the order of each power.
	auto, low, high []int
	// adapters holds, on WSL 2, the same machine with each vendor's adapter. In
	// those, assumed is the GPU that was given a vendor.
	adapters []*Facts
	assumed  *hw.GPU
}

// FactsOf prepares m, whose GPUs must not change afterwards.
func FactsOf(m *hw.Machine) *Facts {
	f := plainFacts(m)
	f.adapters = withAdapters(m)
	return f
}

func plainFacts(m *hw.Machine) *Facts {
	f := &Facts{os: m.Host.OS, system: systemOf(m.Host.OS), host: condition.HostOf(m.Host)}
	// A listed software adapter, such as Windows' Basic Render Driver, is the
	// implied renderer under another name.
	f.gpus = append(make([]hw.GPU, 0, len(m.GPUs)+1), m.GPUs...)
	f.gpus = slices.DeleteFunc(f.gpus, func(g hw.GPU) bool { return g.Kind == hw.KindSoftware })
	slices.SortStableFunc(f.gpus, func(a, b hw.GPU) int { return cmp.Compare(a.ID, b.ID) })
	f.gpus = append(f.gpus, hw.Software())

	facts := make([]condition.GPU, len(f.gpus))
	f.facts = make([]*condition.GPU, len(f.gpus))
	for i := range f.gpus {
		facts[i] = condition.GPUOf(&f.gpus[i], f.os)
		f.facts[i] = &facts[i]
	}
	f.auto, f.low, f.high = f.sorted(hw.CompareAutoPower), f.sorted(hw.CompareLowPower), f.sorted(hw.CompareHighPower)
	return f
}

// software returns the index of the software renderer, which is also the
// number of hardware GPUs.
func (f *Facts) software() int { return len(f.gpus) - 1 }

func (f *Facts) env(req policy.Request) condition.Env {
	return condition.Env{GPUs: f.facts[:f.software()], Host: &f.host, App: condition.AppOf(req)}
}

func (f *Facts) sorted(compare func(a, b *hw.GPU) int) []int {
	order := make([]int, f.software())
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return compare(&f.gpus[a], &f.gpus[b]) })
	return order
}

func (f *Facts) byPower(p policy.Power) []int {
	switch p {
	case policy.PowerLow:
		return f.low
	case policy.PowerHigh:
		return f.high
	}
	return f.auto
}
