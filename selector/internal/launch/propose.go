package launch

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// A part proposes the edits for one driver or one kind of program.
type part struct {
	// apis are those that it steers. It is left out where somebody else chooses for one of them.
	apis    apis
	propose func(*goal) edits
}

var (
	linuxParts = []part{
		{openGL, proposeMesa},
		{openGL, proposeNVIDIA},
		{openGL, proposeWSL},
		{openGL, proposeVirtualGL},
		{vulkan, proposeVulkan},
	}
	programParts = []part{
		{openGL, proposeDropIn},
		{drawing, proposeANGLE},
		{drawing, proposeChromium},
	}
)

// propose returns all the edits for a goal. This is the only place that merges them.
func propose(g *goal) edits {
	ours := proposeOurs(g)
	ours.ours = ours.names()
	for _, c := range choicesIn(g.rule.assignments(), g.machine) {
		ours.ours = append(ours.ours, c.name)
	}
	all := merge(g.start.Outer.undo(g.start.Environ), placeInside(g, ours), g.rule)

	kept, warnings := all.args.yieldTo(g.start.Command.Switches())
	all.args, all.warnings = kept, append(all.warnings, warnings...)
	all.unset = slices.DeleteFunc(all.unset, func(name string) bool {
		_, present := g.start.Environ.lookup(name)
		return !present
	})
	return all
}

// proposeOurs returns the edits that gpuselect makes of its own accord.
func proposeOurs(g *goal) edits {
	if isSoftware(g.gpu) && len(g.rivals) == 0 && !g.candidate.Asked() && !g.usesDropIn() {
		return edits{} // programs find their own way of doing without a GPU, and a faster one
	}
	yielded := yieldedAPIs(g)
	sum := proposeCleanup(g, yielded)
	parts := programParts
	if g.isLinux() && (g.exclusive || !ChoiceOf(g.machine, g.inherited, g.start.Command).IsMade()) {
		parts = slices.Concat(linuxParts, programParts)
	}
	for _, p := range parts {
		if p.apis.has(yielded) {
			continue
		}
		e := p.propose(g)
		// Half of NVIDIA's variables, for one, are worse than none.
		if i := slices.IndexFunc(g.start.Command.Env, e.sets); i >= 0 {
			e = warning("the command line removes %s", g.start.Command.Env[i])
		}
		sum = merge(sum, e)
	}
	return sum
}

// overrules reports whether the policy wins over the command line.
func (g *goal) overrules() bool {
	return g.start.ByLauncher && g.exclusive && !g.has(program.Forgetful)
}

// yieldedAPIs returns those for which the command line, the sandbox or the rule
// itself leads to another GPU. Such a choice comes after our variables, and the two
// together could leave the program with no device.
func yieldedAPIs(g *goal) (yielded apis) {
	command := g.start.Command
	typed := slices.Concat(g.rule.args, command.Switches())
	switchedToSoftware := g.isChromium() && !isSoftware(g.gpu) && typed.chromiumSoftware() != ""
	if g.has(program.Forgetful|program.Choosing) || switchedToSoftware {
		return drawing
	}
	later := command.Env
	if g.overrules() {
		later = command.LastEnv()
	} else if typed.deviceOption() != "" && len(g.rivals) > 0 {
		yielded = vulkan
	}
	for _, c := range g.conflictsIn(g.rule.assignments().After(g.around.SandboxEnv).After(later)) {
		yielded |= c.apis
	}
	return yielded
}

// proposeCleanup removes the inherited variables that lead away from the GPU.
func proposeCleanup(g *goal, yielded apis) (e edits) {
	if !g.exclusive {
		return e
	}
	for _, c := range g.conflictsIn(g.inherited) {
		if c.apis&^yielded != 0 && c.name != virtualGLCard {
			e.unset = append(e.unset, c.name)
		}
	}
	if g.isLinux() && !yielded.has(vulkan) {
		// These go with a choice, and make none themselves.
		for _, name := range []string{mesaForce, layerSwitch, nvidiaNoLayer} {
			if g.inherited.Get(name) != "" {
				e.unset = append(e.unset, name)
			}
		}
	}
	if option := switches(g.start.Command.Switches()).deviceOption(); option != "" && g.overrules() && len(g.rivals) > 0 {
		e = merge(e, warning("the policy shows the program only %s, whatever %s names", g.gpu.ID, option))
	}
	return e
}

// placeInside moves variables into an env(1) inside the wrappers, where one of
// those must not get them or would overwrite them. A compositor has to stay on the
// screen's GPU: gamescope opens the card of its Vulkan device, and wlroots refuses software.
func placeInside(g *goal, e edits) edits {
	var overruled []choice
	if g.overrules() {
		typed := g.start.Command.Env
		overruled = g.conflictsIn(Environ(nil).After(typed[:len(typed)-len(g.start.Command.LastEnv())]))
	}
	forCompositor := g.has(program.OnWayland|program.OnX11) && g.isOffloaded()
	if len(overruled) == 0 && !forCompositor {
		return e
	}
	for _, c := range overruled {
		if !e.sets(c.name) {
			e.inner = append(e.inner, "-u", c.name)
		}
	}
	for _, assignment := range e.assignments() {
		name, _, _ := strings.Cut(assignment, "=")
		_, typed := Environ(g.start.Command.Env).lookup(name)
		isOverruled := slices.ContainsFunc(overruled, func(c choice) bool { return c.name == name })
		if !g.rule.sets(name) && (!typed || isOverruled) {
			e.inner = append(e.inner, assignment)
		}
	}
	if forCompositor {
		e.set = nil
	}
	return e
}

// proposeRule returns the rule's own variables and arguments, which win over ours.
func proposeRule(c rules.Candidate) edits {
	e := setting()
	if c.Rule == nil {
		return e
	}
	expand := func(what string, t policy.Text) (string, bool) {
		value, err := c.Expand(t.Value)
		if err != nil {
			problem := policy.Diagnostic{Pos: t.Pos, Message: what + " is left out: " + err.Error()}
			e = merge(e, warning("%v", problem))
		}
		return value, err == nil
	}
	for _, v := range c.Rule.Env {
		if value, ok := expand(v.Name, v.Value); ok {
			e.set[v.Name] = value
		}
	}
	for _, arg := range c.Rule.Args {
		if value, ok := expand(arg.Value, arg); ok {
			e.args = append(e.args, value)
		}
	}
	return e
}
