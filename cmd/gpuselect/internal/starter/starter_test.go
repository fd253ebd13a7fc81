package starter

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// checkRules checks that a machine's starter policy steers nothing by itself, and that the tag of
// each rule selects one usable GPU. It returns the policy's text.
func checkRules(t *testing.T, m *hw.Machine) string {
	t.Helper()
	text := Policy(m)
	p, err := config.Parse("policy.yaml", []byte(text))
	program, err := rules.CompileLoaded(p, err)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	decide := func(tags ...string) *rules.Decision {
		d, err := program.Decide(rules.FactsOf(m), policy.Request{App: "editor", Tags: tags})
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	if decide().Steers() {
		t.Errorf("it steers a program before any rule is edited:\n%s", text)
	}
	hasRule := map[string]bool{}
	for _, rule := range p.Rules {
		first := decide(rule.Name).Candidates[0]
		if first.RuleName() != rule.Name || hasRule[first.GPU.ID] {
			t.Errorf("rule %q has no GPU of its own:\n%s", rule.Name, text)
		}
		hasRule[first.GPU.ID] = true
	}
	for _, g := range m.GPUs {
		if usable := g.Unusable == "" && g.Kind != hw.KindSoftware; hasRule[g.ID] != usable {
			t.Errorf("%s: usable is %t, but having a rule is %t:\n%s", g.ID, usable, hasRule[g.ID], text)
		}
	}
	return text
}

func TestEachUsableGPUGetsARuleOfItsOwn(t *testing.T) {
	snapshots, err := filepath.Glob(filepath.Join(rig.Root(), "examples", "machines", "*.json"))
	if err != nil || len(snapshots) == 0 {
		t.Fatalf("no example machines: %v", err)
	}
	for _, path := range snapshots {
		t.Run(filepath.Base(path), func(t *testing.T) {
			m, err := hw.ReadSnapshot(path)
			if err != nil {
				t.Fatal(err)
			}
			checkRules(t, m)
		})
	}
}

func TestOnlyIdenticalCardsAreNamedByTheirAddress(t *testing.T) {
	card := func(address string) hw.GPU {
		return hw.GPU{ID: "pci:" + address, Address: address, VendorID: 0x1002, DeviceID: 0x73bf, Kind: hw.KindDiscrete}
	}
	m := &hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: []hw.GPU{card("0000:03:00.0")}}
	if text := checkRules(t, m); strings.Contains(text, "address:") {
		t.Errorf("a lone card is tied to its slot:\n%s", text)
	}
	m.GPUs = append(m.GPUs, card("0000:04:00.0"))
	if text := checkRules(t, m); strings.Count(text, "address:") != 2 {
		t.Errorf("identical cards are not named by their addresses:\n%s", text)
	}
}

func TestAnUnusableGPUGetsAComment(t *testing.T) {
	m := &hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: []hw.GPU{
		{ID: "pci:0000:01:00.0", Name: "GeForce RTX 3090", Unusable: "it has no driver"},
	}}
	if text := checkRules(t, m); !strings.Contains(text, "# GeForce RTX 3090 has no rule: it has no driver\n") {
		t.Errorf("the reason is missing:\n%s", text)
	}
}
