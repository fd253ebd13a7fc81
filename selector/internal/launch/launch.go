// Package launch works out the variables and arguments that move another program
// to a GPU, and how far they can be trusted. It has three steps:
//
//  1. Package surroundings reads the display server and the installed drivers.
//  2. Each part in propose_*.go returns edits, and propose merges them.
//  3. The functions in judge_*.go look at the final variables and command line,
//     whoever has set them, and say why the program may still draw elsewhere.
//
// Only the first step touches the system. A GPU's rivals are the other usable
// hardware that a driver might take.
package launch

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// A Start is a program that is about to be started, and what was decided for it.
type Start struct {
	Machine  *hw.Machine
	Decision *rules.Decision
	// Backends are those that the request and the policy's defaults name.
	Backends []policy.Backend
	Command  program.Command
	// Environ is what the program would inherit.
	Environ Environ
	// Outer is what a gpuselect further out has done to Environ.
	Outer  Outer
	Family policy.Family
	// Surroundings is called only if the start is steered.
	Surroundings func() *surroundings.Surroundings
	// Handover is what the drop-in libEGL is to be told. Without it, the
	// drop-in is not used.
	Handover string

	// ByLauncher says that the user has not asked for gpuselect. A rule then
	// overrules a choice on the command line, and a default hides no GPU.
	ByLauncher bool
	// Firm says that the first candidate is more than a default, or than the user's own choice.
	Firm bool
}

// A Result is what a start becomes.
type Result struct {
	// Env holds the variables to set, and Unset names those to remove.
	Env   map[string]string
	Unset []string
	// Args are the words that are added to the command line, and Command is the
	// whole new line. Both are empty if nothing is added.
	Args, Command []string
	// ProbeEnviron is the environment that reaches the program, without the drop-in.
	ProbeEnviron Environ
	// UsesDropIn says that the drop-in libEGL is put in front of the program.
	UsesDropIn bool
	Claims
	Warnings []string

	// ours names the variables that a gpuselect further in may take back.
	ours []string
}

// Leave returns the result that changes nothing.
func (s *Start) Leave(c rules.Candidate) Result {
	result := Result{Env: map[string]string{}, ProbeEnviron: s.Environ}
	if c.GPU.Kind != hw.KindSoftware || len(Rivals(s.Machine, c.GPU)) > 0 {
		result.Claims = doubtAll(Doubt{Why: "the program is left to choose"})
	}
	return result
}

// Steer returns the result that starts the program on a candidate.
func (s *Start) Steer(c rules.Candidate) Result {
	g := s.goalFor(c)
	changes := propose(g)
	final := g.outcomeOf(changes)
	claims := judge(g, final)

	result := Result{
		Env: changes.set, Unset: changes.unset, Args: slices.Concat(changes.inner, changes.args),
		ProbeEnviron: final.env, UsesDropIn: changes.set[DropInRequest] != "",
		Claims: claims, Warnings: changes.warnings, ours: changes.ours,
	}
	if len(result.Args) > 0 {
		result.Command = s.Command.With(changes.args, changes.inner)
	}
	if result.UsesDropIn { // the probe does by itself what the drop-in will, and must not load it
		withoutDropIn := removeDropIn(final.env)
		result.ProbeEnviron = final.env.With(withoutDropIn.set, withoutDropIn.unset)
	}
	// Nobody has asked for a pin where a launcher only follows a default.
	if claims.Overall.Why != "" && g.exclusive {
		result.Warnings = slices.Insert(result.Warnings, 0, "cannot pin "+c.GPU.ID+": "+claims.Overall.Why)
	}
	if why := whyCardWakes(g, final); why != "" && claims.OpenGL.Why == "" { // a doubt has said more already
		result.Warnings = append(result.Warnings, why)
	}
	return result
}

// NeedsEvidence reports whether the result for the first candidate would gain
// from what only a driver knows of its GPU.
func (s *Start) NeedsEvidence() bool {
	if len(s.Decision.Candidates) == 0 || !s.Decision.Steers() {
		return false
	}
	first := s.Decision.Candidates[0]
	if first.GPU.Kind == hw.KindSoftware || first.GPU.Vulkan != hw.Unknown {
		return false
	}
	g := s.goalFor(first)
	templateLacksFact := len(g.rule.warnings) > 0
	hasLayer := g.around.Layer != "" || g.around.Drivers.MesaLayer
	onlyFiltersCanHide := g.isLinux() && g.exclusive && len(g.rivals) > 0 && !hasLayer
	return templateLacksFact || onlyFiltersCanHide || first.Backend == policy.BackendVulkan && wantsVulkan(g)
}
