package fleet

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"slices"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector"
)

// A Lint holds the likely mistakes that Check found in a policy.
type Lint struct {
	Warnings []policy.Diagnostic
	// Unmatched holds the places of the entries that match no GPU anywhere.
	Unmatched []policy.Pos
	Unread    []Failure
	// Skipped describes the checks that were cut short because the policy is very large.
	Skipped []string
}

// Check lints p, which program was compiled from, against every machine. If
// named is set, a warning names the machines that it is about.
func Check(f *Fleet, p *policy.Policy, program *rules.Program, named bool) Lint {
	survey := program.Survey()
	trials, untried := additionTrials(p, program)
	var cache trialCache
	warnings := make([]policy.Diagnostic, len(trials))
	unread := each(f, func(name string, m *hw.Machine) ([]policy.Diagnostic, error) {
		if !named {
			name = ""
		}
		survey.Add(name, rules.FactsOf(m))
		return cache.run(trials, m), nil
	}, func(name string, found []policy.Diagnostic) {
		for i, w := range found {
			if w.Message == "" || warnings[i].Message != "" {
				continue
			}
			if named {
				w.Message += " (on " + name + ")"
			}
			warnings[i] = p.Diagnose(w.Pos, w.Message)
		}
	})
	warnings = slices.DeleteFunc(warnings, func(w policy.Diagnostic) bool { return w.Message == "" })
	lint := Lint{append(survey.Warnings(), warnings...), survey.Unmatched(), unread, survey.Skipped()}
	if untried > 0 {
		lint.Skipped = append(lint.Skipped, fmt.Sprintf(
			"whether env or args undo the choice of GPU, for the last %d of the %d rules that have them",
			untried, untried+len(trials)))
	}
	return lint
}

// A trialCache runs the trials only once for machines that are alike. It is safe for concurrent use.
type trialCache struct{ byMachine sync.Map }

// run returns the result of each trial on a machine.
func (c *trialCache) run(trials []additionTrial, m *hw.Machine) []policy.Diagnostic {
	if len(trials) == 0 {
		return nil
	}
	results, _ := c.byMachine.LoadOrStore(string(anonymous(m)), sync.OnceValue(func() (all []policy.Diagnostic) {
		for _, trial := range trials {
			all = append(all, trial.on(m))
		}
		return all
	}))
	return results.(func() []policy.Diagnostic)()
}

// An additionTrial shows whether a rule's env or args undo its choice, by
// preparing a start with them and without.
type additionTrial struct {
	title string
	// with has the rule alone, for any request.
	with    policy.Policy
	request policy.Request
}

// additionTrials returns a trial for each rule with env or args, up to a limit,
// and counts the rules beyond it.
func additionTrials(p *policy.Policy, program *rules.Program) (trials []additionTrial, untried int) {
	// Each takes some starts on every kind of machine.
	const most = 200
	var titles []rules.Outcome
	for i, r := range p.Rules {
		if len(r.Env)+len(r.Args) == 0 {
			continue
		}
		if len(trials) == most {
			untried++
			continue
		}
		if titles == nil {
			d, _ := program.Decide(rules.FactsOf(&hw.Machine{}), policy.Request{}) // the empty request can be read
			titles = d.Explain().Rules
		}
		trial := additionTrial{title: titles[i].Entry.String()}
		// A request that the rule names lets the denials for its programs apply.
		alone, _ := rules.Compile(&policy.Policy{Rules: p.Rules[i : i+1]}) // it has compiled before
		requests := alone.Requests()
		trial.request = requests[min(1, len(requests)-1)]
		r.When = policy.Condition{}
		trial.with = policy.Policy{Defaults: p.Defaults, Deny: p.Deny, Rules: []policy.Rule{r}}
		trials = append(trials, trial)
	}
	return trials, untried
}

// on returns the warning for a machine. Its message is empty if there is none.
func (t *additionTrial) on(m *hw.Machine) policy.Diagnostic {
	r := t.with.Rules[0]
	key, pos := "args", r.Pos
	if len(r.Env) > 0 {
		key, pos = "env", r.Env[0].Value.Pos
	}
	with := t.launch(m, r)
	r.Env, r.Args = nil, nil
	without := t.launch(m, r)
	if with == nil || without == nil || with.Candidate.Rule == nil {
		return policy.Diagnostic{}
	}
	for _, pins := range [][2]selector.Pin{
		{without.OpenGL, with.OpenGL}, {without.Vulkan, with.Vulkan}, {without.Offscreen, with.Offscreen},
	} {
		if !pins[1].Pinned && pins[0] != pins[1] {
			return policy.Diagnostic{Pos: pos, Message: fmt.Sprintf(
				"%s: its %s may undo the choice of %s: %s", t.title, key, with.Candidate.GPU.ID, pins[1].Reason)}
		}
	}
	return policy.Diagnostic{}
}

// launch prepares a plain start under a rule, or returns nil if there is none.
func (t *additionTrial) launch(m *hw.Machine, r policy.Rule) *selector.Launch {
	// A refusal would hide which pin is lost.
	p := t.with
	r.Fallback, p.Defaults.Fallback = policy.Setting[policy.Fallback]{}, policy.Setting[policy.Fallback]{}
	p.Rules = []policy.Rule{r}
	sel, err := selector.New(selector.WithPolicy(&p), selector.WithMachine(m))
	if err != nil {
		return nil
	}
	cmd := &exec.Cmd{Args: []string{cmp.Or(t.request.App, "program")}, Env: slices.Clone(onX11)}
	l, _ := sel.Prepare(context.Background(), cmd, t.request, selector.Probing(false)) // other lints tell of no GPU
	return l
}
