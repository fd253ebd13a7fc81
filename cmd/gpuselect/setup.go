package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/plain"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
	"github.com/gpuselect/gpuselect/selector"
)

// readySelector returns a selector that loads drivers only in child processes. With --wait, it
// first waits for the wanted GPU.
func (a *app) readySelector(ctx context.Context, f attemptFlags) (*selector.Selector, error) {
	if f.timeout <= 0 || f.wait < 0 {
		return nil, errors.New("--timeout must be more than zero, and --wait cannot be negative")
	}
	var opts []selector.Option
	if !f.preview {
		opts = append(opts, selector.WithIsolation(selector.Isolation{Timeout: f.timeout}))
	}
	sel, err := a.selector(opts...)
	if err != nil || f.wait == 0 {
		return sel, err
	}
	ctx, cancel := context.WithTimeout(ctx, f.wait)
	defer cancel()
	err = sel.Wait(ctx, f.request)
	if errors.Is(err, context.DeadlineExceeded) {
		a.warn(fmt.Sprintf("the wanted GPU did not appear within %v", f.wait))
		return sel, nil
	}
	return sel, err
}

// selector returns a selector that follows the global flags.
func (a *app) selector(opts ...selector.Option) (*selector.Selector, error) {
	opts = append([]selector.Option{selector.WithConfig(a.loader()), selector.WithLibrary(a.library)}, opts...)
	switch {
	case a.machine != "":
		opts = append(opts, selector.WithDiscovery(func() (*hw.Machine, error) { return hw.ReadSnapshot(a.machine) }))
	case a.root != "":
		opts = append(opts, selector.WithRoot(a.root))
	}
	if a.verbose {
		opts = append(opts, selector.WithLogger(logger()))
	}
	return selector.New(opts...)
}

// selectorWithoutPolicy returns a selector that has read no policy.
func (a *app) selectorWithoutPolicy(opts ...selector.Option) (*selector.Selector, error) {
	return a.selector(append(opts, selector.WithPolicy(new(policy.Policy)))...)
}

func (a *app) discover() (*hw.Machine, error) {
	sel, err := a.selectorWithoutPolicy()
	if err != nil {
		return nil, err
	}
	return sel.Machine(), nil
}

func (f *sharedFlags) loader() config.Loader { return config.Loader{File: f.config} }

func compile(l config.Loader) (*policy.Policy, *rules.Program, error) {
	p, err := l.Load()
	program, err := rules.CompileLoaded(p, err)
	return p, program, err
}

// logger logs to standard error.
func logger() *zap.Logger {
	encoding := zap.NewDevelopmentEncoderConfig()
	encoding.ConsoleSeparator = " "
	encoding.EncodeTime = zapcore.TimeEncoderOfLayout(time.TimeOnly)
	output := zapcore.Lock(zapcore.AddSync(logLines{}))
	return zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(encoding), output, zap.InfoLevel))
}

// logLines writes the log to standard error, and escapes the control characters that zap
// leaves in. Zap writes one whole line at a time.
type logLines struct{}

func (logLines) Write(line []byte) (int, error) {
	_, err := fmt.Fprintln(os.Stderr, plain.Line(strings.TrimSuffix(string(line), "\n")))
	return len(line), err
}
