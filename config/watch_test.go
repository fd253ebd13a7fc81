package config

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/policy"
)

// A session is a running Watch.
type session struct {
	tree
	calls chan string
}

func (t tree) watch() session {
	s := session{t, make(chan string, 100)}
	done := make(chan error)
	go func() {
		done <- t.Watch(t.Context(), func(p *policy.Policy, err error) { s.calls <- t.describe(p, err) })
	}()
	t.Cleanup(func() {
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("Watch returned %v", err)
		}
	})
	return s
}

// next waits for the next call.
func (s session) next() string {
	s.Helper()
	select {
	case got := <-s.calls:
		return got
	case <-time.After(30 * time.Second):
		s.Fatal("no call")
		return ""
	}
}

func (s session) expect(want string) {
	s.Helper()
	if got := s.next(); got != want {
		s.Fatalf("\n got %q\nwant %q", got, want)
	}
}

func (s session) expectSilence(d time.Duration) {
	s.Helper()
	select {
	case got := <-s.calls:
		s.Fatalf("unwanted call with %q", got)
	case <-time.After(d):
	}
}

func TestWatch(t *testing.T) {
	s := newTree(t).watch()
	s.expect("")

	replace := func(name, content string) {
		s.write("scratch", content)
		check(t, os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
		check(t, os.Rename(s.path("scratch"), s.path(name)))
	}
	replace("system/policy.yaml", rule("first"))
	s.expect("first")
	replace("system/policy.yaml", rule("renamed"))
	s.expect("renamed")
	replace("user/policy.d/a.yaml", rule("fragment"))
	s.expect("fragment renamed")
	replace("system/policy.yaml", "rulez: []")
	s.expect(`system/policy.yaml:1:1: unknown key "rulez" (did you mean "rules"?)`)
	s.write("system/policy.yaml", rule("in-place"))
	s.expect("fragment in-place")

	s.write("system/policy.yaml", rule("in-place"))
	s.write("user/policy.d/.a.yaml.swp", "x")
	s.expectSilence(3 * settleTime)

	s.remove("user")
	s.expect("in-place")
}

func TestWatchWaitsOutATruncatedFile(t *testing.T) {
	rig.Slow(t, "it waits for seconds")
	tr := newTree(t, "a.yaml", rule("old"))
	tr.File = tr.path("a.yaml")
	s := tr.watch()
	s.expect("old")
	s.write("a.yaml", "")
	s.expectSilence(2 * settleTime)
	s.write("a.yaml", rule("new"))
	s.expect("new")
	s.write("a.yaml", "")
	s.expect("")
}
