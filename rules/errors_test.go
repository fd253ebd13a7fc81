package rules_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func compileErrors(t *testing.T, name, text string) string {
	t.Helper()
	p, err := config.Parse(name, []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	_, err = rules.Compile(p)
	all, _ := errors.AsType[policy.Diagnostics](err)
	return lines(all)
}

func lines(all []policy.Diagnostic) string {
	var messages []string
	for _, d := range all {
		messages = append(messages, d.Error())
	}
	return strings.Join(messages, "\n")
}

func TestErrorMessages(t *testing.T) {
	const tooCostly = "the expression could take more than the limit of 100000 steps (nest fewer loops, or shorten its ranges and patterns)"
	doubling := `let a0 = app.name;`
	for i := range 40 {
		doubling += fmt.Sprintf(" let a%d = a%d + a%[2]d;", i+1, i)
	}
	for _, tc := range []struct {
		line   string
		column int
		want   string
	}{
		{`gpu: {vendor: nvida}`, 17, `unknown vendor "nvida" (did you mean "nvidia"?)`},
		{`gpu: {kind: descrete}`, 15, `unknown kind "descrete" (did you mean "discrete"?)`},
		{`gpu: {vendor: 32902}`, 17, `vendor "32902" is ambiguous: write 0x8086 if it is decimal, or 0x32902 if it is hexadecimal`},
		{`gpu: {luid: 107187}`, 15, `LUID "107187" is ambiguous: write 0x1a2b3 if it is decimal, or 0x107187 if it is hexadecimal`},
		{`gpu: {min_vram: 4}`, 19, `size "4" is ambiguous: write 4MiB or 4GiB`},
		{`gpu: {min_vram: "8,192 MB"}`, 19, `size "8,192 MB" is ambiguous: write 8192 MB if the mark groups thousands, or 8.1920 MB if it starts a fraction`},
		{`gpu: {address: "PCI:10:0:0"}`, 18, `address "PCI:10:0:0" is ambiguous: write 0000:0a:00.0 if it is decimal, as in xorg.conf, or 0000:10:00.0 if it is hexadecimal`},
		{`gpu: {driver_version: 535-550}`, 25, `version "535-550" is not a version such as 550.78, or comparisons such as ">= 535, < 550"`},
		{`when: {on_battery: maybe}`, 22, `unknown truth value "maybe" (use true or false)`},
		{`when: {app: "!cad"}`, 15, `app "!cad": a mapping cannot negate (write an expression: app.name != "cad")`},
		{`gpu: {vendor: "!intel"}`, 17, `vendor "!intel": a mapping cannot negate (write an expression: gpu.vendor != "intel")`},
		{`when: {tag: "!left"}`, 15, `tag "!left": a mapping cannot negate (write an expression: not glob(app.tags, "left"))`},
		{`when: {app: "cad, blender"}`, 15, `app "cad, blender": this is one value, in which only * and ? are special (write a list in brackets, or match the character with "?")`},
		{`when: {app: "/opt/games/*"}`, 15, `app "/opt/games/*": a program is matched by its name alone (leave the folder out)`},
		{`when: glob(app.name, "/opt/*")`, 24, `app "/opt/*": a program is matched by its name alone (leave the folder out)`},
		{`when: {user: CORP\*}`, 16, `user "CORP\\*": a pattern is matched against the user's name alone (leave the domain out)`},
		{`gpu: {driver_version: [">= 535", "< 540"]}`, 9, `a list means any of its values, and these match every version (write a range as one value, as in ">= 535, < 550")`},
		{`gpu: let v = ["nvida"]; gpu?.vendor in v`, 17, `unknown vendor "nvida" (did you mean "nvidia"?)`},
		{`gpu: (gpu.vram ?? 1) > 0`, 18, `no fact is nil (compare with "" or 0 to find an unknown one)`},
		{`gpu: gpu.name matches "` + strings.Repeat("(.?){1000}", 700) + `"`, 8, tooCostly},
		{`gpu: gpu.name matches "` + strings.Repeat(`[\\pL]`, 700) + `"`, 8, tooCostly},
		{`gpu: gpu.vendr == "amd"`, 12, `unknown gpu field "vendr" (did you mean "vendor"?)`},
		{`gpu: gpu.vendor == "nvida"`, 22, `unknown vendor "nvida" (did you mean "nvidia"?)`},
		{`gpu: "gpu.kind in [\"virtual\", \"discreet\"]"`, 36, `unknown kind "discreet" (did you mean "discrete"?)`},
		{`when: any(gpus, .vendor == "nvida")`, 30, `unknown vendor "nvida" (did you mean "nvidia"?)`},
		{`when: any(gpus, .vrma > 0)`, 20, `unknown gpu field "vrma" (did you mean "vram"?)`},
		{`gpu: vendor == "amd"`, 8, `unknown name "vendor" (did you mean "gpu.vendor"?)`},
		{`gpu: let v = v; 0 < v`, 16, `unknown name "v" (put text in quotes; the names are gpu, app, host or gpus)`},
		{`gpu: gpu.vendor == nvidia`, 22, `unknown name "nvidia" (put text in quotes; the names are gpu, app, host or gpus)`},
		{`gpu: nvidia`, 8, `"nvidia" is a value without its key (write {vendor: nvidia})`},
		{`gpu: discrete`, 8, `"discrete" is a value without its key (write {kind: discrete})`},
		{`gpu: RTX 3090`, 8, `"RTX 3090" is a value without its key (write {name: RTX 3090})`},
		{`gpu: 10de:2204`, 8, `"10de:2204" is a value without its key (write {device: "10de:2204"})`},
		{`gpu: 0000:01:00.0`, 8, `"0000:01:00.0" is a value without its key (write {address: "0000:01:00.0"})`},
		{`gpu: HDMI-A-2`, 8, `"HDMI-A-2" is a value without its key (write {output: HDMI-A-2})`},
		{`when: macos`, 9, `"macos" is a value without its key (write {os: macos})`},
		{`when: blender`, 9, `"blender" is a value without its key (write {app: blender})`},
		{`when: windows`, 9, `"windows" is a value without its key (write {os: windows})`},
		{`when: gpu.boot`, 9, `"when" tests the request and the host, not one GPU (move this under "gpu", or write any(gpus, …))`},
		{`gpu: gpu.vram`, 8, `a condition must be true or false, but this gives a number (compare it with something)`},
		{`when: app.name`, 9, `a condition must be true or false, but this gives text (compare it with something)`},
		{`prefer: gpu.name`, 11, `prefer must give a number, or true or false, but this gives text (compare it with something)`},
		{`gpu: gpu.vram >= 4`, 20, `4 bytes is too little to be meant: write "4MiB" or "4GiB"`},
		{`gpu: gpu.vram >= size("4 gigs")`, 25, `size "4 gigs" is not an amount of memory such as 4GiB or 512MiB`},
		{`gpu: gpu.name == "*RTX*"`, 20, `a comparison takes no wildcards (write glob(gpu.name, "*RTX*"))`},
		{`gpu: glb(gpu.name, "x")`, 8, `unknown function "glb" (did you mean "glob"?)`},
		{`gpu: gpu.boot and`, 19, `the expression ends too early`},
		{`when: any(gpus, #.boot)`, 17, `the expression ends too early (in YAML, " #" starts a comment unless the value is in quotes)`},
		{`when: ` + strings.Repeat("all(gpus, ", 16) + "true" + strings.Repeat(")", 16), 9, tooCostly},
		{`gpu: ` + strings.Repeat("(", 400) + "gpu.boot" + strings.Repeat(" == gpu.boot)", 400), 8, tooCostly},
		{`when: len(1..1000000000) > 0`, 9, tooCostly},
		{`when: ` + doubling + ` a40 == ""`, 9, tooCostly},
		{`when: ` + strings.Repeat("true or ", 2000) + "true", 9, `the expression is longer than the limit of 8192 bytes`},
		{`args: ["--on=${gpu.addrss}"]`, 10, `unknown gpu field "addrss" (did you mean "address"?)`},
		{"display: {device_type: warp}\n  backend: vulkan", 26, `device_type warp needs the backend d3d11 (add it to the rule's backends, or remove them)`},
		{"display: {automatic_trim: no}\n  backend: d3d9", 29, `automatic_trim needs the backend d3d11 (add it to the rule's backends, or remove automatic_trim)`},
	} {
		want := fmt.Sprintf(`p.yaml:3:%d: rule "cad": %s`, tc.column, tc.want)
		if got := compileErrors(t, "p.yaml", "rules:\n- name: cad\n  "+tc.line); got != want {
			t.Errorf("%.60s\n got %s\nwant %s", tc.line, got, want)
		}
	}
}

func TestErrorsInsideExpressionsHaveTheirPlaceInEachFormat(t *testing.T) {
	for name, tc := range map[string]struct{ text, place string }{
		"p.yaml": {"rules:\n- gpu: >-\n    gpu.boot and\n    gpu.vendor == 'nvida'\n", "4:19"},
		"p.toml": {"[[rules]]\ngpu = 'gpu.name != \"é\" and gpu.vendor == \"nvida\"'\n", "2:42"},
		"p.json": {`{"rules": [{"gpu": "gpu.name != \"\u00e9\" and\ngpu.vendor == \"nvida\""}]}`, "1:64"},
	} {
		if got := compileErrors(t, name, tc.text); !strings.HasPrefix(got, name+":"+tc.place+": ") {
			t.Errorf("want place %s, got %s", tc.place, got)
		}
	}
}

func TestAllErrorsComeAtOnce(t *testing.T) {
	got := compileErrors(t, "p.yaml", "deny: [{gpu: {kind: x}}]\nrules: [{gpu: 'gpu.nme == \"\" or gpu.vendor == \"nvida\"'}, {when: {os: beos}}]")
	if n := strings.Count(got, "\n") + 1; n != 4 {
		t.Errorf("got %d errors, want 4:\n%s", n, got)
	}
}

func TestTheCostOfAllConditionsIsLimited(t *testing.T) {
	for _, rule := range []string{
		"- when: all(gpus, all(gpus, all(gpus, .vram > 0)))\n",
		"- when: {app: [" + strings.Repeat("a, ", 300) + "b]}\n",
	} {
		got := compileErrors(t, "p.yaml", "rules:\n"+strings.Repeat(rule, 200))
		if strings.Contains(got, "\n") || !strings.HasSuffix(got, "the policy's conditions together are past the limit of 2000000 steps") {
			t.Errorf("%.40s: got %.300s", rule, got)
		}
	}
}

func TestPoliciesBuiltInCodeAreChecked(t *testing.T) {
	_, err := rules.Compile(&policy.Policy{Rules: []policy.Rule{{
		Power: policy.Set[policy.Power]("HIGH"),
		GPU:   policy.Condition{Terms: []policy.Term{{Key: "vendr"}}},
	}}})
	want := "rule 1: \"HIGH\" must be written \"high\"\nrule 1: unknown key \"vendr\" (did you mean \"vendor\"?)"
	if err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func TestLint(t *testing.T) {
	for _, tc := range []struct{ policy, want string }{
		{"- {when: {app: a}, fallback: none}\n- {gpu: {vendor: nvidia}}\n- {gpu: {vendor: nvidia}, backend: d3d9}\n- {name: rest, power: low}\n- {fallback: hardware}", ""},
		{"- {name: a, when: {app: [x, y]}, fallback: none}\n- {name: b, when: {app: X, tag: t}, power: low}",
			`p.yaml:3:3: rule "b": can never be reached: rule "a" (p.yaml:2) applies whenever it does, and has fallback: none (move this rule above it)`},
		{"- {name: a, power: low}\n- {name: b, when: {app: cad}, gpu: {kind: discrete}}",
			`p.yaml:3:3: rule "b": can never be reached: rule "a" (p.yaml:2) applies whenever it does, and takes all its GPUs first (move this rule above it)`},
		{"- {name: a, fallback: hardware}\n- {name: b, gpu: {kind: software}}",
			`p.yaml:3:3: rule "b": can never be reached: rule "a" (p.yaml:2) applies whenever it does, and has fallback: hardware (move this rule above it)`},
		{"- {name: a, gpu: {luid: 0x1a2b3}}", `p.yaml:2:19: rule "a": a LUID changes at every reboot (use address: "0000:01:00.0" instead)`},
		{"- {name: a, gpu: 'gpu.luid == \"0xf\"'}", `p.yaml:2:18: rule "a": a LUID changes at every reboot (use address or device instead)`},
		{"- {name: a, backend: vulkan, display: {max_version: '1.1'}}", `p.yaml:2:53: rule "a": max_version has no effect: only d3d11, opengl and opengles take it`},
		{"- {name: a, when: {app: cad}, gpu: {vendor: amd}, fallback: none}",
			`p.yaml:2:3: the policy leaves app "cad" on this machine with no hardware: nvidia is left out: rule "a" (p.yaml:2) has fallback: none`},
		{"- {name: a, gpu: 'gpu.outputs[0] == \"x\"'}", `p.yaml:2:30: rule "a": fails on this machine for any app: index out of range: 0 (array length is 0)`},
		{"- {name: a, fallback: software}\ndefaults: {fallback: hardware}", `p.yaml:2:23: rule "a": fallback: software has no effect: a rule can only narrow the fallback, ` +
			`and the defaults have fallback: hardware (to allow software here, add a rule with gpu: {kind: software})`},
		{"- {name: a, gpu: {vendor: amd}, fallback: hardware}\n- {name: b, fallback: software}",
			`p.yaml:3:23: rule "b": fallback: software has no effect: a rule can only narrow the fallback, and rule "a" (p.yaml:2) has fallback: hardware`},
		{"- {name: a, prefer: 1}", `p.yaml:2:21: rule "a": prefer has no effect: it gives every GPU the same score (write it in terms of gpu, as in gpu.vram)`},
		{"- {name: a, when: {os: linux}, backend: d3d11}", `p.yaml:2:41: rule "a": adds nothing: there is no d3d11 on linux`},
		{`- {name: a, args: ["--in=C:\bin"]}`, `p.yaml:2:20: rule "a": "--in=C:\bin" is not as it was typed: it holds the control character \b (inside "…" a backslash starts an escape: use '…')`},
		{"deny: [{name: all}]", `p.yaml:2:8: the policy leaves this machine with no hardware: nvidia is denied by deny entry "all" (p.yaml:2)`},
	} {
		got := lines(compile(t, "rules:\n"+tc.policy).Lint(machine(hw.Windows, nvidia)))
		if diff := cmp.Diff(tc.want, got); diff != "" {
			t.Errorf("%s\n%s", tc.policy, diff)
		}
	}
}

// FuzzCompile feeds expressions and values through the compiler and, if they
// are accepted, through everything that words a decision.
func FuzzCompile(f *testing.F) {
	for _, seed := range []string{
		`gpu.vendor == "nvidia" and not gpu.boot`, `let v = gpu.vram; all(gpus, #.vram <= v)`, `gpu.outputs[0] matches "^DP"`,
		`version(gpu.driver_version, app.name) ? 1 : size("4GiB")`, `find(gpus, .boot)?.device_id in [0x2204, "0412"]`,
		`let l = ["2204"]; gpu?.device_id in l or any(l, # == gpu.name)`, `first(gpu.outputs) == "x" ? gpu.vram in 1..size("1G") : "ati" in map(gpus, .vendor)`,
		`>= 535, < 550`, `1,024 MB`, `PCI\VEN_10DE&DEV_2204`, `0x0_0x1A2B3`,
	} {
		f.Add(seed, uint8(len(seed)))
	}
	keys := []string{"id", "vendor", "device", "name", "address", "luid", "uuid", "driver_version", "min_vram", "output", "boot"}
	facts := machine(hw.Windows, intel, nvidia, blank)
	f.Fuzz(func(t *testing.T, text string, key uint8) {
		value := policy.Text{Value: text}
		for _, rule := range []policy.Rule{
			{GPU: policy.Condition{Expr: value}},
			{Prefer: value},
			{GPU: policy.Condition{Terms: []policy.Term{{Key: keys[int(key)%len(keys)], Values: []policy.Text{value}}}}},
		} {
			program, err := rules.Compile(&policy.Policy{Rules: []policy.Rule{rule}})
			if err != nil {
				if strings.Contains(err.Error(), "runtime error") && !strings.Contains(text, "runtime") {
					t.Fatal(err)
				}
				continue
			}
			d, err := program.Decide(facts, request{App: "x"})
			if err != nil || len(d.Candidates) == 0 || len(d.Explain().GPUs) != 4 {
				t.Fatalf("%v, %v", d, err)
			}
			d.Warnings()
			program.Lint(facts)
		}
	})
}
