package diff_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/diff"
)

// firstWins is a decider in which the first rule that applies names the GPU.
type firstWins struct {
	policies [2]diff.Policy
	gpus     [2][]string
	// replays counts the calls of Replay.
	replays int
}

// add takes rules such as "tag=left:card".
func (m *firstWins) add(side diff.Side, rules ...string) {
	for _, rule := range rules {
		test, gpu, _ := strings.Cut(rule, ":")
		key, value, _ := strings.Cut(test, "=")
		terms := []policy.Term{{Key: key, Values: []policy.Text{{Value: value}}}}
		when, _ := condition.NewCompiler(nil).When(policy.Condition{Terms: terms})
		m.policies[side].Entries = append(m.policies[side].Entries, diff.Entry{Key: rule, When: when})
		m.gpus[side] = append(m.gpus[side], gpu)
	}
}

func (m *firstWins) Applies(use diff.Use) (applies, failed bool) {
	runner := condition.Runner{Env: condition.Env{App: *use.App}}
	applies, _ = runner.Holds(m.policies[use.Side].Entries[use.Index].When)
	return applies, false
}

func (m *firstWins) Effect(use diff.Use) diff.Effect {
	return diff.Effect{Behaviour: m.gpus[use.Side][use.Index]}
}

func (m *firstWins) DecideSoFar(_ diff.Side, uses []diff.Use, _ []policy.Backend) diff.PartialResult {
	return diff.PartialResult{Adds: len(uses) == 1}
}

func (m *firstWins) Replay(_ diff.Side, uses []diff.Use, wishes []policy.Request) []diff.Result {
	m.replays++
	result := diff.Result{GPU: "default"}
	if len(uses) > 0 {
		result.GPU = m.gpus[uses[0].Side][uses[0].Index]
	}
	return slices.Repeat([]diff.Result{result}, len(wishes))
}

func (m *firstWins) Decide(side diff.Side, entries []int, req policy.Request) diff.Result {
	for i, gpu := range m.gpus[side] {
		applies, _ := m.Applies(diff.Use{Ref: diff.Ref{Side: side, Index: i}, App: new(condition.AppOf(req))})
		if applies && (entries == nil || slices.Contains(entries, i)) {
			return diff.Result{GPU: gpu}
		}
	}
	return diff.Result{GPU: "default"}
}

func compare(before, after []string) (*firstWins, diff.Findings) {
	m := new(firstWins)
	m.add(diff.Old, before...)
	m.add(diff.New, after...)
	return m, diff.Compare(m.policies, policy.Request{}).On(m)
}

func numbered(n int, format string) (rules []string) {
	for i := range n {
		rules = append(rules, fmt.Sprintf(format, i))
	}
	return rules
}

func reversed(rules []string) []string {
	rules = slices.Clone(rules)
	slices.Reverse(rules)
	return rules
}

func TestOnlyTheRequestsThatAnEditReachesAreDecided(t *testing.T) {
	rules := numbered(500, "app=app%d:card")
	m, found := compare(rules, append([]string{"app=app250:chip"}, rules...))
	if len(found.Changes) != 1 || found.Changes[0].Request.App != "app250" || len(found.Doubts) > 0 || m.replays > 2 {
		t.Errorf("got %+v after %d replays", found, m.replays)
	}
}

func TestRulesThatDoTheSameAreTakenForOne(t *testing.T) {
	rules := numbered(200, "tag=t%d:card")
	if _, found := compare(rules, reversed(rules)); len(found.Changes)+len(found.Doubts) > 0 {
		t.Errorf("got %+v", found)
	}
}

func TestWhenTheWorkRunsOutItSaysSoAndTellsWhatItHas(t *testing.T) {
	rules := numbered(200, "tag=t%d:gpu%[1]d")
	_, found := compare(rules, reversed(rules))
	if !found.GaveUp || len(found.Doubts) != 1 || len(found.Changes) == 0 {
		t.Errorf("got %d changes, and the doubts %+v", len(found.Changes), found.Doubts)
	}
}
