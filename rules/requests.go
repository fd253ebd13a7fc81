package rules

import (
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// Requests returns the requests that the policy tells apart: first the empty
// one, then for each rule and denial the combinations of the apps, tags, users,
// powers and backends that it names. A pattern such as "blender*" stands for the
// names that it matches.
func (p *Program) Requests() []policy.Request {
	all := []policy.Request{{}}
	seen := map[string]bool{all[0].String(): true}
	add := func(e *Entry) {
		for _, req := range e.requests() {
			if key := req.String(); !seen[key] {
				seen[key] = true
				all = append(all, req)
			}
		}
	}
	for i := range p.rules {
		add(&p.rules[i].Entry)
	}
	for i := range p.denials {
		add(&p.denials[i].Entry)
	}
	return all
}

func (e *Entry) requests() []policy.Request {
	const maxCombinations = 1024
	values := func(fact string) []string {
		var all []string
		for _, p := range []*condition.Program{e.when, e.gpu} {
			all = append(all, p.Values(fact)...)
		}
		return all
	}
	requests := []policy.Request{{}}
	vary := func(options []string, set func(*policy.Request, string)) {
		if len(options) == 0 {
			return
		}
		var next []policy.Request
		for _, option := range options {
			for _, req := range requests {
				if len(next) < max(maxCombinations, len(options)) {
					set(&req, option)
					next = append(next, req)
				}
			}
		}
		requests = next
	}
	vary(values("app.name"), func(r *policy.Request, v string) { r.App = v })
	vary(values("app.user"), func(r *policy.Request, v string) { r.User = v })
	vary(values("app.power"), func(r *policy.Request, v string) { r.Power = policy.Power(v) })
	vary(values("app.backend"), func(r *policy.Request, v string) { r.Backend = policy.Backend(v) })
	tags, untagged := values("app.tags"), slices.Clone(requests)
	vary(tags, func(r *policy.Request, v string) { r.Tags = []string{v} })
	// An expression may want several tags at once, or the absence of one.
	for _, req := range untagged {
		requests = append(requests, req)
		if len(tags) > 1 {
			req.Tags = tags
			requests = append(requests, req)
		}
	}
	return requests
}
