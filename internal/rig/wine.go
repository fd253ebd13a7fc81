package rig

import (
	"context"
	_ "embed" // for wineWorkaround
	"encoding/json"
	"errors"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// Windows is a Wine prefix with a screen, in which Windows programs run. Its
// one adapter draws with llvmpipe and calls itself a GeForce GTX 470.
type Windows struct {
	// Limit is how long a program may run before the test fails.
	Limit time.Duration

	wine   string
	prefix string
	env    []string
}

// Wine returns a Windows that lasts as long as the test. Each has its own
// registry, drive C: and server, so tests and packages may run at once. The
// first program takes a few seconds longer, so share one among subtests.
func Wine(tb testing.TB) *Windows {
	tb.Helper()
	Slow(tb, "it builds for Windows and starts Wine")
	template := Cached(tb, "wine")
	w := &Windows{Limit: 2 * time.Minute, wine: Tool(tb, "wine"), prefix: shortTempDir(tb)}
	// The programs would record skips that are only Wine's.
	w.env = append(Environ(tb, Xvfb(tb)), skipLog+"=", "WINEPREFIX="+w.prefix, "TMPDIR="+shortTempDir(tb),
		"WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=", "LC_ALL=C.UTF-8",
		"WINE_D3D_CONFIG=csmt=0") // with its command thread, Wine 8 can die once a D3D9 display closes

	for _, dir := range []string{"dosdevices", "drive_c/ProgramData", "drive_c/users"} {
		check(tb, os.MkdirAll(filepath.Join(w.prefix, dir), 0o755))
	}
	for _, name := range []string{"system.reg", "user.reg", "userdef.reg"} {
		data, err := os.ReadFile(filepath.Join(template, name))
		check(tb, err)
		check(tb, os.WriteFile(filepath.Join(w.prefix, name), data, 0o644))
	}
	check(tb, os.WriteFile(filepath.Join(w.prefix, ".update-timestamp"), []byte("disable\n"), 0o644))
	check(tb, os.Symlink(filepath.Join(template, "drive_c/windows"), w.Drive("windows")))
	check(tb, os.Symlink("../drive_c", filepath.Join(w.prefix, "dosdevices/c:")))
	check(tb, os.Symlink("/", filepath.Join(w.prefix, "dosdevices/z:")))
	// The template's folder for temporary files is that of whoever made it.
	check(tb, os.Mkdir(w.Drive("temp"), 0o755))
	registry, err := os.OpenFile(filepath.Join(w.prefix, "user.reg"), os.O_APPEND|os.O_WRONLY, 0)
	check(tb, err)
	_, err = registry.WriteString("\n[Environment]\n" + `"TEMP"="C:\\temp"` + "\n" + `"TMP"="C:\\temp"` + "\n")
	check(tb, errors.Join(err, registry.Close()))

	wineserver := Tool(tb, "wineserver")
	server := func(arg string) error {
		ctx, cancel := context.WithTimeout(context.Background(), serverStart)
		defer cancel()
		cmd := exec.CommandContext(ctx, wineserver, arg)
		cmd.Env = w.env
		return cmd.Run()
	}
	// It stays between programs, but not for good if this process is killed.
	check(tb, server("-p60"))
	tb.Cleanup(func() {
		_ = server("-k") // fails if it has gone already
		_ = server("-w")
	})
	return w
}

// Drive returns where a path on drive C:, such as "ProgramData/gpuselect", is
// on this machine.
func (w *Windows) Drive(name string) string { return filepath.Join(w.prefix, "drive_c", name) }

// Path returns an absolute path of this machine as Windows programs see it.
func (*Windows) Path(path string) string { return "Z:" + strings.ReplaceAll(path, "/", `\`) }

// A Command is a Windows program to run.
type Command struct {
	// Program is a path of this machine, as [Build] returns it.
	Program string
	Args    []string
	// Dir is the working folder, on this machine. It defaults to the test's.
	Dir string
	// Env holds further variables.
	Env []string
}

// A Result is what a program printed, and its exit status.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Run runs a program to its end.
func (w *Windows) Run(tb testing.TB, c Command) Result {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), w.Limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, w.wine, append([]string{Cached(tb, "launch.exe"), w.Path(c.Program)}, c.Args...)...)
	cmd.Dir, cmd.Env = c.Dir, slices.Concat(w.env, c.Env)
	// Files, since Wine's services would inherit a pipe and keep it open.
	stdout, stderr := newCapture(tb), newCapture(tb)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	err := cmd.Run()
	r := Result{captured(tb, stdout), captured(tb, stderr), cmd.ProcessState.ExitCode()}
	if r.Status < 0 {
		tb.Fatalf("%s %q: %v\n%s%s", c.Program, c.Args, errors.Join(err, ctx.Err()), r.Stdout, r.Stderr)
	}
	return r
}

//go:embed testdata/wine_test.go.txt
var wineWorkaround string

// BuildTests compiles a package's tests for Windows, and returns the command
// that runs them verbosely in the package's folder. Append flags to its Args.
func (*Windows) BuildTests(tb testing.TB, pkg string) Command {
	tb.Helper()
	dir := filepath.Join(Root(), pkg)
	target := build.Default
	target.GOOS = "windows"
	info, err := target.ImportDir(dir, 0)
	check(tb, err)

	// An overlay adds one file to the tests; the file says why.
	work := shortTempDir(tb)
	source, overlay := filepath.Join(work, "source"), filepath.Join(work, "overlay")
	check(tb, os.WriteFile(source, []byte(strings.Replace(wineWorkaround, "PACKAGE", info.Name, 1)), 0o644))
	added := filepath.Join(dir, "rig_overlay_test.go")
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {added: source}})
	check(tb, err)
	check(tb, os.WriteFile(overlay, replace, 0o644))

	program := compile(tb, "windows", pkg, "test", "-c", "-vet=off", "-overlay", overlay, "-ldflags=-s -checklinkname=0")
	return Command{Program: program, Args: []string{"-test.v"}, Dir: dir}
}

func newCapture(tb testing.TB) *os.File {
	tb.Helper()
	f, err := os.CreateTemp(shortTempDir(tb), "")
	check(tb, err)
	return f
}

func captured(tb testing.TB, f *os.File) string {
	tb.Helper()
	data, err := os.ReadFile(f.Name())
	check(tb, errors.Join(err, f.Close()))
	return string(data)
}
