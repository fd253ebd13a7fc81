package surroundings

import (
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector/internal/surroundings/x11"
)

// ask fills in what the server's extensions and RandR's providers show. It
// leaves the server as it was if there is no answer.
func (d *xDisplay) ask(server *Server) error {
	if err := d.connect(); err != nil {
		return err
	}
	client, err := x11.Open(d.conn, x11.Cookie(d.getenv, d.number))
	if err != nil {
		return err
	}
	extensions := client.Extensions
	var providers []string
	if slices.Contains(extensions, "NV-GLX") {
		providers, err = client.Providers()
		if err != nil {
			return err
		}
	}
	interpret(server, extensions, providers)
	if d.screen != "" && d.screen != "0" && slices.Contains(extensions, "NV-GLX") {
		// The answers are for the first screen, and another may have another driver.
		server.OnNVIDIA, server.CanOffload, server.Providers = hw.Unknown, hw.Unknown, nil
	}
	return nil
}

// interpret knows that NVIDIA's driver for Xorg adds the extension NV-GLX. It
// names a card NVIDIA-0 if that draws the screen, and NVIDIA-G0 if it only takes
// offloaded work. Mesa needs DRI3 to reach a GPU. Only Xorg has DRI2.
func interpret(server *Server, extensions, providers []string) {
	has := func(extension string) bool { return slices.Contains(extensions, extension) }
	drawsScreen := false
	for _, name := range providers {
		if strings.HasPrefix(name, "NVIDIA-G") {
			server.Providers = append(server.Providers, name)
		} else if strings.HasPrefix(name, "NVIDIA-") {
			drawsScreen = true
		}
	}
	server.OnNVIDIA = flag(drawsScreen || has("NV-GLX") && len(server.Providers) == 0)
	switch {
	case server.OnNVIDIA == hw.Yes, has("DRI3"):
		server.Kind = GPUServer
	case has("VNC-EXTENSION"), has("TIGERVNC"):
		server.Kind = VNCServer
	default:
		server.Kind = SoftwareServer
	}
	if server.Kind == GPUServer && has("DRI2") {
		server.CanOffload = flag(len(server.Providers) > 0)
	}
}

func flag(holds bool) hw.Flag {
	if holds {
		return hw.Yes
	}
	return hw.No
}
