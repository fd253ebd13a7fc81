package rig

import (
	"bufio"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const serverStart = 30 * time.Second

// Xvfb starts an X server for the length of the test, and returns the variable
// that leads to it, as in "DISPLAY=:1". In the child of [InChild] it returns the
// parent's.
func Xvfb(tb testing.TB) string {
	tb.Helper()
	if display := os.Getenv("DISPLAY"); display != "" && isChild(tb) {
		return "DISPLAY=" + display
	}
	return serveX(tb, "Xvfb", "-screen", "0", "640x480x24")
}

// Xvnc is [Xvfb] for TigerVNC's server. It listens on no port.
func Xvnc(tb testing.TB) string {
	tb.Helper()
	socket := filepath.Join(shortTempDir(tb), "vnc")
	return serveX(tb, "Xtigervnc", "-rfbport", "-1", "-rfbunixpath", socket, "-SecurityTypes", "None")
}

func serveX(tb testing.TB, server string, args ...string) string {
	tb.Helper()
	// The server picks a free number, and prints it once it takes connections.
	cmd := exec.Command(Tool(tb, server), append(args, "-displayfd", "1", "-nolisten", "tcp", "-noreset")...)
	out, err := cmd.StdoutPipe()
	if err != nil {
		tb.Fatal(err)
	}
	serve(tb, cmd)
	defer time.AfterFunc(serverStart, func() { _ = cmd.Process.Kill() }).Stop()
	number, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		tb.Fatalf("%s did not start: %v", server, err)
	}
	return "DISPLAY=:" + strings.TrimSpace(number)
}

// Weston is [Xvfb] for a headless Wayland compositor.
func Weston(tb testing.TB) string {
	tb.Helper()
	if socket := os.Getenv("WAYLAND_DISPLAY"); socket != "" && isChild(tb) {
		return "WAYLAND_DISPLAY=" + socket
	}
	dir := shortTempDir(tb)
	cmd := exec.Command(Tool(tb, "weston"),
		"--backend=headless-backend.so", "--shell=kiosk-shell.so", "--use-pixman", "--no-config", "--socket=wayland")
	cmd.Env = Environ(tb, "XDG_RUNTIME_DIR="+dir)
	serve(tb, cmd)
	socket := filepath.Join(dir, "wayland")
	if err := WaitForServer(socket, serverStart); err != nil {
		tb.Fatalf("weston did not start: %v", err)
	}
	return "WAYLAND_DISPLAY=" + socket
}

// WaitForServer waits until a socket takes a connection. That its file is there is
// not enough, since a server makes the file before it listens.
func WaitForServer(socket string, patience time.Duration) error {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		conn, err := net.Dial("unix", socket)
		if err == nil {
			return conn.Close()
		}
		if time.Since(start) > patience {
			return err
		}
	}
}

// serve runs a server until the test ends.
func serve(tb testing.TB, cmd *exec.Cmd) {
	tb.Helper()
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		// An interrupt lets it remove its socket.
		_ = cmd.Process.Signal(os.Interrupt)
		defer time.AfterFunc(2*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		_ = cmd.Wait()
	})
}
