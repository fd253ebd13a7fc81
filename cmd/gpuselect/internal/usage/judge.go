package usage

import (
	"errors"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A Verdict says whether a process is where the policy wants it.
type Verdict struct {
	// Wanted is the ID of the GPU that the policy picks for it, if it picks one.
	Wanted string
	// Agrees is unknown where the evidence shows neither.
	Agrees hw.Flag
	// Rule and Source name the rule that picks Wanted, or the denial or rule
	// that the process breaks. Both are empty for the defaults.
	Rule   string
	Source policy.Pos
	// Reason explains all but agreement. Cure is what to do about it, if anything.
	Reason, Cure string

	denied bool // it draws on a denied GPU
}

func (v *Verdict) attributeTo(e *rules.Entry) {
	if e != nil {
		v.Rule, v.Source = e.Name(), e.Source()
	}
}

// A Judge compares processes with what one policy chooses on one machine.
type Judge struct {
	// Launched returns the candidate that a launcher would give a process, under its
	// own variables and arguments, or nil. It may itself be nil.
	Launched func(*Process) *rules.Candidate
	// IsDesktop reports whether a program with some names is one of the desktop's
	// own, which are steered only by a rule that names them. It may be nil.
	IsDesktop func(names ...string) bool

	program *rules.Program
	reach   *rules.Reach
	machine *hw.Machine
	facts   *rules.Facts
	// anyProgram serves the programs that no rule names, by the power that they ask for.
	anyProgram map[policy.Power]*taggedChoices
	tagTrials  int
	// choices is keyed by the request's text.
	choices  map[string]*requestChoices
	warnings []string
}

// NewJudge returns a Judge for a compiled policy.
func NewJudge(program *rules.Program, m *hw.Machine) *Judge {
	return &Judge{
		program: program, reach: program.Reach(hw.Linux), machine: m, facts: rules.FactsOf(m),
		anyProgram: map[policy.Power]*taggedChoices{}, choices: map[string]*requestChoices{},
	}
}

// Warnings returns the warnings of the decisions for the processes judged so far.
func (j *Judge) Warnings() []string { return append([]string{}, j.warnings...) }

// NearMisses returns the app names in the policy that match no process, but nearly match one.
func (j *Judge) NearMisses(processes []*Process) []rules.AppName {
	var requests []policy.Request
	for _, p := range processes {
		requests = append(requests, p.Request())
	}
	return slices.DeleteFunc(j.reach.Unmatched(requests), func(n rules.AppName) bool { return len(n.Near) == 0 })
}

// Verdict judges a process by what its launcher would decide if it started now.
func (j *Judge) Verdict(p *Process) (Verdict, error) {
	req := p.Request()
	all, err := j.choicesFor(req)
	if err != nil {
		return Verdict{}, err
	}
	adjust, isPart := j.adapterFor(p, all.untagged)
	v := j.compare(p, adjust(all.untagged))
	switch {
	case v.Agrees == hw.Unknown:
		return v, nil
	case len(all.missing) > 0 && !v.denied:
		v.Agrees, v.Reason = hw.Unknown, "the policy's choice depends on "+strings.Join(all.missing, ", and ")
		v.Cure = "run `gpuselect list --deep`, which learns that"
		return v, nil
	case v.Agrees == hw.No && isPart:
		v.Cure = "name it in a rule, since `gpuselect apply` leaves the desktop's own programs alone"
	}
	changesVerdict := func(choice policyChoice) bool { return j.compare(p, adjust(choice)).Agrees != v.Agrees }
	other, err := j.findTagged(all.tagged, req, changesVerdict)
	if errors.Is(err, errTooManyTags) {
		v.Agrees, v.Reason, v.Cure = hw.Unknown, err.Error(), ""
		return v, nil
	}
	if other != nil {
		v.Agrees, v.Cure = hw.Unknown, ""
		v.Reason = "it depends on whether it was started with --tag " + strings.Join(other.tags, ",") +
			", which cannot be seen"
	}
	return v, err
}

// adapterFor returns a function that adapts the policy's choice for a program to one process
// of it. A GPU that the user chose outranks the defaults. A part of the desktop that no rule
// names is not steered at all, and isPart reports that.
func (j *Judge) adapterFor(p *Process, untagged policyChoice) (adjust func(policyChoice) policyChoice, isPart bool) {
	req := p.Request()
	if untagged.gpu != "" || untagged.allowsNone || len(untagged.denials) > 0 {
		isPart = j.IsDesktop != nil && !j.reach.Names(req) && j.IsDesktop(append([]string{req.App}, req.Aliases...)...)
	}
	var launched *rules.Candidate
	if untagged.gpu != "" && !isPart && j.Launched != nil {
		launched = j.Launched(p)
	}
	return func(choice policyChoice) policyChoice {
		switch {
		case choice.gpu != untagged.gpu || choice.rule != untagged.rule: // a tag's rule has decided
		case isPart:
			choice.gpu, choice.rule, choice.allowsNone = "", nil, false
		case launched != nil && launched.GPU.ID != choice.gpu:
			choice.gpu, choice.rule, choice.isRequest = launched.GPU.ID, launched.Entry(), true
		}
		return choice
	}, isPart
}

func (j *Judge) compare(p *Process, choice policyChoice) Verdict {
	v := Verdict{Agrees: hw.Yes}
	drawn, unknown := p.Drawn(), p.GPUs(Use.IsUnknown)
	switch {
	case choice.gpu != "":
		v = j.compareWanted(p, choice)
	case !choice.allowsNone:
	case len(drawn) > 0:
		v = Verdict{
			Agrees: hw.No, Reason: "it draws on " + joinWithAnd(drawn) + ", but the policy allows it no GPU here",
			Cure: "end it, or change the policy; `gpuselect plan --explain` says why there is none",
		}
		v.attributeTo(choice.limit)
	case len(unknown) > 0:
		v = Verdict{Reason: "the policy allows it no GPU here, and " + noEvidence(unknown...)}
	}
	for _, d := range choice.denials {
		switch use := p.Uses[d.gpu]; {
		case use == Draws:
			v = Verdict{Wanted: v.Wanted, Agrees: hw.No, Cure: restartCure, denied: true}
			v.Reason = "it draws on " + d.gpu + ", which is " + d.reason
			v.attributeTo(d.entry)
			return v
		case use.IsUnknown() && v.Agrees == hw.Yes:
			v.Agrees, v.Reason = hw.Unknown, noEvidence(d.gpu)+", which is "+d.reason
		}
	}
	if p.computes && v.Agrees == hw.Yes {
		v.Agrees, v.Reason = hw.Unknown, "it computes through /dev/kfd, and the driver does not show on which GPU"
	}
	return v
}

const restartCure = "start it anew with `gpuselect run`, or as usual after `gpuselect apply`"

// compareWanted judges a process for which one GPU is wanted.
func (j *Judge) compareWanted(p *Process, choice policyChoice) Verdict {
	v := Verdict{Wanted: choice.gpu}
	v.attributeTo(choice.rule)
	wants := "the defaults want " + v.Wanted
	if choice.rule != nil {
		wants = choice.rule.Cite() + " wants " + v.Wanted
	} else if choice.isRequest {
		wants = "its own variables or arguments ask for " + v.Wanted
	}
	others := slices.DeleteFunc(p.Drawn(), func(id string) bool { return id == v.Wanted })
	unknown, drawsOnWanted := p.GPUs(Use.IsUnknown), p.Uses[v.Wanted] == Draws
	isOtherWithoutScreen := func(g hw.GPU) bool { return slices.Contains(others, g.ID) && !g.DrivesScreen() }
	switch {
	case len(others) > 0 && (!drawsOnWanted || slices.ContainsFunc(j.machine.GPUs, isOtherWithoutScreen)):
		v.Agrees, v.Reason, v.Cure = hw.No, "it draws on "+joinWithAnd(others)+", but "+wants, restartCure
	case len(others) > 0:
		v.Reason = wants + "; it also works on " + joinWithAnd(others) + ", perhaps only to reach the screen"
	case drawsOnWanted, v.Wanted == hw.SoftwareID && len(unknown) == 0:
		v.Agrees = hw.Yes
	case len(unknown) == 0:
		v.Reason = wants + "; it has drawn on no GPU, so it is idle or draws in software"
	case p.Uses[v.Wanted] == 0 && v.Wanted != hw.SoftwareID:
		v.Reason = wants + ", which it has not opened; " + noEvidence(unknown...)
	default:
		v.Reason = wants + "; " + noEvidence(unknown...)
	}
	return v
}

func noEvidence(gpus ...string) string {
	return "nothing shows whether it draws on " + joinWithAnd(gpus)
}

func joinWithAnd(gpus []string) string { return strings.Join(gpus, " and ") }
