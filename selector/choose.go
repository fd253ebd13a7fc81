package selector

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/gpuselect/gpuselect/policy"
)

// A Choice is the candidate that was taken, and what came before it.
type Choice struct {
	Candidate Candidate
	// Attempts are the earlier candidates, which failed.
	Attempts []Attempt
	// Warnings say where this is not what the policy wanted most, and why.
	Warnings []string
}

// An Attempt is a candidate that failed.
type Attempt struct {
	Candidate Candidate
	Err       error
}

// MarshalJSON writes one of the attempts of `gpuselect probe --json`.
func (a Attempt) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		GPU     string         `json:"gpu"`
		Backend policy.Backend `json:"backend"`
		Error   string         `json:"error"`
	}{a.Candidate.GPU.ID, a.Candidate.Backend, a.Err.Error()})
}

// A NoGPUError says why no candidate was taken. It matches [ErrNoGPU], and the
// errors of its attempts.
type NoGPUError struct {
	// Attempts is empty if the policy allowed no candidate.
	Attempts []Attempt
	Warnings []string
	// Fallback is how far the policy let the search go.
	Fallback policy.Fallback
}

func (e *NoGPUError) Error() string {
	if len(e.Attempts) == 0 {
		return "the policy allows no GPU: " + strings.Join(e.Warnings, "; ")
	}
	reasons := byCause(e.Attempts, ": ")
	if len(reasons) == 1 && len(e.Attempts) > 1 {
		reasons[0] = e.Attempts[0].Err.Error()
	}
	return "no GPU opened: " + strings.Join(reasons, "; ")
}

// byCause describes each distinct error once, after the candidates that had it.
func byCause(attempts []Attempt, separator string) []string {
	var causes []string
	candidates := map[string][]string{}
	for _, a := range attempts {
		cause := a.Err.Error()
		if candidates[cause] == nil {
			causes = append(causes, cause)
		}
		candidates[cause] = append(candidates[cause], a.Candidate.String())
	}
	for i, cause := range causes {
		causes[i] = strings.Join(candidates[cause], ", ") + separator + cause
	}
	return causes
}

// Unwrap returns ErrNoGPU and the error of each attempt.
func (e *NoGPUError) Unwrap() []error {
	errs := []error{ErrNoGPU}
	for _, a := range e.Attempts {
		errs = append(errs, a.Err)
	}
	return errs
}

// A tryFunc tries to use a candidate. If it succeeds, it may add a warning.
type tryFunc func(Candidate) (warning string, err error)

// choose takes the first candidate for which try succeeds. It stops early at an
// error that every other candidate would have too.
func (s *Selector) choose(ctx context.Context, plan *Plan, try tryFunc) (Choice, error) {
	choice := Choice{Attempts: []Attempt{}, Warnings: append(plan.decision.Warnings(), plan.learningWarnings()...)}
	for _, c := range plan.Candidates {
		if ctx.Err() != nil {
			return Choice{}, context.Cause(ctx)
		}
		warning, err := try(c)
		switch {
		case err == nil:
			choice.take(c, warning)
			s.logChoice(choice)
			return choice, nil
		case errors.Is(err, ErrLibrary), errors.Is(err, ErrHelper), errors.Is(err, ErrUnpinned):
			return Choice{}, err
		case ctx.Err() != nil:
			return Choice{}, context.Cause(ctx)
		}
		s.log.Warn("attempt failed", append(fields(c), zap.Error(err))...)
		choice.Attempts = append(choice.Attempts, Attempt{c, err})
	}
	err := &NoGPUError{choice.Attempts, choice.Warnings, plan.decision.Fallback}
	s.log.Error("no GPU", zap.Error(err))
	return Choice{}, err
}

// take settles on c, and warns of each GPU that has failed before it.
func (choice *Choice) take(c Candidate, warning string) {
	choice.Candidate = c
	// This holds one attempt for each other GPU: its first, unless that only
	// shows that the library lacks the backend.
	var failed []Attempt
	for _, a := range choice.Attempts {
		id := a.Candidate.GPU.ID
		i := slices.IndexFunc(failed, func(f Attempt) bool { return f.Candidate.GPU.ID == id })
		switch {
		case id == c.GPU.ID:
		case i < 0:
			failed = append(failed, a)
		case lacksBackend(failed[i].Err) && !lacksBackend(a.Err):
			failed[i] = a
		}
	}
	choice.Warnings = append(choice.Warnings, byCause(failed, " failed: ")...)
	if c.isSoftware() && c.Rule == nil && len(failed) > 0 {
		choice.Warnings = append(choice.Warnings,
			"no hardware opened: falling back to the software renderer, which is slow")
	}
	if warning != "" {
		choice.Warnings = append(choice.Warnings, warning)
	}
}

func (s *Selector) logWarnings(warnings []string) {
	for _, w := range warnings {
		s.log.Warn("not as the policy wanted", zap.String("why", w))
	}
}

func (s *Selector) logChoice(choice Choice) {
	s.logWarnings(choice.Warnings)
	if entry := s.log.Check(zap.InfoLevel, "GPU chosen"); entry != nil {
		entry.Write(append(fields(choice.Candidate), zap.String("reason", choice.Candidate.Reason()))...)
	}
}

func fields(c Candidate) []zap.Field {
	return []zap.Field{
		zap.String("gpu", c.GPU.ID),
		zap.String("backend", string(c.Backend)),
		zap.String("rule", c.RuleName()),
	}
}
