package rules

import (
	"slices"
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
	"github.com/gpuselect/gpuselect/rules/internal/miss"
)

// A Reach says which programs a policy could ever steer on one operating system:
// on battery and on mains, with any screens and GPUs, and for any user. Where
// it is unsure, it says that the policy could. It is safe for concurrent use.
type Reach struct {
	program *Program
	facts   *Facts
	// entries are the denials and then the rules, and whens their conditions.
	entries []*Entry
	whens   []condition.Bounds
	// tagged is made on first use, since few callers need it.
	tagged func() []taggedEntry
}

// lastingFacts are the same at every start of a program. The host's name is not
// among them, since a home folder may serve many hosts.
var lastingFacts = []string{"app.name", "app.tags", "app.power", "app.backend", "host.os"}

// Reach returns the policy's reach on an operating system.
func (p *Program) Reach(os hw.OS) *Reach {
	r := &Reach{program: p, facts: FactsOf(&hw.Machine{Host: hw.Host{OS: os}}), entries: p.entries()}
	compiler := condition.NewCompiler(p.policy)
	mayChange := func(fact string) bool { return !slices.Contains(lastingFacts, fact) }
	for _, e := range r.entries {
		r.whens = append(r.whens, compiler.Bounds(e.when, mayChange))
	}
	r.tagged = sync.OnceValue(r.withTags)
	return r
}

// A taggedEntry is an entry's condition for any tags, and the sets of tags that it names.
type taggedEntry struct {
	when     condition.Bounds
	tags     [][]string
	readsApp bool
}

func (r *Reach) withTags() []taggedEntry {
	compiler := condition.NewCompiler(r.program.policy)
	mayChange := func(fact string) bool { return fact == "app.tags" || !slices.Contains(lastingFacts, fact) }
	all := make([]taggedEntry, len(r.entries))
	for i, e := range r.entries {
		all[i] = taggedEntry{when: r.whens[i], readsApp: e.reads("app.name") || e.reads("app.user")}
		if !e.reads("app.tags") {
			continue
		}
		all[i].when = compiler.Bounds(e.when, mayChange)
		for _, req := range e.requests() {
			isKnown := func(tags []string) bool { return slices.Equal(tags, req.Tags) }
			if len(req.Tags) > 0 && !slices.ContainsFunc(all[i].tags, isKnown) {
				all[i].tags = append(all[i].tags, req.Tags)
			}
		}
	}
	return all
}

// Tags returns the sets of tags that could change the decision for a request. It
// also reports whether an entry that could apply under any tags reads the
// program's name or its user. All requests for which none does are decided alike.
func (r *Reach) Tags(req policy.Request) (sets [][]string, readsApp bool) {
	runner := condition.Runner{Env: r.facts.env(req)}
	seen := map[string]bool{}
	for _, e := range r.tagged() {
		if may, _ := runner.Within(e.when); !may {
			continue
		}
		readsApp = readsApp || e.readsApp
		for _, tags := range e.tags {
			if key := strings.Join(tags, "\x00"); !seen[key] {
				seen[key], sets = true, append(sets, tags)
			}
		}
	}
	return sets, readsApp
}

// A reachResult is what a policy could do with one request.
type reachResult struct {
	// entries holds the indexes of those that could apply to it.
	entries []int
	// alone is the rule that always leaves it alone, or nil.
	alone *Entry
}

func (r *Reach) of(req policy.Request) (found reachResult) {
	if normalize(&req) != nil {
		return found // no rule applies to a request that cannot be read
	}
	runner := condition.Runner{Env: r.facts.env(req)}
	denials := 0
	// mayBeSteered is set once a rule could keep a later `steer: false` from counting.
	mayBeSteered := false
	for i, e := range r.entries {
		may, must := runner.Within(r.whens[i])
		if !may {
			continue
		}
		if i < len(r.program.denials) {
			found.entries = append(found.entries, i)
			denials++
			continue
		}
		own := noSettings.with(r.program.rules[i-len(r.program.denials)].Rule)
		switch {
		case own != leftAlone:
			found.entries = append(found.entries, i)
			mayBeSteered = mayBeSteered || own.steer == hw.Yes || own.areFinal()
		case must && !mayBeSteered:
			return reachResult{found.entries[:denials], e}
		}
		if must && own.fallback == policy.FallbackNone {
			break
		}
	}
	return found
}

