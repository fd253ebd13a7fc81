package space

import (
	"iter"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// Exists reports whether any request passes a formula. It says yes where that is
// too much work to tell.
func Exists(f condition.Formula) bool {
	s := New([]condition.Formula{f})
	s.Allow(maxWorkPerEntry)
	for range s.Examples(s.Of(f)) {
		return true
	}
	return !s.Spend(0)
}

// Examples yields the most general requests of a set: each other one only adds
// something to one of these, or has other texts that no formula tells apart.
// With each comes an outline that holds it.
func (s *Space) Examples(set Set) iter.Seq2[policy.Request, Set] {
	return func(yield func(policy.Request, Set) bool) {
		seen := map[string]bool{}
		for set != None {
			outline := s.firstOutline(set)
			req, done, exists := s.example(set)
			set = s.Minus(set, done)
			if !s.Spend(1) {
				return
			}
			// A user with a domain adds nothing to the same user without.
			short := req
			short.User, _, _ = strings.Cut(req.User, "@")
			if !exists || seen[short.String()] {
				continue
			}
			seen[req.String()] = true
			if !yield(req, outline) {
				return
			}
		}
	}
}

// firstOutline returns the choices that the first string of bits in a set makes.
func (s *Space) firstOutline(set Set) Set {
	choices := []bitField{s.backend, s.power}
	for _, t := range s.texts[:condition.Tags] {
		choices = append(choices, t.bitField)
	}
	options := make([]int, len(choices))
	for i, c := range choices {
		options[i], set = s.lowest(c, set)
	}
	outline := All
	for i, c := range slices.Backward(choices) {
		outline = s.And(s.option(c, options[i]), outline)
	}
	return outline
}

// A demand is that a flag is on, or that it is off.
type demand struct {
	condition.Test
	on bool
}

// example takes the first string of bits in a set. It returns a request for it
// and all that this request stands for; or, if there is no such request, all
// that is impossible for the same reason.
func (s *Space) example(set Set) (req policy.Request, done Set, exists bool) {
	done = All
	pick := func(c bitField) (i int) {
		i, set = s.lowest(c, set)
		if i > 0 {
			done = s.And(done, s.option(c, i))
		}
		return i
	}
	req.Backend, req.Power = s.Backends[pick(s.backend)], s.Powers[pick(s.power)]
	var classes [condition.Tags]int
	for field := range classes {
		classes[field] = pick(s.texts[field].bitField)
	}

	var patterns [len(s.texts)][]demand
	for set != All {
		n := s.nodes[set]
		d := demand{s.flags[lastLevel-n.level], n.no == None}
		set = n.no
		if d.on {
			set, done = n.yes, s.And(done, s.flag(d.Test))
		}
		if d.IsPattern {
			patterns[d.Field] = append(patterns[d.Field], d)
		} else if d.on {
			req.Tags = append(req.Tags, d.Text)
		}
	}

	var texts [condition.Tags]string
	for i := range texts {
		field := condition.Field(i)
		t := &s.texts[field]
		c := t.classes[classes[field]]
		texts[field] = c.text
		if c.isPrefix {
			texts[field] = s.invent(field, c, patterns[field])
		}
		if c.isPrefix && texts[field] == "" {
			return req, s.And(s.option(t.bitField, classes[field]), s.conflict(field, c, patterns[field])), false
		}
	}
	req.App, req.User = texts[condition.Name], texts[condition.User]
	if alias := texts[condition.Alias]; alias != "" {
		req.Aliases = []string{alias}
	}
	tags, impossible, exists := s.inventTags(patterns[condition.Tags])
	if !exists {
		return req, impossible, false
	}
	req.Tags = append(req.Tags, tags...)
	slices.Sort(req.Tags)
	req.Tags = slices.Compact(req.Tags)
	if strings.HasSuffix(req.App, ".exe") {
		req.App += ".exe" // since a request loses one
	}
	return req, done, true
}

// inventTags returns a tag for each pattern that must match, such that none
// matches a pattern that must not. If there are no such tags, it returns the set
// that is impossible for the same reason.
func (s *Space) inventTags(patterns []demand) (tags []string, impossible Set, exists bool) {
	forbidden := slices.DeleteFunc(slices.Clone(patterns), func(d demand) bool { return d.on })
	for _, d := range patterns {
		if !d.on {
			continue
		}
		demands, anyTag := append(slices.Clip(forbidden), d), textClass{"", true}
		tag := s.invent(condition.Tags, anyTag, demands)
		if tag == "" {
			return nil, s.conflict(condition.Tags, anyTag, demands), false
		}
		tags = append(tags, tag)
	}
	return tags, None, true
}

// conflict returns the set in which the fewest of the demands hold that no text
// of a class can meet.
func (s *Space) conflict(field condition.Field, c textClass, demands []demand) Set {
	wishes := slices.DeleteFunc(slices.Clone(demands), func(d demand) bool { return !d.on })
	if s.invent(field, c, wishes) == "" {
		demands = wishes
	}
	set := All
	for i, d := range slices.Backward(demands) {
		switch fewer := slices.Concat(demands[:i], demands[i+1:]); {
		case s.invent(field, c, fewer) == "":
			demands = fewer
		case d.on:
			set = s.And(set, s.flag(d.Test))
		default:
			set = s.Minus(set, s.flag(d.Test))
		}
	}
	return set
}

// invent returns a shortest text of a class that meets the demands, or "".
func (s *Space) invent(field condition.Field, c textClass, demands []demand) string {
	var m automaton
	m.add(c.text, "*", true)
	t := &s.texts[field]
	from, to := t.below(c.text)
	for _, other := range t.classes[from:to] {
		if !other.isPrefix {
			m.add(other.text, "", false)
		} else if other != c {
			m.add(other.text, "*", false)
		}
	}
	for _, d := range demands {
		m.add("", d.Text, d.on)
	}
	// A request's folder and Windows domain are dropped before any test.
	banned := [...]string{condition.Name: `/\`, condition.Alias: `/\`, condition.User: `\`, condition.Tags: ""}
	return m.shortest(banned[field], s.Spend)
}
