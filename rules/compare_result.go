package rules

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
)

// A ruleText is a rule without its conditions, name and places, as text.
type ruleText struct {
	// behaviour bears on which candidates there are, and payload on what they carry.
	behaviour, payload string
	env, args          string
}

func (c *Comparison) textOf(r *policy.Rule) ruleText {
	if text, known := c.texts[r]; known {
		return text
	}
	values := map[string]string{}
	for _, v := range r.Env {
		values[v.Name] = v.Value.Value
	}
	var env, args []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		env = append(env, name+"="+word(values[name]))
	}
	for _, arg := range r.Args {
		args = append(args, word(arg.Value))
	}
	text := ruleText{env: strings.Join(env, " "), args: strings.Join(args, " ")}
	text.behaviour = fmt.Sprint(
		r.Backends.IsSet, r.Backends.Value, noSettings.with(r), r.Display.DeviceType.Or(""), ";", r.Power.Or(""), ";",
		r.Fallback.Or(""), ";", r.Family.Or(""), ";", flagOf(r.Probe))
	text.payload = fmt.Sprintf("%t %q %q %q", picksGPU(r), displayText(r.Display), text.env, text.args)
	c.texts[r] = text
	return text
}

// word puts a text in quotation marks if it could be taken for several, or for none.
func word(text string) string {
	if quoted := strconv.Quote(text); text == "" || strings.Contains(text, " ") || len(quoted) > len(text)+2 {
		return quoted
	}
	return text
}

func displayText(d policy.Display) string {
	var parts []string
	if d.DeviceType.IsSet && d.DeviceType.Value != policy.DeviceHardware { // which is ANGLE's default
		parts = append(parts, "device_type: "+string(d.DeviceType.Value))
	}
	if d.MaxVersion.IsSet {
		parts = append(parts, fmt.Sprintf("max_version: %d.%d", d.MaxVersion.Value.Major, d.MaxVersion.Value.Minor))
	}
	if d.AutomaticTrim.IsSet {
		parts = append(parts, "automatic_trim: "+strconv.FormatBool(d.AutomaticTrim.Value))
	}
	if d.DebugLayers.IsSet {
		parts = append(parts, "debug_layers: "+strconv.FormatBool(d.DebugLayers.Value))
	}
	if d.Key.IsSet {
		parts = append(parts, fmt.Sprint("key: ", d.Key.Value))
	}
	return strings.Join(parts, ", ")
}

// outline returns a policy as the comparison's engine takes it.
func (c *Comparison) outline(p *Program) diff.Policy {
	d := p.policy.Defaults
	outline := diff.Policy{Denials: len(p.denials), Defaults: fmt.Sprintln(
		d.Power.Or(policy.PowerAuto), d.Backends.Value, d.Fallback.Or(policy.FallbackSoftware), d.Probe.Or(false))}
	add := func(e *Entry, key string) {
		outline.Entries = append(outline.Entries, diff.Entry{Key: key, When: e.when, GPU: e.gpu, Prefer: e.prefer})
	}
	for i := range p.denials {
		d := &p.denials[i]
		add(&d.Entry, fmt.Sprint(conditionText(d.When), conditionText(d.GPU), d.backends))
	}
	for i := range p.rules {
		r, text := &p.rules[i], c.textOf(p.rules[i].Rule)
		add(
			&r.Entry,
			conditionText(r.When)+conditionText(r.GPU)+strconv.Quote(r.Prefer.Value)+text.behaviour+text.payload)
	}
	return outline
}

// conditionText is the same for conditions that are written alike.
func conditionText(c policy.Condition) string {
	text := strconv.AppendQuote(nil, c.Expr.Value)
	for _, term := range c.Terms {
		text = append(text, term.Key...)
		for _, value := range term.Values {
			text = strconv.AppendQuote(text, value.Value)
		}
	}
	return string(text) + ";"
}

// resultOf returns all that a start or a display gets from a decision.
func (c *Comparison) resultOf(d *Decision) diff.Result {
	if len(d.Candidates) == 0 {
		return diff.Result{}
	}
	first := d.Candidates[0]
	result := diff.Result{GPU: first.GPU.ID, Rule: first.RuleName(), Backend: first.Backend, Basis: d.basis()}
	result.Settings = diff.Settings{
		Display: displayText(first.Display()), Family: string(d.Family), Probe: d.Probe, Steered: d.Steers(),
	}
	if first.GPU.Driver == wslDriver {
		result.Settings.Adapter = first.GPU.Vendor
	}
	if first.Rule != nil {
		text := c.textOf(first.Rule)
		result.Settings.Env, result.Settings.Args = text.env, text.args
	}
	return result
}

func (d *Decision) basis() diff.Basis {
	first := d.Candidates[0]
	var allowed, named []byte
	for _, c := range d.Candidates {
		if c.gpu == first.gpu {
			allowed = append(allowed, byte(bit(c.Backend)))
		}
	}
	wanted := append([]policy.Backend{d.request.Backend}, d.defaults.Backends.Value...)
	if first.Rule != nil {
		wanted = first.Rule.Backends.Or(wanted)
	}
	for _, b := range wanted {
		if slices.Contains(allowed, byte(bit(b))) {
			named = append(named, byte(bit(b)))
		}
	}
	return diff.Basis{
		Strict: d.Fallback == policy.FallbackNone, Asked: first.Asked(), Picks: d.Picks(), ByRule: first.Rule != nil,
		Allowed: string(allowed), Named: string(named), Denied: string(d.denied()),
	}
}

// denied returns, for each usable GPU, the set of backends that the denials take away.
func (d *Decision) denied() []byte {
	denied := make([]byte, len(d.facts.gpus))
	for i := range d.program.denials {
		for g, m := range d.denialRow(i).gpus() {
			if m == matched && d.facts.gpus[g].Unusable == "" {
				denied[g] |= byte(d.program.denials[i].on(&d.facts.system))
			}
		}
	}
	return denied
}

// editsOf lists the settings in which two results differ.
func editsOf(results [2]diff.Result) (edits []Edit) {
	before, after := results[diff.Old], results[diff.New]
	if before.GPU == "" || after.GPU == "" {
		return nil
	}
	a, b := before.Settings, after.Settings
	if before.GPU != after.GPU && (before.GPU == hw.SoftwareID || after.GPU == hw.SoftwareID) {
		a.Adapter, b.Adapter = "", "" // the move says it all
	}
	for _, edit := range []Edit{
		{"steered", strconv.FormatBool(a.Steered), strconv.FormatBool(b.Steered)},
		{"adapter", a.Adapter, b.Adapter},
		{"display", a.Display, b.Display},
		{"env", a.Env, b.Env},
		{"args", a.Args, b.Args},
		{"family", a.Family, b.Family},
		{"probe", strconv.FormatBool(a.Probe), strconv.FormatBool(b.Probe)},
	} {
		if edit.Old != edit.New {
			edits = append(edits, edit)
		}
	}
	return edits
}
