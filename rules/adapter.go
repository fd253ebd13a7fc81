package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
)

// adapterVendors are the makers of the adapters that Windows may pass to WSL 2:
// NVIDIA, AMD, Intel and Qualcomm.
var adapterVendors = []hw.PCIID{0x10de, 0x1002, 0x8086, 0x5143}

const wslDriver = "dxgkrnl"

// hidesAdapters recognises the one GPU, without a vendor, that WSL 2 shows for
// all of Windows' adapters. Mesa picks among those by the vendor's name.
func hidesAdapters(g hw.GPU) bool { return g.Driver == wslDriver && g.Vendor == "" }

// withAdapters returns the machine as it would be with each vendor's adapter,
// or nil if it is not WSL 2.
func withAdapters(m *hw.Machine) []*Facts {
	i := slices.IndexFunc(m.GPUs, hidesAdapters)
	if i < 0 {
		return nil
	}
	var all []*Facts
	for _, id := range adapterVendors {
		with := *m
		with.GPUs = slices.Clone(m.GPUs)
		with.GPUs[i].Vendor, with.GPUs[i].VendorID = ident.VendorName(uint32(id)), id
		f := plainFacts(&with)
		f.assumed = &f.gpus[slices.IndexFunc(f.gpus, func(g hw.GPU) bool { return g.ID == with.GPUs[i].ID })]
		f.assumed.VendorID = 0 // conditions see it, but no display may be held to a guess
		all = append(all, f)
	}
	return all
}

// adapterViews returns the machines on which to look for changes: f itself, and
// on WSL 2 also f with each adapter, and with all of them side by side, which
// shows the order in which rules ask for them.
func (f *Facts) adapterViews() []*Facts {
	if f.adapters == nil {
		return []*Facts{f}
	}
	gpus := slices.Clone(f.gpus)
	for i, with := range f.adapters {
		gpus = append(gpus, *with.assumed)
		gpus[len(gpus)-1].VendorID = adapterVendors[i]
	}
	return slices.Concat([]*Facts{f}, f.adapters, []*Facts{f.withGPUs(gpus)})
}

// decideAdapter lets rules name one of Windows' adapters by its vendor. It takes
// the vendor that the earliest rule asks for, or else none.
func (p *Program) decideAdapter(f *Facts, req policy.Request) *Decision {
	best := p.decide(f, req, nil)
	for _, with := range f.adapters {
		d := p.decide(with, req, nil)
		if d.choosingRuleIndex() < best.choosingRuleIndex() && d.Candidates[0].GPU == with.assumed {
			best = d
		}
	}
	return best
}

// choosingRuleIndex returns the index of the rule that has added the first candidate, or
// the number of rules.
func (d *Decision) choosingRuleIndex() int {
	if len(d.Candidates) == 0 || d.Candidates[0].Rule == nil {
		return len(d.program.rules)
	}
	return int(d.Candidates[0].rule)
}
