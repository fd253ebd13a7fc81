package surroundings

import (
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
)

// An xDisplay is an X server on this machine.
type xDisplay struct {
	// number and screen are as in ":number.screen".
	number, screen string
	getenv         func(string) string
	// conn is nil until a connection is needed. There is at most one.
	conn *net.UnixConn
}

// readX11 finds out what it can without harm to the server. That takes care:
//
//   - A server resets when its last client leaves. Under -terminate it exits, even
//     after a connection that has sent nothing.
//   - A compositor may hold the socket, and start Xwayland on the first connection.
//
// So the name of the server's process goes first. There is a connection only where
// that leaves a question, and the server has other clients or never resets.
func readX11(getenv func(string) string, wayland Server) Server {
	address := getenv("DISPLAY")
	if address == "" {
		return Server{}
	}
	server := Server{Kind: UnknownServer, Name: "the X server at " + address}
	host, place, _ := strings.Cut(address, ":")
	number, screen, _ := strings.Cut(place, ".")
	if _, err := strconv.ParseUint(number, 10, 16); err != nil || host != "" && host != "unix" {
		server.Why, server.OnNVIDIA = "it is reached over the network", hw.No
		return server
	}
	display := &xDisplay{number: number, screen: screen, getenv: getenv}
	defer display.close()

	sockets := sync.OnceValue(display.sockets)
	process, locked := display.lockOwner()
	if !locked {
		process = display.listener(sockets())
	}
	if process.name != "" {
		server.Name += " (" + process.name + ")"
	}
	server.Kind, server.OnNVIDIA = kindOfProcess(process.name)
	switch {
	case server.Kind == SoftwareServer, server.Kind == VNCServer:
	case wayland.Kind != NoServer && (process.name == "Xwayland" || locked && server.Kind == UnknownServer):
		server.Kind, server.Why, server.OnNVIDIA = wayland.Kind, wayland.Why, hw.No
	case !sockets().hasClients && !process.neverResets():
		server.Kind, server.Why = UnknownServer, "it is not running, or has no client and would reset if it were asked"
	default:
		if err := display.ask(&server); err != nil {
			server.Kind, server.Why = UnknownServer, "it does not answer: "+err.Error()
		}
	}
	return server
}

// kindOfProcess tells what the name of a server's program does.
func kindOfProcess(name string) (kind ServerKind, onNVIDIA hw.Flag) {
	switch {
	case strings.HasPrefix(name, "X") && strings.Contains(name, "vnc"):
		return VNCServer, hw.No
	case slices.Contains([]string{"Xvfb", "Xephyr", "Xnest", "nxagent", "x2goagent"}, name):
		return SoftwareServer, hw.No
	case name == "Xwayland":
		return GPUServer, hw.No
	case name == "X", strings.HasPrefix(name, "Xorg"):
		return GPUServer, hw.Unknown
	}
	return UnknownServer, hw.Unknown
}

func (d *xDisplay) socket() string { return "/tmp/.X11-unix/X" + d.number }

// connect tries the abstract socket first, as libxcb does.
func (d *xDisplay) connect() (err error) {
	if d.conn != nil {
		return nil
	}
	d.conn, err = connect("@" + d.socket())
	if err != nil {
		d.conn, err = connect(d.socket())
	}
	return err
}

func (d *xDisplay) close() {
	if d.conn != nil {
		_ = d.conn.Close() // all has been read
	}
}
