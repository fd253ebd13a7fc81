package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/internal/suggest"
)

// A commandGroup holds the commands for one task, in the order in which the help lists them.
type commandGroup struct {
	id, title string
	commands  []commandBuilder
}

// A commandBuilder knows a command's name before the command is built.
type commandBuilder struct {
	name  string
	build func(*app) *cobra.Command
}

var commandGroups = []commandGroup{
	{"inspect", "Inspect this machine:", []commandBuilder{
		{"list", (*app).listCommand},
		{"probe", (*app).probeCommand},
		{"status", (*app).statusCommand},
	}},
	{"write", "Write a policy:", []commandBuilder{
		{"init", (*app).initCommand},
		{"check", (*app).checkCommand},
		{"schema", (*app).schemaCommand},
	}},
	{"preview", "Preview what a policy does:", []commandBuilder{
		{"plan", (*app).planCommand},
		{"test", (*app).testCommand},
		{"diff", (*app).diffCommand},
	}},
	{"start", "Start programs on the chosen GPU:", []commandBuilder{
		{"run", (*app).runCommand},
		{"env", (*app).envCommand},
		{"apply", (*app).applyCommand},
		{"launch", (*app).launchCommand},
	}},
}

// rootCommandFor returns the root command for a command line. Launchers start gpuselect before
// each program, so to save time it builds only the command that will run. If the arguments
// name no command, as for the help, it builds all of them.
func (a *app) rootCommandFor(args []string) *cobra.Command {
	root := a.rootCommand(args...)
	if found, _, _ := root.Find(args); found != root {
		return root
	}
	root = a.rootCommand()
	root.Version = buildVersion()
	refuseUnknownTopics(root)
	return root
}

// rootCommand returns the root with each command whose name is among words. With no words it
// has every command.
func (a *app) rootCommand(words ...string) *cobra.Command {
	cobra.MousetrapHelpText = "" // a Windows shortcut to `gpuselect run` must work
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "gpuselect",
		Short: "Choose each program's GPU by a policy file",
		Long: `gpuselect reads a policy that says which program runs on which GPU. It previews
the choice, checks that the GPU draws, and starts programs on it.`,
		Example: `  gpuselect list
  gpuselect plan --app blender --explain
  gpuselect run -- chromium --kiosk https://example.com`,
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          refuseUnknownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see `%s --help`)", err, cmd.CommandPath())
	})
	a.register(root)
	for _, group := range commandGroups {
		root.AddGroup(&cobra.Group{ID: group.id, Title: group.title})
		for _, c := range group.commands {
			if len(words) == 0 || slices.Contains(words, c.name) {
				cmd := c.build(a)
				cmd.GroupID = group.id
				root.AddCommand(cmd)
			}
		}
	}
	return root
}

// refuseUnknownCommand checks the arguments of the root. Any argument there is an unknown command.
func refuseUnknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	slices.Sort(names)
	return suggest.Unknown("command", args[0], names)
}

// refuseUnknownTopics makes `help bogus` an error. By itself, cobra would exit with 0.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // the line above has added it
	help.Args = func(_ *cobra.Command, args []string) error {
		if topic, _, _ := root.Find(args); topic != root {
			return nil
		}
		return refuseUnknownCommand(root, args)
	}
}
