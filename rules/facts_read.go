package rules

import (
	"encoding/json"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

// factsRead says which facts some entries read, among those that differ between
// machines of one model. Machines that differ only in the others are worked out once.
type factsRead struct {
	hostName, battery, driverVersion, ids bool
	memory, uuid, vulkan                  bool
}

func factsReadBy(entries []*Entry) factsRead {
	reads := func(facts ...string) bool {
		return slices.ContainsFunc(entries, func(e *Entry) bool { return slices.ContainsFunc(facts, e.reads) })
	}
	return factsRead{
		hostName: reads("host.name"), battery: reads("host.on_battery"), driverVersion: reads("gpu.driver_version"),
		ids:    reads("gpu.uuid", "gpu.luid", "gpu.registry_id", "gpu.render_node", "gpu.card_node"),
		memory: reads("gpu.vram"), uuid: reads("gpu.uuid"), vulkan: reads("gpu.vulkan"),
	}
}

// key is the same for machines that the entries cannot tell apart.
func (reads factsRead) key(f *Facts) string {
	m := hw.Machine{Host: hw.Host{OS: f.os, Arch: f.host.Arch}, GPUs: slices.Clone(f.gpus)}
	if reads.hostName {
		m.Host.Name = f.host.Name
	}
	if reads.battery {
		m.Host.OnBattery = f.onBattery()
	}
	for i := range m.GPUs {
		g := &m.GPUs[i]
		if !reads.driverVersion {
			g.DriverVersion = ""
		}
		if !reads.ids {
			g.UUID, g.LUID, g.RegistryID, g.RenderNode, g.CardNode = hw.UUID{}, 0, 0, "", ""
		}
	}
	key, _ := json.Marshal(m) // no field of a machine can fail
	return string(key)
}

// states returns a machine on mains, on battery, and as it is if that is
// unknown. A snapshot catches only one of them.
func (reads factsRead) states(f *Facts) []*Facts {
	if !reads.battery {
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
