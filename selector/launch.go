package selector

import (
	"context"
	"errors"
	"os/exec"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector/internal/launch"
)

// ErrUnpinned says that no setting can hold another program to the chosen GPU,
// and that the policy, with `fallback: none`, allows no other.
var ErrUnpinned = errors.New("no setting can pin the GPU")

// A Launch is what [Selector.Prepare] has changed in a command.
type Launch struct {
	Choice
	// Env holds the variables that were set. The command also gets
	// GPUSELECT_STEERED, which lets a gpuselect further in tell them from the user's.
	Env map[string]string
	// Unset names the inherited variables that were removed.
	Unset []string
	// Args are the arguments that were added. Variables that must pass by a
	// compositor, as in `cage -- app`, are among them and not in Env.
	Args []string
	// Pinned says whether the program is held to the candidate's GPU. If not,
	// the warnings say what an admin can do.
	Pinned bool
	// OpenGL and Vulkan say so for each API. Pinned covers both, unless it is
	// known which one the program uses. Where the program can have windows,
	// OpenGL is about those.
	OpenGL, Vulkan Pin
	// Offscreen says so for EGL without a window: surfaceless, on a device or on GBM.
	Offscreen Pin
	// Steered is false if nothing in the policy or the request bears on the
	// program. Nothing was changed then, and the program chooses for itself.
	Steered bool
}

// A Pin says whether a program's use of one API is held to the chosen GPU.
type Pin struct {
	Pinned bool `json:"pinned"`
	// Reason says why not.
	Reason string `json:"reason,omitempty"`
}

func pinOf(d launch.Doubt) Pin { return Pin{d.Why == "", d.Why} }

// A LaunchOption changes what [Selector.Prepare] does.
type LaunchOption func(*launchOptions)

type launchOptions struct {
	probe      policy.Setting[bool]
	family     policy.Family
	asLauncher bool
}

// Probing overrides the policy's `probe`.
func Probing(probe bool) LaunchOption {
	return func(o *launchOptions) { o.probe = policy.Set(probe) }
}

// AsLauncher is for a start in which the user has not asked for gpuselect, such
// as a click on an icon. A GPU that the variables or the command line choose, as
// prime-run does, then outranks the defaults and the request's power. Neither of
// those hides the other GPUs. A rule or a denial still wins, with a warning. What
// a `gpuselect run` around the program was asked for is kept.
func AsLauncher() LaunchOption {
	return func(o *launchOptions) { o.asLauncher = true }
}

// Prepare sets the environment and the arguments that make cmd run on the chosen
// GPU. On error cmd is as it was. The request's app defaults to the name of the
// program, inside wrappers such as env or flatpak run. A choice that the command
// line makes itself wins, with a warning.
//
// For its claims it looks at the installed drivers, and at the display servers
// that cmd's variables name. Under [WithMachine] and [WithDiscovery] the machine
// may be any, so a desktop with the usual drivers is assumed.
//
// Where the policy sets `probe`, it takes the first candidate that draws under
// the very variables that the program will get. That needs [WithIsolation].
func (s *Selector) Prepare(
	ctx context.Context, cmd *exec.Cmd, req policy.Request, opts ...LaunchOption,
) (*Launch, error) {
	p := s.newPreparation(cmd, req, opts)
	plan, err := s.informedPlan(ctx, p.request, p.needsFacts)
	if err != nil {
		return nil, err
	}
	if p.asLauncher {
		plan = p.followUsersChoice(plan)
	} else {
		p.warnOfHiddenProgram(plan)
	}
	l, err := p.choose(ctx, plan)
	if err != nil {
		return nil, err
	}
	p.change(cmd, l)
	return l, nil
}
