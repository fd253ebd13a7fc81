package selector

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// ErrLibrary says that the EGL library is missing, or is no EGL.
var ErrLibrary = errors.New("cannot use the EGL library")

// A Display is an initialised EGL display, and how it was chosen. Close it when
// done; that ends no other user's display.
type Display struct {
	*egl.Display
	Choice
}

// Open tries the candidates in order, and returns the first display that opens
// on its candidate's GPU. A display on another GPU is a failed attempt. On Linux
// the display has no windows; see [Selector.OpenNative].
//
// If the policy needs a fact that only a driver knows, Open first asks Vulkan.
//
// If none opens the error is a [*NoGPUError]. The context is checked between
// attempts, since a call into a driver cannot be interrupted; see [WithIsolation].
func (s *Selector) Open(ctx context.Context, req policy.Request) (*Display, error) {
	return s.OpenNative(ctx, req, 0, 0)
}

// OpenNative is like Open for a window system, with the app's Display*,
// wl_display*, gbm_device* or HDC. Mesa is steered there through its variables, as
// [egl.Library.Open] describes. A gbm_device stays on the card that the app has opened.
func (s *Selector) OpenNative(
	ctx context.Context, req policy.Request, platform egl.Platform, nativeDisplay uintptr,
) (*Display, error) {
	plan, err := s.informedPlan(ctx, req, lacksFacts)
	if err != nil {
		return nil, err
	}
	return s.openFirst(ctx, plan, func(c Candidate) (*egl.Display, error) {
		j := s.job(plan, c)
		if s.isolation != nil {
			// The app's native display means nothing in another process.
			if _, err := s.probeInChild(ctx, j, nil); err != nil {
				return nil, err
			}
		}
		display, _, err := j.open(platform, nativeDisplay)
		return display, err
	})
}

// openFirst returns the first display that open gives for a candidate.
func (s *Selector) openFirst(
	ctx context.Context, plan *Plan, open func(Candidate) (*egl.Display, error),
) (*Display, error) {
	var display *egl.Display
	choice, err := s.choose(ctx, plan, func(c Candidate) (warning string, err error) {
		display, err = open(c)
		if err != nil {
			return "", err
		}
		_, reason := display.Verified()
		return unverified(c, reason), nil
	})
	if err != nil {
		return nil, err
	}
	return &Display{display, choice}, nil
}

// A job is all that it takes to open one candidate, also in another process.
type job struct {
	Task    task
	Library string
	Machine *hw.Machine
	GPU     hw.GPU
	Attribs []egl.Attrib
}

// A task is what a child process does with its job.
type task int

const (
	probing          task = iota // draws through the EGL library
	probingAsProgram             // as well, but tries Vulkan without ANGLE too
	learning                     // lists Vulkan's devices
	inspecting                   // lists EGL's too
)

func (s *Selector) job(plan *Plan, c Candidate) job {
	return job{probing, plan.library, plan.state.machine, *c.GPU, c.options()}
}

func (j job) open(platform egl.Platform, nativeDisplay uintptr) (*egl.Display, *egl.Library, error) {
	library, err := egl.Load(j.Library, j.Machine)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrLibrary, err)
	}
	target := egl.Target{GPU: j.GPU, Attribs: j.Attribs, Platform: platform, NativeDisplay: nativeDisplay}
	display, err := library.Open(target)
	return display, library, err
}

func unverified(c Candidate, reason string) string {
	if reason == "" {
		return ""
	}
	return fmt.Sprintf("it is not verified that %s draws: %s", c.GPU.ID, reason)
}

// lacksBackend reports whether a candidate failed only for want of its backend in the
// EGL library, which says nothing of its GPU. Package egl exports no error for this, so
// a test ties the text to it.
func lacksBackend(err error) bool {
	return strings.Contains(err.Error(), "_ANGLE is not available in this library")
}
