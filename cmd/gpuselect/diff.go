package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/fleet"
	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/document"
	"github.com/gpuselect/gpuselect/internal/keyword"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func (a *app) diffCommand() *cobra.Command {
	var request policy.Request
	var exitCode bool
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show which machines and apps a change of policy would affect",
		Long: `Show which machines and apps a change of policy would affect, and through which
rule. A change is another GPU or backend, other display attributes, variables or
arguments, or a refusal to start.

It compares every app, user, power, backend and set of tags, both on battery and on
mains. Flags such as --app narrow the comparison. If it cannot be sure, for example
because of a regular expression or a fact that has not been learnt, it names the
rule or denial that is in doubt.`,
		Example: "  gpuselect diff /etc/gpuselect/policy.yaml new.yaml --machine snapshots/",
		Args:    argumentCount(2, 2, "two policy files, the old and the new"),
		RunE: func(_ *cobra.Command, args []string) error {
			var programs [2]*rules.Program
			for i, path := range args {
				var err error
				programs[i], err = readToCompare(path)
				if err != nil {
					return err
				}
			}
			machines, err := a.fleet()
			if err != nil {
				return err
			}
			diff, err := fleet.Diff(machines, programs[0], programs[1], request)
			if err != nil {
				return err
			}
			err = errors.Join(a.printDifference(len(machines.Names), diff), a.reportFailures(diff.Errors))
			if err == nil && exitCode && !diff.IsNone() {
				return exitError{status: exitFailed}
			}
			return err
		},
	}
	addRequestFlags(cmd, &request)
	cmd.Flags().StringArrayVar(&request.Aliases, "alias", nil,
		"another `NAME` that every app has, such as steam; may be repeated")
	cmd.Flags().BoolVar(&exitCode, "exit-code", false, "exit with 1 unless it is sure that nothing would change")
	return cmd
}

// readToCompare compiles a file that may be meant for the system's folder. It keeps the file's
// `locked`, which would count there, although config.Read drops it from a file that is given
// by name.
func readToCompare(path string) (*rules.Program, error) {
	p, err := config.Read(path)
	if err != nil {
		return rules.CompileLoaded(p, err)
	}
	source := p.Sources[len(p.Sources)-1]
	if locked, ok := document.Parse(source.Path, []byte(source.Text)).Root.Value.Lookup("locked"); ok {
		word, _ := keyword.Bool.Parse(locked.Value.Text) // it has been read before
		p.Locked = policy.Setting[bool]{Value: word == "true", IsSet: true, Pos: policy.Pos(locked.Value.Pos)}
	}
	return rules.Compile(p)
}

func (a *app) printDifference(total int, diff fleet.Difference) error {
	if a.json {
		return printJSON(a.out, struct {
			Version  int `json:"version"`
			Machines int `json:"machines"`
			fleet.Difference
		}{jsonVersion, total, diff}, true)
	}
	moved := map[string]bool{}
	changes := slices.Concat(diff.Changes, diff.Adjustments)
	for _, c := range changes {
		for _, name := range c.Machines {
			moved[name] = true
		}
	}
	headline := fmt.Sprintf("%d of %s would change", len(moved), counted(total-len(diff.Errors), "machine"))
	switch {
	case len(diff.Unsure) == 0:
	case len(moved) == 0:
		headline = "No change was found, but there may be some"
	default:
		headline += ", and more may"
	}
	a.out.line(bold(headline))
	for _, c := range changes {
		a.printChange(c)
	}
	for _, doubt := range diff.Unsure {
		a.out.line()
		a.out.line(yellow(policy.Diagnostic{Pos: doubt.Source, Message: doubt.Message}.Error()))
		a.printMachines(doubt.Machines)
	}
	a.warn(diff.Warnings...)
	return nil
}

func (a *app) printChange(c fleet.Change) {
	who := c.Request.String()
	onlyTheLibrary := len(c.Edits) == 1 && c.Edits[0].Setting == "library"
	if who == (policy.Request{}).String() && !onlyTheLibrary {
		who = "apps that no rule singles out"
	}
	switch c.OnBattery {
	case hw.Yes:
		who += ", on battery,"
	case hw.No:
		who += ", on mains,"
	}
	a.out.line()
	a.out.line(bold(who + " on " + counted(len(c.Machines), "machine")))
	if c.Old.GPU == c.New.GPU && c.Old.Backend == c.New.Backend {
		a.out.line(append([]span{text("  keeps ")}, outcomeTitle(c.New)...)...)
	} else {
		a.out.line(append([]span{text("  from ")}, outcomeTitle(c.Old)...)...)
		a.out.line(append([]span{text("  to   ")}, outcomeTitle(c.New)...)...)
	}
	if c.For != "" {
		a.out.line(text("  for " + c.For + ":"))
	}
	for _, edit := range c.Edits {
		a.out.line(yellow("  " + editText(edit)))
	}
	a.printMachines(c.Machines)
}

func editText(e rules.Edit) string {
	switch e.Setting + " " + e.New {
	case "steered true":
		return "is now steered, and no longer chooses for itself"
	case "steered false":
		return "is no longer steered, and chooses for itself"
	case "refused true":
		return "is now refused, since its GPU cannot be pinned and there is no fallback"
	case "refused false":
		return "is no longer refused"
	}
	return fmt.Sprintf("%s: from %s to %s", e.Setting, cmp.Or(e.Old, "none"), cmp.Or(e.New, "none"))
}
