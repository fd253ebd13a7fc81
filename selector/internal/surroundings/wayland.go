package surroundings

import (
	"cmp"
	"errors"
	"net"
	"path/filepath"
	"time"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings/wayland"
)

// readWayland asks the compositor whether it can use a GPU, and with whichGPU also
// on which one it draws.
func readWayland(getenv func(string) string, whichGPU bool) Server {
	if getenv("WAYLAND_SOCKET") != "" {
		// That connection is the program's own, and only a compositor hands one out.
		return Server{Kind: GPUServer, Name: "the compositor", OnNVIDIA: hw.No, NodeUnknown: true}
	}
	name := getenv("WAYLAND_DISPLAY")
	if name == "" && (getenv("DISPLAY") != "" || getenv("XDG_RUNTIME_DIR") == "") {
		return Server{}
	}
	socket := cmp.Or(name, "wayland-0") // as libwayland does
	if !filepath.IsAbs(socket) {
		socket = filepath.Join(getenv("XDG_RUNTIME_DIR"), socket)
	}
	conn, err := connect(socket)
	if err != nil {
		return Server{} // nor will the program reach it
	}
	defer conn.Close() //nolint:errcheck // all has been read

	server := Server{Kind: SoftwareServer, Name: "the compositor at " + cmp.Or(name, "wayland-0"), OnNVIDIA: hw.No}
	client := wayland.NewClient(conn)
	interfaces, err := client.Interfaces()
	if err != nil {
		server.Kind, server.Why = UnknownServer, "it does not answer"
		return server
	}
	// By these a driver hands over a buffer of a GPU.
	for _, name := range []string{wayland.DMABuf, "wl_drm", "wl_eglstream_display"} {
		if _, has := interfaces[name]; has {
			server.Kind = GPUServer
		}
	}
	if whichGPU && server.Kind == GPUServer {
		server.Node, _ = client.MainDevice(interfaces[wayland.DMABuf]) // older compositors do not tell
		server.NodeUnknown = server.Node == ""
	}
	return server
}

// connect opens a connection that ends when patience does.
func connect(socket string) (*net.UnixConn, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: socket, Net: "unix"})
	if err != nil {
		return nil, err
	}
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}
