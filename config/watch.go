package config

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gpuselect/gpuselect/policy"
)

const (
	// pollInterval is how often the files are looked at without a notice. It
	// serves systems and file systems that give none.
	pollInterval = time.Second
	// settleTime is how long files must rest before their content counts.
	settleTime = 100 * time.Millisecond
	// unfinishedSaveTime is added for a change that looks like an unfinished save.
	unfinishedSaveTime = time.Second
)

// Watch calls changed with the result of [Loader.Load], at once and then
// whenever that result has changed, until ctx ends. It then returns ctx's error.
// The calls come from the calling goroutine.
//
// A change counts only once the files have come to rest and, on Linux, their
// writer has closed them, since the first half of a file is often a valid
// policy. A pipe cannot be read again: for one, the only call has an error.
func (l Loader) Watch(ctx context.Context, changed func(*policy.Policy, error)) error {
	w := watcher{Loader: l, notifier: newNotifier()}
	defer w.notifier.close()
	seen := w.scanFiles()
	last := w.load()
	changed(last.policy, last.err)

	poll := time.NewTicker(pollInterval)
	defer poll.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-w.notifier.notices:
		case <-poll.C:
		}
		// An error may end without any change to the files, as when a virus
		// scanner lets go of a file.
		now := w.scanFiles()
		sleep(ctx, settleTime)
		if now.equal(seen) && !last.unreadable() {
			continue
		}
		next := w.load()
		if next.looksTruncated(last) {
			sleep(ctx, unfinishedSaveTime)
		}
		if ctx.Err() != nil || w.notifier.isWriting(next.used()) || !w.scanFiles().equal(now) {
			continue
		}
		seen = now
		if !next.equal(last) {
			last = next
			changed(next.policy, next.err)
		}
	}
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

type watcher struct {
	Loader
	notifier *notifier
}

// A loadResult is what one call of Load has returned.
type loadResult struct {
	policy *policy.Policy
	err    error
	// files are the sources in use. They are a copy, as the policy is given away.
	files []policy.Source
}

func (w watcher) load() loadResult {
	var r loadResult
	if named := w.namedFile(); named != "" && isStream(named) && !w.ignoresVariable() {
		s := newStack()
		from := origin{path: named, layer: policy.LayerExplicit}
		s.fail(from, errors.New("a pipe or a device cannot be watched (name a plain file)"))
		r.policy, r.err = s.result()
	} else {
		r.policy, r.err = w.Load()
	}
	r.files = slices.DeleteFunc(slices.Clone(r.policy.Sources), func(s policy.Source) bool { return s.Ignored != "" })
	return r
}

func (l Loader) namedFile() string {
	if l.File != "" {
		return l.File
	}
	return os.Getenv(variable)
}

func (l Loader) ignoresVariable() bool {
	if l.File != "" {
		return false
	}
	s := newStack()
	s.addFound(search(l.systemDir(), policy.LayerSystem))
	return s.locked().Value
}

func (r loadResult) equal(other loadResult) bool {
	return slices.Equal(r.files, other.files) && fmt.Sprint(r.err) == fmt.Sprint(other.err)
}

// unreadable reports whether a file failed as a whole, not for its content.
func (r loadResult) unreadable() bool {
	ds, _ := errors.AsType[policy.Diagnostics](r.err)
	return slices.ContainsFunc(ds, func(d policy.Diagnostic) bool { return d.Line == 0 })
}

func (r loadResult) used() []string {
	var paths []string
	for _, f := range r.files[1:] { // the first is built in
		paths = append(paths, f.Path)
	}
	return paths
}

// looksTruncated reports whether a file of before is gone, or has only lost its end.
// That is how a file looks while an editor or a copy replaces it.
func (r loadResult) looksTruncated(before loadResult) bool {
	return slices.ContainsFunc(before.files, func(old policy.Source) bool {
		i := slices.IndexFunc(r.files, func(s policy.Source) bool { return s.Path == old.Path })
		return i < 0 || len(r.files[i].Text) < len(old.Text) && strings.HasPrefix(old.Text, r.files[i].Text)
	})
}
