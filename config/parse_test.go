package config

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gpuselect/gpuselect/policy"
)

func texts(values ...string) (texts []policy.Text) {
	for _, v := range values {
		texts = append(texts, policy.Text{Value: v})
	}
	return texts
}

// terms takes "key=value|value".
func terms(pairs ...string) (c policy.Condition) {
	for _, pair := range pairs {
		key, values, _ := strings.Cut(pair, "=")
		c.Terms = append(c.Terms, policy.Term{Key: key, Values: texts(strings.Split(values, "|")...)})
	}
	return c
}

func TestEveryKey(t *testing.T) {
	want := &policy.Policy{
		Library: policy.Set("libEGL.so.1"),
		Defaults: policy.Defaults{
			Power:    policy.Set(policy.PowerHigh),
			Backends: policy.Set([]policy.Backend{policy.BackendVulkan, policy.BackendOpenGL}),
			Fallback: policy.Set(policy.FallbackHardware),
			Probe:    policy.Set(true),
		},
		Deny: []policy.Denial{{
			Name:     "old",
			When:     terms("os=linux"),
			GPU:      policy.Condition{Expr: policy.Text{Value: "gpu.vram < 1024"}},
			Backends: policy.Set([]policy.Backend{policy.BackendVulkan}),
			Reason:   "gèle à la reprise – 5 €",
		}},
		Rules: []policy.Rule{{
			Name: "café",
			When: terms("app=cad|blender*", "tag=left", "user=ann", "host=ws-*", "os=windows", "on_battery=false", "power=high", "backend=d3d11"),
			GPU: terms("id=pci:0000:01:00.0", "vendor=8086", "device=0412", "name=*RTX*", "kind=discrete", "address=01:00.0",
				"luid=0,107187", "uuid=0123456789abcdef0123456789abcdef", "driver=i915", "driver_version=>= 535",
				"min_vram=4GiB", "output=DP-1", "external=true", "boot=false"),
			Prefer:   policy.Text{Value: "gpu.vram"},
			Power:    policy.Set(policy.PowerLow),
			Backends: policy.Set([]policy.Backend{policy.BackendD3D11, policy.BackendD3D9}),
			Display: policy.Display{
				DeviceType:    policy.Set(policy.DeviceWARP),
				MaxVersion:    policy.Set(policy.APIVersion{Major: 4, Minor: 10}),
				AutomaticTrim: policy.Set(true),
				DebugLayers:   policy.Set(false),
				Key:           policy.Set[uint32](7),
			},
			Fallback: policy.Set(policy.FallbackNone),
			Env:      []policy.Variable{{Name: "DRI_PRIME", Value: policy.Text{Value: "1"}}, {Name: "http_proxy"}},
			Args:     texts("--Kiosk", "a b"),
			Probe:    policy.Set(false),
			Family:   policy.Set(policy.FamilyChromium),
			Steer:    policy.Set(true),
		}},
	}
	if diff := meaningDiff(want, must(Parse("a.yaml", samples()["every-key"]))); diff != "" {
		t.Error(diff)
	}
}

func TestFormatsAndEncodingsAgree(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":         unicode.UTF8,
		"UTF-8 BOM":     unicode.UTF8BOM,
		"UTF-16LE":      unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":      unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 no BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":  charmap.Windows1252,
	}
	for sample, original := range samples() {
		want := must(Parse("a.yaml", original))
		for ending, text := range formats(t, original) {
			first := must(Parse("a"+ending, text))
			if diff := meaningDiff(want, first); diff != "" {
				t.Errorf("%s%s: %s", sample, ending, diff)
			}
			if diff := meaningDiff(want, must(Parse("A"+strings.ToUpper(ending), text))) + meaningDiff(want, must(Parse("stdin", text))); diff != "" {
				t.Errorf("%s%s under another name: %s", sample, ending, diff)
			}
			for name, enc := range encodings {
				for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
					data := must(enc.NewEncoder().Bytes(bytes.ReplaceAll(text, []byte("\n"), []byte(lineEnd))))
					if got := must(Parse("a"+ending, data)); !reflect.DeepEqual(first, got) {
						t.Errorf("%s%s in %s with %q: %s", sample, ending, name, lineEnd, cmp.Diff(first, got))
					}
				}
			}
		}
	}
}

