package launch

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
)

// A choice is a variable of a chooser, with its value.
type choice struct {
	chooser
	value string
}

func (c choice) String() string { return c.name + "=" + c.value }

// choicesIn returns those of an environment. Outside Linux only ANGLE reads any.
func choicesIn(env Environ, m *hw.Machine) (choices []choice) {
	for _, entry := range env {
		name, value, _ := strings.Cut(entry, "=")
		chooser, ok := chooserOf(name)
		if !ok || m.Host.OS != hw.Linux && !strings.HasPrefix(name, "ANGLE_") {
			continue
		}
		choices = slices.DeleteFunc(choices, func(earlier choice) bool { return earlier.name == name })
		if value != "" {
			choices = append(choices, choice{chooser, value})
		}
	}
	return choices
}

// conflictsIn returns the choices of an environment that may lead away from the goal's GPU.
func (g *goal) conflictsIn(env Environ) []choice {
	return slices.DeleteFunc(choicesIn(env, g.machine), func(c choice) bool {
		allowed := c.allows(c.value, g.gpu, g.machine)
		return allowed == hw.Yes || allowed == hw.Unknown && len(g.rivals) == 0
	})
}

// deviceOptions are the options by which programs let their users name a Vulkan
// device: mpv's, Godot's, vkcube's, Blender's, Unity's and Unreal's.
const deviceOptions = "vulkan-device gpu-index gpu_number gpu-device force-device-index graphicsadapter"

// deviceOption returns the switch by which a program is told its Vulkan device, or "".
func (s switches) deviceOption() string {
	for _, arg := range s {
		if among(deviceOptions, switchName(arg)) {
			return arg
		}
	}
	return ""
}

// A UserChoice is what a program's variables and wrappers ask for by themselves,
// as prime-run and a desktop's "discrete graphics card" do.
type UserChoice struct {
	machine *hw.Machine
	choices []choice
}

// ChoiceOf reads the user's choice in an environment that no gpuselect has changed.
func ChoiceOf(m *hw.Machine, env Environ, command program.Command) UserChoice {
	software := hw.Software()
	hardware := Rivals(m, &software)
	// Only what rules a GPU out for drawing is a choice.
	choices := slices.DeleteFunc(choicesIn(env.After(command.Env), m), func(c choice) bool {
		rulesOut := func(g *hw.GPU) bool { return c.allows(c.value, g, m) == hw.No }
		return !c.apis.has(drawing) || !slices.ContainsFunc(hardware, rulesOut)
	})
	return UserChoice{m, choices}
}

// Against returns a variable of the choice that rules a GPU out, with its value, or "".
func (u UserChoice) Against(g *hw.GPU) string {
	for _, c := range u.choices {
		if c.allows(c.value, g, u.machine) == hw.No {
			return c.String()
		}
	}
	return ""
}

// IsMade reports whether there is a choice at all.
func (u UserChoice) IsMade() bool { return len(u.choices) > 0 }
