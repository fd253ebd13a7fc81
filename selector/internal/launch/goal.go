package launch

import (
	"slices"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// A goal is one candidate for one start, with all that is known before anything
// is proposed. Nothing changes it.
type goal struct {
	start     *Start
	machine   *hw.Machine
	around    *surroundings.Surroundings
	candidate rules.Candidate
	gpu       *hw.GPU
	rivals    []*hw.GPU
	// inherited is the start's environment without what an outer gpuselect has set.
	inherited Environ
	// rule has the variables and arguments of the candidate's rule.
	rule edits
	// exclusive says that the program is to get no other GPU. Otherwise this one only comes first.
	exclusive bool
}

func (s *Start) goalFor(c rules.Candidate) *goal {
	g := &goal{
		start: s, machine: s.Machine, around: s.Surroundings(), candidate: c, gpu: c.GPU, rivals: Rivals(s.Machine, c.GPU),
		inherited: s.Outer.Before(s.Environ), rule: proposeRule(c),
	}
	firstHasFailed := c.GPU.ID != s.Decision.Candidates[0].GPU.ID
	g.exclusive = !s.ByLauncher || s.Firm || firstHasFailed || slices.ContainsFunc(g.rivals, g.isBarred)
	return g
}

// isBarred reports whether the policy keeps the program off a GPU, on some backend at least.
func (g *goal) isBarred(rival *hw.GPU) bool {
	theirs := g.start.backendsOf(rival)
	isMissing := func(b policy.Backend) bool { return !slices.Contains(theirs, b) }
	return slices.ContainsFunc(g.start.backendsOf(g.gpu), isMissing)
}

func (g *goal) isLinux() bool { return g.machine.Host.OS == hw.Linux }

func (g *goal) isChromium() bool { return g.start.Family == policy.FamilyChromium }

func (g *goal) has(traits program.Traits) bool { return g.start.Command.Traits.Has(traits) }

// isAsked reports whether this very GPU is wanted, and is no mere default.
func (g *goal) isAsked() bool { return g.candidate.Asked() && g.exclusive }

// mayHide reports whether other GPUs may be hidden. The drop-in needs them to fall back on.
func (g *goal) mayHide() bool { return g.exclusive && !g.usesDropIn() }

func (g *goal) usesDropIn() bool {
	return g.start.Family == policy.FamilyEGL && g.around.DropIn != "" && g.start.Handover != ""
}

// isOffloaded reports whether the GPU is most likely not the one that draws the desktop.
func (g *goal) isOffloaded() bool {
	if screenGPU(g.machine) == nil {
		return len(g.rivals) > 0
	}
	return !isScreenGPU(g.machine, g.gpu)
}

// desktopGPU returns the GPU that draws the desktop, or nil. Where there is no
// compositor to ask, it is taken to be the one with the screen.
func (g *goal) desktopGPU() *hw.GPU {
	switch compositor := g.around.Wayland; {
	case compositor.Node != "":
		hasNode := func(gpu *hw.GPU) bool { return gpu.RenderNode == compositor.Node || gpu.CardNode == compositor.Node }
		return find(append([]*hw.GPU{g.gpu}, g.rivals...), hasNode)
	case compositor.NodeUnknown:
		return nil
	}
	return screenGPU(g.machine)
}

// nvidiaMayTakeWindows reports whether NVIDIA's library, which GLVND tries first,
// may keep a window. On a desktop that another GPU draws, it passes.
func (g *goal) nvidiaMayTakeWindows() bool {
	desktop := g.desktopGPU()
	return g.nvidiaRival() != nil && (desktop == nil || onNVIDIA(desktop) || !g.around.HasDisplay())
}

func (g *goal) nvidiaRival() *hw.GPU { return find(g.rivals, onNVIDIA) }

// xOnNVIDIA says whether the program's X screen is drawn by NVIDIA's driver. If
// the server has not told, it is taken to be where NVIDIA's card has the monitor.
func (g *goal) xOnNVIDIA() hw.Flag {
	x, screen := g.around.X11, screenGPU(g.machine)
	switch {
	case x.Kind == surroundings.NoServer, !onNVIDIA(g.gpu) && g.nvidiaRival() == nil:
		return hw.No
	case x.OnNVIDIA != hw.Unknown:
		return x.OnNVIDIA
	case screen != nil && onNVIDIA(screen):
		return hw.Yes
	case g.around.Assumed:
		return hw.No
	}
	return hw.Unknown
}

// isAwakeAnyway reports whether a rival has a screen, or may draw the program's X screen.
func (g *goal) isAwakeAnyway(rival *hw.GPU) bool {
	return rival.DrivesScreen() || onNVIDIA(rival) && g.xOnNVIDIA() != hw.No
}

// isMesaOnNVIDIAsScreen reports whether the GPU cannot show the program's windows:
// there Mesa's OpenGL draws in software, and its Vulkan may not present at all.
func (g *goal) isMesaOnNVIDIAsScreen() bool { return onMesa(g.gpu) && g.xOnNVIDIA() == hw.Yes }

// An outcome is what a program gets in the end.
type outcome struct {
	env      Environ
	switches switches
}

// outcomeOf applies edits, and then the wrappers of the command line that results.
func (g *goal) outcomeOf(e edits) outcome {
	command := g.start.Command
	if len(e.args)+len(e.inner) > 0 {
		command = program.Parse(command.With(e.args, e.inner))
	}
	env := g.start.Environ.With(e.set, e.unset)
	if g.has(program.Forgetful) {
		env = nil
	}
	last := command.LastEnv()
	env = env.After(command.Env[:len(command.Env)-len(last)]).After(g.around.SandboxEnv).After(last)
	return outcome{env, command.Switches()}
}

// unsteered is the outcome with no edits but the rule's.
func (g *goal) unsteered() outcome {
	return g.outcomeOf(merge(g.start.Outer.undo(g.start.Environ), g.rule))
}
