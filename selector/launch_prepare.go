package selector

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"slices"

	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// A preparation is one call of [Selector.Prepare].
type preparation struct {
	launchOptions
	selector *Selector
	command  program.Command
	// path is the file of the command's first word.
	path    string
	environ launch.Environ
	// outer is what a gpuselect further out has done, and record what this one tells any further in.
	outer, record launch.Outer
	request       policy.Request
	// firm says that a launcher's GPU is more than a default.
	firm     bool
	warnings []string

	// These are read once, and only for a start that is steered or probed.
	file   *string
	around *surroundings.Surroundings

	// start and result are those of the candidate that was tried last.
	start  *launch.Start
	result launch.Result
}

func (s *Selector) newPreparation(cmd *exec.Cmd, req policy.Request, opts []LaunchOption) *preparation {
	args := cmd.Args
	if len(args) == 0 {
		args = []string{cmp.Or(cmd.Path, req.App)}
	}
	p := &preparation{selector: s, command: program.Parse(args), path: cmd.Path, environ: cmd.Environ(), request: req}
	for _, opt := range opts {
		opt(&p.launchOptions)
	}
	if req.App == "" {
		p.request.App, p.request.Aliases = p.command.Name, slices.Concat(req.Aliases, p.command.Aliases)
	}
	p.outer = launch.OuterOf(p.environ)
	if p.asLauncher {
		p.inheritRequest()
	} else {
		p.record = launch.Outer{Program: p.command.Name, Request: req}
	}
	return p
}

func (p *preparation) probes(plan *Plan) bool { return p.probe.Or(plan.decision.Probe) }

func (p *preparation) steers(plan *Plan) bool { return plan.decision.Steers() && !p.isInsideItsRun() }

// needsFacts reports whether it is worth asking the drivers before the start.
func (p *preparation) needsFacts(plan *Plan) bool {
	if p.selector.isolation == nil || p.isInsideItsRun() {
		return false
	}
	return lacksFacts(plan) || p.probes(plan) || p.startOf(plan).NeedsEvidence()
}

// startOf gathers what package launch needs to know.
func (p *preparation) startOf(plan *Plan) *launch.Start {
	family := cmp.Or(p.family, plan.decision.Family)
	if p.steers(plan) || p.probes(plan) {
		file := p.programFile() // which adds to the command's traits
		family = cmp.Or(family, surroundings.FamilyOf(p.command, file))
	}
	start := &launch.Start{
		Machine: plan.state.machine, Decision: plan.decision, Command: p.command, Environ: p.environ, Outer: p.outer,
		Backends: append([]policy.Backend{p.request.Backend}, plan.decision.Defaults().Backends.Value...),
		Family:   family, ByLauncher: p.asLauncher, Firm: p.firm,
		Surroundings: func() *surroundings.Surroundings { return p.surroundings(plan) },
	}
	if family == policy.FamilyEGL {
		start.Handover = p.handover(plan)
	}
	return start
}

// programFile returns "" for a command without a path on a machine that may be
// any. That is a preview, of which this host's programs say nothing.
func (p *preparation) programFile() string {
	if p.path == "" && p.selector.cache.Root == "" {
		return ""
	}
	if p.file == nil {
		p.file = new(p.command.File(p.path))
	}
	return *p.file
}

func (p *preparation) surroundings(plan *Plan) *surroundings.Surroundings {
	if p.around == nil {
		p.around = surroundings.Read(surroundings.Query{
			Machine: plan.state.machine, Root: p.selector.cache.Root, File: p.programFile(), Command: p.command,
			Getenv: p.outer.Before(p.environ).After(p.command.Env).Get,
			Prefix: p.selector.prefix(), DropIn: plan.decision.Family == policy.FamilyEGL,
		})
	}
	return p.around
}

// choose takes the first candidate that is allowed, and that draws if it is to be probed.
func (p *preparation) choose(ctx context.Context, plan *Plan) (*Launch, error) {
	p.start = p.startOf(plan)
	ordered, steered := p.inOrderForProgram(plan), p.steers(plan)
	choice, err := p.selector.choose(ctx, ordered, func(c Candidate) (warning string, err error) {
		// What has failed is what the program would take unasked.
		first := ordered.Candidates[0]
		steered = steered || c.GPU != first.GPU || c.Backend != first.Backend && p.start.Family == policy.FamilyChromium
		return p.try(ctx, plan, c, steered)
	})
	if err != nil {
		return nil, err
	}
	policy := plan.state.policy
	if p.isInsideItsRun() || !steered && len(policy.Rules)+len(policy.Deny) == 0 && !p.probes(plan) {
		choice.Warnings = choice.Warnings[:0] // they are about a choice that is not being made
	}
	r := p.result
	warnings := slices.Concat(p.warnings, r.Warnings)
	p.selector.logWarnings(warnings)
	choice.Warnings = append(choice.Warnings, warnings...)
	return &Launch{
		Choice: choice, Env: r.Env, Unset: r.Unset, Args: r.Args, Steered: steered,
		Pinned: r.Overall.Why == "", OpenGL: pinOf(r.OpenGL), Vulkan: pinOf(r.Vulkan), Offscreen: pinOf(r.Offscreen),
	}, nil
}

func (p *preparation) inOrderForProgram(plan *Plan) *Plan {
	candidates := p.start.Candidates()
	ordered := *plan
	ordered.Candidates = make([]Candidate, len(candidates))
	for i := range candidates {
		ordered.Candidates[i] = Candidate{&candidates[i], plan.state.machine}
	}
	return &ordered
}

// try works out the result for one candidate, and probes it if that is wanted.
func (p *preparation) try(ctx context.Context, plan *Plan, c Candidate, steered bool) (warning string, err error) {
	if !steered {
		p.result = p.start.Leave(*c.Candidate)
	} else {
		// A drop-in that began with the first GPU would try again what has failed.
		if p.start.Handover != "" && c.GPU.ID != plan.Candidates[0].GPU.ID {
			p.request.GPU = c.GPU.ID
			p.start.Handover = p.handover(plan)
		}
		p.result = p.start.Steer(*c.Candidate)
	}
	switch doubt := p.result.Overall; {
	case doubt.Refuse && plan.decision.Fallback == policy.FallbackNone:
		return "", fmt.Errorf("%w %s, and the policy has fallback: none: %s", ErrUnpinned, c.GPU.ID, doubt.Why)
	case !p.probes(plan), p.isInsideItsRun():
		return "", nil
	case p.selector.isolation == nil:
		return "the GPU was not probed: the launcher has no isolation to probe in", nil
	}
	j := p.selector.job(plan, c)
	if !p.result.UsesDropIn {
		j.Task = probingAsProgram
	}
	drawn, err := p.selector.probeInChild(ctx, j, p.result.ProbeEnviron)
	return unverified(c, drawn.Unverified), err
}

// change writes the result into cmd.
func (p *preparation) change(cmd *exec.Cmd, l *Launch) {
	env := p.environ.With(l.Env, l.Unset)
	if len(l.Env)+len(l.Unset)+len(l.Args) > 0 {
		if p.firm || !p.asLauncher && l.Candidate.Asked() {
			p.record.GPU = l.Candidate.GPU.ID
		}
		env = env.With(map[string]string{launch.Record: p.start.Record(p.result, p.record)}, nil)
	}
	cmd.Env = env
	if p.result.Command != nil {
		cmd.Args = p.result.Command
	}
}
