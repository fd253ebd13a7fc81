package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// withFailOpen adds --fail-open to run. With it, the program starts even if gpuselect fails.
func (a *app) withFailOpen(run *cobra.Command) *cobra.Command {
	failOpen := run.Flags().Bool("fail-open", false,
		"if gpuselect fails, say why and start the program unsteered (fallback: none still refuses)")
	steer := run.RunE
	run.RunE = func(cmd *cobra.Command, args []string) error {
		if dryRun, _ := cmd.Flags().GetBool("dry-run"); dryRun || !*failOpen {
			return steer(cmd, args)
		}
		err := catchPanic(func() error { return steer(cmd, args) })
		child := findProgram(args)
		if hasRun(err) || isRefusal(err) || child.Err != nil {
			return err
		}
		a.report(err)
		a.warn("starting " + args[0] + " unsteered")
		child.Env = os.Environ()
		err = execProgram(child)
		if hasRun(err) {
			return err
		}
		return cannotRun(args[0], err)
	}
	return run
}

// hasRun reports whether the program was started. On Windows, err may hold its exit status.
func hasRun(err error) bool {
	exit, ok := errors.AsType[exitError](err)
	return err == nil || ok && exit.err == nil
}

// isRefusal reports whether the policy itself forbids the start, as opposed to gpuselect
// failing.
func isRefusal(err error) bool {
	none, ok := errors.AsType[*selector.NoGPUError](err)
	return ok && none.Fallback == policy.FallbackNone || errors.Is(err, selector.ErrUnpinned)
}

// catchPanic calls f, and turns a panic into an error.
func catchPanic(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return f()
}
