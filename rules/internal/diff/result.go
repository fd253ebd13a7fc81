package diff

import "github.com/gpuselect/gpuselect/policy"

// A Result is all that a request gets from a decision. The zero Result is no GPU.
type Result struct {
	// These are of the first candidate.
	GPU, Rule string
	Backend   policy.Backend

	Settings Settings
	Inputs   LaunchInputs
}

// Settings are what a start or a display gets beside a GPU and a backend. Each
// is worded for people, and empty if there is none.
type Settings struct {
	Adapter, Display, Env, Args, Family string
	Probe, Steered                      bool
}

// LaunchInputs are what else a launch reads of a decision. Only the launch can
// tell whether a difference here changes a start.
type LaunchInputs struct {
	// Strict is set under `fallback: none`.
	Strict bool
	// Asked, Picks and ByRule say how firmly the GPU was chosen.
	Asked, Picks, ByRule bool
	// Allowed holds the GPU's backends in order, Named those of them that
	// somebody has named, and Denied what each GPU is denied.
	Allowed, Named, Denied string
}

// A Kind says how far two results differ.
type Kind int

// The kinds.
const (
	same Kind = iota
	// InputsChanged results differ only in their [LaunchInputs].
	InputsChanged
	// Adjusted results have one GPU and backend, but other settings.
	Adjusted
	// Moved results have another GPU or backend.
	Moved
)

// A changeGroup is the key of the requests that change alike. It has only those
// parts of the two results that tell it from other groups.
type changeGroup struct {
	kind    Kind
	results [2]Result
}

func groupOf(before, after Result) changeGroup {
	switch {
	case before.GPU != after.GPU || before.Backend != after.Backend:
		return changeGroup{Moved, [2]Result{
			{GPU: before.GPU, Rule: before.Rule, Backend: before.Backend},
			{GPU: after.GPU, Rule: after.Rule, Backend: after.Backend},
		}}
	case before.Settings != after.Settings:
		// A wish of its own steers a request anyway, and should not make a second group.
		before.Settings.Steered, after.Settings.Steered = false, false
		return changeGroup{Adjusted, [2]Result{
			{Rule: before.Rule, Settings: before.Settings},
			{Rule: after.Rule, Settings: after.Settings},
		}}
	case before.Inputs != after.Inputs:
		before.Rule, after.Rule = "", ""
		return changeGroup{InputsChanged, [2]Result{before, after}}
	}
	return changeGroup{}
}

func (s changeGroup) changesGPU() bool { return s.results[Old].GPU != s.results[New].GPU }

func (s changeGroup) onAnyBackend() changeGroup {
	if s.kind == Moved {
		s.results[Old].Backend, s.results[New].Backend = "", ""
	}
	return s
}
