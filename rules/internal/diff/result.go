package diff

import "github.com/gpuselect/gpuselect/policy"

// A Result is all that a request gets from a decision. The zero Result is no GPU.
type Result struct {
	// These are of the first candidate.
	GPU, Rule string
	Backend   policy.Backend

	Settings Settings
	Basis    Basis
}

// Settings are what a start or a display gets beside a GPU and a backend. Each
// is worded for people, and empty if there is none.
type Settings struct {
	Adapter, Display, Env, Args, Family string
	Probe, Steered                      bool
}

// A Basis is what else a launch reads of a decision. Whether a difference here
// changes a start, only the launch can tell.
type Basis struct {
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
	// Rebased results differ only in their [Basis].
	Rebased
	// Adjusted results have one GPU and backend, but other settings.
	Adjusted
	// Moved results have another GPU or backend.
	Moved
)

// A shift is a way in which requests change. It has only those parts of the two
// results that tell it from other ways.
type shift struct {
	kind    Kind
	results [2]Result
}

func shiftOf(before, after Result) shift {
	switch {
	case before.GPU != after.GPU || before.Backend != after.Backend:
		return shift{Moved, [2]Result{
			{GPU: before.GPU, Rule: before.Rule, Backend: before.Backend},
			{GPU: after.GPU, Rule: after.Rule, Backend: after.Backend},
		}}
	case before.Settings != after.Settings:
		// A wish of its own steers a request anyway, and should not make a second shift.
		before.Settings.Steered, after.Settings.Steered = false, false
		return shift{Adjusted, [2]Result{
			{Rule: before.Rule, Settings: before.Settings},
			{Rule: after.Rule, Settings: after.Settings},
		}}
	case before.Basis != after.Basis:
		before.Rule, after.Rule = "", ""
		return shift{Rebased, [2]Result{before, after}}
	}
	return shift{}
}

func (s shift) changesGPU() bool { return s.results[Old].GPU != s.results[New].GPU }

func (s shift) onAnyBackend() shift {
	if s.kind == Moved {
		s.results[Old].Backend, s.results[New].Backend = "", ""
	}
	return s
}
