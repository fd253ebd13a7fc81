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
		env = append(env, name+"="+quoteIfNeeded(values[name]))
	}
	for _, arg := range r.Args {
		args = append(args, quoteIfNeeded(arg.Value))
	}
	text := ruleText{env: strings.Join(env, " "), args: strings.Join(args, " ")}
	text.behaviour = fmt.Sprint(
		r.Backends.IsSet, r.Backends.Value, noSettings.with(r), r.Display.DeviceType.Or(""), ";", r.Power.Or(""), ";",
		r.Fallback.Or(""), ";", r.Family.Or(""), ";", flagOf(r.Probe))
	text.payload = fmt.Sprintf("%t %q %q %q", picksGPU(r), displayText(r.Display), text.env, text.args)
	c.texts[r] = text
	return text
}

// quoteIfNeeded puts a text in quotation marks if it could be taken for several, or for none.
func quoteIfNeeded(text string) string {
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
		conditions := conditionText(r.When) + conditionText(r.GPU) + strconv.Quote(r.Prefer.Value)
		add(&r.Entry, conditions+text.behaviour+text.payload)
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
	result := diff.Result{GPU: first.GPU.ID, Rule: first.RuleName(), Backend: first.Backend, Inputs: d.launchInputs()}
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

// launchInputs returns what a launch reads of a decision, beside its first candidate and its settings.
func (d *Decision) launchInputs() diff.LaunchInputs {
	first := d.Candidates[0]
	var allowed, named []policy.Backend
	for _, c := range d.Candidates {
		if c.gpu == first.gpu {
			allowed = append(allowed, c.Backend)
		}
	}
	wanted := append([]policy.Backend{d.request.Backend}, d.defaults.Backends.Value...)
	if first.Rule != nil {
		wanted = first.Rule.Backends.Or(wanted)
	}
	for _, b := range wanted {
		if slices.Contains(allowed, b) {
			named = append(named, b)
		}
	}
	return diff.LaunchInputs{
		Strict: d.Fallback == policy.FallbackNone, Asked: first.Asked(), Picks: d.Picks(), ByRule: first.Rule != nil,
		Allowed: joinNames(allowed), Named: joinNames(named), Denied: d.deniedText(),
	}
}

// deniedBackends returns the backends that the denials take away from a GPU. An
// unusable GPU has none to lose.
func (d *Decision) deniedBackends(g int) (denied backendSet) {
	if d.facts.gpus[g].Unusable != "" {
		return 0
	}
	for i := range d.program.denials {
		if d.denialRow(i).gpus()[g] == matched {
			denied |= d.program.denials[i].on(&d.facts.system)
		}
	}
	return denied
}

// deniedText lists the denied backends by the index of their GPU, as in
// "0: vulkan; 1: all; ". It is empty if nothing is denied.
func (d *Decision) deniedText() string {
	var text strings.Builder
	for g := range d.facts.gpus {
		if denied := d.deniedBackends(g); denied != 0 {
			fmt.Fprintf(&text, "%d: %v; ", g, denied)
		}
	}
	return text.String()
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
