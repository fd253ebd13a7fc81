package main

import (
	"context"
	"os/exec"
	"slices"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/desktop"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// previewPrograms asks what each program's launcher would do now, under the desktop's
// variables. It loads no driver.
func (a *app) previewPrograms(
	ctx context.Context, programs []desktop.Program, session desktop.Session, system bool, r *applyResult,
) error {
	// Over SSH there is no display server, but the desktop on which icons are clicked has one.
	assumeDesktop := a.machine == "" && !session.HasDisplay()
	sel, err := a.previewSelector(system, assumeDesktop)
	if err != nil {
		return err
	}
	if assumeDesktop && len(programs) > 0 {
		r.warn("no display server was found, so the preview assumes a desktop with the usual drivers")
	}
	for _, p := range programs {
		row := programPreview{Name: p.Name, Entries: append([]string{}, p.Entries...)}
		for _, kind := range p.Through {
			row.Through = append(row.Through, string(kind))
		}
		click := &exec.Cmd{Path: p.File, Args: slices.Clone(p.Args), Env: slices.Clone(session.Environ)}
		l, err := sel.Prepare(ctx, click, p.Request, selector.AsLauncher(), selector.Probing(false))
		switch {
		case isRefusal(err):
			row.Reason = "it is refused: " + err.Error()
		case err != nil:
			row.Reason = "it starts unsteered: " + err.Error()
		case !l.Steered:
			row.Reason = "nothing in the policy applies to it now, so it chooses for itself"
		default:
			row.describe(l, p.Request)
			r.warn(withoutUnmatched(l.Warnings, r.Unmatched)...)
		}
		r.Programs = append(r.Programs, row)
	}
	return nil
}

// previewSelector returns the selector for a preview. With assumeDesktop it treats this machine
// as a snapshot, whose drivers and display server are not looked at.
func (a *app) previewSelector(system, assumeDesktop bool) (*selector.Selector, error) {
	quiet := *a
	quiet.verbose = false // a log would repeat each warning for each program
	opts := []selector.Option{selector.WithConfig(a.loaderOf(system))}
	if assumeDesktop {
		m, err := quiet.discover()
		if err != nil {
			return nil, err
		}
		quiet.root = "" // the machine has been read from there
		opts = append(opts, selector.WithMachine(m))
	}
	return quiet.selector(opts...)
}

func (p *programPreview) describe(l *selector.Launch, req policy.Request) {
	c := l.Candidate.Candidate
	p.choose(c)
	p.Pinned = l.Pinned
	switch {
	case c.Rule != nil && c.Asked(): // the rule stays the reason
	case c.Asked():
		p.Reason = "the choice in its command or the desktop's variables"
	case req.Power != "" && (c.Rule == nil || !c.Rule.Power.IsSet):
		p.Reason = "its entry asks for the fastest GPU"
	case c.Rule == nil:
		p.Reason = "the defaults, by power " + string(c.Power())
	}
}
