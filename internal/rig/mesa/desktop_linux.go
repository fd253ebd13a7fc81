package mesa

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gpuselect/gpuselect/internal/rig"
)

// The variables that lead to the servers of [Machine.Desktop]. The display's
// number is one that no server of the host is likely to have.
const (
	Wayland = "WAYLAND_DISPLAY=wayland-0"
	X11     = "DISPLAY=:707"
)

// Desktop starts weston and Xwayland, which draw on the given card, or in
// software if that is the zero Card. They run until the test ends.
func (m *Machine) Desktop(card Card) {
	m.tb.Helper()
	renderer, only := "gl", "CARDS_ONLY="+strconv.Itoa(slices.Index(m.cards, card))
	if card == (Card{}) {
		renderer = "pixman"
	}
	m.serve("run/wayland-0", only,
		"weston --backend=headless --shell=kiosk --socket=wayland-0 --idle-time=0 --no-config --renderer="+renderer)
	m.serve("tmp/.X11-unix/X707", Wayland, "Xwayland :707 -ac -noreset -nolisten tcp -nolisten local")
}

// WaylandSocket returns the host's path to the compositor's socket.
func (m *Machine) WaylandSocket() string { return m.path("run/wayland-0") }

// serve starts a server and waits until it listens. Servers always get Mesa 25,
// since Xwayland aborts on the shims of Mesa 26.
func (m *Machine) serve(socket, variable, command string) {
	m.tb.Helper()
	log, err := os.Create(m.path(socket + ".log"))
	m.check(err)
	cmd := m.command(context.Background(), []string{variable}, strings.Fields(command))
	cmd.Stdout, cmd.Stderr = log, log
	m.check(m.start(cmd, 25))
	m.check(log.Close())
	m.tb.Cleanup(func() {
		_ = cmd.Process.Kill() // it may have ended
		_ = cmd.Wait()
	})
	// The machine's folder may have a longer path than a socket's address can hold.
	root, err := os.Open(m.root)
	m.check(err)
	defer root.Close() //nolint:errcheck // only a name for the folder
	if err := rig.WaitForServer(fmt.Sprintf("/proc/self/fd/%d/%s", root.Fd(), socket), time.Minute); err != nil {
		said, _ := os.ReadFile(log.Name()) // only for the message
		m.tb.Fatalf("%s did not start: %v\n%s", command, err, said)
	}
}
