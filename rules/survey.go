package rules

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
	"github.com/gpuselect/gpuselect/rules/internal/space"
)

// A Survey lints a policy against any number of machines. It is safe for
// concurrent use.
type Survey struct {
	program    *Program
	entries    []*Entry
	sets       *space.Space
	partitions []space.Partition
	reads      factsRead
	// requests are tried on each machine, and untried counts those that are not.
	requests []policy.Request
	untried  int

	mu    sync.Mutex
	kinds map[string]*machineKind
	usual map[hw.OS][]shadowResult
}

// A machineKind is the machines that the policy cannot tell apart.
type machineKind struct {
	// first is the lowest of their names.
	first string
	count int
	facts *Facts

	examined bool
	findings []finding
	// unmatched holds the entries that match none of its GPUs.
	unmatched     []bool
	shadowResults []shadowResult
}

// A finding is a warning about one machine. Its topic is the same on the others.
type finding struct {
	topic
	message string
}

type topic struct {
	pos   policy.Pos
	about string
	// literal is set for a miss, which is none if any machine has that value.
	literal condition.Literal
}

// Survey returns a survey that has no machine yet.
func (p *Program) Survey() *Survey {
	s := &Survey{program: p, entries: p.entries(), kinds: map[string]*machineKind{}, usual: map[hw.OS][]shadowResult{}}

	// This keeps a policy with thousands of rules and apps from taking their product.
	const maxEvaluations = 1_000_000
	requests := p.Requests()
	s.requests = requests[:min(len(requests), 1+maxEvaluations/(1+len(s.entries)))]
	s.untried = len(requests) - len(s.requests)

	compiler := condition.NewCompiler(nil)
	dependences := make([]condition.Dependence, len(s.entries))
	for i, e := range s.entries {
		dependences[i] = compiler.Dependence(policy.Request{}, e.when, e.gpu, e.prefer)
	}
	s.sets, s.partitions = space.Divide(dependences, policy.Request{})
	s.reads = factsReadBy(s.entries)
	return s
}

// Add adds a machine. Warnings name it, unless the name is empty.
func (s *Survey) Add(name string, f *Facts) {
	key := s.reads.key(f)
	s.mu.Lock()
	k := cmp.Or(s.kinds[key], &machineKind{first: name, facts: f})
	s.kinds[key], k.first = k, min(k.first, name)
	k.count++
	s.mu.Unlock()
}

// examined returns the kinds of machine in the order of their names.
func (s *Survey) examined() []*machineKind {
	kinds := slices.SortedFunc(
		maps.Values(s.kinds), func(a, b *machineKind) int { return cmp.Compare(a.first, b.first) })
	for _, k := range kinds {
		if k.examined {
			continue
		}
		for i := range s.entries {
			s.examine(k, i)
		}
		k.findings = append(k.findings, s.program.tryRequests(k.facts, s.requests)...)
		k.shadowResults, k.examined = s.shadowResults(k.facts), true
	}
	return kinds
}

// examine tries an entry with each kind of request that it tells apart.
func (s *Survey) examine(k *machineKind, i int) {
	e, partition, f := s.entries[i], s.partitions[i], k.facts
	if message := f.temporaryIDWarning(e); message != "" {
		k.findings = append(k.findings,
			finding{topic{pos: conditionPos(s.program.gpuCondition(i)), about: "passing"}, e.title + ": " + message})
	}
	var misses []miss.NearMiss
	matched, opaque := false, partition.Opaque != space.None
	for _, f := range s.reads.states(f) {
		for _, c := range partition.Classes {
			// The request is made up, so only the machine's facts count.
			finder := miss.Finder{Machine: f.machine(), Request: c.Example, App: &condition.App{}}
			misses = append(misses, finder.InWhen(e.when)...)
			if opaque || e.when == nil || finder.Matches(e.when, c.Example) {
				matched = matched || opaque && e.gpu.ReadsRequest() || f.matchesAnyGPU(e, c.Example)
				misses = append(misses, finder.InGPU(e.gpu)...)
			}
		}
	}
	k.unmatched = append(k.unmatched, !matched)
	misses = s.program.withoutSiblings(misses, f.machine(), policy.Request{})
	for _, p := range e.programs() {
		for l := range p.Literals() {
			if miss.Impossible(l.Fact(), l.Value()) != "" {
				misses = append(misses, miss.NearMiss{Literal: l})
			}
		}
	}
	seen := map[condition.Literal]bool{}
	for _, l := range misses {
		if !seen[l.Literal] {
			seen[l.Literal] = true
			k.findings = append(k.findings,
				finding{topic{pos: l.Pos(), literal: l.Literal}, e.title + ": " + l.Describe(f.machine())})
		}
	}
}

