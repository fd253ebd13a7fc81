package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/internal/suggest"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

type sharedFlags struct {
	config, library, machine, root string
	json, verbose                  bool
}

func (f *sharedFlags) register(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.Var(pathFlag{&f.config}, "config", "read the policy from `FILE` instead of the system's and the user's")
	flags.Var(pathFlag{&f.library}, "library", "load the EGL library at `PATH`")
	flags.Var(pathFlag{&f.machine}, "machine",
		"use a `SNAPSHOT` instead of this machine (plan, check, test and diff also take a folder of them)")
	flags.Var(pathFlag{&f.root}, "root", "read sys, proc, run and dev below `DIR`")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.BoolVar(&f.verbose, "verbose", false, "log each attempt and choice")
	root.PersistentPreRunE = func(*cobra.Command, []string) error {
		if f.machine != "" && f.root != "" {
			return errors.New("--machine and --root both say which machine to use; give one")
		}
		// A path with a folder in it is relative to the working folder, on every system.
		var err error
		if filepath.Base(f.library) != f.library && f.library != "" {
			f.library, err = filepath.Abs(f.library)
		}
		return err
	}
}

// A pathFlag refuses an empty path. A script gives one when its variable is unset, and it
// would otherwise look as if the flag were absent.
type pathFlag struct{ path *string }

func (f pathFlag) String() string { return *f.path }
func (pathFlag) Type() string     { return "path" }

func (f pathFlag) Set(path string) error {
	if path == "" {
		return errors.New("the path is empty")
	}
	*f.path = path
	return nil
}

// A keywordFlag takes one word of a set.
type keywordFlag[T ~string] struct {
	set   keyword.Set
	value *T
}

func (f keywordFlag[T]) String() string { return string(*f.value) }
func (f keywordFlag[T]) Type() string   { return f.set.What }

func (f keywordFlag[T]) Set(word string) error {
	return keyword.Unmarshal(f.set, []byte(word), f.value)
}

func addKeywordFlag[T ~string](cmd *cobra.Command, value *T, set keyword.Set, usage string) {
	names := set.Names()
	cmd.Flags().Var(keywordFlag[T]{set, value}, set.What, usage+": "+suggest.Either(names))
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(set.What, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
}

func addRequestFlags(cmd *cobra.Command, req *policy.Request) {
	flags := cmd.Flags()
	flags.StringVar(&req.App, "app", "", "the `NAME` of the app that rules are matched against")
	flags.StringSliceVar(&req.Tags, "tag", nil, "a `TAG` of the app; may be repeated")
	flags.StringVar(&req.User, "user", "", "decide for the account `NAME` instead of the current one")
	flags.StringVar(&req.GPU, "gpu", "", "try this `GPU` first: an id, PCI address, vendor:device or LUID")
	addKeywordFlag(cmd, &req.Power, keyword.Power, "the power that the app asks for")
	addKeywordFlag(cmd, &req.Backend, keyword.Backend, "the backend that the app asks for")
}

// attemptFlags are those of the commands that try real GPUs.
type attemptFlags struct {
	request       policy.Request
	timeout, wait time.Duration
	// preview says that no driver may be loaded.
	preview bool
}

func (f *attemptFlags) register(cmd *cobra.Command) {
	addRequestFlags(cmd, &f.request)
	cmd.Flags().DurationVar(&f.timeout, "timeout", selector.DefaultTimeout, "give up on an attempt after this long")
	cmd.Flags().DurationVar(&f.wait, "wait", 0, "wait this long for the first applicable rule's GPU to appear")
}

// noArgumentsWithHint refuses arguments. Its error suggests the flag that the user probably meant.
func noArgumentsWithHint(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	flag := "--app"
	if _, isPolicy := document.FormatByName(args[0]); isPolicy {
		flag = "--config"
	}
	return fmt.Errorf("%s takes no arguments (did you mean `%s %s %s`?)", cmd.Name(), cmd.CommandPath(), flag, args[0])
}

// argumentCount checks the number of arguments. If most is negative, there is no upper limit.
func argumentCount(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return errors.New(cmd.Name() + " takes " + what)
		}
		return nil
	}
}
