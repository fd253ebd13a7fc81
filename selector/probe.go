package selector

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/isolate"
)

// ErrHelper says that the child process of [WithIsolation] cannot start, or is no
// helper. No GPU is to blame, so no other candidate is tried.
var ErrHelper = isolate.ErrStart

// A Report says which candidate has drawn.
type Report struct {
	Choice
	// Renderer is GL_RENDERER.
	Renderer string
	// Library is the EGL library that was loaded.
	Library string
	// Verified says whether the driver has shown that it drew on the
	// candidate's GPU. If not, the warnings say why.
	Verified bool
}

// Probe is like [Selector.Open], but a candidate must also draw a pixel, and no
// display stays open. Other threads may go on drawing. With [WithIsolation] this
// process loads no driver.
func (s *Selector) Probe(ctx context.Context, req policy.Request) (*Report, error) {
	plan, err := s.informedPlan(ctx, req, func(*Plan) bool { return true })
	if err != nil {
		return nil, err
	}
	var drawn drawing
	choice, err := s.choose(ctx, plan, func(c Candidate) (warning string, err error) {
		if s.isolation != nil {
			drawn, err = s.probeInChild(ctx, s.job(plan, c), nil)
		} else {
			drawn, err = s.job(plan, c).probe()
		}
		return unverified(c, drawn.Unverified), err
	})
	if err != nil {
		return nil, err
	}
	return &Report{choice, drawn.Renderer, drawn.Library, drawn.Unverified == ""}, nil
}

// A drawing is the result of a probe that succeeded.
type drawing struct{ Renderer, Library, Unverified string }

func (j job) probe() (drawing, error) {
	display, library, err := j.open(0, 0)
	if err != nil {
		return drawing{}, err
	}
	renderer, err := display.Probe()
	_, reason := display.Verified()
	return drawing{renderer, library.Path(), reason}, errors.Join(err, display.Close())
}

// ServeProbe returns at once, unless a [Selector] with [WithIsolation] has
// started this process; then it tries one candidate and exits. Call it first
// in main.
func ServeProbe() {
	if isolate.IsChild() {
		isolate.Serve(job.do)
	}
	serves.Store(true)
}

// serves is set if this program can be its own helper.
var serves atomic.Bool

func (j job) do() (a answer) {
	var err error
	switch j.Task {
	case probing:
		a.Drawing, err = j.probe()
	case probingAsProgram:
		a.Drawing, err = j.probeAsProgram()
	case learning, inspecting:
		a.Inventory, err = j.inspect()
	}
	a.Err = remote(err)
	return a
}

type answer struct {
	Drawing   drawing
	Inventory *egl.Inventory
	Err       *remoteError
}

// probeInChild probes in a process with the given environment, or if that is
// nil with this one's.
func (s *Selector) probeInChild(ctx context.Context, j job, environ []string) (drawing, error) {
	a, err := s.inChild(ctx, j, environ)
	return a.Drawing, err
}

func (s *Selector) inChild(ctx context.Context, j job, environ []string) (answer, error) {
	child := isolate.Child{Path: s.isolation.Helper, Environ: environ, Timeout: s.isolation.Timeout}
	if child.Environ == nil {
		child.Environ = os.Environ()
	}
	// Such a program, as is one in C that loads this package, would run twice.
	if child.Path == "" && !serves.Load() {
		const cure = "call selector.ServeProbe first in main, or name a helper such as gpuselect"
		return answer{}, fmt.Errorf("%w: %s", ErrHelper, cure)
	}
	a, err := isolate.Run[answer](ctx, child, j)
	if err == nil && a.Err != nil {
		err = a.Err
	}
	return a, err
}

// A remoteError is a child's error, which errors.Is still matches.
type remoteError struct {
	Message string
	// Matches holds the text of each of the sentinels that the error matched.
	Matches []string
	Code    egl.Code
}

var sentinels = []error{ErrLibrary, egl.ErrWrongGPU, egl.ErrNoDisplay}

func remote(err error) *remoteError {
	if err == nil {
		return nil
	}
	r := &remoteError{Message: err.Error()}
	r.Code, _ = errors.AsType[egl.Code](err)
	for _, sentinel := range sentinels {
		if errors.Is(err, sentinel) {
			r.Matches = append(r.Matches, sentinel.Error())
		}
	}
	return r
}

func (r *remoteError) Error() string { return r.Message }

func (r *remoteError) Unwrap() []error {
	isOther := func(sentinel error) bool { return !slices.Contains(r.Matches, sentinel.Error()) }
	errs := slices.DeleteFunc(slices.Clone(sentinels), isOther)
	if r.Code != 0 {
		errs = append(errs, r.Code)
	}
	return errs
}