// Steers reports whether the policy could ever change or refuse a start of the
// request's program. The request's own power, backend and GPU do not count.
func (r *Reach) Steers(req policy.Request) bool {
	found, defaults := r.of(req), &r.program.policy.Defaults
	// A start that is probed is steered once the first GPU fails.
	byDefaults := steersByDefaults(defaults, &r.facts.system) ||
		defaults.Fallback.Or("") == policy.FallbackNone || defaults.Probe.Or(false)
	return len(found.entries) > 0 || byDefaults && found.alone == nil
}

// Entries returns the denials and the rules that could apply to a request.
func (r *Reach) Entries(req policy.Request) []*Entry {
	var entries []*Entry
	for _, i := range r.of(req).entries {
		entries = append(entries, r.entries[i])
	}
	return entries
}

// Names reports whether one of [Reach.Entries] singles the program out by a
// name, and so would not apply to just any program.
func (r *Reach) Names(req policy.Request) bool {
	stranger := req
	stranger.App, stranger.Aliases = "\x00", nil
	general := r.of(stranger).entries
	return slices.ContainsFunc(r.of(req).entries, func(i int) bool { return !slices.Contains(general, i) })
}

// LeftAlone returns the rule whose `steer: false` always holds for a request, or
// nil. A denial may steer the program all the same.
func (r *Reach) LeftAlone(req policy.Request) *Entry { return r.of(req).alone }

// An AppName is a name or a pattern by which an entry tests the program.
type AppName struct {
	Entry *Entry
	// Text is the name as it was typed.
	Text policy.Text
	// Near holds the names of the programs that it may have been meant for.
	Near []string
}

// Unmatched returns each name in the policy that none of some programs answers
// to. It passes over the entries for other operating systems.
func (r *Reach) Unmatched(programs []policy.Request) []AppName {
	apps := make([]condition.App, len(programs))
	for i, req := range programs {
		apps[i] = condition.AppOf(req)
	}
	var unmatched []AppName
	compiler := condition.NewCompiler(r.program.policy)
	runner := condition.Runner{Env: r.facts.env(policy.Request{})}
	for _, e := range r.entries {
		names := e.appNames()
		if len(names) == 0 {
			continue
		}
		here, _ := runner.Within(compiler.Bounds(e.when, func(fact string) bool { return fact != "host.os" }))
		if here {
			unmatched = append(unmatched, unmatchedNames(e, names, apps)...)
		}
	}
	return unmatched
}

func (e *Entry) appNames() (names []condition.Literal) {
	for _, p := range e.programs() {
		for l := range p.Literals() {
			if l.Fact() == "app.name" {
				names = append(names, l)
			}
		}
	}
	return names
}

func unmatchedNames(e *Entry, names []condition.Literal, apps []condition.App) (unmatched []AppName) {
	// A program that the entry has under another name is not missed.
	covered := make([]bool, len(apps))
	var idle []condition.Literal
	for _, l := range names {
		matches := false
		for i := range apps {
			if answersTo(&apps[i], l.Value()) {
				covered[i], matches = true, true
			}
		}
		if !matches {
			idle = append(idle, l)
		}
	}
	for _, l := range idle {
		name := AppName{Entry: e, Text: policy.Text{Value: l.Typed(), Pos: l.Pos()}}
		isNear := func(have string) bool { return have != "" && miss.App(l.Value(), have) }
		for i, app := range apps {
			if !covered[i] && slices.ContainsFunc(app.Names, isNear) && !slices.Contains(name.Near, app.Name) {
				name.Near = append(name.Near, app.Name)
			}
		}
		unmatched = append(unmatched, name)
	}
	return unmatched
}

func answersTo(app *condition.App, name string) bool {
	if !condition.HasWildcard(name) {
		return slices.Contains(app.Names, ident.AppStem(name))
	}
	return slices.ContainsFunc(app.Names, func(have string) bool { return condition.Glob(name, have) })
}
