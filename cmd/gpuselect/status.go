package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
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
driver and wakes no GPU. Only root can see all processes. Linux only.`,
		Args: cobra.NoArgs,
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
			if err == nil && exitCode && len(s.with(hw.No)) > 0 {
				return exitError{status: exitFailed}
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&exitCode, "exit-code", false, "exit with 1 if a program is shown to draw against the policy")
	return cmd
}

// A statusResult is a survey with its verdicts.
type statusResult struct {
	*usage.Survey
	machine *hw.Machine
	// judged has those that disagree first.
	judged   []judgedProcess
	warnings []string
	// unmatched has the names in the policy that a process nearly has.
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
	s.Survey, err = usage.Scan(cmp.Or(a.root, "/"), s.machine)
	if err != nil {
		return nil, err
	}
	judge, err := a.judge(ctx, p, program, s.machine)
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
	s.judged = slices.Concat(s.with(hw.No), s.with(hw.Unknown), s.with(hw.Yes))
	s.warnings, s.unmatched = []string{}, []unmatchedName{}
	for _, name := range judge.NearMisses(s.Processes) {
		s.warnings = append(s.warnings, missWarning(name, "no process with a GPU open"))
		s.unmatched = append(s.unmatched, unmatchedOf(name))
	}
	s.warnings = append(s.warnings, withoutMisses(judge.Warnings(), s.unmatched)...)
	if s.Unreadable > 0 {
		warning := counted(s.Unreadable, "process") + " could not be read, and may use a GPU"
		if os.Geteuid() != 0 && a.root == "" {
			warning += " (run as root to see all)"
		}
		s.warnings = append(s.warnings, warning)
	}
	return s, nil
}

// judge returns one that goes by the same rules as launchers do.
func (a *app) judge(
	ctx context.Context, p *policy.Policy, program *rules.Program, m *hw.Machine,
) (*usage.Judge, error) {
	judge := usage.NewJudge(program, m)
	parts := sync.OnceValue(func() desktop.Parts { return desktop.ReadParts(cmp.Or(a.root, "/")) })
	judge.IsDesktop = func(names ...string) bool { return parts().Of(names...) != "" }
	sel, err := selector.New(selector.WithPolicy(p), selector.WithMachine(m)) // which asks no display server
	judge.Launched = func(process *usage.Process) *rules.Candidate {
		start := &exec.Cmd{Args: slices.Clone(process.Args), Env: append([]string{}, process.Environ...)}
		l, err := sel.Prepare(ctx, start, process.Request(), selector.AsLauncher(), selector.Probing(false))
		if err != nil || !l.Steered {
			return nil // then the policy's own wish stands
		}
		return l.Candidate.Candidate
	}
	return judge, err
}

func (s *statusResult) with(agrees hw.Flag) []judgedProcess {
	return slices.DeleteFunc(slices.Clone(s.judged), func(p judgedProcess) bool { return p.Agrees != agrees })
}

type statusJSON struct {
	Version    int             `json:"version"`
	Warnings   []string        `json:"warnings"`
	Processes  []processJSON   `json:"processes"`
	Unreadable int             `json:"unreadable"`
	Vanished   int             `json:"vanished"`
	Unmatched  []unmatchedName `json:"unmatched"`
}

type processJSON struct {
	PID     int        `json:"pid"`
	App     string     `json:"app"`
	User    string     `json:"user"`
	GPUs    []string   `json:"gpus"`
	Open    []string   `json:"open"`
	Unknown []string   `json:"unknown"`
	Wanted  string     `json:"wanted"`
	Agrees  hw.Flag    `json:"agrees"`
	Rule    string     `json:"rule"`
	Source  policy.Pos `json:"source,omitzero"`
	Reason  string     `json:"reason,omitempty"`
	Cure    string     `json:"cure,omitempty"`
}

func (s *statusResult) json() statusJSON {
	j := statusJSON{jsonVersion, s.warnings, []processJSON{}, s.Unreadable, s.Vanished, s.unmatched}
	for _, p := range s.judged {
		open := p.GPUs(func(u usage.Use) bool { return u != usage.Draws })
		j.Processes = append(j.Processes, processJSON{
			p.PID, p.App, p.User, p.Drawn(), open, p.GPUs(usage.Use.IsUnknown),
			p.Wanted, p.Agrees, p.Rule, p.Source, p.Reason, p.Cure,
		})
	}
	return j
}

func (a *app) printStatus(s *statusResult) {
	against, unknown := s.with(hw.No), s.with(hw.Unknown)
	if len(s.judged) == 0 {
		a.out.line(text("No process was found with a GPU open."))
	} else {
		a.out.line(text(fmt.Sprintf("%s with a GPU open: %d against the policy, %d unknown, %d in agreement",
			counted(len(s.judged), "process"), len(against), len(unknown), len(s.with(hw.Yes)))))
	}
	a.out.section("Against the policy", reasonRows(against))
	for _, g := range s.machine.GPUs {
		var rows [][]span
		for _, p := range s.judged {
			if use := p.Uses[g.ID]; use != 0 {
				rows = append(rows, []span{
					text(strconv.Itoa(p.PID)), text(p.App), text(cmp.Or(p.User, "-")),
					verdictTitle(p.Agrees), useTitle(use, g.Driver),
				})
			}
		}
		if len(rows) == 0 {
			rows = [][]span{{dim("no process")}}
		}
		a.out.section(gpuTitle(g.ID, g.Name).text, rows)
	}
	a.out.section("Unknown", reasonRows(unknown))
	if s.Vanished > 0 {
		a.out.line()
		a.out.line(dim(counted(s.Vanished, "process") + " ended while being read."))
	}
	a.warn(s.warnings...)
}

func reasonRows(judged []judgedProcess) (rows [][]span) {
	for _, p := range judged {
		rows = append(rows, []span{text(strconv.Itoa(p.PID)), text(p.App), text(p.Reason)})
		if p.Cure != "" {
			rows = append(rows, []span{{}, {}, dim("cure: " + p.Cure)})
		}
	}
	return rows
}

func verdictTitle(agrees hw.Flag) span {
	return map[hw.Flag]span{hw.Yes: green("agrees"), hw.No: red("disagrees"), hw.Unknown: yellow("unknown")}[agrees]
}

func useTitle(use usage.Use, driver string) span {
	return map[usage.Use]span{
		usage.Draws:    text("draws"),
		usage.Holds:    dim("only holds it"),
		usage.Shares:   dim("only holds another process's descriptor"),
		usage.Asleep:   text("holds it; it sleeps, and asking " + driver + " would wake it"),
		usage.Computes: text("may compute on it through /dev/kfd, which no counter shows"),
		usage.Unknown:  text("holds it; " + driver + " gives no evidence of drawing"),
	}[use]
}
