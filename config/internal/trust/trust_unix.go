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
	facts.inShared = slices.ContainsFunc(
		steps[:i], func(s route.Step) bool { return s.Path == dir && isShared(s.Info.Mode()) })
	err := facts.check(r)
	if err != nil && isKubernetesVolume(step.Path) {
		return nil
	}
	return err
}

// isKubernetesVolume recognises a ConfigMap, which has mode 0777 but is mounted
// read-only. Being read-only alone proves nothing: in a sandboxed service all
// of /etc is, while others can still write there.
func isKubernetesVolume(dir string) bool {
	_, err := os.Readlink(filepath.Join(dir, "..data"))
	return err == nil && errors.Is(unix.Access(dir, unix.W_OK), unix.EROFS)
}
