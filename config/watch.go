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
	// doubtTime is added for a change that looks like an unfinished save.
	doubtTime = time.Second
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
	seen := w.survey()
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
		// An error may end without a trace in the survey, as when a virus
		// scanner lets go of a file.
		now := w.survey()
		if rest(ctx, settleTime); now.equal(seen) && !last.unreadable() {
			continue
		}
		next := w.load()
		if next.isCutFrom(last) {
			rest(ctx, doubtTime)
		}
		if ctx.Err() != nil || w.notifier.isWriting(next.used()) || !w.survey().equal(now) {
			continue
		}
		seen = now
		if !next.equal(last) {
			last = next
			changed(next.policy, next.err)
		}
	}
}

func rest(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

type watcher struct {
	Loader
	notifier *notifier
}

// An outcome is the result of one load.
type outcome struct {
	policy *policy.Policy
	err    error
	// files are the sources in use. They are a copy, as the policy is given away.
	files []policy.Source
}

func (w watcher) load() outcome {
	var o outcome
	if named := w.namedFile(); named != "" && isStream(named) && !w.ignoresVariable() {
		s := newStack()
		s.fail(
			origin{path: named, layer: policy.LayerExplicit},
			errors.New("a pipe or a device cannot be watched (name a plain file)"))
		o.policy, o.err = s.result()
	} else {
		o.policy, o.err = w.Load()
	}
	o.files = slices.DeleteFunc(slices.Clone(o.policy.Sources), func(s policy.Source) bool { return s.Ignored != "" })
	return o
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

func (o outcome) equal(other outcome) bool {
	return slices.Equal(o.files, other.files) && fmt.Sprint(o.err) == fmt.Sprint(other.err)
}

// unreadable reports whether a file failed as a whole, not for its content.
func (o outcome) unreadable() bool {
	ds, _ := errors.AsType[policy.Diagnostics](o.err)
	return slices.ContainsFunc(ds, func(d policy.Diagnostic) bool { return d.Line == 0 })
}

func (o outcome) used() []string {
	var paths []string
	for _, f := range o.files[1:] { // the first is built in
		paths = append(paths, f.Path)
	}
	return paths
}

// isCutFrom reports whether a file of before is gone, or has only lost its end.
// That is how a file looks while an editor or a copy replaces it.
func (o outcome) isCutFrom(before outcome) bool {
	return slices.ContainsFunc(before.files, func(old policy.Source) bool {
		i := slices.IndexFunc(o.files, func(s policy.Source) bool { return s.Path == old.Path })
		return i < 0 || len(o.files[i].Text) < len(old.Text) && strings.HasPrefix(old.Text, o.files[i].Text)
	})
}
