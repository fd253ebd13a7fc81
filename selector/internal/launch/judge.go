package launch

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings"
)

// A Doubt says why a program may still take another GPU. The zero Doubt is none.
type Doubt struct {
	// Why includes what can be done about it.
	Why string
	// Refuse says that `fallback: none` does not allow the start: no setting
	// exists for this GPU. Any other doubt is a warning.
	Refuse bool
}

// Claims are the doubts about a start.
type Claims struct {
	// OpenGL is about windows. For a program that can have none, it is Offscreen.
	OpenGL, Vulkan Doubt
	// Offscreen is about EGL without a window: surfaceless, on a device, or on GBM.
	Offscreen Doubt
	// Overall is about the APIs that the program may use.
	Overall Doubt
}

func doubt(format string, args ...any) Doubt { return Doubt{Why: fmt.Sprintf(format, args...)} }

func doubtAll(d Doubt) Claims { return Claims{d, d, d, d} }

// hideCure works where no variable does.
const hideCure = "give the program only that card's device nodes (DeviceAllow= in its systemd unit)"

// judge says where an outcome draws. It does not know which edits were proposed.
func judge(g *goal, o outcome) Claims {
	if isSoftware(g.gpu) && len(g.rivals) == 0 {
		return Claims{}
	}
	if d := cmp.Or(doubtWrappers(g), doubtChromiumsSwitches(g, o), doubtChoices(g, o, drawing)); d.Why != "" {
		return doubtAll(d)
	}
	if !g.isLinux() {
		return judgeOffLinux(g, o)
	}
	forEGL := cmp.Or(doubtChoices(g, o, openGL), doubtGLDriver(g))
	c := Claims{
		OpenGL:    cmp.Or(forEGL, doubtOpenGL(g, o)),
		Offscreen: cmp.Or(forEGL, doubtOffscreen(g, o)),
		Vulkan:    cmp.Or(doubtChoices(g, o, vulkan), doubtVulkan(g, o)),
	}
	if g.isChromium() { // whose switches have told whether it makes windows
		c.Offscreen = c.OpenGL
	}
	c.Overall = weigh(g, o, c)
	return c
}

// weigh joins the doubts about the APIs that the program may use. Most programs
// choose theirs, whatever the backend.
func weigh(g *goal, o outcome, c Claims) Doubt {
	used := drawing
	switch {
	case g.isChromium() && o.switches.value("use-angle") == "vulkan":
		used = vulkan
	case g.isChromium() && strings.HasPrefix(o.switches.value("use-angle"), "swiftshader"):
		return Doubt{} // which is built in
	case g.isChromium(), g.usesDropIn():
		used = openGL
	}
	var why []string
	if c.OpenGL.Why != "" && used.has(openGL) {
		why = append(why, "on OpenGL, "+c.OpenGL.Why)
	}
	if c.Vulkan.Why != "" && used.has(vulkan) {
		why = append(why, "on Vulkan, "+c.Vulkan.Why)
	}
	if len(why) == 2 && c.OpenGL.Why == c.Vulkan.Why {
		why = []string{c.OpenGL.Why}
	}
	wanted := c.Vulkan
	if isOpenGL(g.firstAskedBackend()) || surroundings.IsWSL(g.gpu) {
		wanted = c.OpenGL
	}
	return Doubt{strings.Join(why, "; "), len(why) > 0 && wanted.Refuse && !g.usesDropIn()}
}

func doubtWrappers(g *goal) Doubt {
	command := g.start.Command
	switch {
	case g.has(program.Forgetful):
		name := command.Wrapper(program.Forgetful)
		return Doubt{Why: name + " clears the environment, and so drops the variables; put `gpuselect run` inside " + name}
	case g.has(program.NoGPU) && !isSoftware(g.gpu):
		return Doubt{Why: "the options of " + command.Wrapper(program.NoGPU) + " take the GPU away"}
	case hiddenChoice(g) != "":
		return Doubt{Why: "the arguments of " + command.Name + " have " + hiddenChoice(g) + ", which may win over the policy"}
	case g.has(program.Choosing):
		name := command.Wrapper(program.Choosing)
		return doubt("the command line has %s, which chooses a GPU and wins over the policy", name)
	}
	return Doubt{}
}

// hiddenChoice returns a word that may lead to another GPU, among the arguments
// of a wrapper or a shell that could not be followed. It returns "" if there is none.
func hiddenChoice(g *goal) string {
	if !program.IsWrapper(g.start.Command.Name) {
		return ""
	}
	for _, word := range g.start.Command.Words() {
		as := program.Parse([]string{word, "program"})
		conflicts := g.conflictsIn(append(Environ{word}, as.Env...))
		forDrawing := func(c choice) bool { return c.apis.has(drawing) }
		if as.Traits.Has(program.Choosing|program.Forgetful) || slices.ContainsFunc(conflicts, forDrawing) {
			return word
		}
	}
	return ""
}

// doubtChoices looks for a variable that leads all of some APIs away from the GPU.
func doubtChoices(g *goal, o outcome, all apis) Doubt {
	for _, c := range g.conflictsIn(o.env) {
		if c.apis&all == all {
			return Doubt{Why: g.originOfChoice(c) + deniedEnd(g, c)}
		}
	}
	return Doubt{}
}

// originOfChoice words who has made a choice that the policy did not.
func (g *goal) originOfChoice(c choice) string {
	switch entry := c.String(); {
	case slices.Contains(g.start.Command.Env, entry):
		return "the command line has " + entry + ", which wins over the policy"
	case slices.Contains(g.around.SandboxEnv, entry):
		return "the sandbox is set up with " + entry + ", which wins over the policy"
	case g.rule.set[c.name] == c.value:
		return "the env of " + g.candidate.Entry().Cite() + " has " + entry + ", which undoes its choice"
	default:
		return "the program inherits " + entry
	}
}

func (g *goal) originOfSwitch(arg string) string {
	if slices.Contains(g.start.Command.Switches(), arg) {
		return "the command line has " + arg + ", which wins over the policy"
	}
	return "the args of " + g.candidate.Entry().Cite() + " have " + arg + ", which undoes its choice"
}

// deniedEnd names a denied GPU that a choice may lead to, as the end of a sentence.
func deniedEnd(g *goal, c choice) string {
	for _, rival := range g.rivals {
		denial, _ := g.start.Decision.Denial(rival.ID)
		if denial != nil && c.allows(c.value, rival, g.machine) != hw.No {
			return ", and leads to " + rival.ID + ", which " + denial.Cite() + " denies"
		}
	}
	return ""
}
