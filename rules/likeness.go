package rules

import (
	"encoding/json"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

// A likeness says which facts, of those that tell like machines apart, some
// entries read.
type likeness struct{ hostName, battery, driverVersion, ids bool }

func likenessOf(entries []*Entry) likeness {
	reads := func(facts ...string) bool {
		return slices.ContainsFunc(entries, func(e *Entry) bool { return slices.ContainsFunc(facts, e.reads) })
	}
	return likeness{
		reads("host.name"), reads("host.on_battery"), reads("gpu.driver_version"),
		reads("gpu.uuid", "gpu.luid", "gpu.registry_id", "gpu.render_node", "gpu.card_node"),
	}
}

// key is the same for machines that the entries cannot tell apart.
func (l likeness) key(f *Facts) string {
	m := hw.Machine{Host: hw.Host{OS: f.os, Arch: f.host.Arch}, GPUs: slices.Clone(f.gpus)}
	if l.hostName {
		m.Host.Name = f.host.Name
	}
	if l.battery {
		m.Host.OnBattery = f.onBattery()
	}
	for i := range m.GPUs {
		g := &m.GPUs[i]
		if !l.driverVersion {
			g.DriverVersion = ""
		}
		if !l.ids {
			g.UUID, g.LUID, g.RegistryID, g.RenderNode, g.CardNode = hw.UUID{}, 0, 0, "", ""
		}
	}
	key, _ := json.Marshal(m) // no field of a machine can fail
	return string(key)
}

// states returns a machine on mains, on battery, and as it is if that is
// unknown. A snapshot catches only one of them.
func (l likeness) states(f *Facts) []*Facts {
	if !l.battery {
		return []*Facts{f}
	}
	if f.host.OnBatteryKnown {
		return []*Facts{f.withBattery(false), f.withBattery(true)}
	}
	return []*Facts{f.withBattery(false), f.withBattery(true), f}
}

func (f *Facts) withBattery(onBattery bool) *Facts {
	with := *f
	with.host.OnBattery, with.host.OnBatteryKnown = onBattery, true
	with.adapters = nil
	for _, adapter := range f.adapters {
		with.adapters = append(with.adapters, adapter.withBattery(onBattery))
	}
	return &with
}

func (f *Facts) onBattery() hw.Flag {
	if !f.host.OnBatteryKnown {
		return hw.Unknown
	}
	return hw.FlagOf(f.host.OnBattery)
}
