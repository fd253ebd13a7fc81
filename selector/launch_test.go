package selector_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// with returns g with a screen on the connector, if one is given, and with what
// has been learnt of Vulkan.
func with(g hw.GPU, output string, vulkan hw.Flag) hw.GPU {
	g.Outputs, g.Vulkan = strings.Fields(output), vulkan
	return g
}

var (
	laptop = machine(hw.Linux, intel, nvidia)
	twins  = machine(hw.Linux, with(radeon, "HDMI-A-1", hw.Yes), with(twin(radeon), "HDMI-A-2", hw.Yes))
	wsl    = machine(hw.Linux, hw.GPU{ID: "platform:dxg", Kind: hw.KindVirtual, Driver: "dxgkrnl"})
)

// prepare returns a command as Prepare leaves it. Its words are split at spaces, and "·" stands for one.
func prepare(
	t *testing.T, sel *selector.Selector, req policy.Request, env []string, command string, opts ...selector.LaunchOption,
) (*exec.Cmd, *selector.Launch) {
	t.Helper()
	args := strings.Fields(command)
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "·", " ")
	}
	cmd := &exec.Cmd{Path: args[0], Args: args, Env: append([]string{"SYSTEMROOT=x"}, env...)}
	l, err := sel.Prepare(t.Context(), cmd, req, opts...)
	check(t, err)
	return cmd, l
}

func warningsOf(l *selector.Launch) string { return strings.Join(l.Warnings, "\n") }

func TestRulesMatchTheProgramInsideItsWrapper(t *testing.T) {
	const steam = "/s/steam-launch-wrapper -- /s/reaper SteamLaunch AppId=1091500 -- " +
		"/s/_v2-entry-point --verb=waitforexitandrun -- /s/proton waitforexitandrun "
	sel := newSelector(t, "rules: [{when: {app: [game, com.obsproject.Studio, mangohud]}, gpu: {vendor: nvidia}}]", laptop)
	for _, command := range []string{
		"flatpak run com.obsproject.Studio", steam + "/g/Game.exe", "mangohud other", "./game-5.2.6-x86_64.AppImage",
		"game-performance game", "dbus-run-session -- game", "umu-run /g/game.exe", "uwsm app -- game",
		"firejail --private game", "timeout 1h game", "sh -c cd·/opt·&&·exec·./game·-f", "gamescope -f -W 800 game",
	} {
		if _, l := prepare(t, sel, policy.Request{}, nil, command); l.Candidate.GPU.ID != nvidia.ID || !l.Pinned || len(l.Warnings) > 0 {
			t.Errorf("%s: %+v", command, l)
		}
	}
}

func TestAProgramBehindAnUnknownWrapperIsPointedOut(t *testing.T) {
	const text = "deny: [{name: hot, when: {app: viewer}, gpu: {vendor: nvidia}}]\n" +
		"rules: [{name: games, when: {app: 'game*'}, gpu: {vendor: nvidia}}, {when: 'app.name != \"vim\"', probe: false}]"
	for command, want := range map[string]string{
		"my-wrapper --fast /opt/game":  `rule "games" (p.yaml:2) is for "game", but the program here is "my-wrapper"`,
		"sh -c setup;·game·|·tee·log":  `add --app "game"`,
		"bwrap --bind / / viewer":      `"hot" (p.yaml:1) is for "viewer"`,
		"game game2":                   "",
		"vim notes":                    "",
		"firefox https://a.b/game":     "",
		"vim launch_test.go ../go.mod": "",
	} {
		_, l := prepare(t, newSelector(t, text, laptop), policy.Request{}, nil, command)
		if got := warningsOf(l); !strings.Contains(got, want) || want == "" && strings.Contains(got, "wrapper") {
			t.Errorf("%s: want %q, got %q", command, want, got)
		}
	}
	sel := newSelector(t, "rules: [{when: {app: 'launch*'}, power: high}]", laptop)
	if _, l := prepare(t, sel, policy.Request{}, nil, "vim launch_test.go"); len(l.Warnings) > 0 {
		t.Errorf("a document is taken for a program: %q", l.Warnings)
	}
}

