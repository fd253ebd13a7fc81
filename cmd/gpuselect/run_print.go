package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/shell"
	"github.com/gpuselect/gpuselect/selector"
)

// warnOfLaunch prints a launch's warnings, and then the GPU that it uses, so that a service's
// journal has both. It prints nothing if there is no warning.
func (a *app) warnOfLaunch(l *selector.Launch) {
	if len(l.Warnings) == 0 {
		return
	}
	a.warn(l.Warnings...)
	if l.Steered {
		c := l.Candidate
		a.err.line(text("gpuselect: using "), gpuTitle(c.GPU.ID, c.GPU.Name), text(" on "+backendTitle(c)))
	} else {
		a.err.line(text("gpuselect: the program is left to choose its GPU"))
	}
	_ = a.err.flush() // the program starts regardless
}

func (a *app) printLaunch(l *selector.Launch, command []string) error {
	if a.json {
		return printJSON(a.out, a.launchJSON(l, command), true)
	}
	var pins, set, unset [][]span
	if l.Steered {
		a.printChoice(l.Candidate)
		pins = [][]span{pinRow("OpenGL", l.OpenGL), pinRow("Vulkan", l.Vulkan)}
		if l.Offscreen != l.OpenGL {
			pins = append(pins, pinRow("offscreen EGL", l.Offscreen))
		}
	} else {
		a.out.line(text("Nothing is changed: no rule, denial, default or request applies to this program."))
	}
	for _, name := range slices.Sorted(maps.Keys(l.Env)) {
		set = append(set, []span{text(name + "=" + shell.Word(l.Env[name]))})
	}
	for _, name := range l.Unset {
		unset = append(unset, []span{text(name)})
	}
	words := make([]string, len(command))
	for i, arg := range command {
		words[i] = shell.Word(arg)
	}
	a.out.section("Pins", pins)
	if l.Steered && a.machine != "" {
		a.out.section("Assumes", [][]span{{text("a desktop with the usual drivers, which a snapshot does not show")}})
	}
	a.out.section("Sets", set)
	a.out.section("Clears", unset)
	a.out.section("Runs", [][]span{{text(strings.Join(words, " "))}})
	a.warn(l.Warnings...)
	return nil
}

func pinRow(api string, pin selector.Pin) []span {
	if pin.Pinned {
		return []span{text(api), text("pinned")}
	}
	return []span{text(api), yellow("not pinned: " + pin.Reason)}
}

// launchJSON is the result of env and of run --dry-run.
type launchJSON struct {
	choiceJSON
	Steered   bool              `json:"steered"`
	Pinned    bool              `json:"pinned"`
	OpenGL    selector.Pin      `json:"opengl"`
	Vulkan    selector.Pin      `json:"vulkan"`
	Offscreen selector.Pin      `json:"offscreen"`
	Assumed   bool              `json:"assumed"`
	Env       map[string]string `json:"env"`
	Unset     []string          `json:"unset"`
	Args      []string          `json:"args"`
	Command   []string          `json:"command,omitempty"`
}

func (a *app) launchJSON(l *selector.Launch, command []string) launchJSON {
	return launchJSON{
		choiceJSON: jsonOf(l.Choice),
		Steered:    l.Steered,
		Pinned:     l.Pinned,
		OpenGL:     l.OpenGL,
		Vulkan:     l.Vulkan,
		Offscreen:  l.Offscreen,
		Assumed:    a.machine != "",
		Env:        l.Env,
		Unset:      append([]string{}, l.Unset...), // never null
		Args:       append([]string{}, l.Args...),
		Command:    command,
	}
}
