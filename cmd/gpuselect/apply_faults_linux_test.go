package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// watch returns a descriptor that has an event for each that a path unit hears of.
func (d testDesktop) watch() int {
	d.Helper()
	fd, err := unix.InotifyInit1(unix.IN_CLOEXEC | unix.IN_NONBLOCK)
	d.must(err)
	d.Cleanup(func() { _ = unix.Close(fd) })
	const events = unix.IN_ATTRIB | unix.IN_CLOSE_WRITE | unix.IN_CREATE | unix.IN_DELETE | unix.IN_MOVE
	for _, folder := range []string{d.mine, d.bin} {
		_, err = unix.InotifyAddWatch(fd, folder, events)
		d.must(err)
	}
	return fd
}

// newCrowdedDesktop has programs for one type, each of which needs a launcher and
// an override. The folders for those are there already.
func newCrowdedDesktop(t *testing.T, programs, padding int) testDesktop {
	d := newDesktop(t)
	for i := range programs {
		name := fmt.Sprint("cad", i)
		d.install(name+".desktop", "Exec="+d.program(name)+" %f\nMimeType=model/stl;\n#"+strings.Repeat("-", padding))
	}
	d.put(d.mine+"/own.desktop", "[Desktop Entry]\nType=Application\nName=Own\nExec=true %f\nMimeType=model/stl;\n")
	d.put(d.bin+"/own", show)
	d.run("update-desktop-database", d.system, d.mine)
	return d
}

func TestASecondApplyWakesNoWatcher(t *testing.T) {
	d := newCrowdedDesktop(t, 2, 0)
	events := d.watch()
	for _, policy := range []string{"defaults: {power: low}", ""} {
		for _, wakes := range []bool{true, false} {
			d.apply(policy)
			if n, _ := unix.Read(events, make([]byte, 1<<16)); n > 0 != wakes {
				t.Errorf("under %q: %d bytes of events; wanted some: %v", policy, n, wakes)
			}
		}
	}
}

func TestKillingApplyLosesNothing(t *testing.T) {
	rig.Slow(t, "it writes thousands of files")
	const programs, rounds = 40, 24
	d := newCrowdedDesktop(t, programs, 1<<14)
	before, offered := d.contents(), d.run("gio", "mime", "model/stl")
	// Each policy's path is in its launchers, so going from one to the other replaces all.
	const low = "defaults: {power: low}"
	policies := []string{writeFile(t, "p.yaml", low), writeFile(t, "p.yaml", low)}
	var whole []map[string]string
	for _, policy := range policies {
		d.run("gpuselect", "apply", "--config", policy)
		whole = append(whole, d.contents())
	}

	midway := 0
	for round := range rounds {
		args := []string{"--config", policies[round%2]}
		if round%4 == 0 {
			args = []string{"--undo"}
		}
		events, cmd := d.watch(), command(t, d.env, append([]string{"apply"}, args...)...)
		d.must(cmd.Start())
		for range 1 + round*round/2 { // one event each, or the end of the work
			if n, _ := unix.Poll([]unix.PollFd{{Fd: int32(events), Events: unix.POLLIN}}, 500); n == 0 {
				break
			}
			_, _ = unix.Read(events, make([]byte, unix.SizeofInotifyEvent+32))
		}
		_ = cmd.Process.Kill()
		if cmd.Wait() != nil {
			midway++
		}
		for path, text := range d.contents() {
			name := filepath.Base(path)
			if strings.HasPrefix(name, "cad") && text != whole[0][path] && text != whole[1][path] {
				t.Fatalf("round %d left %s with %d bytes", round, path, len(text))
			}
		}
		// GLib offers no entry whose first word is missing.
		if diff := cmp.Diff(offered, d.run("gio", "mime", "model/stl")); diff != "" {
			t.Fatalf("after round %d:\n%s", round, diff)
		}
	}
	t.Logf("%d of %d were killed midway", midway, rounds)
	d.run("gpuselect", "apply", "--undo")
	left := d.contents()
	if diff := cmp.Diff(before, left); diff != "" || midway == 0 {
		t.Errorf("after %d kills, undo left:\n%s", midway, diff)
	}
}

