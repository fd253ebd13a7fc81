package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// steeringFlags are those of run and env.
type steeringFlags struct {
	attemptFlags
	probe bool
}

func (f *steeringFlags) register(cmd *cobra.Command) {
	f.attemptFlags.register(cmd)
	cmd.Flags().BoolVar(&f.probe, "probe", false, "use the first GPU that draws with the program's settings")
	cmd.Flags().StringArrayVar(&f.request.Aliases, "alias", nil, "another `NAME` of the app; may be repeated")
	cmd.Flags().SetInterspersed(false) // what follows the program is the program's
}

// A preparedLaunch is a launch with the selector and the request that it came from.
type preparedLaunch struct {
	*selector.Launch
	selector *selector.Selector
	// In a preview, request has the program's names even if no flag gave them.
	request policy.Request
}

// prepare sets the environment and arguments that make child run on the chosen GPU. A preview
// probes only if --probe is given, whatever the policy says.
func (a *app) prepare(cmd *cobra.Command, f steeringFlags, child *exec.Cmd, preview bool) (preparedLaunch, error) {
	named := f.request
	if named.App == "" && (f.wait > 0 || preview) {
		c := program.Parse(child.Args)
		named.App, named.Aliases = c.Name, append(c.Aliases, named.Aliases...)
	}
	if f.wait > 0 { // --wait needs the app's names before Prepare has found them
		f.request = named
	}
	f.preview = preview && !f.probe
	sel, err := a.readySelector(cmd.Context(), f.attemptFlags)
	if err != nil {
		return preparedLaunch{}, err
	}
	var opts []selector.LaunchOption
	if preview || cmd.Flags().Changed("probe") {
		opts = append(opts, selector.Probing(f.probe))
	}
	l, err := sel.Prepare(cmd.Context(), child, f.request, opts...)
	return preparedLaunch{l, sel, named}, err
}

func (a *app) runCommand() *cobra.Command {
	var f steeringFlags
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "run [flags] -- PROGRAM [ARG...]",
		Short: "Start a program on the chosen GPU",
		Long: `Start a program with the environment variables and arguments that make it use the
chosen GPU. If no rule, denial or default applies to the program, nothing is changed.

Rules match the program's name, unless you give --app. Wrappers such as env and
flatpak run are skipped to find that name. No shell reads the arguments.

The exit status is the program's. It is 125 if gpuselect fails, 126 if the program
cannot be run, and 127 if the program is not found.`,
		Example: `  gpuselect run -- blender scene.blend
  gpuselect run --wait 30s --probe -- chromium --kiosk https://example.com`,
		Args: argumentCount(1, -1, "a program, as in `gpuselect run -- blender`"),
		RunE: func(cmd *cobra.Command, args []string) error {
			child := findProgram(args)
			if child.Err != nil && !dryRun {
				return cannotRun(args[0], child.Err)
			}
			launch, err := a.prepare(cmd, f, child, dryRun)
			if err != nil {
				return err
			}
			if dryRun {
				return a.printLaunch(launch, child.Args)
			}
			a.warnOfLaunch(launch.Launch)
			err = execProgram(child)
			if _, exited := errors.AsType[exitError](err); err == nil || exited {
				return err
			}
			return cannotRun(args[0], err)
		},
	}
	f.register(cmd)
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print the variables and arguments, and start nothing")
	return a.withFailOpen(cmd)
}

func cannotRun(name string, err error) error {
	if lookup, ok := errors.AsType[*exec.Error](err); ok {
		err = lookup.Err
	}
	status := exitCannotExec
	if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		status = exitNotFound
	}
	return exitError{status, fmt.Errorf("cannot run %q: %w", name, err)}
}
