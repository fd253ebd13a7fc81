package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// A cubeDesktop has vkcube, and the test driver's log of where it drew.
type cubeDesktop struct {
	testDesktop
	vulkan *rig.Vulkan
}

func newCubeDesktop(t *testing.T) cubeDesktop {
	rig.Slow(t, "it starts vkcube many times")
	rig.Tool(t, "vkcube")
	vulkan := rig.NewVulkan(t, intel, nvidia)
	return cubeDesktop{newDesktop(t, append(vulkan.Env(), rig.Xvfb(t))...), vulkan}
}

// wantOn runs a line of the shell, and checks the GPUs that were drawn on.
func (d cubeDesktop) wantOn(line string, gpus ...rig.GPU) string {
	d.Helper()
	d.vulkan.Forget()
	out, _ := d.try("bash", "-c", line) // a start may be refused
	var want []string
	for _, g := range gpus {
		want = append(want, id(g))
	}
	if !slices.Equal(used(d.vulkan), want) {
		d.Errorf("`%s` used %v, want %v:\n%s", line, used(d.vulkan), want, out)
	}
	return out
}

const cube = "vkcube --c 3"

func TestAProgramLandsOnItsGPUHoweverItIsStarted(t *testing.T) {
	d := newCubeDesktop(t)
	d.install("bare.desktop", "Exec="+cube)
	d.install("absolute.desktop", "Exec=/usr/bin/"+cube)
	autostart := d.put(d.home+"/.config/autostart/cube.desktop", readFile(t, d.entry("bare.desktop")))
	script := d.put(d.home+"/script", "#!/bin/sh\n"+cube)
	wantAll := func(gpus ...rig.GPU) {
		t.Helper()
		for _, line := range []string{
			cube, script, "dex --wait " + autostart,
			"gio launch " + d.entry("bare.desktop"), "gio launch " + d.entry("absolute.desktop"),
		} {
			d.wantOn(line, gpus...)
		}
	}
	rig.Tool(t, "dex")
	wantAll(nvidia)
	d.wantChanges(d.apply("rules: [{when: {app: vkcube}, gpu: {vendor: intel}}]"), "add vkcube", "add absolute.desktop")
	wantAll(intel)

	d.put(d.policy, "rules: [{gpu: {vendor: amd}, fallback: none}]")
	d.wantOn(cube)
	d.put(d.policy, "rules: [{gpu: {vendor: intle}}]")
	if out := d.wantOn(cube, nvidia); !strings.Contains(out, `unknown vendor "intle"`) {
		t.Errorf("the reason is not given:\n%s", out)
	}
	d.apply("", "--undo")
	wantAll(nvidia)
}

func TestWhatATerminalStartsGoesByItsOwnRule(t *testing.T) {
	d := newCubeDesktop(t)
	for name, categories := range map[string]string{"term": "TerminalEmulator", "files": "FileManager", "ide": "IDE"} {
		d.put(d.usr+"/bin/"+name, "#!/bin/sh\n"+cube+"\ntrue\n")
		d.install(name+".desktop", "Exec="+name+"\nCategories="+categories+";")
	}
	r := d.apply("defaults: {power: low}\nrules: [{when: {app: vkcube}, gpu: {vendor: nvidia}}]")
	d.wantChanges(r, "add ide", "add vkcube")
	for _, name := range []string{"term", "files", "ide"} {
		d.wantOn("gio launch "+d.entry(name+".desktop"), nvidia)
	}
}

func TestALauncherDoesNotOverruleARunAroundIt(t *testing.T) {
	d := newCubeDesktop(t)
	d.apply("rules: [{when: {app: vkcube}, gpu: {vendor: intel}}]")
	d.wantOn(cube, intel)
	run := "gpuselect run --config " + d.policy + " --root " + d.root + " --gpu nvidia -- "
	for _, inner := range []string{cube, "env A=b " + cube, d.bin + "/" + cube, "sh -c '" + cube + "; true'"} {
		d.wantOn(run+inner, nvidia)
	}
}

// switcheroo is what GNOME's "Launch using Discrete Graphics Card" sets for NVIDIA's driver.
const switcheroo = "__GLX_VENDOR_LIBRARY_NAME=nvidia __NV_PRIME_RENDER_OFFLOAD=1 __VK_LAYER_NV_optimus=NVIDIA_only "

