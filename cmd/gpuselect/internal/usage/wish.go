package usage

import (
	"errors"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A wish is as much of a decision as a verdict needs. A decision is as large as its
// policy, and each set of tags takes one.
type wish struct {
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

func wishOf(d *rules.Decision, m *hw.Machine, req policy.Request) wish {
	w := wish{allowsNone: len(d.Candidates) == 0, tags: req.Tags}
	switch {
	case w.allowsNone:
		w.limit = d.Limit()
	case d.Steers() && d.Picks():
		w.gpu, w.rule = d.Candidates[0].GPU.ID, d.Candidates[0].Entry()
	}
	for i := range m.GPUs {
		if entry, reason := d.Denial(m.GPUs[i].ID); entry != nil {
			w.denials = append(w.denials, denial{m.GPUs[i].ID, entry, reason})
		}
	}
	return w
}

// judgesAlike reports whether two wishes agree and disagree with the same processes.
func (w wish) judgesAlike(other wish) bool {
	return w.gpu == other.gpu && (w.rule == nil) == (other.rule == nil) && w.allowsNone == other.allowsNone &&
		slices.EqualFunc(w.denials, other.denials, func(a, b denial) bool { return a.gpu == b.gpu })
}

// The wishes for one request, which many processes make.
type wishes struct {
	untagged wish
	// missing names the facts that have not been learnt, and could change it.
	missing []string
	tagged  *taggedWishes
}

// taggedWishes has one wish of each kind that some tags lead to. It is filled on
// demand, from the sets of tags that are still untried.
type taggedWishes struct {
	found   []wish
	untried [][]string
}

func (j *Judge) wishesFor(req policy.Request) (*wishes, error) {
	key := req.String()
	if all := j.wishes[key]; all != nil {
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
	j.wishes[key] = &wishes{untagged: wishOf(d, j.machine, req), missing: d.Missing(), tagged: j.taggedFor(req)}
	return j.wishes[key], nil
}

// taggedFor gives all the programs that the policy does not tell apart the same
// wishes. Otherwise the cost would be the programs times the tags times the rules.
func (j *Judge) taggedFor(req policy.Request) *taggedWishes {
	sets, readsApp := j.reach.Tags(req)
	if readsApp {
		return &taggedWishes{untried: sets}
	}
	if j.anyProgram[req.Power] == nil {
		j.anyProgram[req.Power] = &taggedWishes{untried: sets}
	}
	return j.anyProgram[req.Power]
}

// mostTagTrials bounds the decisions under tags, and so keeps the cost linear also
// where rules name each program that runs.
const mostTagTrials = 2000

var errTooManyTags = errors.New("it may depend on the tags that it was started with, and there are too many to try")

// findTagged returns the first wish under some tags that passes a test, or nil.
func (j *Judge) findTagged(all *taggedWishes, req policy.Request, test func(wish) bool) (*wish, error) {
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
		w := wishOf(d, j.machine, req)
		if slices.ContainsFunc(all.found, w.judgesAlike) {
			continue
		}
		all.found = append(all.found, w)
		if test(w) {
			return &w, nil
		}
	}
	return nil, nil
}
