package usage

import (
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/rules"
)

func newJudge(t *testing.T, text string) *Judge {
	t.Helper()
	p, err := config.Parse("p.yaml", []byte(text))
	program, err := rules.CompileLoaded(p, err)
	check(t, err)
	return NewJudge(program, threeGPUs())
}

func TestVerdicts(t *testing.T) {
	const (
		onAMD      = "rules: [{name: cad, when: {app: cad}, gpu: {vendor: amd}}]"
		onIntel    = "rules: [{gpu: {vendor: intel}}]"
		onNVIDIA   = "rules: [{gpu: {vendor: nvidia}}]"
		inSoftware = "rules: [{gpu: {kind: software}}]"
		nowhere    = "rules: [{gpu: {vendor: apple}, fallback: none}]"
		noAMD      = "deny: [{name: hot, gpu: {vendor: amd}, reason: it overheats}]"
		noNVIDIA   = "deny: [{gpu: {vendor: nvidia}}]"
	)
	for name, tc := range map[string]struct {
		policy, wanted string
		uses           uses
		agrees         hw.Flag
		reason         string
	}{
		"no policy":                  {"", "", uses{amd: Draws}, hw.Yes, ""},
		"another app's rule":         {"rules: [{when: {app: x}, gpu: {vendor: intel}}]", "", uses{amd: Draws}, hw.Yes, ""},
		"only a backend":             {"rules: [{backend: vulkan}]", "", uses{amd: Draws}, hw.Yes, ""},
		"only a denial":              {noNVIDIA, "", uses{amd: Draws}, hw.Yes, ""},
		"a denied backend":           {"deny: [{gpu: {vendor: amd}, backend: vulkan}]", "", uses{amd: Draws}, hw.Yes, ""},
		"draws on a denied one":      {noAMD, "", uses{intel: Draws, amd: Draws}, hw.No, "it overheats"},
		"holds a denied one":         {noAMD, "", uses{intel: Draws, amd: Holds}, hw.Yes, ""},
		"inherits a denied one":      {noAMD, "", uses{amd: Shares}, hw.Yes, ""},
		"may draw on a denied one":   {noNVIDIA, "", uses{intel: Draws, nvidia: Unknown}, hw.Unknown, "nothing shows whether it draws on " + nvidia + ", which is denied"},
		"as wanted":                  {onAMD, amd, uses{amd: Draws, intel: Holds, nvidia: Unknown}, hw.Yes, ""},
		"elsewhere":                  {onAMD, amd, uses{amd: Holds, intel: Draws}, hw.No, `it draws on ` + intel + `, but rule "cad" (p.yaml:1) wants ` + amd},
		"against the defaults":       {"defaults: {power: low}", intel, uses{amd: Draws}, hw.No, "the defaults want"},
		"also on the screen's":       {onAMD, amd, uses{amd: Draws, intel: Draws}, hw.Unknown, "to reach the screen"},
		"also on another":            {onIntel, intel, uses{amd: Draws, intel: Draws}, hw.No, "it draws on " + amd + ", but the rule at p.yaml:1"},
		"only holds the wanted":      {onAMD, amd, uses{amd: Holds}, hw.Unknown, "idle or draws in software"},
		"only holds another":         {onAMD, amd, uses{intel: Holds}, hw.Unknown, "idle or draws in software"},
		"no evidence":                {onNVIDIA, nvidia, uses{nvidia: Unknown, intel: Holds}, hw.Unknown, "nothing shows"},
		"no evidence elsewhere":      {onIntel, intel, uses{nvidia: Unknown}, hw.Unknown, "which it has not opened"},
		"evidence elsewhere":         {onNVIDIA, nvidia, uses{nvidia: Unknown, intel: Draws}, hw.No, "it draws on " + intel},
		"in software":                {inSoftware, hw.SoftwareID, uses{intel: Holds}, hw.Yes, ""},
		"not in software":            {inSoftware, hw.SoftwareID, uses{intel: Draws}, hw.No, "wants software"},
		"allowed nowhere":            {nowhere, "", uses{intel: Draws}, hw.No, "allows it no GPU"},
		"perhaps nowhere":            {nowhere, "", uses{amd: Asleep}, hw.Unknown, "allows it no GPU"},
		"the user's rule":            {"rules: [{when: {user: alice}, gpu: {vendor: amd}}]", amd, uses{intel: Draws}, hw.No, "wants"},
		"a tag would condemn":        {"rules: [{when: {tag: left}, gpu: {vendor: amd}}]", "", uses{intel: Draws}, hw.Unknown, "--tag left"},
		"a tag would excuse":         {"rules: [{when: {tag: left}, gpu: {vendor: amd}}, {power: low}]", intel, uses{amd: Draws}, hw.Unknown, "--tag left"},
		"no tag would matter":        {"rules: [{when: {tag: left}, gpu: {vendor: amd}}]", "", uses{amd: Draws}, hw.Yes, ""},
		"denied, whatever is learnt": {noAMD + "\nrules: [{gpu: {min_vram: 8GiB}}]", "", uses{amd: Draws}, hw.No, "it overheats"},
		"a fact is not learnt":       {"rules: [{gpu: {min_vram: 8GiB}}]", "", uses{intel: Draws}, hw.Unknown, "the memory of"},
	} {
		v, err := newJudge(t, tc.policy).Verdict(&Process{App: "cad", account: "alice", Uses: tc.uses})
		check(t, err)
		if v.Wanted != tc.wanted || v.Agrees != tc.agrees || !strings.Contains(v.Reason, tc.reason) ||
			(v.Reason == "") != (tc.agrees == hw.Yes) || tc.agrees == hw.No && v.Cure == "" {
			t.Errorf("%s: got %+v", name, v)
		}
	}
}

