package preference

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dxgi"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

const low, high, none = gpupref.PowerSaving, gpupref.HighPerformance, "(none)"

func TestFor(t *testing.T) {
	intel := hw.GPU{ID: "intel", VendorID: 0x8086, DeviceID: 0x9a49, Kind: hw.KindIntegrated}
	nvidia := hw.GPU{ID: "nvidia", VendorID: 0x10de, DeviceID: 0x2520, Kind: hw.KindDiscrete}
	amd, twin := hw.GPU{ID: "amd", VendorID: 0x1002, DeviceID: 0x73bf, Kind: hw.KindDiscrete}, nvidia
	twin.ID = "twin"
	adapters := []dxgi.Adapter{{VendorID: 0x1002, DeviceID: 0x73bf, SubSysID: 1}, {VendorID: 0x10de, DeviceID: 0x2520, SubSysID: 0x881d1043}}
	for _, tc := range []struct {
		policy string
		gpus   []hw.GPU
		want   string
	}{
		{"rules: [{gpu: {vendor: nvidia}}]", []hw.GPU{intel, nvidia}, high},
		{"deny: [{gpu: {vendor: nvidia}}]", []hw.GPU{intel, nvidia}, low},
		{"rules: [{gpu: {vendor: intel}, power: high}]", []hw.GPU{intel, nvidia}, low},
		{"rules: [{power: low}]", []hw.GPU{nvidia}, low},
		{"defaults: {power: high}", []hw.GPU{intel}, high},
		{"rules: [{gpu: {vendor: nvidia}}]", []hw.GPU{amd, nvidia}, "SpecificAdapter=10DE&2520&881D1043;GpuPreference=1073741824;"},
		{"rules: [{gpu: {id: twin}}]", []hw.GPU{nvidia, twin}, "no preference tells twin from"},
		{"rules: [{gpu: {kind: software}}]", []hw.GPU{intel}, "software renderer"},
		{"rules: [{gpu: {vendor: amd}, fallback: none}]", []hw.GPU{intel}, "cannot refuse"},
		{"rules: [{when: {on_battery: true}, power: low}]", []hw.GPU{intel, nvidia}, "leaves it alone"},
	} {
		p, err := config.Parse("p.yaml", []byte(tc.policy))
		program, err := rules.CompileLoaded(p, err)
		if err != nil {
			t.Fatal(err)
		}
		m := &hw.Machine{Host: hw.Host{OS: hw.Windows}, GPUs: tc.gpus}
		d, _ := program.Decide(rules.FactsOf(m), policy.Request{}) // the empty request can be read
		if got, err := For(d, m, adapters); got != tc.want && !strings.Contains(fmt.Sprint(err), tc.want) {
			t.Errorf("%s: got %q, %v; want %s", tc.policy, got, err, tc.want)
		}
	}
}

// Each event is somebody else's new value, or after ">" the wanted tokens with the value that they must give.
func TestSteps(t *testing.T) {
	for name, events := range map[string][][2]string{
		"a new value goes again":          {{">" + high, high}, {">" + high, high}, {">" + low, low}, {">", none}},
		"the old one comes back as typed": {{"GpuPreference=0;HDR=1"}, {">" + high, "HDR=1;" + high}, {">" + low, "HDR=1;" + low}, {">", "GpuPreference=0;HDR=1"}},
		"an empty one too":                {{""}, {">" + high, high}, {">", ""}},
		"one that was right stays":        {{high + "HDR=1;"}, {">" + high, high + "HDR=1;"}, {">", high + "HDR=1;"}},
		"later tokens stay":               {{low}, {">" + high, high}, {high + "HDR=1;"}, {">" + high, high + "HDR=1;"}, {">", "HDR=1;" + low}},
		"a later choice is not undone":    {{">" + high, high}, {low}, {">", low}},
		"but is replaced, and remembered": {{">" + high, high}, {low}, {">" + high, high}, {">", low}},
	} {
		var p Program
		var value *string
		for _, event := range events {
			wanted, isWanted := strings.CutPrefix(event[0], ">")
			if !isWanted {
				value = &wanted
				continue
			}
			p.Wanted = wanted
			s := p.step(value)
			p.record = s.record
			if s.Action == "remove" {
				value = nil
			} else if s.Action != "" {
				value = &s.Value
			}
			if got := *cmp.Or(value, new(none)); got != event[1] || p.step(value).Action != "" {
				t.Errorf("%s: after %q the value is %q, want %q and rest", name, event[0], got, event[1])
			}
		}
		if p.record != nil {
			t.Errorf("%s: a record is left", name)
		}
	}
}
