package rig

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"testing"
)

// Build compiles a main package, such as "./cmd/gpuselect", as a release is:
// for goos on amd64, without cgo. It returns the program's path.
func Build(tb testing.TB, goos, pkg string) string {
	tb.Helper()
	return compile(tb, goos, pkg, "build", "-buildvcs=false")
}

func compile(tb testing.TB, goos, pkg string, command ...string) string {
	tb.Helper()
	program := filepath.Join(shortTempDir(tb), path.Base(pkg))
	if goos == "windows" {
		program += ".exe"
	}
	cmd := exec.CommandContext(tb.Context(), Tool(tb, "go"), append(command, "-o", program, pkg)...)
	cmd.Dir = Root()
	cmd.Env = append(os.Environ(), "GOOS="+goos, "GOARCH=amd64", "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("building %s for %s: %v\n%s", pkg, goos, err, out)
	}
	return program
}