func TestTheUsersChoiceOutranksADefaultButNoRule(t *testing.T) {
	d := newCubeDesktop(t)
	// Unlike vkcube, which takes a discrete card wherever it is listed, this takes the first.
	const first = cube + " --gpu_number 0"
	d.install("cube.desktop", "Exec="+first)
	click := "gio launch " + d.entry("cube.desktop")
	d.apply("defaults: {power: low}")
	d.wantOn(click, intel)
	d.wantOn(switcheroo+click, nvidia)
	d.wantOn(cube+" --gpu_number 1", nvidia) // the default hides no GPU

	d.apply("rules: [{name: cool, when: {app: vkcube}, gpu: {vendor: intel}}]")
	if out := d.wantOn(switcheroo+click, intel); !strings.Contains(out, `rule "cool"`) {
		t.Errorf("the rule overrules the choice unsaid:\n%s", out)
	}
}

func TestAProgramsOwnDeviceOptionWorksUnderADefault(t *testing.T) {
	d := newCubeDesktop(t)
	d.install("mpv.desktop", "Exec="+rig.Tool(t, "mpv"))
	d.apply("defaults: {power: low}")
	const mpv = "mpv --no-config --no-audio --frames=1 --vo=gpu --gpu-context=x11vk av://lavfi:color=size=64x64"
	d.wantOn(mpv+" --vulkan-device='"+nvidia.Name+"'", nvidia)
	d.wantOn(mpv+" --vulkan-device='"+intel.Name+"'", intel)
}

func TestThePreviewShowsTheGPUOfAClick(t *testing.T) {
	d := newCubeDesktop(t)
	for _, tc := range []struct {
		policy, keys, reason string
		want                 rig.GPU
	}{
		{"defaults: {power: low}", "", "the defaults", intel},
		{"defaults: {power: low}", "PrefersNonDefaultGPU=true", "its entry asks", nvidia},
		{"rules: [{name: cool, power: low}]", "PrefersNonDefaultGPU=true", `rule "cool"`, intel},
	} {
		d.install("cube.desktop", "Exec="+cube+" --gpu_number 0\n"+tc.keys)
		programs := d.apply(tc.policy, "--dry-run").Programs
		if len(programs) != 1 || programs[0].GPU != id(tc.want) || !strings.Contains(programs[0].Reason, tc.reason) {
			t.Errorf("under %s with %q: got %+v", tc.policy, tc.keys, programs)
		}
		d.apply(tc.policy)
		d.wantOn("gio launch "+d.entry("cube.desktop"), tc.want)
	}
}

func TestAPreviewWithoutADisplayAssumesADesktop(t *testing.T) {
	const policy = "rules: [{when: {app: [cad, game]}, gpu: {vendor: intel}}]"
	const assumed = "no display server was found, so the preview assumes a desktop with the usual drivers"
	d := newDesktop(t)
	d.program("cad")
	d.program("game")

	r := d.apply(policy, "--dry-run")
	if !slices.Equal(r.Warnings, []string{assumed}) {
		t.Errorf("warnings: %q", r.Warnings)
	}
	if len(r.Programs) != 2 || !r.Programs[0].Pinned || r.Programs[0].GPU != id(intel) {
		t.Errorf("programs: %+v", r.Programs)
	}
	if r := d.with(rig.Xvfb(t)).apply(policy, "--dry-run"); slices.Contains(r.Warnings, assumed) {
		t.Errorf("with a display, warnings: %q", r.Warnings)
	}
}

