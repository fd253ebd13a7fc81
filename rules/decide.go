package rules

import (
	"cmp"
	"slices"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules/internal/condition"
)

// Decide ranks the GPUs of a machine for a request. The only error is a request
// that cannot be read; an expression that fails becomes a warning.
func (p *Program) Decide(f *Facts, req policy.Request) (*Decision, error) {
	if err := normalize(&req); err != nil {
		return nil, err
	}
	if req.GPU != "" {
		if _, err := f.Find(req.GPU); err != nil {
			return nil, err
		}
	}
	return p.decideAdapter(f, req), nil
}

// decide takes a request that Decide has checked. Only a comparison passes apps,
// which hold for each entry the request that its expressions see in place of req.
func (p *Program) decide(f *Facts, req policy.Request, apps []*condition.App) *Decision {
	d := &Decision{
		Fallback: policy.FallbackSoftware,
		program:  p,
		facts:    f,
		request:  req,
		marks:    make([]mark, (len(p.denials)+len(p.rules)+1)*(len(f.gpus)+1)),
	}
	if req.GPU != "" {
		_ = f.markNamed(req.GPU, d.requestRow().gpus()) // a name that fits no GPU marks none
	}

	s := deciders.Get().(*decider)
	defer deciders.Put(s)
	s.reset(d)
	s.apps = apps
	s.applyDenials()
	s.findRules()
	s.chooseBackends()
	for i := range p.rules {
		if d.ruleRow(i).status() == applies {
			s.enter(len(p.denials) + i)
			s.applyRule(i)
		}
	}
	s.applyDefaults()
	if req.GPU != "" {
		s.applyRequest()
	}
	d.Candidates = slices.Clone(s.candidates)
	return d
}

func normalize(req *policy.Request) error {
	if req.Power != "" {
		if err := req.Power.UnmarshalText([]byte(req.Power)); err != nil {
			return err
		}
	}
	if req.Backend != "" {
		return req.Backend.UnmarshalText([]byte(req.Backend))
	}
	return nil
}

// A decider is the working memory of one call to Decide.
type decider struct {
	*Decision
	runner     condition.Runner
	apps       []*condition.App
	candidates []Candidate
	gpus       []gpuState
	order      []int
	// The backends of whatever has none of its own.
	hardwareBackends, softwareBackends []policy.Backend
}

type gpuState struct {
	denied backendSet
	// taken holds the backends that are candidates already, by device type.
	taken [len(deviceTypes)]backendSet
	score float64
}

var deciders = sync.Pool{New: func() any { return new(decider) }}

func (s *decider) reset(d *Decision) {
	f := d.facts
	s.Decision = d
	s.runner.Env = f.env(d.request)
	s.candidates = s.candidates[:0]
	s.gpus = append(s.gpus[:0], make([]gpuState, len(f.gpus))...)
	for g := range f.gpus {
		if f.gpus[g].Unusable != "" {
			s.gpus[g].denied = allBackends
		}
	}
}

// enter prepares for the expressions of the entry with an index.
func (s *decider) enter(i int) {
	if s.apps != nil {
		s.runner.Env.App = *s.apps[i]
	}
}

// holds evaluates a condition of e, and records a failure.
func (s *decider) holds(e *Entry, p *condition.Program, denial bool) (holds, ok bool) {
	holds, problem := s.runner.Holds(p)
	if problem != nil {
		s.failures = append(s.failures, failure{e, problem, denial})
	}
	return holds, problem == nil
}

// applyDenials is step 1 of the precedence. A denial that fails denies.
func (s *decider) applyDenials() {
	for i := range s.program.denials {
		d, row := &s.program.denials[i], s.denialRow(i)
		s.enter(i)
		if holds, ok := s.holds(&d.Entry, d.when, true); ok && !holds {
			row.setStatus(skipped)
			continue
		}
		row.setStatus(applies)
		backends := d.on(&s.facts.system)
		for g := range s.facts.gpus {
			if g == s.facts.software() && !d.software {
				break
			}
			s.runner.Env.GPU = s.facts.facts[g]
			row.gpus()[g] = unmatched
			if holds, ok := s.holds(&d.Entry, d.gpu, true); holds || !ok {
				row.gpus()[g] = matched
				s.gpus[g].denied |= backends
			}
		}
	}
}

