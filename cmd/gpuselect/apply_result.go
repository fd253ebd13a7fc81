//go:build linux || windows

package main

import "github.com/gpuselect/gpuselect/rules"

// choose fills in the candidate that the program gets.
func (p *programPreview) choose(c *rules.Candidate) {
	p.GPU, p.GPUName, p.Rule, p.Reason = c.GPU.ID, c.GPU.Name, c.RuleName(), c.Reason()
	if rule := c.Entry(); rule != nil {
		p.Source, p.Reason = rule.Source(), rule.String()
	}
}

// addUnmatched reports a name in the policy, with what it matches.
func (r *applyResult) addUnmatched(n rules.AppName, matches string) {
	r.Unmatched = append(r.Unmatched, unmatchedOf(n))
	r.warn(unmatchedWarning(n, matches))
}
