//go:build !linux && !windows

package main

import "context"

func (*app) apply(_ context.Context, _ applyFlags, _ []string, r *applyResult) error {
	r.warn("this system has no setting that starts another program on a given GPU, " +
		"so only programs that use gpuselect follow the policy")
	return nil
}
