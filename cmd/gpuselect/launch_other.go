//go:build !linux

package main

import (
	"context"
	"errors"
)

func (*app) launch(context.Context, launcherFlags, []string) error {
	return errors.New("only Linux has launchers (use `gpuselect run`)")
}
