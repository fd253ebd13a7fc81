package rig

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// childTest names the variable that holds the test which a child is to run.
const childTest = "GPUSELECT_TEST_CHILD"

// InChild runs the current test again in a new process, since drivers read
// their environment once and cannot be unloaded. The child has [Environ] with
// env. InChild reports true in the child; in the parent it waits, passes on a
// failure or skip, and reports false:
//
//	gpus := rig.NewVulkan(t, …)
//	if !rig.InChild(t, gpus.Env()...) {
//		return
//	}
func InChild(t *testing.T, env ...string) bool {
	t.Helper()
	if isChild(t) {
		return true
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	args := []string{"-test.v", "-test.run=" + pattern}
	for _, arg := range os.Args[1:] {
		if strings.HasPrefix(arg, "-test.gocoverdir=") || strings.HasPrefix(arg, "-test.short") {
			args = append(args, arg)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, self, args...)
	// The race detector would sleep for a second at the end of each child.
	cmd.Env = append(Environ(t, env...), childTest+"="+t.Name(), "GORACE=atexit_sleep_ms=0")
	cmd.WaitDelay = time.Second
	out, err := cmd.CombinedOutput()
	switch text := string(out); {
	case err != nil:
		t.Fatalf("child process: %v\n%s", err, out)
	case strings.Contains(text, "--- SKIP: "+t.Name()+" "):
		t.Skipf("child process:\n%s", out)
	case !strings.Contains(text, "--- PASS: "+t.Name()+" "):
		t.Fatalf("the child process did not run the test:\n%s", out)
	case testing.Verbose():
		t.Logf("child process:\n%s", out)
	}
	return false
}

// Environ returns this process's environment without the desktop's display and
// without variables that steer graphics drivers, followed by env.
func Environ(tb testing.TB, env ...string) []string {
	tb.Helper()
	steering := []string{
		"DISPLAY=", "WAYLAND_", "XDG_SESSION_TYPE=",
		"VK_", "MESA_", "DRI_PRIME=", "ANGLE_", "EGL_", "LIBGL_", "GALLIUM_", "__",
	}
	kept := slices.DeleteFunc(os.Environ(), func(v string) bool {
		return slices.ContainsFunc(steering, func(prefix string) bool { return strings.HasPrefix(v, prefix) })
	})
	return slices.Concat(kept, ownFolders(tb), env)
}

// ownFolders returns variables that give a test its own cache folder, so that learnt facts
// stay out of the developer's. Go's build cache stays shared. They also set a runtime folder,
// without which Mesa's Vulkan layer complains.
func ownFolders(tb testing.TB) []string {
	tb.Helper()
	dir := shortTempDir(tb)
	cache, _ := os.UserCacheDir() // without one, Go has no cache to lose
	goCache := cmp.Or(os.Getenv("GOCACHE"), filepath.Join(cache, "go-build"))
	return []string{"XDG_RUNTIME_DIR=" + dir, "XDG_CACHE_HOME=" + dir, "GOCACHE=" + goCache}
}

func isChild(tb testing.TB) bool {
	name := os.Getenv(childTest)
	return name == tb.Name() || strings.HasPrefix(name, tb.Name()+"/") || strings.HasPrefix(tb.Name(), name+"/")
}

// Setenv sets variables for the length of a benchmark, which cannot run in a
// child. It serves only drivers that are loaded afterwards.
func Setenv(tb testing.TB, env ...string) {
	tb.Helper()
	for _, v := range append(ownFolders(tb), env...) {
		name, value, _ := strings.Cut(v, "=")
		tb.Setenv(name, value)
	}
}
