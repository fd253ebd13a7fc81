package config

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
)

const refused = ": refused, since a policy can run code and "

func (t tree) link(target, name string) {
	t.Helper()
	check(t, os.Symlink(target, t.path("new-link")))
	check(t, os.Rename(t.path("new-link"), t.path(name)))
}

func TestAnyoneMayWrite(t *testing.T) {
	const file = "system/policy.d/a.yaml"
	for _, c := range []struct {
		name string
		mode os.FileMode
		want string
	}{
		{"store/real/a.yaml", 0o664, "a"},
		{"store/real/a.yaml", 0o666, file + refused + "anyone may write this file (run: chmod o-w store/real/a.yaml)"},
		{"store/real", 0o777, file + refused + "anyone may write the folder store/real (run: chmod o-w store/real)"},
		{"store", 0o777, file + refused + "anyone may write the folder store (run: chmod o-w store)"},
		{"store", 0o777 | os.ModeSticky, "a"},
		{"hop", 0o777, file + refused + "anyone may write the folder hop (run: chmod o-w hop)"},
		{"system", 0o777, file + refused + "anyone may write the folder system (run: chmod o-w system)"},
		{"system/policy.d", 0o777 | os.ModeSticky, file + refused + "anyone may write the folder system/policy.d (run: chmod o-w system/policy.d)"},
	} {
		tr := newTree(t, "store/real/a.yaml", rule("a"), "system/policy.d/README", "", "hop/README", "")
		tr.link(tr.path("store/real/a.yaml"), "hop/a.yaml")
		tr.link("../../hop/a.yaml", file)
		check(t, os.Chmod(tr.path(c.name), c.mode))
		tr.expect(c.want)
		tr.File = tr.path(file)
		tr.expect("a")
	}
}

func TestFoundOddities(t *testing.T) {
	tr := newTree(t, "system/policy.d/README", "")
	check(t, syscall.Mkfifo(tr.path("system/policy.yaml"), 0o644))
	tr.link("/dev/zero", "system/policy.d/a.yaml")
	tr.link("gone.yaml", "system/policy.d/b.yaml")
	tr.link("c.yaml", "system/policy.d/c.yaml")
	const special = ": is a pipe or a device, not a plain file (remove it, or name it with --config)"
	tr.expect("system/policy.d/a.yaml" + special + "\n" +
		"system/policy.d/b.yaml: is a link to gone.yaml, which does not exist\n" +
		"system/policy.d/c.yaml: cannot be read: too many levels of symbolic links\n" +
		"system/policy.yaml" + special)

	tr = newTree(t)
	check(t, syscall.Mkfifo(tr.path("system"), 0o644))
	tr.expect("system: is a file, but must be a folder")

	tr = newTree(t)
	tr.link("unmounted", "system")
	tr.expect("system: is a link to unmounted, which does not exist")
}

func TestUnreadable(t *testing.T) {
	tr := newTree(t, "system/policy.yaml", rule("a"), "home/user/policy.yaml", rule("b"))
	tr.UserDir = tr.path("home/user")
	check(t, os.Chmod(filepath.Dir(tr.root), 0o755))
	for _, name := range []string{"system/policy.yaml", "home"} {
		check(t, os.Chmod(tr.path(name), 0))
		defer func() { check(t, os.Chmod(tr.path(name), 0o755)) }()
	}
	// Root reads anything, so this thread opens files as someone else.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if os.Geteuid() == 0 {
		check(t, syscall.Setfsuid(65534))
		defer func() { check(t, syscall.Setfsuid(0)) }()
	}
	tr.expect("system/policy.yaml: cannot be read: permission denied")
}

func TestNamedStreams(t *testing.T) {
	tr := newTree(t)
	pipe := func(content string) string {
		r, w, err := os.Pipe()
		check(t, err)
		t.Cleanup(func() { _ = r.Close() })
		must(w.WriteString(content))
		check(t, w.Close())
		return fmt.Sprint("/dev/fd/", r.Fd())
	}
	tr.File = pipe("[[rules]]\nname = 'piped'")
	tr.watch().expect(tr.File + ": a pipe or a device cannot be watched (name a plain file)")
	tr.expect("piped")
	tr.File = pipe("library: ./libEGL.so")
	tr.expect(tr.File + ":1:10: a policy from a pipe has no folder for a relative path to start at (write the full path)")
	tr.File = "/dev/null"
	tr.expect("")
	tr.File = "/dev/zero"
	tr.expect("/dev/zero: the file is larger than the limit of 4096 KiB")
}
