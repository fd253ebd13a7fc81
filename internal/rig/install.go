package rig

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// staged holds the systems that this process has brought up to date.
var staged sync.Map

// Install returns a prefix of the test's own, as `make install` fills it for
// goos on amd64. What is built stays in the cache, and is only built again
// when its source has changed.
func Install(tb testing.TB, goos string) string {
	tb.Helper()
	Slow(tb, "it builds the C libraries")
	prefix := shortTempDir(tb)
	// The lock keeps the tests of other packages out of the stage meanwhile.
	args := []string{
		Cached(tb, "."), Tool(tb, "make"), "-f", "native/Makefile", "install",
		"PREFIX=" + prefix, "GOOS=" + goos, "GOARCH=amd64",
	}
	if _, done := staged.Load(goos); done {
		args = append(args, "--assume-old=all")
	}
	cmd := exec.CommandContext(tb.Context(), Tool(tb, "flock"), args...)
	cmd.Dir, cmd.Env = Root(), append(os.Environ(), "MAKEFLAGS=", "DESTDIR=", "GOFLAGS=-buildvcs=false")
	if out, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("make install for %s: %v\n%s", goos, err, out)
	}
	staged.Store(goos, true)
	return prefix
}

// BuildC compiles a C program for goos on amd64, and returns its path. The
// flags follow the source, as libraries must.
func BuildC(tb testing.TB, goos, source string, flags ...string) string {
	tb.Helper()
	compiler, program := "gcc", filepath.Join(shortTempDir(tb), filepath.Base(strings.TrimSuffix(source, ".c")))
	if goos == "windows" {
		compiler, program = "x86_64-w64-mingw32-gcc", program+".exe"
	}
	options := []string{"-O2", "-Wall", "-Wextra", "-Werror", "-idirafter", "/usr/include"}
	args := slices.Concat(options, []string{"-o", program, source}, flags)
	if out, err := exec.CommandContext(tb.Context(), Tool(tb, compiler), args...).CombinedOutput(); err != nil {
		tb.Fatalf("building %s for %s: %v\n%s", source, goos, err, out)
	}
	return program
}

// Alone returns the variable under which a program gets the ANGLE of a libEGL.so
// in place of the system's EGL, with nothing in front of it.
func Alone(tb testing.TB, angle string) string {
	tb.Helper()
	dir := shortTempDir(tb)
	// Links to all, since ANGLE looks for its parts beside the name that was loaded.
	parts, err := filepath.Glob(filepath.Join(filepath.Dir(angle), "*"))
	check(tb, err)
	for _, part := range parts {
		check(tb, os.Symlink(part, filepath.Join(dir, filepath.Base(part))))
	}
	check(tb, os.Symlink("libEGL.so", filepath.Join(dir, "libEGL.so.1")))
	check(tb, os.Symlink("libGLESv2.so", filepath.Join(dir, "libGLESv2.so.2")))
	return "LD_LIBRARY_PATH=" + dir
}
