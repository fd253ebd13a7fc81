package mesa

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// A Version is a major version of Mesa.
type Version int

// Versions are those that the rig has.
var Versions = []Version{25, 26}

// A Rig holds what all machines of a test share.
type Rig struct {
	systems, prefix string
	// programs maps the names of our own programs to their files.
	programs map[string]string
}

// New builds the rig's programs. On its machines prefix, such as one from
// [rig.Install], is /opt. These are on PATH, beside /opt/bin, bash and coreutils:
//
//	glx
//	window x11|wayland
//	offscreen default|surfaceless|device|next-device
//	gbm
//	vulkan [1.0]
func New(tb testing.TB, prefix string) *Rig {
	tb.Helper()
	rig.Slow(tb, "it starts Mesa on two GPUs")
	r := &Rig{systems: rig.Cached(tb, "mesa"), prefix: prefix, programs: map[string]string{}}
	if os.Geteuid() != 0 {
		rig.Skip(tb, "root, for a mount namespace")
	}
	for name, flags := range map[string]string{
		"cards":     "-shared -fPIC -U_FORTIFY_SOURCE",
		"glx":       "-lGL -lX11",
		"window":    "-lEGL -lGLESv2 -lX11 -lwayland-client -lwayland-egl",
		"offscreen": "-lEGL -lGLESv2",
		"gbm":       "-lEGL -lGLESv2 -lgbm",
		"vulkan":    "-lvulkan",
	} {
		source := filepath.Join(rig.Root(), "internal/rig/mesa/testdata", name+".c")
		r.programs[name] = rig.BuildC(tb, "linux", source, strings.Fields(flags)...)
	}
	return r
}

// A Machine is a root folder with cards in its /sys and /dev. It runs one program at a time.
type Machine struct {
	tb      testing.TB
	rig     *Rig
	root    string
	version Version
	cards   []Card
}

// Machine makes a machine for the length of the test.
func (r *Rig) Machine(tb testing.TB, version Version, cards []Card) *Machine {
	tb.Helper()
	m := &Machine{tb: tb, rig: r, root: tb.TempDir(), version: version, cards: cards}
	folders := []string{"usr", "opt", "proc", "run", "etc", "tmp/.X11-unix", "dev/shm", "sys/devices/system/cpu"}
	for _, dir := range folders {
		m.mkdir(dir)
	}
	for _, dir := range []string{"bin", "lib", "lib64"} {
		m.link(dir, "usr/"+dir)
	}
	m.link("dev/fd", "proc/self/fd")
	for name, minor := range map[string]int{"null": 3, "zero": 5, "random": 8, "urandom": 9} {
		m.mknod("dev/"+name, 1, minor)
	}
	for name, file := range r.programs {
		m.Copy("rig/"+name, file)
	}
	for i, card := range cards {
		m.plug(i, card)
		m.Write(fmt.Sprintf("dev/cards/%d.so", i), "") // a place to mount its shim on
		for _, v := range Versions {
			shim := fmt.Sprintf("lib/x86_64-linux-gnu/lib%s_noop_drm_shim.so", card.chip.driver)
			m.Copy(m.shim(i, v), filepath.Join(r.usr(v), shim))
		}
	}
	return m
}

func (r *Rig) usr(v Version) string { return filepath.Join(r.systems, strconv.Itoa(int(v)), "usr") }

// shim names a card's own copy of its shim. The dynamic linker would load one file only once.
func (*Machine) shim(card int, v Version) string { return fmt.Sprintf("dev/cards/%d.so.%d", card, v) }

// A Result is what became of a program.
type Result struct {
	Stdout, Stderr string
	Err            error
	// Opened and Drew have the IDs of the cards whose nodes were opened, and of
	// those that were sent commands.
	Opened, Drew []string
}

func (r Result) String() string {
	return fmt.Sprintf("drew on %v, error %v\n%s%s", r.Drew, r.Err, r.Stdout, r.Stderr)
}

// Run runs a command with the variables of env, and waits for it.
func (m *Machine) Run(env []string, command ...string) Result {
	m.tb.Helper()
	const log = "/run/cards.log"
	m.Write(log, "")
	ctx, cancel := context.WithTimeout(m.tb.Context(), 2*time.Minute)
	defer cancel()
	cmd := m.command(ctx, append(slices.Clip(env), "CARDS_LOG="+log), command)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	m.check(m.start(cmd, m.version))
	err := cmd.Wait()

	events, readErr := os.ReadFile(m.path(log))
	m.check(readErr)
	result := Result{Stdout: stdout.String(), Stderr: stderr.String(), Err: err}
	for i, card := range m.cards {
		if strings.Contains(string(events), fmt.Sprintln("opened", i)) {
			result.Opened = append(result.Opened, card.ID())
		}
		if strings.Contains(string(events), fmt.Sprintln("drew", i)) {
			result.Drew = append(result.Drew, card.ID())
		}
	}
	return result
}

func (m *Machine) command(ctx context.Context, env, command []string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/usr/bin/env", command...)
	cmd.Dir, cmd.WaitDelay = "/tmp", 5*time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Chroot: m.root}
	cmd.Env = []string{"PATH=/opt/bin:/rig:/usr/bin", "HOME=/tmp", "XDG_RUNTIME_DIR=/run", "LD_PRELOAD=/rig/cards"}
	cmd.Env = append(cmd.Env, env...)
	return cmd
}

// start starts a command from a thread with mounts of its own. The host never
// sees them, and they end with the command.
func (m *Machine) start(cmd *exec.Cmd, v Version) error {
	result := make(chan error)
	go func() {
		runtime.LockOSThread() // for good, so that no other goroutine gets these mounts
		err := m.mount(v)
		if err == nil {
			err = cmd.Start()
		}
		result <- err
	}()
	return <-result
}

func (m *Machine) mount(v Version) error {
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		return err
	}
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return err
	}
	sources := map[string]string{
		"usr": m.rig.usr(v), "opt": m.rig.prefix, "proc": "/proc", "sys/devices/system/cpu": "/sys/devices/system/cpu",
	}
	for i := range m.cards {
		sources[fmt.Sprintf("dev/cards/%d.so", i)] = m.path(m.shim(i, v))
	}
	var err error
	for place, source := range sources {
		err = errors.Join(err, unix.Mount(source, m.path(place), "", unix.MS_BIND|unix.MS_REC, ""))
	}
	return err
}

func (m *Machine) check(err error) {
	if err != nil {
		m.tb.Helper()
		m.tb.Fatal(err)
	}
}
