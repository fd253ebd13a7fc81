package selector_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

const (
	primeRun   = "__NV_PRIME_RENDER_OFFLOAD=1 __GLX_VENDOR_LIBRARY_NAME=nvidia __VK_LAYER_NV_optimus=NVIDIA_only"
	lowDefault = "defaults: {power: low}\n"
)

// hides reports whether an environment keeps any GPU from a program.
func hides(env []string) bool {
	return slices.ContainsFunc(env, func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return strings.HasPrefix(name, "VK_LOADER_") || strings.HasPrefix(name, "MESA_VK_DEVICE_SELECT")
	})
}

func TestUnderALauncherTheUsersChoiceIsARequest(t *testing.T) {
	const rule, denial = "rules: [{name: mine, power: low}]", "deny: [{name: hot, gpu: {kind: discrete}}]"
	amdLaptop := machine(hw.Linux, intel, radeon)
	for name, tc := range map[string]struct {
		policy, env, command string
		m                    *hw.Machine
		power                policy.Power
		want                 string
		hides                bool
		warning              string
	}{
		"a default":                {policy: lowDefault, m: laptop, want: intel.ID},
		"an entry's preference":    {policy: lowDefault, m: laptop, power: policy.PowerHigh, want: nvidia.ID},
		"the menu's discrete card": {policy: lowDefault, m: laptop, env: primeRun, want: nvidia.ID},
		"prime-run in the entry":   {policy: lowDefault, m: laptop, command: "prime-run ", want: nvidia.ID},
		"DRI_PRIME":                {policy: lowDefault, m: amdLaptop, env: "DRI_PRIME=1", want: radeon.ID},
		"against a preference":     {m: amdLaptop, power: policy.PowerHigh, env: "DRI_PRIME=pci-0000_00_02_0", want: intel.ID},
		"software":                 {policy: lowDefault, m: laptop, env: "LIBGL_ALWAYS_SOFTWARE=1", want: hw.SoftwareID},
		"video is no choice":       {policy: lowDefault, m: laptop, env: "LIBVA_DRIVER_NAME=nvidia", want: intel.ID},
		"a rule": {policy: rule, m: laptop, env: primeRun, want: intel.ID, hides: true,
			warning: `rule "mine" (p.yaml:1) overrules __NV_PRIME_RENDER_OFFLOAD=1`},
		"a denial": {policy: denial, m: amdLaptop, env: "DRI_PRIME=1", want: intel.ID, hides: true,
			warning: `"hot" (p.yaml:1) overrules DRI_PRIME=1`},
	} {
		env := strings.Fields(tc.env)
		cmd, l := prepare(t, newSelector(t, tc.policy, tc.m), policy.Request{Power: tc.power}, env, tc.command+"app", selector.AsLauncher())
		if l.Candidate.GPU.ID != tc.want || hides(cmd.Env) != tc.hides {
			t.Errorf("%s: got %s, with %q", name, l.Candidate.GPU.ID, cmd.Env)
		}
		if got := warningsOf(l); !strings.Contains(got, tc.warning) || tc.warning == "" && got != "" {
			t.Errorf("%s: warns %q", name, got)
		}
		if kept := !slices.ContainsFunc(env, func(v string) bool { return !slices.Contains(cmd.Env, v) }); kept == tc.hides {
			t.Errorf("%s: the user's variables have become %q", name, cmd.Env)
		}
	}
}

func TestUnderALauncherARuleOverrulesTheCommandLine(t *testing.T) {
	sel := newSelector(t, "rules: [{power: low}]", laptop)
	cmd, l := prepare(t, sel, policy.Request{}, nil, "prime-run /opt/game", selector.AsLauncher())
	line := strings.Join(cmd.Args, " ")
	if !strings.HasPrefix(line, "prime-run env -u __NV_PRIME_RENDER_OFFLOAD -u __VK_LAYER_NV_optimus ") ||
		!strings.HasSuffix(line, " __GLX_VENDOR_LIBRARY_NAME=mesa /opt/game") || !l.Pinned || !strings.Contains(warningsOf(l), "overrules") {
		t.Errorf("%s: %+v", line, l)
	}
	_, l = prepare(t, sel, policy.Request{}, nil, "mpv --vulkan-device=NVIDIA", selector.AsLauncher())
	if !strings.Contains(warningsOf(l), "whatever --vulkan-device=NVIDIA names") {
		t.Errorf("warns %q", l.Warnings)
	}
}

func TestWhatAnOuterGpuselectSetIsNotTheUsersChoice(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("its variables are not told apart by case")
	}
	sel := newSelector(t, lowDefault+`
deny: [{when: {app: viewer}, gpu: {vendor: nvidia}}]
rules:
  - {when: {app: [game, steam]}, power: high, env: {KEPT: yes}}
  - {when: {app: editor}, power: low}
  - {when: {tag: left}, power: high}`, laptop)
	launcher := []selector.LaunchOption{selector.AsLauncher()}
	for _, tc := range []struct {
		outer        string
		request      policy.Request
		opts         []selector.LaunchOption
		between      string
		inner, want  string
		innerIsAlone bool
	}{
		{outer: "terminal", opts: launcher, inner: "game", want: nvidia.ID},
		{outer: "terminal", inner: "game", want: nvidia.ID},
		{outer: "editor", inner: "game", want: nvidia.ID},
		{outer: "steam", opts: launcher, inner: "editor", want: intel.ID},
		{outer: "steam", opts: launcher, inner: "other", want: nvidia.ID},
		{outer: "steam", inner: "viewer", want: intel.ID},
		{outer: "editor", between: primeRun, inner: "other", want: nvidia.ID},
		{outer: "script", request: policy.Request{GPU: nvidia.ID}, inner: "editor", want: nvidia.ID},
		{outer: "script", request: policy.Request{GPU: nvidia.ID}, inner: "viewer", want: intel.ID},
		{outer: "script", request: policy.Request{Tags: []string{"left"}}, inner: "other", want: nvidia.ID},
		{outer: "env A=1 editor", request: policy.Request{GPU: nvidia.ID}, inner: "editor", want: nvidia.ID, innerIsAlone: true},
	} {
		outer, _ := prepare(t, sel, tc.request, []string{"LIBVA_DRIVER_NAME=nvidia"}, tc.outer, tc.opts...)
		cmd, l := prepare(t, sel, policy.Request{}, append(outer.Env, strings.Fields(tc.between)...), tc.inner, launcher...)
		env := strings.Join(cmd.Env, " ")
		offloads, keptOff := strings.Contains(env, "__NV_PRIME_RENDER_OFFLOAD=1"), strings.Contains(env, "*nvidia*")
		if l.Candidate.GPU.ID != tc.want || l.Steered == tc.innerIsAlone || strings.Contains(warningsOf(l), "overrules") ||
			offloads != (tc.want == nvidia.ID) || keptOff && tc.want == nvidia.ID {
			t.Errorf("%s below %s: %+v with %s", tc.inner, tc.outer, l, env)
		}
		if tc.want == nvidia.ID && !strings.Contains(env, "LIBVA_DRIVER_NAME=nvidia") || tc.outer == "steam" && !strings.Contains(env, "KEPT=yes") {
			t.Errorf("%s below %s has lost a variable: %s", tc.inner, tc.outer, env)
		}
	}
}
