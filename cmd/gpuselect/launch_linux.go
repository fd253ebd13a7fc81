package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// launch starts a launcher's program. The program starts even if gpuselect fails, unless the
// policy itself refuses.
func (a *app) launch(ctx context.Context, f launcherFlags, args []string) error {
	launcher.RestoreEnviron()
	outer := launcher.ParseTrail(os.Getenv(launcher.TrailVariable))
	files := []string{args[0]}
	if !strings.Contains(args[0], "/") {
		files = launcher.Programs(args[0], launcher.SearchPath(), f.from)
	}
	trail, err := outer.Next(files)
	if errors.Is(err, exec.ErrNotFound) {
		err = fmt.Errorf("%w (`gpuselect apply` removes the launcher %s)", err, f.from)
	}
	if err != nil {
		return cannotRun(args[0], err)
	}
	// A program that looks itself up by its first argument must not find the launcher.
	args = append([]string{trail.File}, args[1:]...)

	req := f.requestAfter(outer, program.Parse(args))
	trail.Names, trail.Power = append([]string{req.App}, req.Aliases...), req.Power
	unsteered := &exec.Cmd{Path: trail.File, Args: args, Env: f.environ(trail)}
	isNew := func(name string) bool { return !slices.Contains(outer.Names, name) }
	if outer.PID == trail.PID && !slices.ContainsFunc(trail.Names, isNew) {
		return replaceWith(unsteered) // the previous launcher has already steered this process
	}

	steered := &exec.Cmd{Path: unsteered.Path, Args: slices.Clone(unsteered.Args), Env: slices.Clone(unsteered.Env)}
	err = catchPanic(func() error { return a.steerAsLauncher(ctx, steered, req) })
	switch {
	case err == nil:
		return replaceWith(steered)
	case isRefusal(err):
		return exitError{exitRunFailed, err}
	}
	a.report(err)
	a.warn("starting " + trail.File + " unsteered")
	return replaceWith(unsteered)
}

// requestAfter returns the request for a command. If the start has already been through
// another launcher, it keeps the names that it had there. Otherwise a default could overrule
// the rule for those names.
func (f launcherFlags) requestAfter(outer launcher.Trail, c program.Command) policy.Request {
	req := policy.Request{App: c.Name, Power: f.power}
	names := slices.Concat(c.Aliases, f.aliases)
	if outer.Continues(os.Getpid(), c.Name) {
		names = append(names, outer.Names...)
		req.Power = cmp.Or(req.Power, outer.Power)
	}
	for _, name := range names {
		if name != req.App && !slices.Contains(req.Aliases, name) {
			req.Aliases = append(req.Aliases, name)
		}
	}
	return req
}

// environ returns this process's variables with the launcher's own.
func (f launcherFlags) environ(trail launcher.Trail) []string {
	own := append([]string{launcher.TrailVariable + "=" + trail.String()}, f.env...)
	if trail.Power != "" {
		own = append(own, powerVariable+"="+string(trail.Power))
	}
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, powerVariable+"=") })
	return (&exec.Cmd{Env: append(inherited, own...)}).Environ() // this keeps the last value of each name
}

// powerVariable shows what a program's desktop entry has asked for.
const powerVariable = "GPUSELECT_POWER"

func (a *app) steerAsLauncher(ctx context.Context, cmd *exec.Cmd, req policy.Request) error {
	sel, err := a.readySelector(ctx, attemptFlags{timeout: selector.DefaultTimeout})
	if err != nil {
		return err
	}
	l, err := sel.Prepare(ctx, cmd, req, selector.AsLauncher())
	if err == nil {
		a.warnOfLaunch(l)
	}
	return err
}

// replaceWith returns only if the program cannot be run.
func replaceWith(cmd *exec.Cmd) error { return cannotRun(cmd.Path, execProgram(cmd)) }
