package fleet

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/shell"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector"
)

// A sampleStart is one kind of start, such as Chromium on Wayland. A launch treats each kind
// differently.
type sampleStart struct {
	// title is empty for the plainest.
	title   string
	command []string
	environ []string
	options []selector.LaunchOption
}

var (
	onX11      = []string{"DISPLAY=:0"}
	onWayland  = []string{"DISPLAY=:0", "WAYLAND_DISPLAY=wayland-0"}
	asLauncher = []selector.LaunchOption{selector.AsLauncher()}

	samples = []sampleStart{
		{"", []string{"program"}, onX11, nil},
		{"Chromium", []string{"chromium"}, onX11, nil},
		{"a start on Wayland", []string{"program"}, onWayland, nil},
		{"Chromium on Wayland", []string{"chromium"}, onWayland, nil},
		{"a start without a display server", []string{"program"}, []string{}, nil},
		{"headless Chromium", []string{"chromium", "--headless"}, []string{}, nil},
		{"a start through a launcher", []string{"program"}, onX11, asLauncher},
		{"Chromium through a launcher", []string{"chromium"}, onWayland, asLauncher},
	}
)

// samplesOn adds, for each GPU of a machine, a click for which the user has chosen it.
func samplesOn(m *hw.Machine) []sampleStart {
	all := slices.Clone(samples)
	for _, g := range m.GPUs {
		if g.Address != "" && g.Unusable == "" && m.Host.OS == hw.Linux {
			choice := "DRI_PRIME=pci-" + strings.NewReplacer(":", "_", ".", "_").Replace(g.Address)
			environ := append(slices.Clip(onX11), choice)
			all = append(all, sampleStart{"a user who chooses " + g.ID, []string{"program"}, environ, asLauncher})
		}
	}
	return all
}

// steeredVariable is the variable in which a launch notes what it has done.
const steeredVariable = "GPUSELECT_STEERED"

// A startResult is what a sample gets, worded for people.
type startResult struct {
	refused              bool
	gpu, backend         string
	variables, arguments []string
}

func (s sampleStart) prepare(sel *selector.Selector, req policy.Request) (startResult, error) {
	cmd := &exec.Cmd{Args: slices.Clone(s.command), Env: slices.Clone(s.environ)}
	l, err := sel.Prepare(context.Background(), cmd, req, append(slices.Clip(s.options), selector.Probing(false))...)
	if errors.Is(err, selector.ErrUnpinned) || errors.Is(err, selector.ErrNoGPU) {
		return startResult{refused: true}, nil
	}
	if err != nil {
		return startResult{}, err
	}
	var got startResult
	delete(l.Env, steeredVariable)
	for _, name := range slices.Sorted(maps.Keys(l.Env)) {
		got.variables = append(got.variables, name+"="+shell.Word(l.Env[name]))
	}
	for _, arg := range l.Args {
		got.arguments = append(got.arguments, shell.Word(arg))
	}
	if l.Steered {
		got.gpu, got.backend = l.Candidate.GPU.ID, string(l.Candidate.Backend)
	}
	return got, nil
}

func (before startResult) editsTo(after startResult) (edits []rules.Edit) {
	add := func(setting, a, b string) {
		if a != b {
			edits = append(edits, rules.Edit{Setting: setting, Old: a, New: b})
		}
	}
	add("refused", strconv.FormatBool(before.refused), strconv.FormatBool(after.refused))
	if !before.refused && !after.refused {
		add("gpu", before.gpu, after.gpu)
		add("backend", before.backend, after.backend)
		add("variables", wordsNotIn(before.variables, after.variables), wordsNotIn(after.variables, before.variables))
		add("arguments", strings.Join(before.arguments, " "), strings.Join(after.arguments, " "))
	}
	return edits
}

// wordsNotIn joins the words that are not among others.
func wordsNotIn(words, others []string) string {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return slices.Contains(others, word) })
	return strings.Join(words, " ")
}

// confirm finds out whether a possible move is real, by preparing each sample start under both
// policies. It returns the edits and the title of the first sample that changes.
func confirm(m *hw.Machine, move rules.Move) (edits []rules.Edit, title string, err error) {
	before, after := move.Policies()
	for _, vulkan := range vulkanStates(move.New.GPU) {
		with := *m
		with.Host.OnBattery = cmp.Or(move.OnBattery, m.Host.OnBattery)
		with.GPUs = slices.Clone(m.GPUs)
		if i := slices.IndexFunc(m.GPUs, func(g hw.GPU) bool { return g.ID == move.New.GPU.ID }); i >= 0 {
			with.GPUs[i].Vulkan = vulkan.flag
		}
		edits, title, err = firstChange(&with, [2]*policy.Policy{before, after}, move.Request)
		if edits != nil && vulkan.clause != "" {
			title = cmp.Or(title, "a start") + ", " + vulkan.clause
		}
		if edits != nil || err != nil {
			break
		}
	}
	return edits, title, err
}

type vulkanState struct {
	flag   hw.Flag
	clause string
}

// vulkanStates returns what is known of a GPU's Vulkan, and then what a start may yet learn.
func vulkanStates(g *hw.GPU) []vulkanState {
	if g.Vulkan != hw.Unknown || g.Kind == hw.KindSoftware {
		return []vulkanState{{g.Vulkan, ""}}
	}
	return []vulkanState{{hw.Unknown, ""}, {hw.Yes, "if the GPU has Vulkan"}, {hw.No, "if the GPU has no Vulkan"}}
}

func firstChange(m *hw.Machine, policies [2]*policy.Policy, req policy.Request) ([]rules.Edit, string, error) {
	var selectors [2]*selector.Selector
	for side, p := range policies {
		sel, err := selector.New(selector.WithPolicy(p), selector.WithMachine(m))
		if err != nil {
			return nil, "", err
		}
		selectors[side] = sel
	}
	for _, s := range samplesOn(m) {
		before, beforeErr := s.prepare(selectors[0], req)
		after, afterErr := s.prepare(selectors[1], req)
		if edits, err := before.editsTo(after), cmp.Or(beforeErr, afterErr); edits != nil || err != nil {
			return edits, s.title, err
		}
	}
	return nil, "", nil
}
