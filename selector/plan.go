package selector

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// ErrNoGPU says that the policy allows no candidate, or that none of them opened.
var ErrNoGPU = errors.New("no GPU")

// A Plan is the ordered candidates for one request.
type Plan struct {
	// Candidates is empty if the policy allows nothing on this machine;
	// Warnings then says why.
	Candidates []Candidate

	decision *rules.Decision
	state    *state
	library  string
}

// Plan ranks the GPUs for a request, and loads no driver. A request without a
// user gets the current one. The only error is a request that cannot be read.
func (s *Selector) Plan(req policy.Request) (*Plan, error) { return s.planOn(s.state.Load(), req) }

func (s *Selector) planOn(st *state, req policy.Request) (*Plan, error) {
	if req.User == "" && st.program.ReadsUser() {
		req.User = s.user()
	}
	d, err := st.program.Decide(st.facts, req)
	if err != nil {
		return nil, err
	}
	p := &Plan{
		Candidates: make([]Candidate, len(d.Candidates)), decision: d, state: st,
		library: cmp.Or(s.library, st.policy.Library.Or("")),
	}
	for i := range d.Candidates {
		p.Candidates[i] = Candidate{&d.Candidates[i], st.machine}
	}
	return p, nil
}

// Warnings say why the first candidate is not what the policy or the request
// wanted most, and whether ANGLE's attributes alone could open another GPU.
func (p *Plan) Warnings() []string {
	warnings := p.decision.Warnings()
	if how := p.howToLearn(); how != "" {
		warnings = append(warnings, how)
	}
	if len(p.Candidates) > 0 {
		if first := p.Candidates[0]; first.Unpinned() != "" && !first.isSoftware() {
			warnings = append(warnings, "no attribute can pin "+first.GPU.ID+": "+first.Unpinned())
		}
	}
	return warnings
}

// Library returns the EGL library that [Selector.Open] would load on this machine,
// and those of the candidates' backends that it lacks. It only reads files, as
// [egl.Locate] does. The error matches [ErrLibrary].
func (p *Plan) Library() (path string, lacks []policy.Backend, err error) {
	path, types, err := egl.Locate(p.library)
	if err != nil {
		return "", nil, fmt.Errorf("%w: %w", ErrLibrary, err)
	}
	for _, c := range p.Candidates {
		if !slices.Contains(types, c.eglType()) && !slices.Contains(lacks, c.Backend) {
			lacks = append(lacks, c.Backend)
		}
	}
	return path, lacks, nil
}

// Explain says what became of every denial, rule and GPU.
func (p *Plan) Explain() rules.Explanation { return p.decision.Explain() }
