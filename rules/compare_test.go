package rules_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig/random"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func compare(t *testing.T, before, after string, fixed request, facts *rules.Facts) rules.Difference {
	t.Helper()
	c, err := rules.Compare(compile(t, before), compile(t, after), fixed)
	if err != nil {
		t.Fatal(err)
	}
	return c.On(facts)
}

func title(c rules.Candidate) string {
	if c.GPU == nil {
		return "none"
	}
	return c.GPU.ID + "/" + string(c.Backend)
}

func repeat(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func reversed(text string) string {
	lines := slices.Collect(strings.Lines(text))
	slices.Reverse(lines)
	return strings.Join(lines, "")
}

func TestCompare(t *testing.T) {
	const card, chip = ", gpu: {vendor: nvidia}}\n", ", gpu: {vendor: intel}}\n"
	when := func(condition, then string) string { return "- {when: " + condition + then }
	regexp := when(`'app.name matches "^cad[0-9]"'`, card)
	// With every a named before any b, the sets double with each of these.
	pairs := repeat(30, when(`'"a%d" in app.tags and "b%[1]d" in app.tags'`, chip))
	tags := repeat(200, when("{tag: t%d}", card))
	floating := repeat(40, when("{app: '*w%02dw*'}", chip))
	for _, tc := range []struct {
		name, before, after, want string
		fixed                     request
	}{
		{name: "a negation", after: when(`'app.name == "cad" and app.user != "guest"'`, card), want: `app "cad"`},
		{name: "five keys", after: when("{app: a, user: u, tag: t, power: low, backend: gl}", card), want: `app "a", tag "t", user "u", power low, backend opengl`},
		{name: "three entries", before: when("{app: a}", card), want: `app "a"; app "a", tag "t"`,
			after: when("{tag: t}", ", gpu: {kind: software}}\n"), fixed: request{App: "a"}},
		{name: "a long list", before: when("{user: ["+repeat(3000, "u%d, ")+"a]}", card), after: when("{user: ["+repeat(3000, "u%d, ")+"a, b]}", card), want: `user "b"`},
		{name: "on battery", after: when("{app: a, on_battery: true}", card), want: `app "a" on battery`},
		{name: "patterns that overlap", before: when("{app: 'cad*'}", chip) + when("{app: '*viewer'}", card),
			after: when("{app: '*viewer'}", card) + when("{app: 'cad*'}", chip), want: `app "cadviewer"`},
		{name: "patterns that do not", before: when("{app: '*a'}", chip) + when("{app: '*b'}", card), after: when("{app: '*b'}", card) + when("{app: '*a'}", chip)},
		{name: "a pattern within another", before: when("{tag: ['*a*', '?ab']}", card), after: when("{tag: '*a*'}", card)},
		{name: "many patterns", before: floating, after: floating + when("{app: '*cad*'}", card), want: `app "cad"`},
		{name: "many tags", before: repeat(60, when(`'"a%d" in app.tags and "b%[1]d" in app.tags'`, chip)) + when("{app: a}", chip),
			after: repeat(60, when(`'"a%d" in app.tags and "b%[1]d" in app.tags'`, chip)) + when("{app: a}", card), want: `app "a"`},
		{name: "a user in a domain", before: when("{user: '*@lab'}", chip) + when("{user: al}", card), after: when("{user: al}", card), want: `user "@lab", power high; user "al@lab"`},
		{name: "the request's own power", after: "- {power: low}\n", want: "power high"},
		{name: "the request's own backend", after: "deny: [{backend: gles}]", fixed: request{Power: "low"}, want: "power low, backend default; power low, backend opengles"},
		{name: "another spelling", before: when("{app: [a, b]}", card), after: when(`'let n = app.name; n in ["B", "a.exe"]'`, card)},
		{name: "a regular expression", after: regexp, want: "p.yaml:2:3: cannot be sure of the rule at p.yaml:2"},
		{name: "a regular expression and a fixed app", after: regexp, fixed: request{App: "cad1"}, want: `app "cad1"`},
		{name: "a regular expression that stays", before: regexp + when("{app: a}", card), after: regexp + when("{app: a}", ", name: renamed"+card)},
		{name: "a regular expression for absent hardware", after: "deny:\n" + when(`'app.name matches "^cad"'`, ", gpu: {vendor: amd}}\n")},
		{name: "many tags reversed, to one GPU", before: tags, after: reversed(tags)},
		{name: "a limit of the whole", before: "- {when: '" + repeat(30, `"a%d" in app.tags or `) + "false', gpu: {vendor: arm}}\n" + pairs, after: pairs + when("{app: a}", card),
			want: `app "a", tag "a0"; p.yaml:2:3: cannot be sure of the rule at p.yaml:2`},
		{name: "a limit", after: when("'"+repeat(14, `("t%d" in app.tags and host.name == "h%[1]d") or `)+"false'", card), want: "p.yaml:2:3: cannot be sure of the rule at p.yaml:2"},
	} {
		d := compare(t, "rules:\n"+tc.before, "rules:\n"+tc.after, tc.fixed, machine(hw.Linux, intel, nvidia))
		var got []string
		for _, m := range d.Moves {
			got = append(got, m.Request.String()+map[hw.Flag]string{hw.Yes: " on battery", hw.No: " on mains"}[m.OnBattery])
		}
		for _, u := range d.Unsure {
			got = append(got, u.Error()[:strings.LastIndex(u.Error(), ": ")])
		}
		slices.Sort(got)
		if strings.Join(got, "; ") != tc.want {
			t.Errorf("%s: got %.500q, want %q", tc.name, got, tc.want)
		}
	}
}

func TestOnlyMachinesThatAreAlikeShareAComparison(t *testing.T) {
	c, err := rules.Compare(compile(t, ""), compile(t, "rules: [{when: {host: 'ws-*'}, gpu: {driver_version: 535}}]"), request{})
	if err != nil {
		t.Fatal(err)
	}
	for i, tc := range []struct {
		host, version string
		moves         int
	}{{"ws-1", "535", 1}, {"lab", "535", 0}, {"ws-2", "550", 0}, {"ws-3", "535", 1}} {
		card := nvidia
		card.DriverVersion, card.LUID = tc.version, hw.BootID(i+1)
		d := c.On(rules.FactsOf(&hw.Machine{Host: hw.Host{OS: hw.Linux, Name: tc.host}, GPUs: []hw.GPU{intel, card}}))
		if len(d.Moves) != tc.moves || tc.moves > 0 && d.Moves[0].New.GPU.LUID != card.LUID {
			t.Errorf("%s: got %+v", tc.host, d.Moves)
		}
	}
}

// spelling spells out the texts that covers takes to be literals, and does nothing else.
var spelling = random.Mapping{"when": "{app: [a, b, ab], user: u, tag: [s, t]}", "gpu": "{vendor: arm}"}

// policies returns a policy, and the same after an edit or two.
func policies(r random.Source) (texts [2]string, requests func(fixed request) []request) {
	both := [2]random.Policy{r.Policy()}
	both[1] = both[0]
	for range 1 + r.IntN(2) {
		both[1] = r.Edit(both[1])
	}
	plain := both[0].String() + both[1].String()
	for side, p := range both {
		p.Deny = append([]random.Mapping{spelling}, p.Deny...)
		texts[side] = p.String()
	}
	return texts, func(fixed request) []request { return random.Requests(fixed, plain) }
}

var comparisons = flag.Int("comparisons", 40, "how many pairs of random policies to compare by brute force")

func TestCompareAgreesWithBruteForce(t *testing.T) {
	changed := 0
	for seed := range *comparisons {
		r := random.New(seed)
		texts, requests := policies(r)
		fixed := request{GPU: r.Seldom(5, "nvidia"), Aliases: strings.Fields(r.Seldom(5, "b"))}
		os := hw.OS(r.Of("linux", "linux", "windows"))
		programs := [2]*rules.Program{compile(t, texts[0]), compile(t, texts[1])}
		states := map[hw.Flag]*rules.Facts{}
		for _, battery := range []hw.Flag{hw.No, hw.Yes} {
			states[battery] = rules.FactsOf(&hw.Machine{Host: hw.Host{OS: os, OnBattery: battery}, GPUs: []hw.GPU{intel, nvidia, amd}})
		}
		firsts := func(req request, battery hw.Flag) (both [2]rules.Candidate) {
			for side, program := range programs {
				if d, _ := program.Decide(states[battery], req); len(d.Candidates) > 0 {
					both[side] = d.Candidates[0]
				}
			}
			return both
		}
		fail := func(format string, args ...any) {
			t.Fatalf("seed %d: %s\n%s\n%s", seed, fmt.Sprintf(format, args...), texts[0], texts[1])
		}
		d := compare(t, texts[0], texts[1], fixed, states[hw.No])
		// A pattern such as "a*" may match a wrapper, which is rightly doubted.
		if slices.ContainsFunc(d.Unsure, func(u policy.Diagnostic) bool { return !strings.Contains(u.Message, "answers to both") }) {
			fail("%v", d.Unsure)
		}
		changed += min(len(d.Moves), 1)
		for battery := range states {
			moves := slices.DeleteFunc(slices.Clone(d.Moves), func(m rules.Move) bool { return m.OnBattery != hw.Unknown && m.OnBattery != battery })
			for _, m := range moves {
				if both := firsts(m.Request, battery); !alike(both, m, true) || title(m.Old) == title(m.New) {
					fail("invented: %v from %s to %s", m.Request, title(m.Old), title(m.New))
				}
			}
			for _, req := range requests(fixed) {
				both := firsts(req, battery)
				if title(both[0]) == title(both[1]) && both[0].GPU != nil {
					if a, b := settings(programs[0], states[battery], req), settings(programs[1], states[battery], req); a != b && !isTold(d, req, battery) {
						fail("missed: %v from %s to %s, on battery: %v", req, a, b, battery == hw.Yes)
					}
				}
				if title(both[0]) == title(both[1]) || req.Backend != "" && both[0].GPU == both[1].GPU && len(d.Notes) > 0 {
					continue
				}
				// A move that happens again on an app's own backend is told once.
				if !slices.ContainsFunc(moves, func(m rules.Move) bool {
					return alike(both, m, req.Backend == "") && (req.Backend != "" || covers(m.Request, req))
				}) {
					fail("missed: %v from %s to %s, on battery: %v", req, title(both[0]), title(both[1]), battery == hw.Yes)
				}
			}
		}
	}
	if changed == 0 || changed == *comparisons {
		t.Errorf("%d of %d pairs differ, so only one answer was tested", changed, *comparisons)
	}
}

// settings words all that a decision gives a start beside its GPU and backend.
func settings(p *rules.Program, facts *rules.Facts, req request) string {
	d, _ := p.Decide(facts, req)
	first := d.Candidates[0]
	display := first.Display()
	text := fmt.Sprint(d.Steers(), d.Probe, d.Family, display.DeviceType.Value, display.MaxVersion.Value,
		display.DebugLayers.Value, display.Key.Value)
	if first.Rule == nil {
		return text
	}
	for _, v := range first.Rule.Env {
		text += " " + v.Name + "=" + v.Value.Value
	}
	for _, arg := range first.Rule.Args {
		text += " " + arg.Value
	}
	return text
}

// isTold reports whether an adjustment stands for a request.
func isTold(d rules.Difference, req request, battery hw.Flag) bool {
	return slices.ContainsFunc(d.Adjustments, func(m rules.Move) bool {
		return (m.OnBattery == hw.Unknown || m.OnBattery == battery) && (req.Backend != "" || covers(m.Request, req))
	})
}

func alike(both [2]rules.Candidate, m rules.Move, backends bool) bool {
	return slices.EqualFunc(both[:], []rules.Candidate{m.Old, m.New}, func(a, b rules.Candidate) bool {
		return a.GPU == nil && b.GPU == nil ||
			a.GPU != nil && b.GPU != nil && a.GPU.ID == b.GPU.ID && a.RuleName() == b.RuleName() && (!backends || a.Backend == b.Backend)
	})
}

// covers reports whether special has all that general has. A text that no
// condition spells out may stand for another.
func covers(general, special request) bool {
	stands := func(a, b string, literals ...string) bool {
		return a == "" || a == b || b != "" && !slices.Contains(literals, b)
	}
	apps := []string{"a", "ab", "b"}[:3-len(special.Aliases)] // with the alias b, no test of that name tells anything
	return stands(general.App, special.App, apps...) && stands(general.User, special.User, "u") &&
		(general.Power == "" || general.Power == special.Power) && general.Backend == "" &&
		!slices.ContainsFunc(general.Tags, func(tag string) bool {
			return !slices.ContainsFunc(special.Tags, func(has string) bool { return stands(tag, has, "s", "t") })
		})
}

func TestArithmeticOnUnlearntMemoryIsNeverAllClear(t *testing.T) {
	unlearnt := nvidia
	unlearnt.VRAM = 0
	deny := func(condition string) string { return "deny: [{gpu: '" + condition + "'}]" }
	const arithmetic = "it computes with gpu.vram"
	for _, tc := range []struct{ before, after, want string }{
		// Each of these denies only sizes that no card is usually sold with.
		{after: deny(`gpu.vram / 1024 / 1024 / 1024 == 5`), want: arithmetic},
		{after: deny(`gpu.vram * 2 == size("14GiB")`), want: arithmetic},
		{after: deny(`let half = gpu.vram / 2; half == 2684354560`), want: arithmetic},
		{after: deny(`gpu.vram in [5368709120, 7516192768]`), want: "has yet to learn the memory"},
		{after: deny(`any(gpus, .vram * 2 == 10737418240)`), want: arithmetic},
		{after: deny(`gpu.vram > 5368709120 and gpu.vram < 5368719120`), want: "if it is"},
		{before: "rules: [{prefer: '0 * gpu.vram'}]", after: `rules: [{prefer: 'gpu.vram * 2 == size("14GiB")'}]`, want: arithmetic},

		{before: deny(`gpu.vram * 2 == size("14GiB")`), after: deny(`gpu.vram * 2 == size("14GiB")`)},
		{before: deny(`gpu.vram >= "5GiB"`), after: "deny: [{gpu: {min_vram: 5GiB}}]"},
		{before: "rules: [{prefer: gpu.vram}]", after: "rules: [{prefer: (gpu.vram)}]"},
		{before: "rules: [{prefer: -gpu.vram}]", after: "rules: [{prefer: -(gpu.vram)}]"},
	} {
		got := lines(compare(t, tc.before, tc.after, request{}, machine(hw.Linux, intel, unlearnt)).Unsure)
		if !strings.Contains(got, tc.want) || tc.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", tc.after, got, tc.want)
		}
		if got := lines(compare(t, tc.before, tc.after, request{}, machine(hw.Linux, intel, nvidia)).Unsure); got != "" {
			t.Errorf("%s: the memory is known, but: %s", tc.after, got)
		}
	}
}
