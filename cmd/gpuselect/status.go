package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/desktop"
	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/usage"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector"
)

func (a *app) statusCommand() *cobra.Command {
	var exitCode bool
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show which programs use which GPU, and whether the policy agrees",
		Long: `Show which programs use which GPU now, and whether the policy agrees. It loads no
driver and wakes no GPU. It works only on Linux, and only root can see all processes.`,
		Example: "  sudo gpuselect status",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := a.status(cmd.Context())
			if err != nil {
				return err
			}
			if a.json {
				err = printJSON(a.out, s.json(), true)
			} else {
				a.printStatus(s)
			}
			if err == nil && exitCode && len(s.withVerdict(hw.No)) > 0 {
				return exitError{status: exitFailed}
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&exitCode, "exit-code", false, "exit with 1 if a program draws on a GPU against the policy")
	return cmd
}

// A statusResult holds the processes that have a GPU open, with a verdict on each.
type statusResult struct {
	*usage.Result
	machine *hw.Machine
	// judged starts with the processes that disagree with the policy.
	judged   []judgedProcess
	warnings []string
	// unmatched holds the app names in the policy that match no process, but nearly match one.
	unmatched []unmatchedName
}

type judgedProcess struct {
	*usage.Process
	usage.Verdict
}

func (a *app) status(ctx context.Context) (*statusResult, error) {
	switch {
	case runtime.GOOS != "linux":
		return nil, errors.New("status is not available on " + runtime.GOOS + ": it reads Linux's proc")
	case a.machine != "":
		return nil, errors.New("status cannot use --machine: a snapshot has no processes (use --root)")
	}
	p, program, err := compile(a.loader())
	if err != nil {
		return nil, err
	}
	s := new(statusResult)
	s.machine, err = a.discover()
	if err != nil {
		return nil, err
	}
	s.Result, err = usage.Scan(cmp.Or(a.root, "/"), s.machine)
	if err != nil {
		return nil, err
	}
	judge, err := a.newJudge(ctx, p, program, s.machine)
	if err != nil {
		return nil, err
	}
	for _, process := range s.Processes {
		verdict, err := judge.Verdict(process)
		if err != nil {
			return nil, err
		}
		s.judged = append(s.judged, judgedProcess{process, verdict})
	}
	s.judged = slices.Concat(s.withVerdict(hw.No), s.withVerdict(hw.Unknown), s.withVerdict(hw.Yes))
	s.addWarnings(judge, a.root == "")
	return s, nil
}

// addWarnings warns of near misses, of what the policy could not get, and of unreadable processes.
func (s *statusResult) addWarnings(judge *usage.Judge, isThisMachine bool) {
	s.warnings, s.unmatched = []string{}, []unmatchedName{}
	for _, name := range judge.NearMisses(s.Processes) {
		s.warnings = append(s.warnings, unmatchedWarning(name, "no process with a GPU open"))
		s.unmatched = append(s.unmatched, unmatchedOf(name))
	}
	s.warnings = append(s.warnings, withoutUnmatched(judge.Warnings(), s.unmatched)...)
	if s.Unreadable > 0 {
		warning := counted(s.Unreadable, "process") + " could not be read, and may use a GPU"
		if os.Geteuid() != 0 && isThisMachine {
			warning += " (run as root to see all)"
		}
		s.warnings = append(s.warnings, warning)
	}
}

// newJudge returns a Judge that decides as a launcher would.
func (a *app) newJudge(
	ctx context.Context, p *policy.Policy, program *rules.Program, m *hw.Machine,
) (*usage.Judge, error) {
	judge := usage.NewJudge(program, m)
	parts := sync.OnceValue(func() desktop.Parts { return desktop.ReadParts(cmp.Or(a.root, "/")) })
	judge.IsDesktop = func(names ...string) bool { return parts().Of(names...) != "" }
	sel, err := selector.New(selector.WithPolicy(p), selector.WithMachine(m)) // this asks no display server
	judge.Launched = func(process *usage.Process) *rules.Candidate {
		start := &exec.Cmd{Args: slices.Clone(process.Args), Env: append([]string{}, process.Environ...)}
		l, err := sel.Prepare(ctx, start, process.Request(), selector.AsLauncher(), selector.Probing(false))
		if err != nil || !l.Steered {
			return nil // the Judge then uses the policy's first candidate
		}
		return l.Candidate.Candidate
	}
	return judge, err
}

func (s *statusResult) withVerdict(agrees hw.Flag) []judgedProcess {
	return slices.DeleteFunc(slices.Clone(s.judged), func(p judgedProcess) bool { return p.Agrees != agrees })
}
