package selector

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"sync"

	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
)

// ErrUnpinned says that no setting can hold another program to the chosen GPU,
// and that the policy, with `fallback: none`, allows no other.
var ErrUnpinned = errors.New("no setting can pin the GPU")

// A Launch is what [Selector.Prepare] has changed in a command.
type Launch struct {
	Choice
	// Env holds the variables that were set.
	Env map[string]string
	// Unset names the inherited variables that were removed.
	Unset []string
	// Args are the arguments that were added. Variables that must pass by a
	// compositor, as in `cage -- app`, are among them and not in Env.
	Args []string
	// Pinned says whether these hold the program to the candidate's GPU. If
	// not, the warnings say what an admin can do.
	Pinned bool
	// OpenGL and Vulkan say so for each API. Pinned covers both, unless it is
	// known which one the program uses.
	OpenGL, Vulkan Pin
	// Steered is false if nothing in the policy or the request bears on the
	// program. Nothing was changed then, and the program chooses for itself.
	Steered bool
}

// A Pin says whether a program's use of one API is held to the chosen GPU.
type Pin struct {
	Pinned bool `json:"pinned"`
	// Reason says why not.
	Reason string `json:"reason,omitempty"`
}

func pinOf(d launch.Doubt) Pin { return Pin{d.Why == "", d.Why} }

// A LaunchOption changes what [Selector.Prepare] does.
type LaunchOption func(*launchOptions)

type launchOptions struct {
	probe  policy.Setting[bool]
	family policy.Family
}

// Probing overrides the policy's `probe`.
func Probing(probe bool) LaunchOption {
	return func(o *launchOptions) { o.probe = policy.Set(probe) }
}

// Prepare changes the environment and the arguments of cmd as little as starts
// it on the chosen GPU. On error cmd is as it was. The request's app defaults to
// the name of the program, inside wrappers such as env or flatpak run. A choice
// that the command line makes itself wins, with a warning.
//
// Where the policy sets `probe`, it takes the first candidate that draws under
// the very variables that the program will get. That needs [WithIsolation].
func (s *Selector) Prepare(ctx context.Context, cmd *exec.Cmd, req policy.Request, opts ...LaunchOption) (*Launch, error) {
	var o launchOptions
	for _, opt := range opts {
		opt(&o)
	}
	args := cmd.Args
	if len(args) == 0 {
		args = []string{cmp.Or(cmd.Path, req.App)}
	}
	command := program.Parse(args)
	if req.App == "" {
		req.App, req.Aliases = command.Name, slices.Concat(req.Aliases, command.Aliases)
	}
	// Only a start that is steered or probed needs a look at the program's files.
	guess := sync.OnceValue(func() policy.Family {
		file := command.File(cmd.Path)
		return launch.FamilyOf(command, file)
	})
	environ := cmd.Environ()
	startOf := func(p *Plan) *launch.Start {
		family := cmp.Or(o.family, p.decision.Family)
		if p.decision.Steers() || o.probe.Or(p.decision.Probe) {
			family = cmp.Or(family, guess())
		}
		start := &launch.Start{
			Machine: p.state.machine, Decision: p.decision, Command: command, Path: cmd.Path, Environ: environ, Family: family, Prefix: s.prefix,
			Backends: append([]policy.Backend{req.Backend}, p.state.policy.Defaults.Backends.Value...),
		}
		if family == policy.FamilyEGL {
			start.Handover = s.handover(req)
		}
		return start
	}
	plan, err := s.informedPlan(ctx, req, func(p *Plan) bool {
		return s.isolation != nil && (lacksFacts(p) || o.probe.Or(p.decision.Probe) || startOf(p).NeedsEvidence())
	})
	if err != nil {
		return nil, err
	}
	plan = s.withAdapter(plan, req)
	l, inner, err := s.launch(ctx, plan, startOf(plan), o.probe.Or(plan.decision.Probe))
	if err != nil {
		return nil, err
	}
	if len(l.Attempts) > 0 && l.Env[launch.DropInRequest] != "" {
		req.GPU = l.Candidate.GPU.ID // or the drop-in would begin with one that has failed
		l.Env[launch.DropInRequest] = s.handover(req)
	}
	for i, name := range inner {
		inner[i] += "=" + l.Env[name]
		delete(l.Env, name)
	}
	if cmd.Env = launch.Environ(environ, l.Env, l.Unset); len(l.Args)+len(inner) > 0 {
		cmd.Args = command.With(l.Args, inner)
	}
	l.Args = append(inner, l.Args...)
	return l, nil
}

// launch takes the first candidate that is allowed, and with probe draws. It
// also returns [launch.Settings.Inner].
func (s *Selector) launch(ctx context.Context, plan *Plan, start *launch.Start, probe bool) (*Launch, []string, error) {
	candidates := start.Candidates()
	ordered := *plan
	ordered.Candidates = make([]Candidate, len(candidates))
	for i := range candidates {
		ordered.Candidates[i] = Candidate{&candidates[i], start.Machine}
	}
	steered := plan.decision.Steers()
	var settings launch.Settings
	choice, err := s.choose(ctx, &ordered, func(c Candidate) (warning string, err error) {
		// What has failed is what the program would take unasked.
		first := ordered.Candidates[0]
		steered = steered || c.GPU != first.GPU || c.Backend != first.Backend && start.Family == policy.FamilyChromium
		if steered {
			settings = start.Steer(*c.Candidate)
		} else {
			settings = start.Leave(*c.Candidate)
		}
		switch {
		case settings.Unpinned.Refuse && plan.decision.Fallback == policy.FallbackNone:
			return "", fmt.Errorf("%w %s, and the policy has fallback: none: %s", ErrUnpinned, c.GPU.ID, settings.Unpinned.Why)
		case !probe:
			return "", nil
		case s.isolation == nil:
			return "the GPU was not probed: the launcher has no isolation to probe in", nil
		}
		// The helper does by itself what the drop-in will, and must not load it.
		j, env := s.job(plan, c), maps.Clone(settings.Env)
		if delete(env, settings.DropIn); settings.DropIn == "" {
			j.Task = probingAsProgram
		}
		drawn, err := s.probeInChild(ctx, j, launch.Environ(start.Environ, env, settings.Unset))
		return unverified(c, drawn.Unverified), err
	})
	if err != nil {
		return nil, nil, err
	}
	if p := plan.state.policy; !steered && len(p.Rules) == 0 && len(p.Deny) == 0 && !probe {
		choice.Warnings = choice.Warnings[:0] // they are about a choice that is not being made
	}
	s.logWarnings(settings.Warnings)
	choice.Warnings = append(choice.Warnings, settings.Warnings...)
	return &Launch{
		Choice: choice, Env: settings.Env, Unset: settings.Unset, Args: settings.Args, Steered: steered,
		Pinned: settings.Unpinned.Why == "", OpenGL: pinOf(settings.OpenGL), Vulkan: pinOf(settings.Vulkan),
	}, settings.Inner, nil
}
