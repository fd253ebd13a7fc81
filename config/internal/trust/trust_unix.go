//go:build unix

package trust

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/config/internal/route"
)

func checkStep(steps []route.Step, i int, r role) error {
	step, dir := steps[i], filepath.Dir(steps[i].Path)
	facts := unixFacts{path: step.Path, mode: step.Info.Mode()}
	if stat, ok := step.Info.Sys().(*syscall.Stat_t); ok {
		facts.foreign = stat.Uid != 0 && int(stat.Uid) != os.Geteuid()
	}
	facts.inShared = slices.ContainsFunc(steps[:i], func(s route.Step) bool { return s.Path == dir && isShared(s.Info.Mode()) })
	err := facts.check(r)
	// Kubernetes mounts a ConfigMap with mode 0777, but read-only.
	if err != nil && errors.Is(unix.Access(step.Path, unix.W_OK), unix.EROFS) {
		return nil
	}
	return err
}
