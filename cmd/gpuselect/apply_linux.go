package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/desktop"
	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/launcher"
	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/policy"
)

func (a *app) apply(ctx context.Context, f applyFlags, programs []string, r *applyResult) (err error) {
	if len(programs) > 0 {
		return errors.New("on Linux apply takes no programs: it covers every one that the policy could steer")
	}
	scope := desktop.SystemScope()
	if !f.system {
		scope, err = desktop.UserScope()
	}
	var setup *desktop.Setup
	if err == nil && !f.undo {
		setup, err = a.setupOf(scope, f, r)
	}
	if err != nil {
		return err
	}

	do := scope.Apply
	if f.dryRun {
		do = scope.Plan
	}
	plan, err := do(setup)
	switch {
	case errors.Is(err, fs.ErrPermission) && f.system:
		return fmt.Errorf("%w (--system needs root)", err)
	case err != nil && setup != nil && !f.dryRun:
		return fmt.Errorf("%w (every program still starts; apply again to finish, or undo)", err)
	case err != nil:
		return err
	}
	r.Place, r.Launchers = scope.Folder, scope.Bin
	r.add(plan)
	if setup == nil {
		r.warn(unitsOf(f.system).afterUndo()...)
		return nil
	}
	r.KeepCurrent = unitsOf(f.system).advice(len(setup.Flags) > 0)
	if f.dryRun {
		return a.previewPrograms(ctx, plan.Programs, setup.Session, f.system, r)
	}
	return nil
}

func (r *applyResult) add(plan *desktop.Plan) {
	for _, c := range plan.Changes {
		switch c.Action {
		case desktop.Skip:
			r.Skipped = append(r.Skipped, skippedItem{c.Path, c.Note})
		case desktop.Keep:
			r.Unchanged++
		default:
			made := applyChange{Action: string(c.Action), Kind: string(c.Kind), Name: c.Name, Path: c.Path}
			r.Changes = append(r.Changes, made)
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(plan.LeftAlone)) {
		r.LeftAlone = append(r.LeftAlone, leftAloneGroup{reason, plan.LeftAlone[reason]})
	}
	for _, miss := range plan.Misses {
		if miss.IsCommand {
			r.addUnmatched(miss.AppName, "a command, but no icon")
		} else {
			r.addUnmatched(miss.AppName, "no installed program")
		}
	}
	r.warn(plan.Warnings...)
}

// loaderOf returns the loader of the user's policy, or of the system's alone.
func (a *app) loaderOf(system bool) config.Loader {
	loader := a.loader()
	if system {
		loader.UserDir = "/etc/gpuselect" // the system's, so that root's own is not read
	}
	return loader
}

func (a *app) setupOf(scope desktop.Scope, f applyFlags, r *applyResult) (*desktop.Setup, error) {
	p, program, err := compile(a.loaderOf(f.system))
	if err != nil {
		return nil, err
	}
	// GPUSELECT_CONFIG is not written into launchers: as --config, it would bypass a later `locked`.
	isExplicit := func(s policy.Source) bool { return s.Layer == policy.LayerExplicit && s.Ignored == "" }
	if a.config == "" && slices.ContainsFunc(p.Sources, isExplicit) {
		r.warn("programs follow GPUSELECT_CONFIG only where they start with it too; --config is written into launchers")
	}
	if a.machine != "" && !f.dryRun {
		r.warn("--machine has no effect: a program chooses among the GPUs that are there when it starts")
	}
	setup := &desktop.Setup{Policy: program, Session: scope.Session("/proc")}
	setup.GPUSelect, err = stableSelfPath()
	if err != nil {
		return nil, err
	}
	setup.Flags, err = a.flagsOfLaunchers()
	if err != nil {
		return nil, err
	}
	for _, arg := range append([]string{setup.GPUSelect}, setup.Flags...) {
		if !desktop.Writable(arg) {
			return nil, fmt.Errorf("a launcher cannot hold the path %q", arg)
		}
		if f.system && filepath.IsAbs(arg) && !isPublic(arg) {
			r.warn("other users cannot read " + arg + ", so their programs will start unsteered")
		}
	}
	return setup, nil
}

// stableSelfPath returns a path of this program that survives upgrades. It prefers a link on the
// PATH to the link's target, which an upgrade may move.
func stableSelfPath() (string, error) {
	self, err := os.Executable()
	for _, path := range launcher.Programs("gpuselect", launcher.SearchPath(), "") {
		folder, folderErr := filepath.EvalSymlinks(filepath.Dir(path))
		if folderErr == nil && filepath.IsAbs(folder) && launcher.SameFile(path, self) {
			return filepath.Join(folder, "gpuselect"), nil
		}
	}
	return self, err
}

// flagsOfLaunchers returns the global flags that launchers pass on.
func (a *app) flagsOfLaunchers() (flags []string, err error) {
	given := []struct{ name, path string }{{"--config", a.config}, {"--root", a.root}, {"--library", a.library}}
	for _, flag := range given {
		path := flag.path
		if path == "" {
			continue
		}
		if flag.name != "--library" || filepath.IsAbs(path) { // the loader searches for a bare name
			path, err = filepath.Abs(path)
			if err != nil {
				return nil, err
			}
			if !isPersistent(path) {
				return nil, fmt.Errorf("%s %s: a launcher needs a file or folder that is still there later",
					flag.name, flag.path)
			}
		}
		flags = append(flags, flag.name, path)
	}
	return flags, nil
}

// isPersistent reports whether path will still exist after this process ends. A pipe will not, and
// neither will the name of one of this process's descriptors.
func isPersistent(path string) bool {
	info, err := os.Stat(path)
	descriptor := path == "/dev/stdin" || slices.Contains([]string{"/dev/fd", "/proc/self/fd"}, filepath.Dir(path))
	return err == nil && !descriptor && info.Mode()&fs.ModeNamedPipe == 0
}

// isPublic reports whether the permissions along a path let every user reach it.
func isPublic(path string) bool {
	for ; path != "/"; path = filepath.Dir(path) {
		info, err := os.Stat(path)
		if err != nil || info.Mode()&0o005 == 0 {
			return false
		}
	}
	return true
}
