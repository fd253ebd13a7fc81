package desktop

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/rules"
)

func TestTheSearchIsASessionsAlsoUnderSudo(t *testing.T) {
	t.Setenv("HOME", "/h")
	t.Setenv("XDG_DATA_HOME", "relative")
	const sessions = "/var/lib/flatpak/exports/share/:/usr/local/share:relative:/usr/share/:/var/lib/snapd/desktop"
	for _, dirs := range []string{"", sessions} {
		t.Setenv("XDG_DATA_DIRS", dirs)
		user, err := UserScope()
		system := SystemScope()
		const shared = "/var/lib/flatpak/exports/share /usr/local/share /usr/share /var/lib/snapd/desktop]"
		const want = "/h/.local/share[/h/.local/share /h/.local/share/flatpak/exports/share " + shared +
			"/usr/local/share[" + shared
		got := fmt.Sprint(user.Folder, user.search, system.Folder, system.search)
		got = strings.ReplaceAll(got, "/applications", "")
		if got != want || err != nil {
			t.Errorf("with %q: %v\ngot  %s\nwant %s", dirs, err, got, want)
		}
	}
}

// A testScope is the system's, between a store's folder and /usr/share.
type testScope struct {
	Scope
	root string
}

func newTestScope(t *testing.T, entries ...string) testScope {
	t.Helper()
	root := t.TempDir()
	for _, name := range entries {
		path := filepath.Join(root, strings.Replace(name, "/", "/applications/", 1))
		put(t, path, "[Desktop Entry]\r\nType=Application\r\nExec="+root+"/opt/a")
	}
	put(t, root+"/opt/a", "")
	s := newScope(root+"/local", true, []string{root + "/store", root + "/local", root + "/alias", root + "/usr"})
	s.Bin = root + "/local/bin"
	return testScope{s, root}
}

func put(t *testing.T, path, text string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o755))
}

func setupOf(t *testing.T, text string) *Setup {
	t.Helper()
	p, err := config.Parse("p.yaml", []byte(text))
	program, err := rules.CompileLoaded(p, err)
	check(t, err)
	return &Setup{Policy: program, GPUSelect: "/usr/bin/gpuselect"}
}

const steerAll = "defaults: {power: low}"

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestOddFolders(t *testing.T) {
	s := newTestScope(t, "store/app.desktop", "usr/kde-a.desktop", "local/kde/a.desktop", "usr/link.desktop",
		"usr/sub/b.desktop")
	usr := s.root + "/usr/applications"
	check(t, syscall.Mkfifo(usr+"/pipe.desktop", 0o644), os.Symlink("..", usr+"/sub/loop"),
		os.Symlink("gone", usr+"/gone.desktop"), os.Symlink(usr+"/link.desktop", s.path("link.desktop")),
		os.Symlink("local", s.root+"/alias"))
	for _, action := range []Action{Add, Keep} {
		plan, err := s.Apply(setupOf(t, steerAll))
		check(t, err)
		want := []Change{
			{Action: Skip, Name: "app.desktop", Note: "sessions search"},
			{Action: Skip, Name: "kde-a.desktop", Note: "not gpuselect's"},
			{Action: Skip, Name: "link.desktop", Note: "not gpuselect's"},
			{Action: Skip, Name: "pipe.desktop", Note: "not a regular file"},
			{Action: action, Name: "sub-b.desktop"},
		}
		if !slices.EqualFunc(plan.Changes, want, func(got, want Change) bool {
			return got.Action == want.Action && got.Name == want.Name && strings.Contains(got.Note, want.Note)
		}) {
			t.Fatalf("got %v", plan.Changes)
		}
	}
}

func TestAppliesAtOnceTakeTurns(t *testing.T) {
	s, setup := newTestScope(t, "usr/a.desktop", "usr/b.desktop", "usr/c.desktop"), setupOf(t, steerAll)
	var all sync.WaitGroup
	errs := make([]error, 8)
	for i := range errs {
		all.Go(func() { _, errs[i] = s.Apply(setup) })
	}
	all.Wait()
	plan, err := s.Apply(nil)
	check(t, append(errs, err)...)
	if _, err := os.Stat(s.data); len(plan.Changes) != 3 || err == nil {
		t.Errorf("undo gave %v, and the folder %v", plan.Changes, err)
	}
}

func TestTheSessionIsThisUsersMenu(t *testing.T) {
	proc := t.TempDir()
	for pid, process := range [][2]string{
		{"bash", "HOME=/h\x00PATH=/terminal"}, {"openbox", "HOME=/h\x00PATH=/manager"},
		{"lxqt-panel", "HOME=/h/\x00PATH=/panel"}, {"gnome-shell", "HOME=/var/lib/gdm3\x00PATH=/greeter"},
	} {
		put(t, fmt.Sprint(proc, "/", pid, "/comm"), process[0]+"\n")
		put(t, fmt.Sprint(proc, "/", pid, "/environ"), process[1])
	}
	t.Setenv("PATH", "/own")
	for home, want := range map[string]string{"/h": "/panel", "/other": "/own"} {
		got := Scope{home: home}.Session(proc)
		if got.getenv("PATH") != want || (got.Name == "") != (want == "/own") {
			t.Errorf("for %s: got %s with %s", home, got.Name, got.getenv("PATH"))
		}
	}
}