// withOwnMounts runs a script whose mounts nobody else sees.
func (d testDesktop) withOwnMounts(script string, args ...string) (string, error) {
	d.Helper()
	if _, err := d.try("unshare", "--map-root-user", "--mount", "true"); err != nil {
		rig.Skip(d, "mount namespaces")
	}
	return d.try("unshare", append([]string{"--map-root-user", "--mount", "sh", "-ec", script}, args...)...)
}

// onAFullDisk moves the home to a disk with $1 KiB to spare. Once apply has done
// what it can, another program takes the rest.
const onAFullDisk = `
cp -a "$HOME" "$HOME.before"
mount -t tmpfs -o size=$(($(du -sk --apparent-size "$HOME" | cut -f 1) + 4096))k tmpfs "$HOME"
cp -a "$HOME.before/." "$HOME"
fill() { cat /dev/zero >>"$HOME/filler" 2>/dev/null || true; }
fill; truncate -s -$1K "$HOME/filler"
offered=$(gio mime model/stl)
gpuselect apply --config "$0" 2>&1 | grep -o 'no space left\|^made' || true
[ "$(gio mime model/stl)" = "$offered" ] || echo "the programs for a type have changed"
for i in 0 59; do [ "$(cad$i a 2>/dev/null)" = '<><a>' ] || echo "cad$i does not start"; done
fill
gpuselect apply --undo >/dev/null
rm "$HOME/filler"
diff -r "$HOME.before" "$HOME"
rm -r "$HOME.before"
`

func TestAFullDiskLosesNothing(t *testing.T) {
	d := newCrowdedDesktop(t, 60, 0)
	d.put(d.policy, "defaults: {power: low}")
	// A file takes 4 KiB. The disk fills among the launchers, at the cache, among the overrides, or not at all.
	for _, kib := range []int{0, 4, 100, 480, 484, 488, 600, 1000} {
		want := "no space left\n"
		if kib == 1000 {
			want = "made\n"
		}
		got, err := d.withOwnMounts(onAFullDisk, d.policy, fmt.Sprint(kib))
		if got != want || err != nil {
			t.Fatalf("with %d KiB: %v\n%s", kib, err, got)
		}
	}
}

func TestUndoGoesOnPastWhatItCannotRemove(t *testing.T) {
	d := newCrowdedDesktop(t, 2, 0)
	d.apply("defaults: {power: low}")
	const undo = `mount --bind -o ro "$0" "$0" && gpuselect apply --undo`
	out, err := d.withOwnMounts(undo, d.mine)
	_, statErr := os.Stat(d.bin + "/cad1")
	if err == nil || statErr == nil || !strings.Contains(out, "cad1.desktop: read-only") {
		t.Errorf("%v; the launcher: %v\n%s", err, statErr, out)
	}
	d.wantEnd("the override that stays", d.click("cad1.desktop"), "<>")
}

func TestIconsWorkFromAHomeThatIsMountedNoExec(t *testing.T) {
	d := newDesktop(t)
	d.program("cad")
	d.install("cad.desktop", "Exec=cad a")
	const script = `mount -t tmpfs -o noexec tmpfs "$HOME"
		gpuselect apply --config "$0" --root "$1" 2>&1 | grep -o noexec
		gio launch "$2" 2>/dev/null | cat
		gpuselect apply --undo >/dev/null; ls -A "$HOME"`
	got, err := d.withOwnMounts(script, d.put(d.policy, marking("cad")), d.root, d.mine+"/cad.desktop")
	if got != "noexec\n<steered><a>" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestALauncherGetsItsModeBack(t *testing.T) {
	d := newDesktop(t)
	d.program("cad")
	d.apply(marking("cad"))
	d.must(os.Chmod(d.bin+"/cad", 0o644))
	d.wantChanges(d.apply(marking("cad")), "update cad")
	d.wantEnd("typing it", d.typed("cad"), "<steered>")
}
