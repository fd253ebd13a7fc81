package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

func enableColour(f *os.File) bool {
	var mode uint32
	console := windows.Handle(f.Fd())
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

// findProgram searches the PATH. It ignores the working folder, where anyone may have put a
// program.
func findProgram(args []string) *exec.Cmd { return exec.Command(args[0], args[1:]...) }

// execProgram runs cmd and returns its status, since Windows cannot replace a process.
func execProgram(cmd *exec.Cmd) error {
	// Windows hands a batch file to cmd.exe, which would run parts of its arguments.
	if ext := strings.ToLower(filepath.Ext(cmd.Path)); ext == ".bat" || ext == ".cmd" {
		for _, arg := range cmd.Args[1:] {
			if strings.ContainsAny(arg, "\"%!^&|<>()\r\n") {
				return fmt.Errorf("a batch file cannot be given the argument %q safely; start the program itself", arg)
			}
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
