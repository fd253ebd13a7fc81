// Package random draws policies, edits of them, and the requests that tell them
// apart, for tests that hold one part of gpuselect against another.
package random

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// A Source draws evenly, where rapid would favour the first and the fewest.
type Source struct{ *rand.Rand }

// New returns the source of a seed.
func New(seed int) Source { return Source{rand.New(rand.NewPCG(uint64(seed), 0))} }

// Of returns one of the options.
func (r Source) Of(options ...string) string { return options[r.IntN(len(options))] }

// Seldom returns one of the options once in n times, and else "".
func (r Source) Seldom(n int, options ...string) string {
	if r.IntN(n) > 0 {
		return ""
	}
	return r.Of(options...)
}

func (r Source) test(depth int) string {
	if depth > 0 && r.IntN(3) > 0 {
		return r.Seldom(3, "not ") + "(" + r.test(depth-1) + r.Of(" and ", " or ") + r.test(depth-1) + ")"
	}
	return r.Of(`app.name == "a"`, `app.name != "ab"`, `app.name in ["b", "ab"]`, `app.name startsWith "a"`,
		`app.name endsWith "b"`, `app.name == ""`, `app.user == "u"`, `app.user != "u@d"`, `app.user contains "@"`,
		`"s" in app.tags`, `"t" not in app.tags`, `any(app.tags, # startsWith "s")`,
		`app.power == "high"`, `app.backend != "opengl"`, "host.on_battery")
}

func (r Source) when() string {
	keys := []string{
		r.Of("app: a", "app: [ab, b]", "app: 'a*'", "app: '*b'", "app: '?'"),
		r.Of("user: u", "user: u@d", "user: '*@d'"),
		r.Of("tag: s", "tag: [s, t]", "tag: 's*'"),
		r.Of("on_battery: yes", "on_battery: no", "os: linux", "host: 'ws-*'"),
		r.Of("power: high", "backend: opengl"),
	}
	r.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	mapping := "{" + strings.Join(keys[:1+r.IntN(2)], ", ") + "}"
	return r.Of("", mapping, mapping, mapping, strconv.Quote(r.test(2)), strconv.Quote(r.test(1)))
}

func (r Source) gpu() string {
	return r.Of("", "{vendor: intel}", "{vendor: nvidia}", "{kind: discrete}", "{vendor: arm}", "{kind: software}",
		"{min_vram: 6GiB}", strconv.Quote(`gpu.vendor == "amd" or `+r.test(0)), `'gpu.outputs[0] != ""'`)
}

// A Mapping is the defaults, a denial or a rule: the text of each key's value, or "".
type Mapping map[string]string

func (m Mapping) String() string {
	// These options need certain backends, and get them by default.
	limitsBackends := strings.Contains(m["display"], "device_type") ||
		strings.Contains(m["display"], "automatic_trim") && !strings.Contains(m["backend"], "d3d11")
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if m[key] != "" && (key != "backend" || !limitsBackends) {
			pairs = append(pairs, key+": "+m[key])
		}
	}
	return "{" + strings.Join(pairs, ", ") + "}"
}

// Rule draws a rule. It has every key but the name.
func (r Source) Rule() Mapping {
	return Mapping{
		"when": r.when(), "gpu": r.gpu(),
		"prefer":  r.Seldom(3, "gpu.vram", strconv.Quote(r.test(0)+" ? gpu.vram : 0")),
		"power":   r.Seldom(3, "low", "high"),
		"backend": r.Seldom(3, "opengl", "[d3d11, vulkan]", "[vulkan, opengl]"),
		"display": r.Seldom(4, "{device_type: warp}", "{device_type: reference}", "{device_type: swiftshader}",
			"{max_version: '3.1'}", "{debug_layers: true}", "{key: 7}", "{automatic_trim: true}", "{automatic_trim: false}"),
		"fallback": r.Seldom(3, "none", "hardware"),
		"env":      r.Seldom(4, "{A: x}", "{A: '${gpu.address}'}"),
		"args":     r.Seldom(4, "[--a]", "[--a, --b]"),
		"probe":    r.Seldom(5, "true", "false"),
		"family":   r.Seldom(5, "chromium", "egl", "none"),
		"steer":    r.Seldom(6, "true", "false"),
	}
}

