// Command gpuselect reads a policy that says which program runs on which GPU. It
// previews the choice, checks that the GPU draws, and starts programs on it.
// Run "gpuselect --help" for the commands; docs/command.md is the reference.
//
// Results go to standard output, and warnings and errors go to standard error.
// The exit status is 0 on success, 1 if no GPU is left or an expectation fails, and
// 2 for bad usage or a bad file. "gpuselect run" exits with its program's status, or
// with 125 to 127 as env(1) does.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// version is set by `make dist`.
var version string

// The exit statuses.
const (
	exitFailed     = 1
	exitUsage      = 2
	exitRunFailed  = 125
	exitCannotExec = 126
	exitNotFound   = 127
)

func main() {
	selector.ServeProbe()
	os.Exit(execute(os.Args[1:]))
}

func execute(args []string) int {
	a := &app{out: newPrinter(os.Stdout), err: newPrinter(os.Stderr)}
	root := a.rootCommandFor(args)
	root.SetArgs(args)
	cmd, err := root.ExecuteC()
	err = errors.Join(err, a.out.flush())
	if err == nil {
		return 0
	}
	exit, hasStatus := errors.AsType[exitError](err)
	if !hasStatus || exit.err != nil {
		a.report(err)
	}
	switch {
	case hasStatus:
		return exit.status
	case cmd.Name() == "run":
		return exitRunFailed
	case errors.Is(err, selector.ErrNoGPU), errors.Is(err, selector.ErrUnpinned):
		return exitFailed
	}
	return exitUsage
}

// An exitError carries an exit status. If err is nil, the command has already printed why.
type exitError struct {
	status int
	err    error
}

func (e exitError) Error() string { return fmt.Sprint(e.err) }
func (e exitError) Unwrap() error { return e.err }

// An app holds the flags and streams that all commands share.
type app struct {
	sharedFlags
	out, err *printer
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// report prints an error. The errors in a policy keep the form FILE:LINE:COLUMN, which editors
// can jump to.
func (a *app) report(err error) {
	if all, ok := errors.AsType[policy.Diagnostics](err); ok {
		a.err.verbatim(all.Error() + "\n")
	} else {
		a.err.line(red("gpuselect: "), text(err.Error()))
	}
	_ = a.err.flush() // there is nowhere left to say that this failed
}

// warn prints warnings after the results so far.
func (a *app) warn(warnings ...string) {
	_ = a.out.flush() // the error stays for the last flush
	for _, w := range warnings {
		a.err.line(yellow("warning: "), text(w))
	}
	_ = a.err.flush() // as in report
}
