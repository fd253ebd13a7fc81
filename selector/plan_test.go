package selector_test

import (
	"encoding/json"
	"fmt"
	"os/user"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

func first(t *testing.T, text string, m *hw.Machine) selector.Candidate {
	t.Helper()
	plan, err := newSelector(t, text, m).Plan(policy.Request{})
	check(t, err)
	return plan.Candidates[0]
}

// attributes returns a candidate's attributes as its JSON has them, without
// the part that all their names share.
func attributes(t *testing.T, c selector.Candidate) map[string]int64 {
	t.Helper()
	data, err := json.Marshal(c)
	check(t, err)
	var decoded struct{ Attributes map[string]int64 }
	check(t, json.Unmarshal([]byte(strings.NewReplacer("EGL_PLATFORM_ANGLE_", "", `_ANGLE"`, `"`).Replace(string(data))), &decoded))
	return decoded.Attributes
}

func TestALUIDRuleGivesItsHalves(t *testing.T) {
	for _, tc := range []struct {
		snapshot, rule string
		high, low      int64
	}{
		{"0x000000000001a2b3", "0x1A2B3", 0, 0x1a2b3},
		{"0x0000000180000002", "1,2147483650", 1, 0x80000002},
		{"0x8000000100000002", "-2147483647,2", 0x80000001, 2},
		{"0xffffffffffffffff", "0xFFFFFFFF_0xFFFFFFFF", 0xffffffff, 0xffffffff},
		{"0x0000000100000000", "0x100000000", 1, 0},
	} {
		m, err := hw.ParseSnapshot("m.json", fmt.Appendf(nil, `{"version": 1, "host": {"os": "windows"},
			"gpus": [{"id": "a", "kind": "integrated", "luid": "0x7"}, {"id": "b", "kind": "discrete", "luid": %q}]}`, tc.snapshot))
		check(t, err)
		got := attributes(t, first(t, fmt.Sprintf("rules: [{gpu: {luid: %q}}]", tc.rule), m))
		if diff := cmp.Diff(map[string]int64{"TYPE": 0x3208, "DEVICE_ID_HIGH": tc.high, "DEVICE_ID_LOW": tc.low}, got); diff != "" {
			t.Errorf("%s: %s", tc.rule, diff)
		}
	}
}

func TestAttributes(t *testing.T) {
	type list = map[string]int64
	const display = `display: {max_version: "11.0", automatic_trim: true, debug_layers: false, key: 5}`
	mac := hw.GPU{ID: "metal:m2", RegistryID: 0x1_8000_0abc}
	for _, tc := range []struct {
		rule string
		m    *hw.Machine
		want list
	}{
		{display, machine(hw.Linux, nvidia), list{"TYPE": 0x3450, "DEVICE_ID_HIGH": 0x10de, "DEVICE_ID_LOW": 0x2204, "DEBUG_LAYERS_ENABLED": 0}},
		{display, machine(hw.Darwin, mac), list{"TYPE": 0x3489, "DEVICE_ID_HIGH": 1, "DEVICE_ID_LOW": 0x80000abc, "DEBUG_LAYERS_ENABLED": 0, "DISPLAY_KEY": 5}},
		{display, machine(hw.Windows, nvidia), list{"TYPE": 0x3208, "DEVICE_ID_HIGH": 0x10de, "DEVICE_ID_LOW": 0x2204,
			"MAX_VERSION_MAJOR": 11, "MAX_VERSION_MINOR": 0, "ENABLE_AUTOMATIC_TRIM": 1, "DEBUG_LAYERS_ENABLED": 0}},
		{"backend: opengl, display: {max_version: 4.5}", machine(hw.Linux, nvidia), list{"TYPE": 0x320D, "MAX_VERSION_MAJOR": 4, "MAX_VERSION_MINOR": 5}},
		{"backend: d3d9", machine(hw.Windows, nvidia), list{"TYPE": 0x3207}},
		{"backend: default", machine(hw.Linux, nvidia), list{"TYPE": 0x3206}},
		{"gpu: {kind: software}", machine(hw.Windows, nvidia), list{"TYPE": 0x3208, "DEVICE_TYPE": 0x320B}},
		{"gpu: {kind: software}", machine(hw.Linux, nvidia), list{"TYPE": 0x3450, "DEVICE_TYPE": 0x3487}},
	} {
		if diff := cmp.Diff(tc.want, attributes(t, first(t, "rules: [{"+tc.rule+"}]", tc.m))); diff != "" {
			t.Errorf("%s on %s: %s", tc.rule, tc.m.Host.OS, diff)
		}
	}
}

func TestThePlanSaysWhereNoAttributePins(t *testing.T) {
	lookalike, distinct := nvidia, twin(nvidia)
	lookalike.LUID, distinct.LUID = 0x9a49, 0x1234
	for _, tc := range []struct {
		backend string
		m       *hw.Machine
		want    string
	}{
		{"vulkan", machine(hw.Linux, intel, nvidia), ""},
		{"opengl", machine(hw.Linux, nvidia), ""},
		{"d3d11", machine(hw.Windows, lookalike, distinct), ""},
		{"vulkan", machine(hw.Linux, nvidia, twin(nvidia)), "the identical pci:0000:07:00.0 has the same device ID"},
		{"opengl", machine(hw.Linux, intel, nvidia), "the opengl backend ignores the device ID"},
		{"d3d11", machine(hw.Windows, intel, lookalike), "ANGLE also reads its LUID as the vendor and device of pci:0000:00:02.0"},
	} {
		if got := first(t, "rules: [{power: high, backend: "+tc.backend+"}]", tc.m).Unpinned(); got != tc.want {
			t.Errorf("got %q, want %q", got, tc.want)
		}
	}
}

func TestTheUserDefaultsToTheCurrentOne(t *testing.T) {
	u, err := user.Current()
	check(t, err)
	name := u.Username[strings.LastIndex(u.Username, `\`)+1:]
	if c := first(t, fmt.Sprintf("rules: [{name: mine, when: {user: %q}}]", name), machine(hw.Linux, intel)); c.RuleName() != "mine" {
		t.Errorf("the rule for %s does not apply", name)
	}
}
