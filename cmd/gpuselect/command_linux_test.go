package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// command returns gpuselect with the given further variables.
func command(t *testing.T, env []string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "gpuselect", args...)
	cmd.Env = rig.Environ(t, slices.Concat(hermetic, env)...)
	return cmd
}

// output runs a command that must succeed.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", cmd, err, out, &stderr)
	}
	return string(out)
}

// A result has the fields of the JSON of plan and probe that tests look at.
type result struct {
	GPU, Backend, Renderer string
	Verified, Software     bool
	Warnings               []string
	Candidates             []struct{ GPU, Rule string }
	Attempts               []struct{ GPU, Backend, Error string }
}

func decode(t *testing.T, text string) (r result) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return r
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func examples(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(rig.Root(), "examples", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no example matches %s: %v", pattern, err)
	}
	return paths
}
