// Package preference turns a decision into a Windows GPU preference, and
// remembers what that replaced.
package preference

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// For returns the tokens that select a decision's first GPU. The error says why
// there are none. Only DXGI's adapters have the subsystem ID that names a card.
func For(d *rules.Decision, m *hw.Machine, adapters []dxgi.Adapter) (string, error) {
	switch {
	case len(d.Candidates) == 0:
		return "", errors.New("the policy allows it no GPU, and a preference cannot refuse a start")
	case !d.Steers():
		return "", errors.New("the policy leaves it alone on this machine, as it is now")
	case d.Candidates[0].GPU.Kind == hw.KindSoftware:
		return "", errors.New("no preference selects the software renderer")
	}
	c := d.Candidates[0]
	var others []gpupref.GPU
	for i := range m.GPUs {
		if g := &m.GPUs[i]; g.ID != c.GPU.ID && g.Kind != hw.KindSoftware && g.Unusable == "" {
			others = append(others, describe(g))
		}
	}
	// Both powers select a machine's only GPU, but differ once another is plugged in.
	power := c.Power()
	choices := []string{gpupref.HighPerformance, gpupref.PowerSaving}
	prefersSaving := power == policy.PowerLow || power != policy.PowerHigh && c.GPU.Kind == hw.KindIntegrated
	if prefersSaving {
		choices[0], choices[1] = choices[1], choices[0]
	}
	for _, a := range adapters {
		choices = append(choices, gpupref.Specific(a.VendorID, a.DeviceID, a.SubSysID))
	}
	for _, choice := range choices {
		if gpupref.Selects(choice, describe(c.GPU), others) {
			return choice, nil
		}
	}
	return "", fmt.Errorf("no preference tells %s from the other GPUs", c.GPU.ID)
}

func describe(g *hw.GPU) gpupref.GPU {
	return gpupref.GPU{Vendor: uint32(g.VendorID), Device: uint32(g.DeviceID),
		Integrated: g.Kind == hw.KindIntegrated, Discrete: g.Kind == hw.KindDiscrete, External: g.External == hw.Yes}
}

// Lost returns a warning if the deciding rule sets something that a preference cannot carry.
func Lost(d *rules.Decision) []string {
	if len(d.Candidates) == 0 || d.Candidates[0].Rule == nil {
		return nil
	}
	r := d.Candidates[0].Rule
	var keys []string
	for _, key := range []struct {
		name  string
		isSet bool
	}{
		{"backend", r.Backends.IsSet}, {"display", r.Display != policy.Display{}}, {"env", len(r.Env) > 0},
		{"args", len(r.Args) > 0}, {"probe", d.Probe}, {"fallback: none", d.Fallback == policy.FallbackNone},
	} {
		if key.isSet {
			keys = append(keys, key.name)
		}
	}
	if keys == nil {
		return nil
	}
	return []string{fmt.Sprintf("%s: a preference cannot carry %s (start the program through `gpuselect run`)",
		d.Candidates[0].Entry(), strings.Join(keys, ", "))}
}
