package surroundings

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"path/filepath"
	"time"

	"github.com/gpuselect/gpuselect/hw"
)

func readWayland(getenv func(string) string) Server {
	if getenv("WAYLAND_SOCKET") != "" {
		// That connection is the program's own, and only a compositor hands one out.
		return Server{Kind: GPUServer, Name: "the compositor", OnNVIDIA: hw.No}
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
	shares, err := sharesBuffers(conn)
	if err != nil {
		server.Kind, server.Why = UnknownServer, "it does not answer"
	} else if shares {
		server.Kind = GPUServer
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

// sharesBuffers lists a compositor's interfaces, and looks for those by which a
// driver hands it a buffer of a GPU. It binds none of them.
func sharesBuffers(conn io.ReadWriter) (bool, error) {
	// A message is its object, its size and opcode in one word, and its arguments.
	const (
		display, registry, callback = 1, 2, 3
		sync, getRegistry           = 0, 1
		headerSize, requestSize     = 8, 12
	)
	requests := []uint32{
		display, requestSize<<16 | getRegistry, registry,
		display, requestSize<<16 | sync, callback,
	}
	if err := binary.Write(conn, binary.NativeEndian, requests); err != nil {
		return false, err
	}
	events, shares := bufio.NewReader(conn), false
	for {
		var header [headerSize]byte
		if _, err := io.ReadFull(events, header[:]); err != nil {
			return false, err
		}
		object, size := binary.NativeEndian.Uint32(header[:]), int(binary.NativeEndian.Uint32(header[4:])>>16)
		if object == callback {
			return shares, nil
		}
		body := make([]byte, max(size-headerSize, 0))
		if _, err := io.ReadFull(events, body); err != nil {
			return false, err
		}
		for _, name := range []string{"zwp_linux_dmabuf_v1\x00", "wl_drm\x00", "wl_eglstream_display\x00"} {
			shares = shares || bytes.Contains(body, []byte(name))
		}
	}
}
