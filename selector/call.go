package selector

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// OpenCall is [Selector.Open] for an app's own eglGetPlatformDisplay, on the call's
// library. No candidate is tried in a child process. The call's type, power and GPU
// fill in what req leaves open, and a warning says why if its type is not given. For
// an explicit device no other GPU is tried, and one that the policy does not allow
// gives [egl.ErrBadDevice].
//
// The result has no candidate if the explicit device is not known to be one of the
// machine's GPUs. With [egl.Call.AppOwnsDisplay] it also has none where the choice is
// left to the driver: for an app that a rule leaves alone, and on the system's EGL if
// no rule, default or request steers the app.
func (s *Selector) OpenCall(ctx context.Context, req policy.Request, call *egl.Call) (*Display, error) {
	return s.answer(ctx, req, call, call.Open)
}

// GetDisplayForCall returns the display that [Selector.OpenCall] would try first, and
// does not initialise it. It is for the app to hold until its eglInitialize.
func (s *Selector) GetDisplayForCall(
	ctx context.Context, req policy.Request, call *egl.Call,
) (*egl.Display, error) {
	first, err := s.answer(ctx, req, call, call.GetDisplay)
	if err != nil {
		return nil, err
	}
	return first.Display, nil
}

// A callOpener is [egl.Call.Open] or [egl.Call.GetDisplay].
type callOpener func(hw.GPU, egl.Attribs) (*egl.Display, error)

func (s *Selector) answer(ctx context.Context, req policy.Request, call *egl.Call, open callOpener) (*Display, error) {
	if call.Explicit && len(call.GPUs) == 0 {
		return leaveToDriver(open, "the program named a device that is not known to be one of the machine's GPUs, "+
			"so no rule applies")
	}
	plan, err := s.informedPlan(ctx, completeRequest(req, call), lacksFacts)
	if err != nil {
		return nil, err
	}
	if driverChooses(plan, call) {
		return leaveToDriver(open)
	}
	if call.Explicit {
		id := call.GPUs[0].ID
		plan.Candidates = slices.DeleteFunc(plan.Candidates, func(c Candidate) bool { return c.GPU.ID != id })
		if len(plan.Candidates) == 0 {
			return nil, fmt.Errorf("the policy does not allow %s (%w)", id, egl.ErrBadDevice)
		}
	}
	display, err := s.openFirst(ctx, plan, func(c Candidate) (*egl.Display, error) { return open(*c.GPU, c.options()) })
	if err != nil {
		return nil, err
	}
	for _, warning := range []string{s.warnOfOwnDevice(req, call), warnOfOtherBackend(call, display.Choice)} {
		if warning != "" {
			display.Warnings = append(display.Warnings, warning)
		}
	}
	return display, nil
}

// driverChooses reports whether an app is to get the display that it would get without gpuselect.
func driverChooses(plan *Plan, call *egl.Call) bool {
	if !call.AppOwnsDisplay || plan.decision.Steers() {
		return false
	}
	return call.OnSystemEGL || plan.decision.LeftAlone() != nil
}

// warnOfOwnDevice says that the app's explicit device is not the GPU that was wanted,
// or returns "".
func (s *Selector) warnOfOwnDevice(req policy.Request, call *egl.Call) string {
	if !call.Explicit {
		return ""
	}
	plan, err := s.Plan(req)
	if err != nil || !plan.decision.Picks() || plan.Candidates[0].GPU.ID == call.GPUs[0].ID {
		return ""
	}
	return fmt.Sprintf("the program has chosen %s as its device, in place of %s; `fallback: none` would prevent that",
		call.GPUs[0].ID, plan.Candidates[0].GPU.ID)
}

func leaveToDriver(open callOpener, warnings ...string) (*Display, error) {
	display, err := open(hw.GPU{}, nil)
	if err != nil {
		return nil, err
	}
	return &Display{display, Choice{Warnings: warnings}}, nil
}

// warnOfOtherBackend says why the app does not get the backend that it asked for, or
// returns "". The system's EGL has one display for both kinds of OpenGL.
func warnOfOtherBackend(call *egl.Call, choice Choice) string {
	asked, got := backendOf(call.Type), choice.Candidate
	if asked == "" || asked == got.Backend || call.OnSystemEGL {
		return ""
	}
	why := "the policy or the request puts that first"
	if got.Rule != nil && got.Rule.Backends.IsSet {
		why = fmt.Sprintf("the rule %s sets the backends", got.RuleName())
	}
	for _, a := range choice.Attempts {
		if a.Candidate.Backend == asked && a.Candidate.GPU.ID == got.GPU.ID {
			why = fmt.Sprintf("%v failed: %v", a.Candidate, a.Err)
		}
	}
	return fmt.Sprintf("the program asked for %s, and gets %s: %s", asked, got.Backend, why)
}

// backendOf returns "" for the default type.
func backendOf(t egl.Type) policy.Backend {
	for _, row := range eglTypes {
		if row.eglType == t {
			return row.backend
		}
	}
	return ""
}

// completeRequest fills in what a request leaves open from the call's attributes.
func completeRequest(req policy.Request, call *egl.Call) policy.Request {
	powers := map[egl.Power]policy.Power{egl.PowerLow: policy.PowerLow, egl.PowerHigh: policy.PowerHigh}
	req.Power = cmp.Or(req.Power, powers[call.Power])
	req.Backend = cmp.Or(req.Backend, backendOf(call.Type))
	switch {
	case len(call.GPUs) == 0, req.GPU != "" && !call.Explicit:
	case len(call.GPUs) == 1:
		req.GPU = call.GPUs[0].ID
	default:
		req.GPU = fmt.Sprintf("%04x:%04x", uint32(call.GPUs[0].VendorID), uint32(call.GPUs[0].DeviceID))
	}
	return req
}
