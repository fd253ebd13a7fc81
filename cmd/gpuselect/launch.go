package main

import (
	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
)

// launcherFlags are the flags that a launcher passes. Launchers stay on disk across upgrades,
// so these flags must never change.
type launcherFlags struct {
	from         string
	aliases, env []string
	power        policy.Power
}

func (a *app) launchCommand() *cobra.Command {
	var f launcherFlags
	var shell int
	cmd := &cobra.Command{
		Use:    "launch [flags] -- PROGRAM [ARG...]",
		Short:  "Start a program for one of apply's launchers",
		Hidden: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if shell != 0 {
				a.out.verbatim(launcher.SaveEnviron(shell))
				return nil
			}
			if err := argumentCount(1, -1, "a program")(cmd, args); err != nil {
				return err
			}
			return a.launch(cmd.Context(), f, args)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&shell, "environ-of", 0, "only print the environment that the launcher with this `PID` started with")
	flags.StringVar(&f.from, "from", "", "the launcher's own `FILE`; the program is looked for after it")
	flags.StringArrayVar(&f.aliases, "alias", nil, "another `NAME` of the app; may be repeated")
	flags.StringArrayVar(&f.env, "env", nil, "give the program this `NAME=VALUE`; may be repeated")
	addKeywordFlag(cmd, &f.power, keyword.Power, "the power that the app's entry asks for")
	flags.SetInterspersed(false)
	return cmd
}
