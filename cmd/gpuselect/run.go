package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os/exec"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/shell"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/selector"
)

// launchFlags are those of run and env.
type launchFlags struct {
	attemptFlags
	probe bool
}

func (f *launchFlags) register(cmd *cobra.Command) {
	f.attemptFlags.register(cmd)
	cmd.Flags().BoolVar(&f.probe, "probe", false, "take the first GPU that draws under the program's settings")
	cmd.Flags().StringArrayVar(&f.request.Aliases, "alias", nil, "another `NAME` that the app answers to; may be repeated")
	cmd.Flags().SetInterspersed(false) // what follows the program is the program's
}

// prepare applies the policy to a program. A preview probes only if the flag,
// not the policy, asks for it.
func (a *app) prepare(cmd *cobra.Command, f launchFlags, child *exec.Cmd, preview bool) (*selector.Launch, error) {
	if f.request.App == "" && f.wait > 0 { // waiting comes before Prepare finds the names
		c := program.Parse(child.Args)
		f.request.App, f.request.Aliases = c.Name, append(c.Aliases, f.request.Aliases...)
	}
	f.preview = preview && !f.probe
	sel, err := a.readySelector(cmd.Context(), f.attemptFlags)
	if err != nil {
		return nil, err
	}
	var opts []selector.LaunchOption
	if preview || cmd.Flags().Changed("probe") {
		opts = append(opts, selector.Probing(f.probe))
	}
	return sel.Prepare(cmd.Context(), child, f.request, opts...)
}

func (a *app) runCommand() *cobra.Command {
	var f launchFlags
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "run [flags] -- PROGRAM [ARG...]",
		Short: "Start a program on the chosen GPU",
		Long: `Start a program on the chosen GPU, with the variables and switches that steer it
there. The app's name defaults to the program's, inside wrappers such as env or
flatpak run. If the policy has no wish for it, nothing is changed.
No shell reads the arguments.

The exit status is the program's; or 125 if gpuselect fails, 126 if the program
cannot be run, and 127 if it is not found.`,
		Example: `  gpuselect run -- blender scene.blend
  gpuselect run --wait 30s --probe -- chromium --kiosk https://example.com`,
		Args: needs(1, -1, "a program, as in `gpuselect run -- blender`"),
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
			a.warnOfLaunch(launch)
			err = become(child)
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

// warnOfLaunch says nothing if all is as the policy wanted. Otherwise a journal
// gets the reasons, and the GPU that was taken.
func (a *app) warnOfLaunch(l *selector.Launch) {
	if len(l.Warnings) > 0 {
		a.warn(l.Warnings...)
		if l.Steered {
			a.err.line(text("gpuselect: using "), gpuTitle(l.Candidate.GPU.ID, l.Candidate.GPU.Name), text(" on "+backendTitle(l.Candidate)))
		} else {
			a.err.line(text("gpuselect: the program is left to choose its GPU"))
		}
		_ = a.err.flush() // the program starts regardless
	}
}

func (a *app) printLaunch(l *selector.Launch, command []string) error {
	if a.json {
		return printJSON(a.out, struct {
			choiceJSON
			Steered   bool              `json:"steered"`
			Pinned    bool              `json:"pinned"`
			OpenGL    selector.Pin      `json:"opengl"`
			Vulkan    selector.Pin      `json:"vulkan"`
			Offscreen selector.Pin      `json:"offscreen"`
			Assumed   bool              `json:"assumed"`
			Env       map[string]string `json:"env"`
			Unset     []string          `json:"unset"`
			Args      []string          `json:"args"`
			Command   []string          `json:"command,omitempty"`
		}{
			jsonOf(l.Choice), l.Steered, l.Pinned, l.OpenGL, l.Vulkan, l.Offscreen, a.machine != "",
			l.Env, append([]string{}, l.Unset...), append([]string{}, l.Args...), command,
		}, true)
	}
	var pins, set, unset [][]span
	if l.Steered {
		a.printChoice(l.Candidate)
		pins = [][]span{pinRow("OpenGL", l.OpenGL), pinRow("Vulkan", l.Vulkan)}
		if l.Offscreen != l.OpenGL {
			pins = append(pins, pinRow("offscreen EGL", l.Offscreen))
		}
	} else {
		a.out.line(text("Nothing is changed: no rule, denial, default or request bears on this program."))
	}
	for _, name := range slices.Sorted(maps.Keys(l.Env)) {
		set = append(set, []span{text(name + "=" + shell.Word(l.Env[name]))})
	}
	for _, name := range l.Unset {
		unset = append(unset, []span{text(name)})
	}
	words := make([]string, len(command))
	for i, arg := range command {
		words[i] = shell.Word(arg)
	}
	a.out.section("Pins", pins)
	if l.Steered && a.machine != "" {
		a.out.section("Assumes", [][]span{{text("a desktop with the usual drivers, which a snapshot does not show")}})
	}
	a.out.section("Sets", set)
	a.out.section("Clears", unset)
	a.out.section("Runs", [][]span{{text(strings.Join(words, " "))}})
	a.warn(l.Warnings...)
	return nil
}

func pinRow(api string, pin selector.Pin) []span {
	if pin.Pinned {
		return []span{text(api), text("pinned")}
	}
	return []span{text(api), yellow("not pinned: " + pin.Reason)}
}
