package usage

import (
	"errors"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A policyChoice is the part of a decision that a verdict needs. A whole decision is as large as its
// policy, and there is one for each set of tags.
type policyChoice struct {
	// gpu is the ID of the one GPU that is wanted, or "" if any candidate will do.
	gpu string
	// rule picks gpu. It is nil where the defaults or a request do.
	rule *rules.Entry
	// isRequest says that gpu is the user's or the program's own choice.
	isRequest bool
	// allowsNone says that there is no candidate, and limit is the rule to blame, if one is.
	allowsNone bool
	limit      *rules.Entry
	denials    []denial
	// tags are those of the request.
	tags []string
}

type denial struct {
	gpu    string
	entry  *rules.Entry
	reason string
}

func choiceOf(d *rules.Decision, m *hw.Machine, req policy.Request) policyChoice {
	choice := policyChoice{allowsNone: len(d.Candidates) == 0, tags: req.Tags}
	switch {
	case choice.allowsNone:
		choice.limit = d.Limit()
	case d.Steers() && d.Picks():
		choice.gpu, choice.rule = d.Candidates[0].GPU.ID, d.Candidates[0].Entry()
	}
	for i := range m.GPUs {
		if entry, reason := d.Denial(m.GPUs[i].ID); entry != nil {
			choice.denials = append(choice.denials, denial{m.GPUs[i].ID, entry, reason})
		}
	}
	return choice
}

// judgesAlike reports whether two choices give every process the same verdict.
func (c policyChoice) judgesAlike(other policyChoice) bool {
	isSameGPU := func(a, b denial) bool { return a.gpu == b.gpu }
	return c.gpu == other.gpu && (c.rule == nil) == (other.rule == nil) && c.allowsNone == other.allowsNone &&
		slices.EqualFunc(c.denials, other.denials, isSameGPU)
}

// requestChoices holds the policy's choices for one request. Many processes make the same request.
type requestChoices struct {
	untagged policyChoice
	// missing names the facts that have not been learnt, and could change it.
	missing []string
	tagged  *taggedChoices
}

// taggedChoices holds each different choice that some set of tags leads to. It is filled on
// demand, from the sets that are still untried.
type taggedChoices struct {
	found   []policyChoice
	untried [][]string
}

func (j *Judge) choicesFor(req policy.Request) (*requestChoices, error) {
	key := req.String()
	if all := j.choices[key]; all != nil {
		return all, nil
	}
	d, err := j.program.Decide(j.facts, req)
	if err != nil {
		return nil, err
	}
	if d.Steers() || d.Failed() {
		for _, warning := range d.Warnings() {
			if !slices.Contains(j.warnings, warning) {
				j.warnings = append(j.warnings, warning)
			}
		}
	}
	j.choices[key] = &requestChoices{untagged: choiceOf(d, j.machine, req), missing: d.Missing(), tagged: j.taggedFor(req)}
	return j.choices[key], nil
}

// taggedFor returns the choices under tags for a request. Programs that the policy treats
// alike share them. Otherwise the cost would be the programs times the tags times the rules.
func (j *Judge) taggedFor(req policy.Request) *taggedChoices {
	sets, readsApp := j.reach.Tags(req)
	if readsApp {
		return &taggedChoices{untried: sets}
	}
	if j.anyProgram[req.Power] == nil {
		j.anyProgram[req.Power] = &taggedChoices{untried: sets}
	}
	return j.anyProgram[req.Power]
}

// mostTagTrials bounds the decisions under tags, and so keeps the cost linear also
// where rules name each program that runs.
const mostTagTrials = 2000

var errTooManyTags = errors.New("it may depend on the tags that it was started with, and there are too many to try")

// findTagged returns the first choice under some tags that passes a test, or nil.
func (j *Judge) findTagged(
	all *taggedChoices, req policy.Request, test func(policyChoice) bool,
) (*policyChoice, error) {
	if i := slices.IndexFunc(all.found, test); i >= 0 {
		return &all.found[i], nil
	}
	for len(all.untried) > 0 {
		if j.tagTrials == mostTagTrials {
			return nil, errTooManyTags
		}
		j.tagTrials++
		req.Tags, all.untried = all.untried[0], all.untried[1:]
		d, err := j.program.Decide(j.facts, req)
		if err != nil {
			return nil, err
		}
		choice := choiceOf(d, j.machine, req)
		if slices.ContainsFunc(all.found, choice.judgesAlike) {
			continue
		}
		all.found = append(all.found, choice)
		if test(choice) {
			return &choice, nil
		}
	}
	return nil, nil
}
