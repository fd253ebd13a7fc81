//go:build unix

package main

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strconv"
	"strings"
	"syscall"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
)

// Keeps main on the first thread. A program that replaced this process from
// another one would lose what was set on that thread, such as its parent-death signal.
func init() { runtime.LockOSThread() }

func enableColour(*os.File) bool { return true }

// findProgram searches the PATH as env(1) does: relative entries count, an unset PATH has a
// default, and a file that is not executable is a different error from a missing one. It skips
// launchers, so that the policy is asked only once, and about the real file.
func findProgram(args []string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	if errors.Is(cmd.Err, exec.ErrDot) {
		cmd.Err = nil
	}
	if cmd.Err == nil && !strings.Contains(args[0], "/") && launcher.Is(cmd.Path) {
		if files := launcher.Programs(args[0], launcher.SearchPath(), cmd.Path); len(files) > 0 {
			cmd.Path, cmd.Args[0] = files[0], files[0]
		}
	}
	if !errors.Is(cmd.Err, exec.ErrNotFound) {
		return cmd
	}
	for _, dir := range launcher.SearchPath() {
		file, err := exec.LookPath(dir + "/" + args[0])
		if err == nil {
			return &exec.Cmd{Path: file, Args: args}
		}
		if errors.Is(err, fs.ErrPermission) {
			cmd.Err = err
		}
	}
	return cmd
}

// execProgram replaces this process with cmd, so that signals, the exit status and
// a service manager's idea of the main process all reach the program itself.
func execProgram(cmd *exec.Cmd) error {
	// Of the signals that were ignored at the start, Go's runtime remembers only
	// SIGHUP and SIGINT. Services count on systemd's default of ignoring SIGPIPE.
	if os.Getenv("SYSTEMD_EXEC_PID") == strconv.Itoa(os.Getpid()) {
		signal.Ignore(syscall.SIGPIPE)
	}
	err := syscall.Exec(cmd.Path, cmd.Args, cmd.Env)
	if errors.Is(err, syscall.ENOEXEC) { // a script without "#!", which env(1) and desktops start
		return syscall.Exec("/bin/sh", append([]string{"sh", "--", cmd.Path}, cmd.Args[1:]...), cmd.Env)
	}
	return err
}
