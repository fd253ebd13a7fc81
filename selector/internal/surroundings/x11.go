package surroundings

import (
	"bufio"
	"net"
	"os"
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
}

// readX11 finds out what it can without harm to the server. That takes care:
//
//   - A server resets when its last client leaves, and some then exit. A
//     connection counts as a client once it has been accepted in a handshake.
//   - A compositor may hold the socket, and start Xwayland on the first connection.
//
// So the name of the server's process goes first, and there is a handshake only
// where that leaves a question and the server has other clients.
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
	display := xDisplay{number, screen, getenv}

	// The clients are counted at most once, and before any connection of ours.
	hasClients := sync.OnceValue(display.hasClients)
	process, locked := display.lockOwner()
	if !locked {
		hasClients()
		process = display.listener()
	}
	if process.name != "" {
		server.Name += " (" + process.name + ")"
	}
	server.Kind, server.OnNVIDIA = kindOfProcess(process.name)
	switch {
	case server.Kind == SoftwareServer, server.Kind == VNCServer:
	case wayland.Kind != NoServer && (process.name == "Xwayland" || locked && server.Kind == UnknownServer):
		server.Kind, server.Why, server.OnNVIDIA = wayland.Kind, wayland.Why, hw.No
	case !process.neverResets() && !hasClients():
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

// A process is one that /proc shows. The zero process is none.
type process struct{ pid, name string }

func processOf(pid int) process {
	name, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/comm")
	if err != nil {
		return process{}
	}
	return process{strconv.Itoa(pid), strings.TrimSpace(string(name))}
}

func (p process) neverResets() bool {
	if p.pid == "" {
		return false
	}
	line, _ := os.ReadFile("/proc/" + p.pid + "/cmdline") // it may be hidden
	args := strings.Split(string(line), "\x00")
	return slices.Contains(args, "-noreset") && !slices.Contains(args, "-terminate")
}

func (d xDisplay) socket() string { return "/tmp/.X11-unix/X" + d.number }

// lockOwner returns the process that the display's lock file names. A server
// that has picked its own number, with -displayfd, has no such file.
func (d xDisplay) lockOwner() (owner process, locked bool) {
	path := "/tmp/.X" + d.number + "-lock"
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() > 32 {
		return process{}, false
	}
	text, _ := os.ReadFile(path) // what cannot be read names nobody
	pid, _ := strconv.Atoi(strings.Trim(string(text), " \n\x00"))
	return processOf(pid), true
}

// connect tries the abstract socket first, as libxcb does.
func (d xDisplay) connect() (*net.UnixConn, error) {
	if conn, err := connect("@" + d.socket()); err == nil {
		return conn, nil
	}
	return connect(d.socket())
}

// listener returns the process behind the socket. It sends nothing.
func (d xDisplay) listener() process {
	conn, err := d.connect()
	if err != nil {
		return process{}
	}
	defer conn.Close() //nolint:errcheck // nothing was sent
	return processOf(peerOf(conn))
}

// hasClients reports whether the kernel lists a connection to the server.
func (d xDisplay) hasClients() bool {
	const stateColumn, pathColumn, connected = 5, 7, "03"
	table, err := os.Open("/proc/net/unix")
	if err != nil {
		return false
	}
	defer table.Close() //nolint:errcheck // only read
	for rows := bufio.NewScanner(table); rows.Scan(); {
		if !strings.HasSuffix(rows.Text(), d.socket()) {
			continue
		}
		columns := strings.Fields(rows.Text())
		if len(columns) > pathColumn && columns[stateColumn] == connected {
			return true
		}
	}
	return false
}
