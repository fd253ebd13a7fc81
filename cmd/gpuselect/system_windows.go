package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/windows"
)

func enableColour(f *os.File) bool {
	var mode uint32
	console := windows.Handle(f.Fd())
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

// findProgram takes nothing from the working folder, where anyone may have put it.
func findProgram(args []string) *exec.Cmd { return exec.Command(args[0], args[1:]...) }

// become runs cmd and returns its status, since Windows cannot replace a process.
func become(cmd *exec.Cmd) error {
	// Windows hands a batch file to cmd.exe, which would run parts of its arguments.
	if ext := strings.ToLower(filepath.Ext(cmd.Path)); ext == ".bat" || ext == ".cmd" {
		if i := slices.IndexFunc(cmd.Args[1:], func(arg string) bool { return strings.ContainsAny(arg, "\"%!^&|<>()\r\n") }); i >= 0 {
			return fmt.Errorf("a batch file cannot be given the argument %q safely; start the program itself", cmd.Args[1+i])
		}
	}
	// The console sends Ctrl-C to the program too. This process only has to
	// outlive it; ignoring the signal instead would be inherited.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	err := cmd.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exitError{status: exit.ExitCode()}
	}
	return err
}