func TestAnEntrysWishOutranksTheDefaults(t *testing.T) {
	for _, wantsPower := range []bool{false, true} {
		v, err := newJudge(t, "defaults: {power: low}").Verdict(&Process{App: "game", wantsPower: wantsPower, Uses: uses{intel: Draws}})
		if err != nil || (v.Wanted == intel) == wantsPower {
			t.Errorf("wanting power %v: got %+v, %v", wantsPower, v, err)
		}
	}
}

func TestWorkThroughKFDNeverAgrees(t *testing.T) {
	idle := descriptor{"/dev/dri/renderD129", "drm-driver:\tamdgpu\n"}
	drawing := descriptor{"/dev/dri/renderD129", "drm-driver:\tamdgpu\ndrm-engine-gfx:\t1 ns\n"}
	kfd := descriptor{link: "/dev/kfd"}
	s := scan(t, t.TempDir(), threeGPUs(),
		task{pid: 2, args: "torch", fds: []descriptor{kfd, idle}}, task{pid: 3, args: "torch", fds: []descriptor{kfd}},
		task{pid: 4, args: "blender", fds: []descriptor{kfd, drawing}})
	wantUses(t, s, map[int]uses{2: {amd: Computes}, 3: {amd: Computes}, 4: {amd: Draws}})
	for _, text := range []string{"", "rules: [{gpu: {vendor: amd}}]", "deny: [{gpu: {vendor: amd}}]"} {
		for _, p := range s.Processes {
			if v, err := newJudge(t, text).Verdict(p); err != nil || v.Agrees == hw.Yes || v.Reason == "" {
				t.Errorf("%d under %q: got %+v, %v", p.PID, text, v, err)
			}
		}
	}
}

func TestTheDesktopsOwnProgramsAreHeldOnlyToDenialsAndTheirRules(t *testing.T) {
	for text, want := range map[string]hw.Flag{
		"defaults: {power: low}":                   hw.Yes,
		"rules: [{gpu: {vendor: intel}}]":          hw.Yes,
		"rules: [{when: {app: term}, power: low}]": hw.No,
		"deny: [{gpu: {vendor: amd}}]":             hw.No,
	} {
		j := newJudge(t, text)
		j.IsDesktop = func(names ...string) bool { return names[0] == "term" }
		if v, err := j.Verdict(&Process{App: "term", Uses: uses{amd: Draws}}); err != nil || v.Agrees != want {
			t.Errorf("under %s: got %+v, %v", text, v, err)
		}
	}
}

func TestOneProgramsTagsSayNothingOfAnother(t *testing.T) {
	j := newJudge(t, "rules: [{when: {app: b, tag: left}, gpu: {vendor: amd}}, {when: {tag: right}, power: low}]")
	for _, app := range []string{"a", "b", "c"} {
		v, err := j.Verdict(&Process{App: app, Uses: uses{intel: Draws}})
		if err != nil || (v.Agrees == hw.Unknown) != (app == "b") {
			t.Errorf("%s: got %+v, %v", app, v, err)
		}
	}
}

func TestTagsThatWereNotTriedGiveNoAllClear(t *testing.T) {
	j := newJudge(t, "rules: [{when: {tag: left}, power: low}]")
	j.tagTrials = mostTagTrials
	if v, err := j.Verdict(&Process{App: "a", Uses: uses{intel: Draws}}); err != nil || v.Agrees != hw.Unknown {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestARuleWhoseGPUIsAbsentIsWarnedOfOnce(t *testing.T) {
	j := newJudge(t, "rules: [{name: cad, gpu: {vendor: apple}}]")
	for _, app := range []string{"a", "b"} {
		_, err := j.Verdict(&Process{App: app, Uses: uses{intel: Draws}})
		check(t, err)
	}
	if w := j.Warnings(); len(w) != 1 || !strings.Contains(w[0], `"cad"`) {
		t.Errorf("got %q", w)
	}
}
