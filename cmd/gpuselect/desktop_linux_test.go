package main

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/fakesys"
)

// A testDesktop is a user's home and a system's /usr, both of its own, on a laptop.
type testDesktop struct {
	*testing.T
	// bin and mine take the launchers and the overrides. system has the sources.
	home, bin, mine, usr, system string
	// policy and root are given to apply.
	policy, root string
	env          []string
}

// newDesktop returns one whose PATH starts with the launchers' folder.
func newDesktop(t *testing.T, env ...string) testDesktop {
	dir := t.TempDir()
	d := testDesktop{T: t, home: dir + "/home", usr: dir + "/usr", policy: dir + "/policy.yaml"}
	d.bin, d.mine, d.system = d.home+"/.local/bin", d.home+"/.local/share/applications", d.usr+"/share/applications"
	d.root = fakesys.WriteVulkanRoot(t, dir+"/root", intel, nvidia)
	d.must(os.MkdirAll(d.home, 0o755), os.MkdirAll(d.system, 0o755))
	// Vulkan's loader finds Mesa's layer through XDG_DATA_DIRS, and GLib the types of files.
	for _, name := range []string{"vulkan", "mime"} {
		d.must(os.Symlink("/usr/share/"+name, d.usr+"/share/"+name))
	}
	d.env = env
	d = d.with("HOME="+d.home, "XDG_DATA_HOME=", "XDG_CONFIG_HOME=", "XDG_CURRENT_DESKTOP=", "BROWSER=",
		"XDG_DATA_DIRS="+d.usr+"/share", "XDG_CONFIG_DIRS="+d.usr+"/etc",
		"DBUS_SESSION_BUS_ADDRESS=disabled:", "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+dir+"/no-bus")
	return d.withPath(d.bin)
}

// with returns the desktop under more variables.
func (d testDesktop) with(env ...string) testDesktop {
	d.env = slices.Concat(d.env, env)
	return d
}

// withPath returns the desktop with only some folders before its system's programs.
func (d testDesktop) withPath(folders ...string) testDesktop {
	own := filepath.Dir(rig.Tool(d, "gpuselect"))
	return d.with("PATH=" + strings.Join(append(folders, d.usr+"/bin", own, "/usr/bin", "/bin"), ":"))
}

func (d testDesktop) must(errs ...error) {
	d.Helper()
	if err := errors.Join(errs...); err != nil {
		d.Fatal(err)
	}
}

func (d testDesktop) put(path, text string) string {
	d.Helper()
	d.must(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o755))
	return path
}

// show is a program that prints MARK, which a rule can set, and its arguments.
const show = "#!/bin/sh\nprintf '<%s>' \"$MARK\" \"$@\"\n"

// program installs show under a name, and returns its path.
func (d testDesktop) program(name string) string { return d.put(d.usr+"/bin/"+name, show) }

func (d testDesktop) install(id, keys string) {
	d.put(filepath.Join(d.system, id), "[Desktop Entry]\nType=Application\nName=Test\n"+keys+"\n")
}

// try returns both outputs, and so also waits for what an opener has started.
func (d testDesktop) try(program string, args ...string) (string, error) {
	cmd := exec.CommandContext(d.Context(), rig.Tool(d, program), args...)
	cmd.Env = rig.Environ(d, slices.Concat(hermetic, d.env)...)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func (d testDesktop) run(program string, args ...string) string {
	d.Helper()
	out, err := d.try(program, args...)
	if err != nil {
		d.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
	return out
}

// typed runs a line as a terminal's shell does.
func (d testDesktop) typed(line string) string {
	d.Helper()
	return d.run("bash", "-c", line)
}

// apply saves a policy, and applies it.
func (d testDesktop) apply(policy string, flags ...string) (r applyResult) {
	d.Helper()
	d.put(d.policy, policy)
	out := d.run("gpuselect", append([]string{"apply", "--json", "--config", d.policy, "--root", d.root}, flags...)...)
	d.must(json.Unmarshal([]byte(out), &r))
	return r
}

// changed returns "ACTION NAME" for each change.
func (r applyResult) changed() (changes []string) {
	for _, c := range r.Changes {
		changes = append(changes, c.Action+" "+c.Name)
	}
	return changes
}

func (d testDesktop) wantChanges(r applyResult, want ...string) {
	d.Helper()
	if !slices.Equal(r.changed(), want) {
		d.Errorf("apply made %q, want %q; it skipped %q", r.changed(), want, r.Skipped)
	}
}

// entry returns the path of the entry of an ID that takes precedence.
func (d testDesktop) entry(id string) string {
	if _, err := os.Stat(filepath.Join(d.mine, id)); err == nil {
		return filepath.Join(d.mine, id)
	}
	return filepath.Join(d.system, id)
}

// click starts an entry as GNOME does.
func (d testDesktop) click(id string, files ...string) string {
	d.Helper()
	return d.run("gio", append([]string{"launch", d.entry(id)}, files...)...)
}

// wantEnd checks the end of an output, which warnings may precede.
func (d testDesktop) wantEnd(what, got, want string) {
	d.Helper()
	if !strings.HasSuffix(got, want) {
		d.Errorf("%s gives %q, want %q", what, got, want)
	}
}

// contents returns all that is in the home, by its path.
func (d testDesktop) contents() map[string]string {
	d.Helper()
	all := map[string]string{}
	d.must(filepath.WalkDir(d.home, func(path string, f fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case f.IsDir():
			all[path] = "a folder"
		case f.Type() == fs.ModeSymlink:
			all[path], err = os.Readlink(path)
		default:
			all[path] = readFile(d.T, path)
		}
		return err
	}))
	return all
}

// marking returns a policy that sets MARK for some apps.
func marking(apps string) string {
	return "rules: [{when: {app: [" + apps + "]}, env: {MARK: steered}}]"
}
