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

func (v *Verdict) blame(e *rules.Entry) {
	if e != nil {
		v.Rule, v.Source = e.Name(), e.Source()
	}
}

// A Judge holds processes against one policy on one machine.
type Judge struct {
	// Launched returns the candidate that a launcher would give a process, under its
	// own variables and arguments, or nil. It may itself be nil.
	Launched func(*Process) *rules.Candidate
	// IsDesktop reports whether a program with some names is one of the desktop's
	// own, which only a rule that names it has a wish for. It may be nil.
	IsDesktop func(names ...string) bool

	program *rules.Program
	reach   *rules.Reach
	machine *hw.Machine
	facts   *rules.Facts
	// anyProgram is for those that no rule names, by the power that they ask for.
	anyProgram map[policy.Power]*taggedWishes
	tagTrials  int
	// wishes is keyed by the request's text.
	wishes   map[string]*wishes
	warnings []string
}

// NewJudge returns a Judge for a compiled policy.
func NewJudge(program *rules.Program, m *hw.Machine) *Judge {
	return &Judge{
		program: program, reach: program.Reach(hw.Linux), machine: m, facts: rules.FactsOf(m),
		anyProgram: map[policy.Power]*taggedWishes{}, wishes: map[string]*wishes{},
	}
}

// Warnings say where the policy could not have what it wanted most, for the
// processes judged so far.
func (j *Judge) Warnings() []string { return append([]string{}, j.warnings...) }

// NearMisses returns the names in the policy that no process has, and one nearly has.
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
	all, err := j.wishesFor(req)
	if err != nil {
		return Verdict{}, err
	}
	adjust, isPart := j.asAtItsStart(p, all.untagged)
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
	other, err := j.findTagged(all.tagged, req, func(w wish) bool { return j.compare(p, adjust(w)).Agrees != v.Agrees })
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

// asAtItsStart returns what turns the policy's wish for a program into that for one
// start of it. A choice of the user's outranks the defaults, and a part of the
// desktop that no rule names is not steered at all.
func (j *Judge) asAtItsStart(p *Process, untagged wish) (adjust func(wish) wish, isPart bool) {
	req := p.Request()
	if untagged.gpu != "" || untagged.allowsNone || len(untagged.denials) > 0 {
		isPart = j.IsDesktop != nil && !j.reach.Names(req) && j.IsDesktop(append([]string{req.App}, req.Aliases...)...)
	}
	var launched *rules.Candidate
	if untagged.gpu != "" && !isPart && j.Launched != nil {
		launched = j.Launched(p)
	}
	return func(w wish) wish {
		switch {
		case w.gpu != untagged.gpu || w.rule != untagged.rule: // a tag's rule has decided
		case isPart:
			w.gpu, w.rule, w.allowsNone = "", nil, false
		case launched != nil && launched.GPU.ID != w.gpu:
			w.gpu, w.rule, w.isRequest = launched.GPU.ID, launched.Entry(), true
		}
		return w
	}, isPart
}

func (j *Judge) compare(p *Process, w wish) Verdict {
	v := Verdict{Agrees: hw.Yes}
	drawn, unknown := p.Drawn(), p.GPUs(Use.IsUnknown)
	switch {
	case w.gpu != "":
		v = j.compareWanted(p, w)
	case !w.allowsNone:
	case len(drawn) > 0:
		v = Verdict{
			Agrees: hw.No, Reason: "it draws on " + and(drawn) + ", but the policy allows it no GPU here",
			Cure: "end it, or change the policy; `gpuselect plan --explain` says why there is none",
		}
		v.blame(w.limit)
	case len(unknown) > 0:
		v = Verdict{Reason: "the policy allows it no GPU here, and " + noEvidence(unknown...)}
	}
	for _, d := range w.denials {
		switch use := p.Uses[d.gpu]; {
		case use == Draws:
			v = Verdict{Wanted: v.Wanted, Agrees: hw.No, Cure: restart, denied: true}
			v.Reason = "it draws on " + d.gpu + ", which is " + d.reason
			v.blame(d.entry)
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

const restart = "start it anew with `gpuselect run`, or as usual after `gpuselect apply`"

// compareWanted judges a process for which one GPU is wanted.
func (j *Judge) compareWanted(p *Process, w wish) Verdict {
	v := Verdict{Wanted: w.gpu}
	v.blame(w.rule)
	wants := "the defaults want " + v.Wanted
	if w.rule != nil {
		wants = w.rule.Cite() + " wants " + v.Wanted
	} else if w.isRequest {
		wants = "its own variables or arguments ask for " + v.Wanted
	}
	others := slices.DeleteFunc(p.Drawn(), func(id string) bool { return id == v.Wanted })
	unknown, there := p.GPUs(Use.IsUnknown), p.Uses[v.Wanted] == Draws
	screenless := func(g hw.GPU) bool { return slices.Contains(others, g.ID) && !g.DrivesScreen() }
	switch {
	case len(others) > 0 && (!there || slices.ContainsFunc(j.machine.GPUs, screenless)):
		v.Agrees, v.Reason, v.Cure = hw.No, "it draws on "+and(others)+", but "+wants, restart
	case len(others) > 0:
		v.Reason = wants + "; it also works on " + and(others) + ", perhaps only to reach the screen"
	case there, v.Wanted == hw.SoftwareID && len(unknown) == 0:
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

func noEvidence(gpus ...string) string { return "nothing shows whether it draws on " + and(gpus) }

func and(gpus []string) string { return strings.Join(gpus, " and ") }
