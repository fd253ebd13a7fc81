package rules_test

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/match"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/measure"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// whole is a machine with every fact.
var (
	whole = hw.Machine{
		Host: hw.Host{OS: hw.Linux, Arch: "amd64", Name: "a", OnBattery: hw.Yes},
		GPUs: []hw.GPU{{
			ID: "pci:0000:01:00.0", Name: "a", Vendor: "nvidia", VendorID: 0x10de, DeviceID: 1, Kind: hw.KindDiscrete,
			Address: "0000:01:00.0", Driver: "a", DriverVersion: "1", VRAM: 1 << 30, External: hw.Yes, Boot: hw.Yes,
			Outputs: []string{"DP-1"}, OutputsUnknown: true, RenderNode: "/dev/dri/renderD128", CardNode: "/dev/dri/card0",
			LUID: 0x11111, RegistryID: 0x11111, UUID: hw.UUID{1}, Vulkan: hw.Yes, Unusable: "a",
		}},
	}
	// unreadable are the fields that no condition needs to name.
	unreadable = []string{"gpu.outputs_unknown"}
)

// eachFact calls f for each field of hw.GPU and hw.Host, with the machine that lacks only that.
func eachFact(f func(fact string, value reflect.Value, without *hw.Machine)) {
	for owner, of := range map[string]func(*hw.Machine) reflect.Value{
		"gpu":  func(m *hw.Machine) reflect.Value { return reflect.ValueOf(&m.GPUs[0]).Elem() },
		"host": func(m *hw.Machine) reflect.Value { return reflect.ValueOf(&m.Host).Elem() },
	} {
		for field, value := range of(&whole).Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			without := &hw.Machine{Host: whole.Host, GPUs: slices.Clone(whole.GPUs)}
			of(without).FieldByIndex(field.Index).SetZero()
			f(owner+"."+name, value, without)
		}
	}
}

// TestEachFactIsEverywhere names the places that a new field of hw.GPU or hw.Host must reach.
func TestEachFactIsEverywhere(t *testing.T) {
	var snapshot bytes.Buffer
	measure.Check(t, whole.WriteSnapshot(&snapshot))
	read, err := hw.ParseSnapshot("whole.json", snapshot.Bytes())
	measure.Check(t, err)
	if !reflect.DeepEqual(*read, whole) {
		t.Errorf("hw/snapshot_decode.go loses a fact:\n%+v\n%+v", *read, whole)
	}
	var fields []string
	eachFact(func(fact string, value reflect.Value, without *hw.Machine) {
		owner, field, _ := strings.Cut(fact, ".")
		fields = append(fields, strings.TrimPrefix(fact, "gpu."))
		switch {
		case value.IsZero():
			t.Errorf("%s: give it a value in this test's machine", fact)
		case slices.Contains(unreadable, fact):
		case !slices.Contains(condition.Fields(owner), field):
			t.Errorf("%s: add a field for it in rules/internal/condition/facts.go", fact)
		case seen(&whole, fact) == nil || fact != "gpu.vendor" && reflect.DeepEqual(seen(&whole, fact), seen(without, fact)):
			t.Errorf("%s: fill its field in GPUOf or HostOf, in rules/internal/condition/facts.go", fact)
		case owner == "gpu" && !expands(t, field):
			t.Errorf("%s: give ${%[1]s} a value in rules/template.go", fact)
		}
	})
	rig.Documented(t, "hardware.md", fields)
	for _, key := range slices.Concat(match.When, match.GPU) {
		if owner, field, _ := strings.Cut(key.Fact, "."); !slices.Contains(condition.Fields(owner), field) {
			t.Errorf("the key %s in internal/match tests %s, which conditions do not have", key.Name, key.Fact)
		}
	}
}

// seen returns a fact as an expression has it.
func seen(m *hw.Machine, fact string) any {
	facts := reflect.ValueOf(condition.HostOf(m.Host))
	owner, name, _ := strings.Cut(fact, ".")
	if owner == "gpu" {
		facts = reflect.ValueOf(condition.GPUOf(&m.GPUs[0], m.Host.OS))
	}
	for field, value := range facts.Fields() {
		if field.Tag.Get("expr") == name {
			return value.Interface()
		}
	}
	return nil
}

func expands(t *testing.T, field string) bool {
	t.Helper()
	text, err := rules.Candidate{GPU: &whole.GPUs[0]}.Expand("${gpu." + field + "}")
	return err == nil && text != ""
}

// Machines that look alike share a comparison, so each fact that a policy reads
// must tell them apart.
func TestEachFactTellsMachinesApart(t *testing.T) {
	eachFact(func(fact string, _ reflect.Value, without *hw.Machine) {
		// A comparison tries both states of the battery, and the others are never missing from a usable GPU.
		if slices.Contains([]string{"host.on_battery", "gpu.unusable", "gpu.vendor", "gpu.outputs_unknown"}, fact) {
			return
		}
		test := fact
		switch value := seen(&whole, fact).(type) {
		case string:
			test = fmt.Sprintf("glob(%s, %q)", fact, value)
		case int:
			test = fmt.Sprint(fact, " == ", value)
		case []string:
			test = "len(" + fact + ") > 0"
		}
		c, err := rules.Compare(compile(t, ""), compile(t, "deny: [{gpu: '"+test+"'}]"), request{})
		measure.Check(t, err)
		moves := func(m hw.Machine) int {
			m.GPUs = slices.Clone(m.GPUs)
			m.GPUs[0].Unusable = ""
			return len(c.On(rules.FactsOf(&m)).Moves)
		}
		if moves(whole) == 0 || moves(*without) > 0 {
			t.Errorf("%s: keep it in factsRead.key, in rules/facts_read.go, where a policy reads it", fact)
		}
	})
}

func TestASnapshotMaySpellItsArchitectureAsAPolicyMay(t *testing.T) {
	for written, want := range map[string]string{"x86_64": "amd64", "AArch64": "arm64", "amd64": "amd64", "MIPS": "mips"} {
		m, err := hw.ParseSnapshot("m.json", fmt.Appendf(nil, `{"version": 1, "host": {"os": "linux", "arch": %q}, "gpus": []}`, written))
		measure.Check(t, err)
		if got := condition.HostOf(m.Host).Arch; got != want {
			t.Errorf("%s is read as %s, want %s", written, got, want)
		}
	}
}