// on returns the backends that a denial takes away on a system.
func (d *denial) on(s *system) backendSet {
	if d.backends&s.hardware != 0 {
		return d.backends | bit(policy.BackendDefault) // which may turn out to be a denied one
	}
	return d.backends
}

// findRules marks the rules that apply, up to the one that ends the list, and
// takes from them the settings that hold for the whole decision.
func (s *decider) findRules() {
	s.settings, s.defaults = noSettings, &s.program.policy.Defaults
	for i := 0; i < len(s.program.rules) && !s.settings.areFinal(); i++ {
		r, row := &s.program.rules[i], s.ruleRow(i)
		switch holds, ok := s.holds(&r.Entry, r.when, false); {
		case !ok:
			row.setStatus(failed)
		case !holds:
			row.setStatus(skipped)
		default:
			row.setStatus(applies)
			s.settings = s.settings.with(r.Rule)
			if s.settings.steer == hw.No {
				s.leaveAlone(i)
			}
		}
	}
	s.power = cmp.Or(s.settings.power, s.request.Power, s.defaults.Power.Or(policy.PowerAuto))
	s.Probe = cmp.Or(s.settings.probe, flagOf(s.defaults.Probe)) == hw.Yes
	s.Family = s.settings.family
}

// leaveAlone sets the defaults aside, and the rules up to the one with `steer: false`.
func (s *decider) leaveAlone(last int) {
	s.alone, s.defaults = &s.program.rules[last].Entry, new(policy.Defaults)
	for i := range last + 1 {
		if row := s.ruleRow(i); row.status() == applies {
			row.setStatus(setAside)
		}
	}
}

// applyRule is step 3 of the precedence.
func (s *decider) applyRule(i int) {
	r, marks := &s.program.rules[i], s.ruleRow(i).gpus()
	if s.match(r, marks) {
		for _, g := range s.order {
			marks[g] = s.add(g, i)
		}
	}
	s.Fallback = narrower(s.Fallback, r.Fallback.Or(policy.FallbackSoftware))
}

// applyDefaults is step 4 of the precedence.
func (s *decider) applyDefaults() {
	s.Fallback = narrower(s.Fallback, s.defaults.Fallback.Or(policy.FallbackSoftware))
	if s.Fallback == policy.FallbackNone {
		return
	}
	for _, g := range s.facts.byPower(s.power) {
		if !s.isCandidate(g) {
			s.add(g, noRule)
		}
	}
	hardware := len(s.candidates)
	if s.add(s.facts.software(), noRule) == added {
		s.addSpares(hardware)
	}
}

// applyRequest is step 2 of the precedence. It runs last, so that a named GPU
// which a rule yields keeps that rule's backends and options.
func (s *decider) applyRequest() {
	marks := s.requestRow().gpus()
	for _, g := range append(slices.Clone(s.facts.byPower(s.power)), s.facts.software()) {
		if marks[g] != matched {
			continue
		}
		if r := s.overrules(g); r != nil {
			s.overruled = r
			continue
		}
		marks[g] = added
		if !s.isCandidate(g) {
			marks[g] = s.addBackends(g, noRule)
		}
	}
	for i := range s.candidates {
		s.candidates[i].named = marks[s.candidates[i].gpu] == added
	}
	slices.SortStableFunc(s.candidates, func(a, b Candidate) int {
		switch {
		case a.named == b.named:
			return 0
		case a.named:
			return -1
		}
		return 1
	})
}

// overrules returns the rule with `fallback: none` that does not yield g, or nil.
func (s *decider) overrules(g int) *rule {
	for i := range s.program.rules {
		r, row := &s.program.rules[i], s.ruleRow(i)
		endsList := row.status() == applies && r.Fallback.Or("") == policy.FallbackNone
		yieldsGPU := row.gpus()[g] == added || row.gpus()[g] == repeated
		if endsList && !yieldsGPU {
			return r
		}
	}
	return nil
}
