package selector_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// generation returns a policy in which every part tells its number.
func generation(n int) string {
	return fmt.Sprintf("rules:\n- {name: first-%d, gpu: {vendor: intel}}\n- {name: second-%[1]d, gpu: {vendor: nvidia}}\n", n)
}

// generationOf fails the test if a plan mixes two policies.
func generationOf(t *testing.T, sel *selector.Selector) (n int) {
	plan, err := sel.Plan(policy.Request{})
	if err != nil {
		t.Error(err)
		return -1
	}
	var m int
	names := plan.Candidates[0].RuleName() + " " + plan.Candidates[3].RuleName()
	if _, err := fmt.Sscanf(names, "first-%d second-%d", &n, &m); err != nil || n != m || n%2 != 0 {
		t.Errorf("a plan has the rules %q", names)
		return -1
	}
	return n
}

type watched struct {
	*selector.Selector
	path string
	logs *observer.ObservedLogs
}

func newWatched(t *testing.T) watched {
	t.Helper()
	core, logs := observer.New(zap.InfoLevel)
	w := watched{path: filepath.Join(t.TempDir(), "p.yaml"), logs: logs}
	check(t, os.WriteFile(w.path, []byte(generation(0)), 0o644))
	var err error
	w.Selector, err = selector.New(selector.WithConfig(config.Loader{File: w.path}), selector.WithMachine(machine(hw.Linux, intel, nvidia)), selector.WithLogger(zap.New(core)))
	check(t, err)
	return w
}

func watch(t *testing.T) watched {
	t.Helper()
	w := newWatched(t)
	var watching sync.WaitGroup
	watching.Go(func() {
		if err := w.Watch(t.Context(), nil); !errors.Is(err, context.Canceled) {
			t.Errorf("Watch ended with %v", err)
		}
	})
	t.Cleanup(watching.Wait)
	return w
}

func (w watched) replace(t *testing.T, text string) {
	t.Helper()
	check(t, os.WriteFile(w.path+".new", []byte(text), 0o644))
	// Windows refuses while the watcher reads the file.
	eventually(t, "the rename", func() bool { return os.Rename(w.path+".new", w.path) == nil })
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func TestABrokenFileKeepsTheLastGoodPolicy(t *testing.T) {
	w := watch(t)
	w.replace(t, generation(2))
	eventually(t, "the new policy", func() bool { return generationOf(t, w.Selector) == 2 })
	w.replace(t, generation(3)+"- gpu: {vendor: nvida}\n")
	eventually(t, "the log", func() bool { return w.logs.FilterLevelExact(zap.ErrorLevel).Len() > 0 })
	if why := fmt.Sprint(w.logs.FilterLevelExact(zap.ErrorLevel).All()[0].ContextMap()); !strings.Contains(why, "p.yaml:4:17") {
		t.Errorf("the log says %s", why)
	}
	if n := generationOf(t, w.Selector); n != 2 {
		t.Errorf("the policy is number %d", n)
	}
}

// A plug is a machine whose GPUs a test changes.
type plug struct{ atomic.Pointer[hw.Machine] }

func (p *plug) set(gpus ...hw.GPU)             { p.Store(machine(hw.Linux, gpus...)) }
func (p *plug) discover() (*hw.Machine, error) { return p.Load(), nil }

func TestWatchReportsWhatAnotherMethodSawFirst(t *testing.T) {
	rig.Slow(t, "it waits for several ticks")
	var gpus plug
	gpus.set()
	w := watched{path: filepath.Join(t.TempDir(), "p.yaml")}
	w.replace(t, generation(0))
	sel, err := selector.New(selector.WithConfig(config.Loader{File: w.path}), selector.WithDiscovery(gpus.discover))
	check(t, err)
	// Each change but the first is made in a call, while Watch cannot be looking.
	changes := []func(){
		func() { gpus.set(intel); check(t, sel.Wait(t.Context(), policy.Request{})) },
		func() { gpus.set(intel, nvidia); check(t, sel.Reload()) },
		func() { w.replace(t, generation(2)); check(t, sel.Reload()) },
		func() { gpus.set(intel); check(t, sel.Reload()); gpus.set(intel, nvidia); check(t, sel.Reload()) },
	}
	changes[0]()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	err = sel.Watch(ctx, func() {
		changes = changes[1:]
		if len(changes) == 0 {
			cancel()
		} else {
			changes[0]()
		}
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("Watch ended with %v, and %d changes to go", err, len(changes))
	}

	check(t, sel.Reload())
	ctx, cancel = context.WithTimeout(t.Context(), 1200*time.Millisecond)
	defer cancel()
	_ = sel.Watch(ctx, func() { t.Error("a Reload that found nothing new is reported") })
}

// replaceOften replaces the file 1,000 times, every other time with a broken
// one, while four goroutines plan.
func (w watched) replaceOften(t *testing.T, after func(n int, good bool)) {
	t.Helper()
	var done atomic.Bool
	var planners sync.WaitGroup
	defer planners.Wait()
	defer done.Store(true)
	for range 4 {
		planners.Go(func() {
			for !done.Load() && generationOf(t, w.Selector) >= 0 {
				runtime.Gosched()
			}
		})
	}
	for n := 1; n <= 1000; n++ {
		text, good := generation(n), n%2 == 0
		if !good {
			text += []string{"- gpu: {vendor: nvida}\n", "- {name: half-writ", "- powr: low\n"}[n%3]
		}
		w.replace(t, text)
		after(n, good)
	}
}

func TestAThousandReplacementsNeverMixPolicies(t *testing.T) {
	rig.Slow(t, "it replaces a file a thousand times")
	t.Run("each one reloaded", func(t *testing.T) {
		w := newWatched(t)
		w.replaceOften(t, func(n int, good bool) {
			if err := w.Reload(); good != (err == nil) || generationOf(t, w.Selector) != n-n%2 {
				t.Fatalf("after replacement %d the policy is number %d: %v", n, generationOf(t, w.Selector), err)
			}
		})
	})
	// Watch lets a file come to rest, so it gets a pause now and then.
	t.Run("watched", func(t *testing.T) {
		w := watch(t)
		w.replaceOften(t, func(n int, _ bool) {
			if n%200 == 0 {
				eventually(t, "the reload", func() bool { return generationOf(t, w.Selector) == n })
			}
		})
	})
}