func (r Source) denial() Mapping {
	return Mapping{
		"when": r.when(), "gpu": r.gpu(), "reason": "none",
		"backend": r.Of("", "vulkan", "opengl", "[d3d9, d3d11]"),
	}
}

func (r Source) defaults() Mapping {
	return Mapping{
		"power": r.Seldom(3, "high", "low"), "backend": r.Seldom(3, "vulkan", "opengl", "d3d11"),
		"fallback": r.Seldom(4, "hardware", "none"), "probe": r.Seldom(8, "true"),
	}
}

// A Policy is a policy file.
type Policy struct {
	Library     string
	Defaults    Mapping
	Deny, Rules []Mapping
}

// String returns the file's text.
func (p Policy) String() string {
	var text strings.Builder
	if p.Library != "" {
		text.WriteString("library: " + p.Library + "\n")
	}
	fmt.Fprintf(&text, "defaults: %v\ndeny:\n", p.Defaults)
	for _, d := range p.Deny {
		fmt.Fprintf(&text, "- %v\n", d)
	}
	text.WriteString("rules:\n")
	for i, rule := range p.Rules {
		named := maps.Clone(rule)
		named["name"] = fmt.Sprint("r", i)
		fmt.Fprintf(&text, "- %v\n", named)
	}
	return text.String()
}

// Policy draws a policy.
func (r Source) Policy() Policy {
	p := Policy{Defaults: r.defaults()}
	for range r.IntN(3) {
		p.Deny = append(p.Deny, r.denial())
	}
	for range r.IntN(6) {
		p.Rules = append(p.Rules, r.Rule())
	}
	return p
}

// Edit returns a policy after one edit, which may well change nothing.
func (r Source) Edit(p Policy) Policy {
	switch n := r.IntN(24); {
	case n == 0:
		p.Library = "libOther.so"
	case n < 4:
		p.Defaults = r.editKey(p.Defaults, r.defaults)
	case n < 8:
		p.Deny = r.editList(p.Deny, r.denial)
	default:
		p.Rules = r.editList(p.Rules, r.Rule)
	}
	return p
}

func (r Source) editList(list []Mapping, draw func() Mapping) []Mapping {
	list = slices.Clone(list)
	switch at, n := r.IntN(len(list)+1), r.IntN(8); {
	case at == len(list) || n == 0:
		return slices.Insert(list, at, draw())
	case n == 1:
		return slices.Delete(list, at, at+1)
	case n == 2:
		list[0], list[at] = list[at], list[0]
	default:
		list[at] = r.editKey(list[at], draw)
	}
	return list
}

// editKey gives one key another value.
func (r Source) editKey(m Mapping, draw func() Mapping) Mapping {
	m = maps.Clone(m)
	for {
		if key, fresh := r.Of(slices.Sorted(maps.Keys(m))...), draw(); fresh[key] != m[key] {
			m[key] = fresh[key]
			return m
		}
	}
}

// Requests returns, for some policies' text, a request for each way in which
// their tests can come out. All have the other fields of fixed.
func Requests(fixed policy.Request, policies string) (all []policy.Request) {
	users := []string{"", "u", "u@d", "u@d.e", "u@e", "v@d", "v@e"}
	tags := [][]string{nil, {"s"}, {"t"}, {"sx"}, {"s", "t"}, {"sx", "t"}}
	if !strings.Contains(policies, "user") {
		users = users[:1]
	}
	if !strings.Contains(policies, "tag") {
		tags = tags[:1]
	}
	for _, fixed.App = range []string{"", "a", "b", "ab", "x", "ax", "xb", "xx"} {
		for _, fixed.User = range users {
			for _, fixed.Tags = range tags {
				for _, fixed.Power = range []policy.Power{"", "low", "high"} {
					for _, fixed.Backend = range []policy.Backend{"", "opengl", "vulkan"} {
						all = append(all, fixed)
					}
				}
			}
		}
	}
	return all
}