func TestALauncherKeepsTheEnvironmentWhole(t *testing.T) {
	d := newDesktop(t)
	d.put(d.usr+"/bin/cad", readFile(t, rig.Tool(t, "printenv")))
	d.apply("rules: [{when: {app: cad, host: elsewhere}, power: low}]")
	want := []string{
		"PATH=" + d.bin + ":" + d.usr + "/bin", "odd.name-1=a", "BASH_FUNC_f%%=() { :; }", "IFS=x", "PS1=$ ", "EMPTY=",
		"PWD=/nowhere", "BYTES=\xff\n'\"", "XDG_CACHE_HOME=" + t.TempDir(), "GORACE=atexit_sleep_ms=0",
	}
	cmd := exec.CommandContext(t.Context(), d.bin+"/cad", "-0")
	cmd.Env = want
	got := strings.Split(strings.TrimSuffix(output(t, cmd), "\x00"), "\x00")
	got = slices.DeleteFunc(got, func(v string) bool { return strings.HasPrefix(v, "GPUSELECT_") })
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestALauncherIsItsProgram(t *testing.T) {
	d := newDesktop(t)
	d.put(d.usr+"/bin/cad", "#!/bin/sh\nread -r line; echo \"$MARK $line $$\" >&3; exit 7\n")
	d.apply(marking("cad"))
	got := strings.Fields(d.typed(`cad <<<input 3>&1 2>/dev/null & wait $!; echo $? $!`))
	if len(got) != 5 || !slices.Equal(got, []string{"steered", "input", got[4], "7", got[4]}) {
		t.Errorf("got the mark, the input, the PID, the status and the shell's PID as %q", got)
	}
}

func TestALauncherNeverLoops(t *testing.T) {
	// Each looks for the first other program of its name, as firejail does.
	const find = "#!/bin/bash\nprintf W\nnext=$(type -ap cad | grep -vxF \"$0\" | head -n 1)\n"
	for name, tc := range map[string]struct{ wrapper, want string }{
		"a second launcher":        {"", "<steered><a b>"},
		"a wrapper":                {find + `exec "$next" "$@"`, "W<steered><a b>"},
		"a wrapper that stays":     {find + `"$next" "$@"; true`, "W<steered><a b>"},
		"a wrapper behind another": {find + `timeout 60 "$next" "$@"; true`, strings.Repeat("W", 9) + "<steered><a b>"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesktop(t)
			program := d.program("cad")
			d = d.withPath(d.bin, d.usr+"/local/bin")
			d.with("XDG_DATA_DIRS="+d.usr+"/local/share").apply(marking("cad"), "--system")
			if tc.wrapper != "" {
				d.put(d.usr+"/local/bin/cad", tc.wrapper)
			}
			d.wantChanges(d.apply(marking("cad")), "add cad")
			if got := d.typed("cad 'a b' 2>/dev/null"); got != tc.want {
				t.Errorf("got %q, want %q", got, tc.want)
			}
			d.must(os.Remove(program))
			if out := d.typed("cad; true"); !strings.Contains(out, "cannot run") {
				t.Errorf("without its program it says %q", out)
			}
		})
	}
}

func TestAProgramStartsAloneIfGPUSelectFailsOrIsGone(t *testing.T) {
	d := newDesktop(t)
	d.install("cad.desktop", "Exec="+d.program("cad")+" a")
	self := d.put(t.TempDir()+"/gpuselect", readFile(t, rig.Tool(t, "gpuselect")))
	d.run(self, "apply", "--config", d.put(d.policy, marking("cad")), "--root", d.root)
	want := func(when, mark string) {
		t.Helper()
		d.wantEnd("typing it "+when, d.typed("cad a"), "<"+mark+"><a>")
		d.wantEnd("a click "+when, d.click("cad.desktop"), "<"+mark+"><a>")
	}
	want("at first", "steered")
	d.must(os.Remove(d.policy))
	want("without the policy", "")
	faults := map[string]string{"if gpuselect crashes": "#!/bin/sh\nkill -SEGV $$", "if it is empty": ""}
	for when, text := range faults {
		d.must(os.Remove(self))
		d.put(self, text)
		want(when, "")
	}
	d.must(os.Remove(self))
	want("without gpuselect", "")
}

func TestAScriptKeepsItsRuleWhenItBecomesItsProgram(t *testing.T) {
	d := newDesktop(t)
	d.put(d.usr+"/bin/browser", "#!/bin/sh\nexec browser-esr \"$@\"\n")
	d.put(d.usr+"/bin/browser-esr", "#!/bin/sh\nprintf '<%s>' \"$MARK\"\n")
	d.install("browser-esr.desktop", "Exec=browser-esr")
	d.apply("rules: [{when: {app: browser}, env: {MARK: own}}, {env: {MARK: general}}]")
	d.wantEnd("the script", d.typed("browser"), "<own>")
	d.wantEnd("the program", d.typed("browser-esr"), "<general>")
}
