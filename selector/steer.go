package selector

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"slices"

	"github.com/gpuselect/gpuselect/policy"
)

// Steer sets this process's variables as [Selector.Prepare] would another's, for
// an app whose toolkit, such as GLFW or SDL, makes its own context. Call it
// before the toolkit starts, since drivers read them once. Children inherit them.
// The request's app defaults to this program's name.
//
// Only Linux has such variables. Elsewhere the result says that nothing is pinned.
func (s *Selector) Steer(ctx context.Context, req policy.Request, opts ...LaunchOption) (*Launch, error) {
	self := &exec.Cmd{Args: os.Args[:min(1, len(os.Args))]}
	// It is too late for switches, and for a drop-in.
	onlyVariables := func(o *launchOptions) { o.family = policy.FamilyNone }
	l, err := s.Prepare(ctx, self, req, append(slices.Clip(opts), onlyVariables)...)
	if err != nil {
		return nil, err
	}
	l.Args = nil
	for _, name := range l.Unset {
		err = errors.Join(err, os.Unsetenv(name))
	}
	for name, value := range l.Env {
		err = errors.Join(err, os.Setenv(name, value))
	}
	return l, err
}
