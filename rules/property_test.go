package rules_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func TestMain(m *testing.M) {
	// Set before the command line is parsed, so that -rapid.seed still wins.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "500", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func pick[T any](t *rapid.T, from ...T) T { return rapid.SampledFrom(from).Draw(t, "") }

// drawGPUs draws from few values, so that ties and matches are common.
func drawGPUs(t *rapid.T) []hw.GPU {
	gpus := make([]hw.GPU, rapid.IntRange(0, 5).Draw(t, "GPUs"))
	for i := range gpus {
		g := pick(t, intel, nvidia, amd, blank)
		g.Address = fmt.Sprintf("0000:%02x:00.0", i)
		g.ID = "pci:" + g.Address
		g.VRAM = pick[uint64](t, 0, 2<<30, 4<<30, 8<<30)
		g.DriverVersion = pick(t, "", "99.1", "535.54", "535.100", "550.78")
		g.External, g.Boot = pick(t, hw.Unknown, hw.No, hw.Yes), pick(t, hw.Unknown, hw.No, hw.Yes)
		g.Outputs = pick(t, nil, []string{"DP-1"}, []string{"HDMI-A-2", "DP-1"})
		g.Unusable = pick(t, "", "", "", "no driver")
		gpus[i] = g
	}
	return gpus
}

// A clause is one test written three ways: as a mapping's key, as an
// expression, and in Go.
type clause struct {
	mapping, expression string
	holds               func(hw.GPU) bool
}

var clauses = [][]clause{
	{
		{"vendor: NVIDIA", `gpu.vendor == "nvidia"`, func(g hw.GPU) bool { return g.VendorID == 0x10de }},
		{"vendor: [8086, ati]", `gpu.vendor in ["intel", "amd"]`, func(g hw.GPU) bool { return g.VendorID == 0x8086 || g.VendorID == 0x1002 }},
	},
	{{"device: 1002:1e04", `gpu.vendor_id == "0x1002" && gpu.device_id == "0x1e04"`, func(g hw.GPU) bool { return g.DeviceID == 0x1e04 }}},
	{{"kind: discrete", `gpu.kind == "discrete"`, func(g hw.GPU) bool { return g.Kind == hw.KindDiscrete }}},
	{{"name: '*rtx*'", `gpu.name contains "RTX"`, func(g hw.GPU) bool { return strings.Contains(g.Name, "RTX") }}},
	{{"address: '01:00.0'", `gpu.address endsWith ":01:00.0"`, func(g hw.GPU) bool { return g.Address == "0000:01:00.0" }}},
	{{"min_vram: 4 GB", `gpu.vram >= 4 * 1024 ** 3`, func(g hw.GPU) bool { return g.VRAM >= 4<<30 }}},
	{{"output: hdmi-*", `any(gpu.outputs, # startsWith "HDMI-")`, func(g hw.GPU) bool { return len(g.Outputs) == 2 }}},
	{{"driver_version: '< 535.100'", `not (gpu.driver_version >= "535.100")`, func(g hw.GPU) bool { return g.DriverVersion == "99.1" || g.DriverVersion == "535.54" }}},
	{
		{"external: no", `!gpu.external`, func(g hw.GPU) bool { return g.External == hw.No }},
		{"external: yes", `gpu.external`, func(g hw.GPU) bool { return g.External == hw.Yes }},
	},
}

func drawCondition(t *rapid.T) clause {
	var mappings, expressions []string
	var all []clause
	for _, i := range rapid.SliceOfNDistinct(rapid.IntRange(0, len(clauses)-1), 1, 3, rapid.ID).Draw(t, "keys") {
		c := clauses[i][rapid.IntRange(0, len(clauses[i])-1).Draw(t, "value")]
		mappings, expressions, all = append(mappings, c.mapping), append(expressions, c.expression), append(all, c)
	}
	return clause{"{" + strings.Join(mappings, ", ") + "}", strconv.Quote(strings.Join(expressions, " and ")), func(g hw.GPU) bool {
		return !slices.ContainsFunc(all, func(c clause) bool { return !c.holds(g) })
	}}
}

func drawRules(t *rapid.T) string {
	text := "rules:\n"
	for i := range rapid.IntRange(0, 4).Draw(t, "rules") {
		text += fmt.Sprintf("- {name: r%d, %s%s%s%s%s}\n", i,
			pick(t, "", "gpu: "+drawCondition(t).mapping+",", "gpu: {kind: software},"),
			pick(t, "", "power: low,", "power: high,"),
			pick(t, "", "prefer: gpu.vram,", "prefer: 'gpu.id == gpus[-1].id',"),
			pick(t, "", "backend: [opengl, vulkan],", "backend: d3d11,"),
			pick(t, "", "", "fallback: none", "fallback: hardware"))
	}
	return text
}

func drawRequest(t *rapid.T) request {
	return request{Power: pick[policy.Power](t, "", "low", "high"), GPU: pick(t, "", "", "01:00.0", "10de:2204")}
}

func TestListingOrderNeverChangesAPlan(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		text, req, gpus, os := drawRules(t), drawRequest(t), drawGPUs(t), pick(t, hw.Linux, hw.Windows)
		outcome := func(facts *rules.Facts) string {
			d := decide(outer, text, facts, req)
			return fmt.Sprint(candidates(d), d.Warnings(), d.Explain())
		}
		shuffled := rapid.Permutation(gpus).Draw(t, "order")
		if diff := cmp.Diff(outcome(machine(os, gpus...)), outcome(machine(os, shuffled...))); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestADeniedOrUnusableGPUNeverAppears(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		whole, onVulkan := drawCondition(t), drawCondition(t)
		text := fmt.Sprintf("deny: [{gpu: %s}, {gpu: %s, backend: vulkan}]\n%s", whole.mapping, onVulkan.expression, drawRules(t))
		for _, c := range decide(outer, text, machine(hw.Linux, drawGPUs(t)...), drawRequest(t)).Candidates {
			if c.GPU.Unusable != "" || whole.holds(*c.GPU) || onVulkan.holds(*c.GPU) && c.Backend == policy.BackendVulkan {
				t.Fatalf("%s on %s is a candidate under\n%s", c.GPU.ID, c.Backend, text)
			}
		}
	})
}

func TestAMappingAgreesWithItsExpression(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		c, gpus := drawCondition(t), drawGPUs(t)
		var want []string
		for _, g := range gpus {
			if g.Unusable == "" && c.holds(g) {
				want = append(want, g.ID)
			}
		}
		for _, condition := range []string{c.mapping, c.expression} {
			got := strings.Fields(matching(outer, condition, machine(hw.Linux, gpus...)))
			slices.Sort(got)
			if !slices.Equal(got, want) {
				t.Fatalf("%s matches %v, want %v", condition, got, want)
			}
		}
	})
}
