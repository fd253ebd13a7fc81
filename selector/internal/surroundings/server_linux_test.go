package surroundings

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/internal/rig/x11"
)

func serversUnder(env ...string) (wayland, x Server) {
	q := Query{Machine: &hw.Machine{Host: hw.Host{OS: hw.Linux}}, Root: "/", Getenv: getenv(env...)}
	return q.servers()
}

func TestRealServersWithoutAGPUAreKnown(t *testing.T) {
	if _, x := serversUnder(rig.Xvfb(t)); x.Kind != SoftwareServer || !strings.Contains(x.Name, "Xvfb") {
		t.Errorf("Xvfb is %+v", x)
	}
	if _, x := serversUnder(rig.Xvnc(t)); x.Kind != VNCServer {
		t.Errorf("Xvnc is %+v", x)
	}
	if wayland, x := serversUnder(rig.Weston(t)); wayland.Kind != SoftwareServer || x.Kind != NoServer {
		t.Errorf("weston in software is %+v, beside %+v", wayland, x)
	}
}

func TestVariablesThatLeadToNoLocalServer(t *testing.T) {
	for env, want := range map[string]ServerKind{
		"": NoServer, "XDG_RUNTIME_DIR=" + t.TempDir(): NoServer, "WAYLAND_DISPLAY=" + t.TempDir() + "/gone": NoServer,
		"DISPLAY=localhost:10.0": UnknownServer, "DISPLAY=:64000": UnknownServer, "DISPLAY=:../x": UnknownServer,
	} {
		if wayland, x := serversUnder(env); wayland.Kind != NoServer || x.Kind != want {
			t.Errorf("%s: %+v and %+v", env, wayland, x)
		}
	}
}

// startDisguised starts Xvfb under a name that tells nothing, and returns its
// display and a channel that is closed when it has ended.
func startDisguised(t *testing.T, flags ...string) (display string, ended chan struct{}) {
	t.Helper()
	program := filepath.Join(t.TempDir(), "Xother")
	check(t, os.Symlink(rig.Tool(t, "Xvfb"), program))
	cmd := exec.Command(program, append(flags, "-displayfd", "1", "-nolisten", "tcp")...)
	out, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	number, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	ended = make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt) // which lets it remove its socket
		<-ended
	})
	return ":" + strings.TrimSpace(number), ended
}

func TestAServerWithNoClientIsNotReset(t *testing.T) {
	display, ended := startDisguised(t, "-terminate") // so that a reset shows
	for range 20 {
		_, x := serversUnder("DISPLAY=" + display)
		if x.Kind != UnknownServer || !strings.Contains(x.Why, "no client") || !strings.Contains(x.Name, "Xother") {
			t.Fatalf("got %+v", x)
		}
	}
	// The control: it still takes a connection, and that does end it.
	control := &xDisplay{number: display[1:], getenv: getenv()}
	check(t, control.ask(new(Server)))
	control.close()
	select {
	case <-ended:
	case <-time.After(time.Minute):
		t.Error("a connection has not ended the server, so this test shows nothing")
	}
}

func TestAServerWithAClientIsAskedWithItsCookie(t *testing.T) {
	authority := filepath.Join(t.TempDir(), "authority")
	entry := "\xff\xff\x00\x00\x00\x00\x00\x12MIT-MAGIC-COOKIE-1\x00\x10" + "0123456789abcdef"
	check(t, os.WriteFile(authority, []byte(entry), 0o600))
	display, _ := startDisguised(t, "-auth", authority)
	client, err := net.Dial("unix", "/tmp/.X11-unix/X"+display[1:])
	check(t, err)
	defer client.Close() //nolint:errcheck // nothing was sent
	for !(&xDisplay{number: display[1:]}).sockets().hasClients {
		time.Sleep(time.Millisecond)
	}

	if _, x := serversUnder("DISPLAY=" + display); x.Kind != UnknownServer || !strings.Contains(x.Why, "refuses") {
		t.Errorf("without the cookie: %+v", x)
	}
	if _, x := serversUnder("DISPLAY="+display, "XAUTHORITY="+authority); x.Kind != SoftwareServer || x.OnNVIDIA != hw.No {
		t.Errorf("with it: %+v", x)
	}
}

// As GNOME does, this process holds a display's lock and socket for an Xwayland that has yet to start.
func TestACompositorsSocketForXwaylandIsLeftAlone(t *testing.T) {
	server := x11.NewStandIn(t, x11.Answers{}, x11.NoOtherClient)
	lock := "/tmp/.X" + strings.TrimPrefix(server.Variable, "DISPLAY=:") + "-lock"
	check(t, os.WriteFile(lock, fmt.Appendf(nil, "%10d\n", os.Getpid()), 0o444))
	t.Cleanup(func() { _ = os.Remove(lock) })

	_, x := serversUnder(server.Variable, "WAYLAND_SOCKET=9")
	serversUnder(server.Variable)
	if x.Kind != GPUServer || server.Connections() != 0 {
		t.Errorf("got %+v after %d connections", x, server.Connections())
	}
}

func TestWhoDrawsAnXScreen(t *testing.T) {
	xorg := []string{"DRI2", "DRI3", "RANDR"}
	for name, tc := range map[string]struct {
		answers x11.Answers
		want    Server
	}{
		"Mesa alone": {x11.Answers{Extensions: xorg}, Server{Kind: GPUServer, OnNVIDIA: hw.No, CanOffload: hw.No}},
		"offloading": {
			x11.Answers{Extensions: append(xorg, "NV-GLX"), Providers: []string{"modesetting", "NVIDIA-G0"}},
			Server{Kind: GPUServer, OnNVIDIA: hw.No, CanOffload: hw.Yes, Providers: []string{"NVIDIA-G0"}},
		},
		"prime-select nvidia": {
			x11.Answers{Extensions: append(xorg, "NV-GLX"), Providers: []string{"NVIDIA-0", "modesetting"}},
			Server{Kind: GPUServer, OnNVIDIA: hw.Yes, CanOffload: hw.No},
		},
		"NVIDIA under Xinerama": {x11.Answers{Extensions: []string{"NV-GLX"}}, Server{Kind: GPUServer, OnNVIDIA: hw.Yes}},
		"VNC in a container":    {x11.Answers{Extensions: []string{"VNC-EXTENSION"}}, Server{Kind: VNCServer, OnNVIDIA: hw.No}},
	} {
		_, x := serversUnder(x11.NewStandIn(t, tc.answers).Variable)
		x.Name = ""
		if diff := cmp.Diff(tc.want, x); diff != "" {
			t.Errorf("%s: want (-), got (+):\n%s", name, diff)
		}
	}
}

func TestASilentServerIsNotWaitedForWithoutEnd(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "w")
	listener, err := net.Listen("unix", socket)
	check(t, err)
	defer listener.Close() //nolint:errcheck // it accepts nothing
	wayland, x := serversUnder("WAYLAND_DISPLAY="+socket, x11.NewStandIn(t, x11.Answers{Silent: true}).Variable)
	if wayland.Kind != UnknownServer || x.Kind != UnknownServer || !strings.Contains(x.Why, "does not answer") {
		t.Errorf("got %+v and %+v", wayland, x)
	}
}
