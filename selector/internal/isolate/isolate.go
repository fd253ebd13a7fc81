// Package isolate runs one job in a child process, so that a driver which
// crashes or hangs takes only that process with it.
//
// The parent writes the job to the child's standard input as a line of JSON and
// keeps the pipe open. The child greets on standard output, and then answers there
// after a marker, since drivers print there too. It exits when the pipe closes, so
// it never outlives its parent.
package isolate

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"time"
)

const (
	// variable is set in a child, to the version of this protocol.
	variable = "GPUSELECT_PROBE"
	version  = "1"
	greeting = "\x00gpuselect-ready\n"
	marker   = "\n\x00gpuselect-answer:"
	// grace is how long a killed child is waited for. One that is stuck inside
	// the kernel's driver cannot die until the driver lets it.
	grace = 300 * time.Millisecond
)

// ErrStart says that the child never came to its job, so that no driver is to blame.
var ErrStart = errors.New("cannot start the probe")

// IsChild reports whether this process was started by Run.
func IsChild() bool { return os.Getenv(variable) != "" }

// Serve answers the parent's job and ends the process.
func Serve[Job, Answer any](handle func(Job) Answer) {
	var job Job
	if err := json.NewDecoder(os.Stdin).Decode(&job); err != nil || os.Getenv(variable) != version {
		fmt.Fprintf(os.Stderr, "%s is set, but no job of version %s came; unset it\n", variable, version)
		os.Exit(2)
	}
	fmt.Print(greeting)
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // any end of the pipe is the signal
		os.Exit(1)
	}()
	answer, err := json.Marshal(handle(job))
	if err == nil {
		// One write, which a driver's thread cannot split.
		_, err = os.Stdout.Write(slices.Concat([]byte(marker), answer, []byte("\n")))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	os.Exit(0)
}

// A Child says how to start a process that calls Serve.
type Child struct {
	// Path is empty for this program.
	Path    string
	Args    []string
	Environ []string
	Timeout time.Duration
}

// Run gives job to a new child and returns its answer. A crash or a timeout is
// an error that says so. No process of the child's group is left behind.
func Run[Answer, Job any](ctx context.Context, c Child, job Job) (answer Answer, err error) {
	line, err := json.Marshal(job)
	if err != nil {
		return answer, err
	}
	var stdout, stderr capture
	path := c.Path
	if path == "" {
		path, err = self()
		if err != nil {
			return answer, fmt.Errorf("%w: %w", ErrStart, err)
		}
	}
	cmd := exec.Command(path, c.Args...)
	// Drivers choose their settings by a program's name.
	cmd.Args[0] = cmp.Or(c.Path, os.Args[0])
	cmd.Env = append(slices.Clip(c.Environ), variable+"="+version)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, grace
	detach(cmd)
	stdin, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return answer, fmt.Errorf("%w: %w", ErrStart, err)
	}
	defer kill(cmd.Process) // whatever the driver has started
	exited := make(chan error, 1)
	go func() {
		_, _ = stdin.Write(append(line, '\n')) // if the child is gone, its exit says why
		exited <- cmd.Wait()
	}()

	ctx, cancel := context.WithTimeoutCause(ctx, c.Timeout, fmt.Errorf("the driver hung: timed out after %v", c.Timeout))
	defer cancel()
	select {
	case exit := <-exited:
		_, text, answered := bytes.Cut(stdout.tail, []byte(marker))
		if !answered {
			return answer, cause(cmd, exit, stdout, stderr)
		}
		return answer, json.NewDecoder(bytes.NewReader(text)).Decode(&answer)
	case <-ctx.Done():
		kill(cmd.Process)
		select {
		case <-exited: //nolint:errcheck // it says only that the child was killed
		case <-time.After(grace):
		}
		return answer, context.Cause(ctx)
	}
}

// cause words the end of a child that gave no answer.
func cause(cmd *exec.Cmd, exit error, stdout, stderr capture) error {
	// The Go runtime catches a fault in C code, names it and exits with 2.
	for line := range bytes.Lines(slices.Concat(stderr.head, []byte("\n"), stderr.tail)) {
		if bytes.HasPrefix(line, []byte("SIG")) || bytes.HasPrefix(line, []byte("Exception 0x")) {
			return fmt.Errorf("the driver crashed: %s", bytes.TrimSpace(line))
		}
	}
	exit = cmp.Or(exit, errors.New("exit status 0"))
	text := bytes.TrimSpace(stderr.tail)
	if last := text[bytes.LastIndexByte(text, '\n')+1:]; len(last) > 0 {
		exit = fmt.Errorf("%w: %.200s", exit, last)
	}
	// The first release's helpers do not greet, so a signal is still the driver's.
	if !bytes.Contains(stdout.head, []byte(greeting)) && cmd.ProcessState.ExitCode() >= 0 {
		const hint = "does its main call selector.ServeProbe first?"
		return fmt.Errorf("%w: %s ended without an answer (%s): %w", ErrStart, cmd.Args[0], hint, exit)
	}
	return fmt.Errorf("the driver crashed: %w", exit)
}

// A capture keeps the start and the end of a stream of any length.
type capture struct{ head, tail []byte }

func (c *capture) Write(p []byte) (int, error) {
	const keep = 64 << 10
	c.head = append(c.head, p[:min(len(p), keep-len(c.head))]...)
	c.tail = append(c.tail, p...)
	if len(c.tail) > 2*keep {
		c.tail = slices.Clone(c.tail[len(c.tail)-keep:])
	}
	return len(p), nil
}
