package config

import (
	"strings"

	"github.com/gpuselect/gpuselect/config/internal/schema"
	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
)

// maxEntries limits the rules of one file, and its denials.
const maxEntries = 5000

// readEntries reads the rules or the denials; what names one of them.
func readEntries[T any](r reader, list document.Field, what string, read func(document.Field) T) []T {
	items := r.Items(list)
	if len(items) > maxEntries {
		r.Errorf(items[maxEntries].Pos, "%q has more than the limit of %d entries", list.Key, maxEntries)
		return nil
	}
	if len(items) == 0 {
		return nil
	}
	entries := make([]T, 0, len(items))
	lines := make(map[string]int, len(items))
	for _, item := range items {
		switch {
		case item.Value.IsEmpty():
			r.Errorf(item.Pos, "empty %s (fill it in, or remove it)", what)
			continue
		case item.Value.Kind != document.Mapping:
			r.Mismatch(item, "a mapping for each "+what)
			continue
		}
		if name, ok := item.Value.Lookup("name"); ok && name.Value.Kind == document.Scalar && !name.Value.IsEmpty() {
			folded := strings.ToLower(name.Value.Text)
			if line, taken := lines[folded]; taken {
				r.Errorf(item.Pos, "the %s on line %d is also named %.80q (rename one)", what, line, name.Value.Text)
			} else {
				lines[folded] = item.Pos.Line
			}
			r.Within = document.Subject{What: what, Name: name.Value.Text}
		}
		entries = append(entries, read(item))
		r.Within = document.Subject{}
	}
	return entries
}

func (r reader) rule(entry document.Field) policy.Rule {
	rule := policy.Rule{Pos: policy.Pos(entry.Value.Pos)}
	for _, f := range r.Fields(entry, r.ruleKeys...) {
		switch f.Key {
		case "name":
			rule.Name = r.text(f).Value
		case "when":
			rule.When = r.condition(f, r.whenKeys)
		case "gpu":
			rule.GPU = r.condition(f, r.gpuKeys)
		case "prefer":
			rule.Prefer = r.text(f)
		case "power":
			rule.Power = readWord[policy.Power](r, f, keyword.Power)
		case "backend":
			rule.Backends = r.backends(f)
		case "display":
			rule.Display = r.display(f)
		case "fallback":
			rule.Fallback = readWord[policy.Fallback](r, f, keyword.Fallback)
		case "env":
			rule.Env = r.env(f)
		case "args":
			rule.Args = r.args(f)
		case "probe":
			rule.Probe = r.truth(f)
		case "steer":
			rule.Steer = r.truth(f)
		case "family":
			rule.Family = readWord[policy.Family](r, f, keyword.Family)
		}
	}
	return rule
}

func (r reader) denial(entry document.Field) policy.Denial {
	denial := policy.Denial{Pos: policy.Pos(entry.Value.Pos)}
	for _, f := range r.Fields(entry, schema.Denial.Names()...) {
		switch f.Key {
		case "name":
			denial.Name = r.text(f).Value
		case "when":
			denial.When = r.condition(f, r.whenKeys)
		case "gpu":
			denial.GPU = r.condition(f, r.gpuKeys)
		case "backend":
			denial.Backends = r.backends(f)
		case "reason":
			denial.Reason = strings.TrimSpace(r.text(f).Value)
		}
	}
	return denial
}

func (r reader) condition(f document.Field, keys []string) (c policy.Condition) {
	switch {
	case f.Value.IsEmpty():
		r.Errorf(f.Pos, "%q is empty (give it a condition, or remove it to match all)", f.Key)
	case f.Value.Kind == document.Scalar:
		c.Expr = r.text(f)
	case f.Value.Kind == document.Mapping:
		c.Terms = make([]policy.Term, 0, len(f.Value.Fields))
		for _, term := range r.Fields(f, keys...) {
			if term.Key == "luid" && r.splitAtComma(term, isDecimalPair) {
				continue
			}
			var values []policy.Text
			for _, n := range r.Scalars(term) {
				values = append(values, textOf(n))
			}
			if len(values) > 0 {
				c.Terms = append(c.Terms, policy.Term{Key: term.Key, Pos: policy.Pos(term.Pos), Values: values})
			}
		}
	default:
		r.Mismatch(f, "a mapping or an expression")
	}
	return c
}

func isDecimalPair(a, b string) bool { return strings.Trim(a+b, "-0123456789") == "" }

// splitAtComma reports neighbours in a YAML list that are likely to be the
// halves of one value.
func (r reader) splitAtComma(list document.Field, halves func(a, b string) bool) bool {
	items := list.Value.Items
	for i := 1; i < len(items); i++ {
		if a, b := items[i-1].Text, items[i].Text; items[i].Glued && halves(a, b) {
			r.Errorf(
				items[i-1].Pos,
				"a comma ends a value inside [ ] (write %.80q for one value, or put a space after the comma for two)",
				a+","+b)
			return true
		}
	}
	return false
}

func (r reader) display(section document.Field) (d policy.Display) {
	for _, f := range r.Fields(section, schema.Display.Names()...) {
		switch f.Key {
		case "device_type":
			d.DeviceType = readWord[policy.DeviceType](r, f, keyword.DeviceType)
		case "max_version":
			d.MaxVersion = setting(r, f, parseAPIVersion)
		case "automatic_trim":
			d.AutomaticTrim = r.truth(f)
		case "debug_layers":
			d.DebugLayers = r.truth(f)
		case "key":
			d.Key = setting(r, f, parseDisplayKey)
		}
	}
	return d
}
