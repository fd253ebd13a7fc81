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
	switch c := l.Candidate; {
	case !l.Steered:
		a.err.line(text("gpuselect: the program is left to choose its GPU"))
	case l.Pinned:
		a.err.line(text("gpuselect: using "), gpuTitle(c.GPU.ID, c.GPU.Name), text(" on "+backendTitle(c)))
	default:
		a.err.line(text("gpuselect: the policy's choice is "), gpuTitle(c.GPU.ID, c.GPU.Name),
			text(" on "+backendTitle(c)+", but the program may draw elsewhere"))
	}
	_ = a.err.flush() // the program starts regardless
}

func (a *app) printLaunch(l preparedLaunch, command []string) error {
	if a.json {
		return printJSON(a.out, a.launchJSON(l.Launch, command), true)
	}
	denied, err := deniedRows(l)
	if err != nil {
		return err
	}
	var set, unset [][]span
	if l.Steered {
		a.printChoice(l.Candidate)
		a.out.section("Denied", denied)
		a.out.section("Pins", pinRows(l.Launch))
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
	if l.Steered && a.machine != "" {
		a.out.section("Assumes", [][]span{{text("a desktop with the usual drivers, which a snapshot does not show")}})
	}
	a.out.section("Sets", set)
	a.out.section("Clears", unset)
	a.out.section("Runs", [][]span{{text(strings.Join(words, " "))}})
	a.warn(l.Warnings...)
	return nil
}

// deniedRows returns each GPU that is denied to the program, with its denial. Whether the
// program is kept off it is for the pins to say.
func deniedRows(l preparedLaunch) (rows [][]span, err error) {
	plan, err := l.selector.Plan(l.request)
	if err != nil {
		return nil, err
	}
	for _, denial := range plan.Explain().Deny {
		for _, verdict := range denial.GPUs {
			if !verdict.Accepted {
				rows = append(rows, []span{text(verdict.GPU), text(verdict.Reason)})
			}
		}
	}
	return rows, nil
}

// pinRows says for each graphics API whether the program is held to the chosen GPU.
func pinRows(l *selector.Launch) [][]span {
	row := func(api string, pin selector.Pin) []span {
		// Launch.Pinned covers OpenGL and Vulkan, except one that the program is known not to use.
		if l.Pinned && !pin.Pinned {
			return []span{text(api), dim("not used by this program")}
		}
		return pinRow(api, pin)
	}
	rows := [][]span{row("OpenGL", l.OpenGL), row("Vulkan", l.Vulkan)}
	if l.Offscreen != l.OpenGL {
		rows = append(rows, pinRow("offscreen EGL", l.Offscreen))
	}
	return rows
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
