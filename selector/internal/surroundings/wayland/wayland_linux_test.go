package wayland_test

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig/mesa"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings/wayland"
)

func TestARealCompositorTellsItsGPU(t *testing.T) {
	rig := mesa.New(t, t.TempDir())
	for i, card := range mesa.Laptop {
		m := rig.Machine(t, 25, mesa.Laptop)
		m.Desktop(card)
		conn, err := net.Dial("unix", m.WaylandSocket())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		client := wayland.NewClient(conn)
		interfaces, err := client.Interfaces()
		if err != nil {
			t.Fatal(err)
		}
		if node, err := client.MainDevice(interfaces[wayland.DMABuf]); node != fmt.Sprint("/dev/dri/renderD", 128+i) {
			t.Errorf("on card %d it draws on %q: %v", i, node, err)
		}
	}
}

func FuzzEvents(f *testing.F) {
	f.Add("\x02\x00\x00\x00\x00\x00\x1c\x00\x01\x00\x00\x00\x07\x00\x00\x00wl_drm\x00\x00\x04\x00\x00\x00")
	f.Fuzz(func(t *testing.T, events string) {
		client := wayland.NewClient(struct {
			io.Reader
			io.Writer
		}{strings.NewReader(events), io.Discard})
		interfaces, _ := client.Interfaces() // any error will do
		for name, global := range interfaces {
			node, _ := client.MainDevice(global)
			if !strings.Contains(events, name) || node != "" && !strings.HasPrefix(node, "/dev/dri/") {
				t.Errorf("%q gives %q and %q", events, name, node)
			}
		}
	})
}
