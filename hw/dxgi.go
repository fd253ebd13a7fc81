package hw

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
)

// fromDXGI interprets Windows' adapters.
func fromDXGI(adapters []dxgi.Adapter) []GPU {
	adapters = slices.DeleteFunc(
		withTrueOutputs(adapters), func(a dxgi.Adapter) bool { return a.Software() || a.Is(dxgi.ComputeOnly) })
	// A card's own adapter is made before any that borrows it. DXGI's order
	// would not do: it follows the primary screen and the user's preference.
	slices.SortFunc(adapters, func(a, b dxgi.Adapter) int {
		return cmp.Or(trueFirst(!isBorrowed(&a), !isBorrowed(&b)), cmp.Compare(a.LUID, b.LUID))
	})

	var cards []*dxgi.Adapter
	var gpus []GPU
	for i := range adapters {
		a := &adapters[i]
		owners := ownersOf(a, cards)
		if len(owners) == 0 {
			cards, gpus = append(cards, a), append(gpus, adapterGPU(a))
		} else if len(owners) == 1 {
			gpus[owners[0]].Outputs = append(gpus[owners[0]].Outputs, outputNames(a)...)
		}
	}
	// A service is shown no screen by either source.
	if !slices.ContainsFunc(adapters, func(a dxgi.Adapter) bool { return !a.SourcesUnknown || len(a.Outputs) > 0 }) {
		for i := range gpus {
			gpus[i].OutputsUnknown = true
		}
	}
	numberTwins(gpus)
	return gpus
}

// withTrueOutputs returns a copy of the adapters in which each screen is with
// its owner. DXGI's word counts only for a screen that no adapter is the source of.
func withTrueOutputs(adapters []dxgi.Adapter) []dxgi.Adapter {
	hasSource := func(name string) bool {
		return slices.ContainsFunc(adapters, func(a dxgi.Adapter) bool { return slices.Contains(a.Sources, name) })
	}
	moved := slices.Clone(adapters)
	for i, a := range adapters {
		moved[i].Outputs = append(slices.DeleteFunc(slices.Clone(a.Outputs), hasSource), a.Sources...)
	}
	return moved
}

// isBorrowed reports whether a is a screen with no GPU of its own. Remote
// Desktop and USB docks add such adapters, and DXGI lists each with the name
// and IDs of the card that renders for it, under a new LUID.
func isBorrowed(a *dxgi.Adapter) bool {
	return a.Is(dxgi.IndirectDisplayDevice) || a.Type != nil && !a.Is(dxgi.RenderSupported)
}

// ownersOf returns the indices of the cards of which a may be a second listing.
func ownersOf(a *dxgi.Adapter, cards []*dxgi.Adapter) (owners []int) {
	address := adapterAddress(a)
	for i, card := range cards {
		if card.VendorID != a.VendorID || card.DeviceID != a.DeviceID || card.SubSysID != a.SubSysID {
			continue
		}
		if address != "" && address == adapterAddress(card) {
			return []int{i}
		}
		if isBorrowed(a) {
			owners = append(owners, i)
		}
	}
	return owners
}

func adapterAddress(a *dxgi.Adapter) string {
	if a.Address == nil {
		return ""
	}
	return busAddress(a.Address.Bus, a.Address.Device, a.Address.Function)
}

func adapterGPU(a *dxgi.Adapter) GPU {
	g := pciGPU(a.VendorID, a.DeviceID, adapterAddress(a))
	if g.ID == "" {
		g.ID = fmt.Sprintf("dxgi:%04x:%04x", a.VendorID, a.DeviceID)
	}
	g.Name, g.VRAM, g.LUID, g.Outputs = strings.TrimSpace(
		a.Description,
	), a.DedicatedVideoMemory, BootID(
		a.LUID,
	), outputNames(
		a)
	if v := a.DriverVersion; v != 0 {
		g.DriverVersion = fmt.Sprintf("%d.%d.%d.%d", v>>48, uint16(v>>32), uint16(v>>16), uint16(v))
	}
	g.Kind = adapterKind(g.Kind, a)
	g.External = flagIf(a.Is(dxgi.Detachable) || a.Core != nil && a.Core.IsDetachable,
		a.Type != nil || a.Core != nil || g.Kind == KindIntegrated || g.Kind == KindVirtual)
	g.Boot = flagIf(a.Is(dxgi.PostDevice), a.Type != nil)
	return g
}

// adapterKind lets what Windows knows overrule what the IDs suggest.
func adapterKind(byIdentity Kind, a *dxgi.Adapter) Kind {
	switch {
	case byIdentity == KindVirtual:
		return byIdentity
	case a.Is(dxgi.HybridIntegrated), a.Core != nil && a.Core.IsIntegrated:
		return KindIntegrated
	case a.Is(dxgi.HybridDiscrete | dxgi.Detachable):
		return KindDiscrete
	case byIdentity != KindUnknown:
		// Not being marked as integrated says less than a known ID does: the
		// mark is up to the driver.
		return byIdentity
	case a.Core != nil:
		return KindDiscrete
	case a.Is(dxgi.Paravirtualized):
		return KindVirtual
	}
	return KindUnknown
}

func outputNames(a *dxgi.Adapter) (names []string) {
	for _, name := range a.Outputs {
		names = append(names, strings.TrimPrefix(name, `\\.\`))
	}
	return names
}

// systemPowerStatus is SYSTEM_POWER_STATUS.
type systemPowerStatus struct {
	ACLineStatus, BatteryFlag uint8
	_                         [2]uint8
	_                         [2]uint32
}

func (s systemPowerStatus) onBattery() Flag {
	const offline, online, noBattery, unknown = 0, 1, 128, 255
	if s.ACLineStatus == online || s.BatteryFlag != unknown && s.BatteryFlag&noBattery != 0 {
		return No
	}
	return flagIf(true, s.ACLineStatus == offline)
}