// matchesAnyGPU reports whether an entry's `gpu` matches anything that it is tried on.
func (f *Facts) matchesAnyGPU(e *Entry, req policy.Request) bool {
	runner := condition.Runner{Env: f.env(req)}
	for g, facts := range f.facts {
		runner.Env.GPU = facts
		if holds, _ := runner.Holds(e.gpu); holds && (g != f.software() || e.software || e.onlySoftware) {
			return true
		}
	}
	return false
}

// Warnings are those of [Program.Lint] on all the machines. One that several
// share is given once, and a value that any machine has draws none.
func (s *Survey) Warnings() []policy.Diagnostic {
	s.mu.Lock()
	defer s.mu.Unlock()
	type shared struct {
		finding
		first string
		count int
	}
	var all []*shared
	index, kinds := map[topic]*shared{}, s.examined()
	for _, k := range kinds {
		for _, f := range k.findings {
			if index[f.topic] == nil {
				index[f.topic] = &shared{finding: f, first: k.first}
				all = append(all, index[f.topic])
			}
			index[f.topic].count += k.count
		}
	}
	shadowed, _ := s.shadowWarnings(kinds)
	warnings := append(s.program.lintPolicy(), shadowed...)
	compiler, lines := condition.NewCompiler(nil), map[policy.Pos]policy.Diagnostic{}
	for _, w := range all {
		if w.literal != (condition.Literal{}) && !strings.HasPrefix(w.literal.Fact(), "app.") {
			alone := compiler.Alone(w.literal)
			hasIt := func(k *machineKind) bool { return k.facts.machine().Matches(alone, policy.Request{}) }
			if slices.ContainsFunc(kinds, hasIt) {
				continue
			}
		}
		switch {
		case w.first == "":
		case w.count == 1:
			w.message += " (on " + w.first + ")"
		default:
			w.message += fmt.Sprintf(" (on %s and %d more)", w.first, w.count-1)
		}
		// Finding a line takes a pass over the file, and a list's warnings share one.
		line := policy.Pos{File: w.pos.File, Line: w.pos.Line}
		if _, known := lines[line]; !known {
			lines[line] = s.program.policy.Diagnose(line, "")
		}
		warnings = append(warnings,
			policy.Diagnostic{Pos: w.pos, Message: w.message, SourceLine: lines[line].SourceLine})
	}
	return warnings
}

// Skipped describes the checks that [Survey.Warnings] has cut short because the
// policy is very large. It is empty if every check is complete.
func (s *Survey) Skipped() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var skipped []string
	if _, rules := s.shadowWarnings(s.examined()); len(rules) > 0 {
		skipped = append(skipped, fmt.Sprintf(
			"whether an earlier rule always chooses first, for %d of %d rules, beginning with %s",
			len(rules), len(s.program.rules), rules[0].Cite()))
	}
	if s.untried > 0 {
		skipped = append(skipped, fmt.Sprintf(
			"whether an expression fails or no hardware is left, for %d of the %d requests that the policy names",
			s.untried, s.untried+len(s.requests)))
	}
	return skipped
}

// Unmatched returns the places of the denials and rules that match no GPU of any
// machine, whatever the request.
func (s *Survey) Unmatched() []policy.Pos {
	s.mu.Lock()
	defer s.mu.Unlock()
	var places []policy.Pos
	kinds := s.examined()
	for i, e := range s.entries {
		if !slices.ContainsFunc(kinds, func(k *machineKind) bool { return !k.unmatched[i] }) {
			places = append(places, e.pos)
		}
	}
	return places
}
