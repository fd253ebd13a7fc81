// Command gpuselect shows, tests and applies a machine's GPU policy.
//
// Results go to standard output and all else to standard error. The exit status
// is 0; 1 for no GPU or a failed expectation; 2 for bad usage or a bad file.
// The command run returns its program's status, and 125 to 127 as env(1) does.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/internal/suggest"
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
	// Every icon starts through here, so only the command that will run is made.
	root := a.rootCommand(args...)
	if found, _, _ := root.Find(args); found == root {
		root = a.rootCommand()
		root.Version = buildVersion()
		refuseUnknownTopics(root)
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteC()
	err = errors.Join(err, a.out.flush())
	if err == nil {
		return 0
	}
	exit, chosen := errors.AsType[exitError](err)
	if !chosen || exit.err != nil {
		a.report(err)
	}
	switch {
	case chosen:
		return exit.status
	case cmd.Name() == "run":
		return exitRunFailed
	case errors.Is(err, selector.ErrNoGPU), errors.Is(err, selector.ErrUnpinned):
		return exitFailed
	}
	return exitUsage
}

// An exitError carries an exit status. Without err, all has been said already.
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

var commands = [...]struct {
	name string
	make func(*app) *cobra.Command
}{
	{"list", (*app).listCommand}, {"plan", (*app).planCommand}, {"probe", (*app).probeCommand},
	{"run", (*app).runCommand}, {"env", (*app).envCommand},
	{"apply", (*app).applyCommand}, {"status", (*app).statusCommand},
	{"check", (*app).checkCommand}, {"init", (*app).initCommand}, {"schema", (*app).schemaCommand},
	{"test", (*app).testCommand}, {"diff", (*app).diffCommand}, {"launch", (*app).launchCommand},
}

// rootCommand has the commands that are among the words, or with no words all.
func (a *app) rootCommand(words ...string) *cobra.Command {
	cobra.MousetrapHelpText = "" // a Windows shortcut to `gpuselect run` must work
	root := &cobra.Command{
		Use:   "gpuselect",
		Short: "Choose each program's GPU by a policy file",
		Long: `gpuselect reads a policy that says which program runs on which GPU. It previews
the choice, proves that the GPU draws, and starts programs on it.`,
		Example: `  gpuselect list
  gpuselect plan --app blender --explain
  gpuselect run -- chromium --kiosk https://example.com`,
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          knownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see `%s --help`)", err, cmd.CommandPath())
	})
	a.register(root)
	for _, c := range commands {
		if len(words) == 0 || slices.Contains(words, c.name) {
			root.AddCommand(c.make(a))
		}
	}
	return root
}

func knownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	return suggest.Unknown("command", args[0], names)
}

// refuseUnknownTopics makes `help bogus` an error, which for cobra it is not.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // which has just been added
	help.Args = func(_ *cobra.Command, args []string) error {
		if topic, _, _ := root.Find(args); topic != root {
			return nil
		}
		return knownCommand(root, args)
	}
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

// report prints an error. A policy's errors keep the form that editors jump to.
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
