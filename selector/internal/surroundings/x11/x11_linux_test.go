package x11_test

import (
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings/x11"
)

func TestARealServerTakesEveryRequest(t *testing.T) {
	conn, err := net.Dial("unix", "/tmp/.X11-unix/X"+strings.TrimPrefix(rig.Xvfb(t), "DISPLAY=:"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // all has been read
	client, err := x11.Open(conn, nil)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(client.Extensions, "RANDR") || slices.Contains(client.Extensions, "DRI3") {
		t.Errorf("extensions %q", client.Extensions)
	}
	if providers, err := client.Providers(); err != nil || len(providers) > 0 {
		t.Errorf("providers %q: %v", providers, err)
	}
}

func FuzzAnswers(f *testing.F) {
	accepted := "\x01\x00\x0b\x00\x00\x00\x09\x00" + strings.Repeat("\x00", 36)
	hasRandR := "\x01" + strings.Repeat("\x00", 7) + "\x01\x8c" + strings.Repeat("\x00", 22)
	f.Add(accepted + hasRandR + "\x01\x01\x00\x00\x01\x00\x00\x00" + strings.Repeat("\x00", 24) + "\x03GLX")
	f.Fuzz(func(t *testing.T, answers string) {
		client, err := x11.Open(struct {
			io.Reader
			io.Writer
		}{strings.NewReader(answers), io.Discard}, nil)
		if err != nil {
			return
		}
		providers, _ := client.Providers() // any error will do
		for _, name := range append(client.Extensions, providers...) {
			if !strings.Contains(answers, name) {
				t.Errorf("%q is not in %q", name, answers)
			}
		}
	})
}
