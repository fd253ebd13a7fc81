package main

import (
	"os/exec"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/shell"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/selector"
)

type envFormat string

const formatJSON envFormat = "json"

func (a *app) envCommand() *cobra.Command {
	var f steeringFlags
	format := envFormat("sh")
	cmd := &cobra.Command{
		Use:   "env [flags] [-- PROGRAM]",
		Short: "Print the environment variables that select the chosen GPU",
		Long: `Print the environment variables that make a program use the chosen GPU, for a
shell or for systemd. Name the program as PROGRAM or with --app. It is not started.`,
		Example: `  eval "$(gpuselect env --app blender)"
  gpuselect env --format powershell | Invoke-Expression`,
		RunE: func(cmd *cobra.Command, args []string) error {
			program := new(exec.Cmd)
			if len(args) > 0 {
				program = exec.Command(args[0], args[1:]...)
			}
			launch, err := a.prepare(cmd, f, program, a.machine != "")
			if err != nil {
				return err
			}
			a.json = a.json || format == formatJSON
			if a.json {
				return a.printLaunch(launch, nil)
			}
			return a.printScript(launch.Launch, format)
		},
	}
	f.register(cmd)
	addKeywordFlag(cmd, &format, envFormats(), "the syntax to print")
	return cmd
}

// envFormats returns the values of --format.
func envFormats() keyword.Set {
	formats := keyword.Set{What: "format"}
	for _, s := range shell.Syntaxes {
		formats.Words = append(formats.Words, keyword.Word{Name: s.Name, Aliases: s.Aliases})
	}
	formats.Words = append(formats.Words, keyword.Word{Name: string(formatJSON)})
	return formats
}

// printScript prints the variables of a launch in the syntax of a shell, or of systemd.
func (a *app) printScript(launch *selector.Launch, format envFormat) error {
	i := slices.IndexFunc(shell.Syntaxes, func(s shell.Syntax) bool { return s.Name == string(format) })
	script, err := shell.Syntaxes[i].Script(launch.Env, launch.Unset)
	if err != nil {
		return err
	}
	a.out.verbatim(script)
	a.warn(launch.Warnings...)
	if len(launch.Args) > 0 {
		a.warn("variables cannot carry the arguments that `gpuselect run` would add: " + strings.Join(launch.Args, " "))
	}
	return nil
}