func TestFallbackNoneRefusesOnlyWhereTheWantedBackendHasNoSetting(t *testing.T) {
	for _, tc := range []struct {
		rule    string
		m       *hw.Machine
		refused bool
		cure    string
	}{
		{"backend: opengl", twins, false, "gpuselect's Vulkan layer"},
		{"backend: d3d11", machine(hw.Windows, nvidia), false, ""},
		{"backend: vulkan", twins, true, "gpuselect's Vulkan layer"},
		{"power: high", twins, true, "gpuselect's Vulkan layer"},
		{"backend: opengl", machine(hw.Linux, nvidia, twin(nvidia)), true, "one X screen on each card"},
		{"backend: d3d11", machine(hw.Windows, intel, nvidia), true, "Settings > System > Display > Graphics"},
		{"backend: metal", machine(hw.Darwin, intel, radeon), true, "the program's own option"},
		{"gpu: {vendor: nvidia}", wsl, true, "if Windows has none"},
	} {
		l, err := newSelector(t, "rules: [{"+tc.rule+"}]", tc.m).Prepare(t.Context(), &exec.Cmd{Path: "app"}, policy.Request{})
		check(t, err)
		if l.Pinned != (tc.cure == "") || !strings.Contains(strings.Join(l.Warnings, "\n"), tc.cure) {
			t.Errorf("%s on %s: %+v", tc.rule, tc.m.Host.OS, l)
		}
		cmd := &exec.Cmd{Path: "app"}
		_, err = newSelector(t, "rules: [{fallback: none, "+tc.rule+"}]", tc.m).Prepare(t.Context(), cmd, policy.Request{})
		if errors.Is(err, selector.ErrUnpinned) != tc.refused || tc.refused && cmd.Env != nil {
			t.Errorf("%s on %s under fallback: none: %v", tc.rule, tc.m.Host.OS, err)
		}
		// The first row shows that this lifts the refusal. It would not end the warning.
		const lifts = "set backend: opengl"
		if tc.m == twins && tc.refused && (!strings.Contains(fmt.Sprint(err), lifts) || strings.Contains(fmt.Sprint(l.Warnings), lifts)) {
			t.Errorf("%s: only the refusal should say %q: %v, %q", tc.rule, lifts, err, l.Warnings)
		}
	}
}

func TestAnEmptyPolicyChangesNothingOnAnyMachine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	one := func(of ...string) string { return of[random.IntN(len(of))] }
	for range 500 {
		m := machine(hw.OS(one("linux", "linux", "windows", "darwin")))
		for _, g := range []hw.GPU{intel, nvidia, radeon, twin(radeon), wsl.GPUs[0]} {
			if random.IntN(2) == 0 {
				g = with(g, one("", "eDP-1", "DP-1"), []hw.Flag{hw.Unknown, hw.No, hw.Yes}[random.IntN(3)])
				g.Unusable, g.OutputsUnknown = one("", "", "no driver"), random.IntN(4) == 0
				m.GPUs = append(m.GPUs, g)
			}
		}
		args := strings.Fields(one("", "env A=1 ", "cage ", "prime-run ") + one("chromium", "chromium --headless", "glxgears", "flatpak run org.chromium.Chromium"))
		env := []string{"SYSTEMROOT=x", one("DISPLAY=:0", "WAYLAND_DISPLAY=w"), one("DRI_PRIME=1", "LIBGL_ALWAYS_SOFTWARE=1", "ANGLE_DEFAULT_PLATFORM=gl")}
		cmd := &exec.Cmd{Path: args[0], Args: slices.Clone(args), Env: slices.Clone(env)}
		// To ask a driver would fail for want of the helper, and be logged.
		core, logs := observer.New(zap.WarnLevel)
		sel := newSelector(t, "", m, selector.WithLogger(zap.New(core)), selector.WithIsolation(selector.Isolation{Helper: "none"}))
		l, err := sel.Prepare(t.Context(), cmd, policy.Request{})
		check(t, err)
		if l.Steered || len(l.Warnings)+logs.FilterMessageSnippet("learn").Len() > 0 || !slices.Equal(cmd.Args, args) || !slices.Equal(cmd.Env, env) {
			t.Fatalf("%q on %+v became %q with %q: %+v", args, m, cmd.Args, cmd.Env, l)
		}
	}
}
