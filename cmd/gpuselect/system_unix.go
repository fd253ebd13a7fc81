//go:build unix

package main

import (
	"os"
	"os/exec"
	"syscall"
)

func enableColour(*os.File) bool { return true }

// become replaces this process with cmd, so that signals, the exit status and
// a service manager's idea of the main process all reach the program itself.
func become(cmd *exec.Cmd) error { return syscall.Exec(cmd.Path, cmd.Args, cmd.Env) }
