// Package learnt keeps what only a driver knows of a GPU, so that a later
// process can know it without waking the GPU.
//
// Facts are filed under stamps of all that they depend on, and are void once a
// stamp differs. Nothing here fails: a cache that cannot be read is empty.
package learnt

import (
	"cmp"
	"os"
	"slices"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
)

// A Cache holds the facts of one machine. It is not safe for concurrent use.
type Cache struct {
	// Root is the folder above the machine's proc. If it is empty, the machine
	// may be any, and its facts stay in memory.
	Root string

	last   *record  // what this process has learnt
	failed *failure // or why it could not
}

type record struct {
	System, Boot string
	// GPUs is keyed by cardStamp.
	GPUs map[string]facts
}

type facts struct {
	Vulkan hw.Flag `json:",omitzero"`
	UUID   hw.UUID `json:",omitzero"`
	VRAM   uint64  `json:",omitzero"`
}

// Apply returns m with the facts that still hold. It reports whether they are
// complete, so that asking the drivers again would tell no more.
func (c *Cache) Apply(m *hw.Machine) (_ *hw.Machine, complete bool) {
	saved := load[record](c.path("facts", m))
	records := slices.DeleteFunc([]*record{saved, c.last}, func(r *record) bool { return r == nil })
	if len(records) == 0 {
		return m, false
	}
	system, boot := systemStamp(c.Root), bootStamp(c.Root)
	known := &hw.Machine{Host: m.Host, GPUs: slices.Clone(m.GPUs)}
	for _, r := range records {
		if r.System == system {
			complete = r.fill(known.GPUs, r.Boot == boot) || complete
		}
	}
	return known, complete
}

func (r *record) fill(gpus []hw.GPU, sameBoot bool) (complete bool) {
	complete = sameBoot
	for i := range gpus {
		g := &gpus[i]
		f, ok := r.GPUs[cardStamp(g)]
		complete = complete && (ok || g.Unusable != "")
		// While the machine was off, a card may have been swapped for its twin, and a
		// driver that kept quiet about a card may have got over its trouble.
		if !sameBoot {
			f.UUID = hw.UUID{}
			if f.Vulkan == hw.No {
				f.Vulkan = hw.Unknown
			}
		}
		g.Vulkan, g.UUID, g.VRAM = cmp.Or(g.Vulkan, f.Vulkan), cmp.Or(g.UUID, f.UUID), cmp.Or(g.VRAM, f.VRAM)
	}
	return complete
}

// Keep files what Vulkan has listed on m. Only a list that is whole, because no
// variable has hidden a device from it, shows that a GPU has no Vulkan.
func (c *Cache) Keep(m *hw.Machine, devices []egl.VulkanDevice, whole bool) {
	c.last = &record{systemStamp(c.Root), bootStamp(c.Root), map[string]facts{}}
	for i := range m.GPUs {
		g := &m.GPUs[i]
		if f := factsOf(g, devices); g.Unusable == "" && (whole || f.Vulkan == hw.Yes) {
			c.last.GPUs[cardStamp(g)] = f
		}
	}
	c.failed = nil
	if path := c.path("facts", m); path != "" {
		_ = save(path, c.last)              // the next process learns it again
		_ = os.Remove(c.path("failure", m)) // there is seldom one
	}
}

func factsOf(g *hw.GPU, devices []egl.VulkanDevice) facts {
	f := facts{Vulkan: hw.No}
	for _, d := range devices {
		sameModel := d.GPU == "" && d.VendorID == g.VendorID && d.DeviceID == g.DeviceID
		switch {
		case d.GPU == g.ID || sameModel:
			f.Vulkan = hw.Yes
			if d.GPU == g.ID {
				f.UUID = cmp.Or(f.UUID, d.UUID)
			}
			// An integrated GPU's heap is the machine's memory.
			if d.Kind == hw.KindDiscrete && g.Kind != hw.KindIntegrated {
				f.VRAM = cmp.Or(f.VRAM, d.Memory)
			}
		case d.GPU == "" && f.Vulkan == hw.No && (g.DeviceID == 0 || g.Kind == hw.KindVirtual):
			f.Vulkan = hw.Unknown // it may be this GPU under IDs that discovery does not know
		}
	}
	return f
}