func TestSpellings(t *testing.T) {
	for _, c := range []struct{ name, text, same string }{
		{"a.yaml", "", "{}"},
		{"a.toml", "# nothing yet", "{}"},
		{"a.json", " \n", "{}"},
		{"a.yaml", "version: 1.0\ndefaults:\nrules:\ndeny: []\n$schema: x.json", "{}"},
		{"a.yaml", "locked: true", "{}"},
		{"a.yaml", "# 1.2\n%YAML 1.2\n---\nrules: {display: {max_version: 1.2}}\n...\n", "rules: {display: {max_version: '1.2'}}"},
		{"a.yaml", "DEFAULTS: {Power: High-Performance, Probe: On}", "defaults: {power: high, probe: true}"},
		{"a.yaml", "defaults: {backend: [GL, opengl, DX11], probe: NO}", "defaults: {backend: [opengl, d3d11], probe: false}"},
		{"a.yaml", "rules: {GPU: {Min-VRAM: 1GB}, args: --a b}", `rules: [{gpu: {min_vram: [1GB]}, args: ["--a b"]}]`},
		{"a.json", `{"rules": {"display": {"key": 7.0}}}`, "rules: {display: {key: 7}}"},
		{"a.yaml", "rules: {display: {max_version: 11, key: 0x10}}", "rules: {display: {max_version: '11.0', key: 016}}"},
		{"a.toml", "rules.display.max_version = 10_1", "rules: {display: {max_version: 10.1}}"},
		{"a.yaml", "rules: {gpu: {device: [0412, 1e04], driver_version: 535.100}}", `rules: {gpu: {device: ["0412", "1e04"], driver_version: "535.100"}}`},
		{"a.toml", "[rules.gpu]\nvendor = 8086\ndevice = [0x2204, 1e04]", `rules: {gpu: {vendor: "8086", device: ["0x2204", "1e04"]}}`},
		{"a.json", `{"rules": {"gpu": {"driver_version": 535.100}, "when": true}}`, `rules: {gpu: {driver_version: "535.100"}, when: "true"}`},
		{"a.yaml", "x-a: &a {power: low, probe: on}\n.b: &b [cad]\nrules: [{<<: *a, power: high, when: {app: *b}}]", "rules: {power: high, probe: on, when: {app: cad}}"},
		{"a.yaml", "rules: {args: [--a=1,--b], gpu: {luid: [1, 2]}}", `rules: {args: ["--a=1", "--b"], gpu: {luid: ["1", "2"]}}`},
	} {
		got, err := Parse(c.name, []byte(c.text))
		if diff := meaningDiff(must(Parse("b.yaml", []byte(c.same))), got); err != nil || diff != "" {
			t.Errorf("%q: %v\n%s", c.text, err, diff)
		}
	}
}

func TestPositions(t *testing.T) {
	p := must(Parse("a.yaml", []byte("rules:\n  - {name: 日本, gpu: {name: 'x'}, power: low}\n")))
	r := p.Rules[0]
	got := fmt.Sprint(r.Pos, r.GPU.Terms[0].Pos, r.GPU.Terms[0].Values[0].Pos, r.Power.Pos, p.Defaults.Power.Pos)
	if want := "a.yaml:2:5 a.yaml:2:22 a.yaml:2:28 a.yaml:2:41 (built-in):6:10"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestErrors(t *testing.T) {
	for _, f := range badFiles() {
		p, err := Parse(f.Name, f.Data)
		if diff := cmp.Diff(strings.Split(f.errors, "\n"), strings.Split(messages(t, err), "\n")); diff != "" {
			t.Errorf("%s in %s (-want +got):\n%s", f.Name, f.archive, diff)
		}
		if len(p.Sources) != 2 || p.Sources[1].Text != string(f.Data) {
			t.Errorf("%s: the sources are %v", f.Name, p.Sources)
		}
	}
}

func TestErrorsOfEncoding(t *testing.T) {
	const foreign = ": the file is not valid UTF-8, and this line does not look like Windows-1252 (save the file as UTF-8)"
	for data, want := range map[string]string{
		"rules:\n  name: \xd1\xe0\xf1\xe8":               "a.yaml:2:9" + foreign, // Windows-1251
		"# caf\xe9\nrules: {name: café}":                 "a.yaml:2:18" + foreign,
		"# \xd1\xe0\xf1\xe8\nrules: {name: gro\xdf\x93}": "",
		"\x7fELF\x02\x00\x00":                            "a.yaml: the file holds NUL bytes (save it as text in UTF-8, UTF-16 or Windows-1252)",
		"\xff\xfea\x00:":                                 "a.yaml: the file is UTF-16 but ends in the middle of a character",
	} {
		if _, err := Parse("a.yaml", []byte(data)); messages(t, err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestGoodPartsComeWithErrors(t *testing.T) {
	got, err := Parse("a.yaml", []byte("rules:\n  - gpu: {name: *RTX*, vendor: nvida}\n    power: max\n    backend: [opengl, dx]\n  - when: a ==\n"))
	want := must(Parse("b.yaml", []byte("rules: [{gpu: {vendor: nvida}}, {when: a ==}]")))
	if diff := meaningDiff(want, got); err == nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

func manyRules(n int) []byte {
	text := []byte("version: 1\ndefaults:\n  power: auto\nrules:\n")
	for i := range n {
		text = fmt.Appendf(text, `  # A rule of the usual size.
  - name: rule-%d
    when: {app: [freecad, "blender*"], on_battery: false}
    gpu: {kind: discrete, min_vram: 4GiB}
    backend: [d3d11, vulkan]
`, i)
	}
	return text
}

func TestRuleLimit(t *testing.T) {
	for ending, text := range formats(t, manyRules(maxEntries)) {
		if p, err := Parse("a"+ending, text); err != nil || len(p.Rules) != maxEntries {
			t.Errorf("%s: %d rules, %v", ending, len(p.Rules), err)
		}
	}
	_, err := Parse("a.yaml", manyRules(maxEntries+1))
	if got, want := messages(t, err), `a.yaml:25006:5: "rules" has more than the limit of 5000 entries`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func BenchmarkParse(b *testing.B) {
	for _, n := range []int{20, 2000} {
		files := formats(b, manyRules(n))
		files["-anchors.yaml"] = append([]byte("x-a: &a 1\n"), files[".yaml"]...)
		for _, ending := range []string{".yaml", "-anchors.yaml", ".toml", ".json"} {
			name := fmt.Sprint(n, ending)
			b.Run(name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					must(Parse(name, files[ending]))
				}
			})
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	t := newTree(b, "system/policy.yaml", string(manyRules(20)))
	b.ReportAllocs()
	for b.Loop() {
		must(t.Load())
	}
}
