package fleet_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/fleet"
	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
	"github.com/gpuselect/gpuselect/internal/rig/measure"
	"github.com/gpuselect/gpuselect/internal/rig/random"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector"
)

// machine returns one of the examples, or WSL 2.
func machine(t *testing.T, name string) *hw.Machine {
	t.Helper()
	if name == "wsl2" {
		m, err := hw.DiscoverRoot(fakesys.Unpack(t, name))
		measure.Check(t, err)
		return m
	}
	m, err := hw.ReadSnapshot(filepath.Join(rig.Root(), "examples", "machines", name+".json"))
	measure.Check(t, err)
	return m
}

func parse(t *testing.T, text string) *policy.Policy {
	t.Helper()
	p, err := config.Parse("p.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return p
}

func diff(t *testing.T, m *hw.Machine, before, after string) fleet.Difference {
	t.Helper()
	var programs [2]*rules.Program
	for side, text := range []string{before, after} {
		compiled, err := rules.Compile(parse(t, text))
		measure.Check(t, err)
		programs[side] = compiled
	}
	d, err := fleet.Diff(fleet.Of("m", m), programs[0], programs[1], policy.Request{})
	if err != nil || len(d.Errors) > 0 {
		t.Fatal(err, d.Errors)
	}
	return d
}

// summary words a difference in a line for each finding.
func summary(d fleet.Difference) string {
	var lines []string
	for _, c := range d.Changes {
		lines = append(lines, fmt.Sprintf("%v moves to %s", c.Request, c.New.GPU))
	}
	for _, c := range d.Adjustments {
		lines = append(lines, fmt.Sprintf("%v: %v%s", c.Request, c.Edits, c.For))
	}
	for _, u := range d.Unsure {
		lines = append(lines, u.Message)
	}
	return strings.Join(lines, "\n")
}

func TestDiffTellsOfAllThatAStartGets(t *testing.T) {
	const (
		cad  = "rules: [{when: {app: cad}, gpu: {kind: discrete}%s}]"
		card = "gpu: {kind: discrete}"
		chip = "gpu: {kind: integrated}"
	)
	with := func(more string) string { return fmt.Sprintf(cad, more) }
	swap := func(a, b string) [2]string {
		a, b = "{when: {app: "+a+"}, "+card+"}", "{when: {app: "+b+"}, "+chip+"}"
		return [2]string{"rules: [" + a + ", " + b + "]", "rules: [" + b + ", " + a + "]"}
	}
	for _, tc := range []struct {
		machine  string
		policies [2]string
		want     string
	}{
		{"windows", [2]string{"rules: [{display: {device_type: warp}}]", "rules: [{display: {device_type: reference}}]"},
			"any app: [{display device_type: warp device_type: reference}]"},
		{"windows", [2]string{with(", family: chromium"), with("")}, `app "cad": [{family chromium }]`},
		{"windows", [2]string{with(""), with(", display: {max_version: '11.0'}")}, "{display  max_version: 11.0}"},
		{"laptop", [2]string{with(""), with(", args: [--a, b c]")}, `app "cad": [{args  --a "b c"}]`},
		{"laptop", [2]string{with(""), with(", env: {A: x}")}, `app "cad": [{env  A=x}]`},
		{"laptop", [2]string{with(""), with(", probe: true")}, `app "cad": [{probe false true}]`},
		{"laptop", [2]string{"", "library: libOther.so"}, "any app: [{library  libOther.so}]"},
		{"laptop", [2]string{"defaults: {power: low}", ""}, "any app: [{steered true false}]"},
		{"laptop", [2]string{"defaults: {power: low}", "{defaults: {power: low}, rules: [{when: {app: a}, steer: false}]}"},
			`app "a": [{steered true false}]`},
		{"laptop", [2]string{"defaults: {power: low}", "defaults: {power: low, backend: [opengl, vulkan]}"}, "moves to"},
		{"laptop", [2]string{with(""), with(", backend: [vulkan, opengl]")}, `app "cad": [{backend vulkan opengl}`},
		{"laptop", [2]string{"", `deny: [{gpu: 'gpu.kind == "discrete" and gpu.vram < "8GiB"'}]`},
			"has yet to learn the memory of pci:0000:01:00.0; if it is 1 GiB, then power high changes"},
		{"laptop", [2]string{"rules: [{gpu: {min_vram: 4GiB}}]", "rules: [{gpu: {min_vram: 5GiB}}]"}, "if it is 4 GiB"},
		{"laptop", [2]string{"", "deny: [{gpu: 'not gpu.vulkan'}]"}, "has no Vulkan"},
		{"laptop", [2]string{"", "deny: [{gpu: {uuid: 0123456789abcdef0123456789abcdef}}]"}, "the UUID of"},
		{"laptop", swap("'org.*'", "firefox"), `answers to both "firefox" and "org.example.firefox"`},
		{"laptop", swap("com.obsproject.Studio", "obs"), `answers to both "obs" and "com.obsproject.studio"`},
		{"laptop", swap("wine", "game"), `answers to both "game" and "wine"`},
		{"laptop", swap("'*.AppImage'", "krita"), `answers to both "krita" and`},
		{"laptop", [2]string{
			`rules: [{when: {app: code, tag: t}, ` + chip + `}, {when: {app: code}, ` + chip + `}]`,
			`rules: [{when: 'glob(app.name, "code.desktop") and "t" in app.tags and app.name == "code"', ` + card + `}, ` +
				`{when: {app: code}, ` + chip + `}]`,
		}, `app "code.desktop", tag "t" moves to pci:0000:01:00.0`},
		{"laptop", [2]string{"defaults: {power: low}", "rules: [{power: low}]"}, "--ignore-gpu-blocklist}]Chromium"},
		{"laptop", [2]string{"defaults: {power: low}", "{defaults: {power: low}, deny: [{gpu: {vendor: nvidia}}]}"},
			"through a launcher"},
		{"kiosk", [2]string{"rules: [{gpu: {output: HDMI-A-2}}]", "rules: [{gpu: {output: HDMI-A-2}, fallback: none}]"},
			"any app: [{refused false true}]"},
		{"wsl2", [2]string{"rules: [{gpu: {vendor: nvidia}}]", "rules: [{gpu: {vendor: amd}}]"}, "{adapter nvidia amd}"},
		{"wsl2", [2]string{
			"rules: [{gpu: {vendor: nvidia}}, {gpu: {vendor: amd}}]", "rules: [{gpu: {vendor: amd}}, {gpu: {vendor: nvidia}}]",
		}, "{adapter nvidia amd}"},

		// These change nothing.
		{"laptop", [2]string{with(""), "# A comment.\n" + with(", name: renamed, probe: false, steer: true")}, ""},
		{"laptop", [2]string{with(", env: {A: x, B: y}"), with(", env: {B: y, A: x}")}, ""},
		{"laptop", [2]string{with(""), `rules: [{when: 'app.name == "CAD.exe"', gpu: {vendor: 10de}}]`}, ""},
		{"laptop", [2]string{with(", backend: [d3d11, opengl]"), with(", backend: opengl")}, ""},
		{"laptop", [2]string{"", "defaults: {power: auto, backend: d3d11, fallback: software}"}, ""},
		{"laptop", [2]string{"", "deny: [{gpu: {vendor: amd}}]"}, ""},
		{"laptop", [2]string{"", "rules: [{when: {os: windows}, power: high}]"}, ""},
		{"laptop", [2]string{"rules: [{gpu: {min_vram: 4GiB}}]", "rules: [{gpu: {min_vram: 4096 MiB}}]"}, ""},
		{"laptop", [2]string{"", `deny: [{gpu: 'gpu.vendor == "amd" and gpu.vram < "8GiB"'}]`}, ""},
		{"laptop", swap("blender", "firefox"), ""},
		{"laptop", swap("[blender, org.blender.Blender]", "[firefox, org.mozilla.firefox]"), ""},
		{"laptop", swap("'org.kde.*'", "'org.gnome.*'"), ""},
		{"pi", [2]string{"rules: [{power: low}]", "rules: [{power: high, fallback: hardware}]"}, ""},
	} {
		got := summary(diff(t, machine(t, tc.machine), tc.policies[0], tc.policies[1]))
		if !strings.Contains(got, tc.want) || tc.want == "" && got != "" {
			t.Errorf("on %s, from %s to %s:\ngot  %s\nwant %s", tc.machine, tc.policies[0], tc.policies[1], got, tc.want)
		}
	}
}

// whole returns all that a request gets: from Open, and from some kinds of start.
func whole(t *testing.T, sel *selector.Selector, req policy.Request) string {
	t.Helper()
	plan, err := sel.Plan(req)
	measure.Check(t, err)
	if len(plan.Candidates) == 0 {
		return "no GPU"
	}
	first := plan.Candidates[0]
	text := fmt.Sprintln(first, first.Attributes(), first.Display().Key.Value, sel.Policy().Library.Value)
	for _, start := range []struct {
		command, environ string
		options          []selector.LaunchOption
	}{
		{"game", "DISPLAY=:1 DRI_PRIME=1", nil},
		{"google-chrome", "DISPLAY=:1 WAYLAND_DISPLAY=wayland-1", nil},
		{"cage -- game", "TERM=linux", nil},
		{"game", "WAYLAND_DISPLAY=wayland-1", []selector.LaunchOption{selector.AsLauncher()}},
	} {
		cmd := &exec.Cmd{Args: strings.Fields(start.command), Env: strings.Fields(start.environ)}
		l, err := sel.Prepare(t.Context(), cmd, req, start.options...)
		if errors.Is(err, selector.ErrUnpinned) {
			text += "refused\n"
			continue
		}
		measure.Check(t, err)
		probes := slices.ContainsFunc(l.Warnings, func(w string) bool { return strings.Contains(w, "was not probed") })
		cmd.Env = slices.DeleteFunc(cmd.Env, func(v string) bool { return strings.HasPrefix(v, "GPUSELECT_STEERED=") })
		text += fmt.Sprintln(l.Steered, probes, cmd.Args, cmd.Env)
	}
	return text
}

// learnt returns a machine as `list --deep` may find it, in some state of its battery.
func learnt(r random.Source, m *hw.Machine) *hw.Machine {
	with := hw.Machine{Host: m.Host, GPUs: slices.Clone(m.GPUs)}
	with.Host.OnBattery = hw.FlagOf(r.IntN(2) == 0)
	memory, vulkan := uint64(2+r.IntN(5)*2)<<30, hw.Flag(r.IntN(3))
	for i := range with.GPUs {
		g := &with.GPUs[i]
		if g.VRAM == 0 && g.Kind == hw.KindDiscrete && vulkan == hw.Yes {
			g.VRAM = memory
		}
		g.Vulkan = vulkan
	}
	return &with
}

var pairs = flag.Int("pairs", 80, "how many pairs of random policies to compare by brute force")

func TestDiffGivesNoFalseAllClear(t *testing.T) {
	// Some of these pass the tests of a name that the policies have.
	wrappers := slices.DeleteFunc(program.WrapperNames(), func(name string) bool {
		return name[0] != 'a' && name != "wine"
	})
	same := 0
	for seed := range *pairs {
		r := random.New(seed)
		name, before := r.Of("laptop", "workstation", "kiosk", "windows", "mac", "wsl2"), r.Policy()
		m, texts := machine(t, name), [2]string{before.String(), r.Edit(before).String()}
		if d := diff(t, m, texts[0], texts[1]); !d.IsNone() {
			continue
		}
		same++
		requests := random.Requests(policy.Request{}, texts[0]+texts[1])
		for range 6 {
			var selectors [2]*selector.Selector
			state := learnt(r, m)
			for side, text := range texts {
				sel, err := selector.New(selector.WithPolicy(parse(t, text)), selector.WithMachine(state))
				measure.Check(t, err)
				selectors[side] = sel
			}
			for range 25 {
				req := requests[r.IntN(len(requests))]
				req.App = cmp.Or(req.App, "game") // as a start would name it
				req.Aliases = strings.Fields(r.Seldom(2, wrappers...))
				if a, b := whole(t, selectors[0], req), whole(t, selectors[1], req); a != b {
					t.Fatalf("seed %d: %v changes on %+v\n%s\n%s\n%s", seed, req, state, a, b, texts)
				}
			}
		}
	}
	t.Logf("%d of %d pairs were called the same", same, *pairs)
	if same < *pairs/10 || same > *pairs*9/10 {
		t.Error("one answer is hardly tested")
	}
}

func TestRandomRulesHaveEveryKey(t *testing.T) {
	rule := random.New(0).Rule()
	for field := range reflect.TypeFor[policy.Rule]().Fields() {
		key := strings.ToLower(strings.Replace(field.Name, "Backends", "backend", 1))
		if _, drawn := rule[key]; !drawn && key != "name" && key != "pos" {
			t.Errorf("no random rule has %s, so nothing shows that diff covers it", key)
		}
	}
}
