// Package rules decides which GPUs a policy allows for a program, in which order,
// and why. It loads no driver and reads no file, so it can decide for any machine.
// To open a display or start a program on the result, use package selector.
//
// Start with [Compile], which checks a policy and returns a [Program]. Describe
// the machine with [FactsOf], and call [Program.Decide] for each request. The
// [Decision] lists the candidates, best first, and can explain itself. The same
// policy, machine and request always give the same decision, in whatever order
// the machine lists its GPUs.
//
// The package also helps to review a policy before it is installed.
// [Program.Lint] finds likely mistakes on one machine, and [Program.Survey] on
// many. [Compare] finds the requests that a change of policy would affect, and
// [Program.Reach] tells which programs a policy could ever steer.
package rules

import "github.com/gpuselect/gpuselect/policy"

// A Program is a compiled policy. It is safe for concurrent use.
type Program struct {
	policy  *policy.Policy
	denials []denial
	rules   []rule
	// steering holds the indexes of the rules that set steer.
	steering  []int
	readsUser bool
}

// entries returns the denials, then the rules.
func (p *Program) entries() []*Entry {
	all := make([]*Entry, 0, len(p.denials)+len(p.rules))
	for i := range p.denials {
		all = append(all, &p.denials[i].Entry)
	}
	for i := range p.rules {
		all = append(all, &p.rules[i].Entry)
	}
	return all
}

// entry returns one of the entries.
func (p *Program) entry(i int) *Entry {
	if i < len(p.denials) {
		return &p.denials[i].Entry
	}
	return &p.rules[i-len(p.denials)].Entry
}

// whenCondition returns the `when` of one of the entries, as it was written.
func (p *Program) whenCondition(i int) policy.Condition {
	if i < len(p.denials) {
		return p.denials[i].When
	}
	return p.rules[i-len(p.denials)].When
}

// gpuCondition returns the `gpu` of one of the entries, as it was written.
func (p *Program) gpuCondition(i int) policy.Condition {
	if i < len(p.denials) {
		return p.denials[i].GPU
	}
	return p.rules[i-len(p.denials)].GPU
}

type denial struct {
	Entry
	*policy.Denial
	backends backendSet
}

type rule struct {
	Entry
	*policy.Rule
}

// ReadsUser reports whether any condition or score depends on the request's
// user. If none does, a caller need not look the user up.
func (p *Program) ReadsUser() bool { return p.readsUser }
