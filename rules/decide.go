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

// decide takes a request that Decide has checked. If there are apps, they hold
// for each entry the request that its expressions see instead.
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
		if d.ruleRow(i)[0] == applies {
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
			row[0] = skipped
			continue
		}
		row[0] = applies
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
			row[0] = failed
		case !holds:
			row[0] = skipped
		default:
			row[0] = applies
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
		if row := s.ruleRow(i); row[0] == applies {
			row[0] = setAside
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

// match leaves the GPUs that a rule matches in s.order, best first. It reports
// false if an expression failed.
func (s *decider) match(r *rule, marks []mark) bool {
	s.order = s.order[:0]
	software := s.facts.software()
	if r.onlySoftware {
		s.order = append(s.order, software)
		return true
	}
	for _, g := range s.facts.byPower(r.Power.Or(s.power)) {
		if !s.try(r, g, marks) {
			return false
		}
	}
	if r.prefer != nil {
		slices.SortStableFunc(s.order, func(a, b int) int { return cmp.Compare(s.gpus[b].score, s.gpus[a].score) })
	}
	return !r.software || s.try(r, software, marks)
}

// try adds a GPU to s.order if the rule matches it.
func (s *decider) try(r *rule, g int, marks []mark) bool {
	holds, score, problem := s.weigh(&r.Entry, g)
	s.gpus[g].score = score
	// A GPU that can never be chosen must not spoil the rule for the others.
	if problem != nil && s.gpus[g].denied != allBackends {
		s.failures = append(s.failures, failure{&r.Entry, problem, false})
		marks[g] = failed
		return false
	}
	if !holds {
		marks[g] = unmatched
		return true
	}
	marks[g] = matched
	s.order = append(s.order, g)
	return true
}

// weigh evaluates an entry's `gpu` on a GPU, and where that holds its `prefer`.
func (s *decider) weigh(e *Entry, g int) (holds bool, score float64, problem *condition.Problem) {
	s.runner.Env.GPU = s.facts.facts[g]
	holds, problem = s.runner.Holds(e.gpu)
	if holds && e.prefer != nil && g != s.facts.software() {
		score, problem = s.score(e.prefer, g)
	}
	return holds, score, problem
}

// score gives a card of unknown memory the benefit of the doubt: it scores at
// least as it would with as much as the machine's largest, if its chip can have that.
func (s *decider) score(prefer *condition.Program, g int) (float64, *condition.Problem) {
	score, problem := s.runner.Score(prefer)
	if problem != nil || !hidesMemory(&s.facts.gpus[g]) || !prefer.Reads("gpu.vram") || prefer.MindsUnknown() {
		return score, problem
	}
	var largest uint64
	for other := range s.facts.software() {
		if gpu := &s.facts.gpus[other]; other != g && (gpu.VRAM != 0 || hidesMemory(gpu)) {
			largest = max(largest, gpu.MostVRAM())
		}
	}
	assumed := *s.facts.facts[g]
	assumed.VRAM = int(min(largest, s.facts.gpus[g].MostVRAM(), unboundedMemory))
	s.runner.Env.GPU = &assumed
	if hoped, problem := s.runner.Score(prefer); problem == nil {
		score = max(score, hoped)
	}
	return score, nil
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
		if m := row.gpus()[g]; row[0] == applies && r.Fallback.Or("") == policy.FallbackNone && m != added &&
			m != repeated {
			return r
		}
	}
	return nil
}
