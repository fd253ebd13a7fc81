package surroundings

import (
	"time"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/program"
)

// A Server is an X server or a Wayland compositor.
type Server struct {
	Kind ServerKind
	// Name is how a message refers to it, as in "the X server at :1 (Xvnc)".
	Name string
	// Why says why the kind is UnknownServer.
	Why string
	// Node is the device node of the GPU that a compositor draws on, if it has told.
	// NodeUnknown says that it was there to be asked, and has not.
	Node        string
	NodeUnknown bool
	// OnNVIDIA says whether NVIDIA's driver for Xorg draws the screen.
	OnNVIDIA hw.Flag
	// CanOffload says whether Xorg has an NVIDIA card besides the one that draws the screen.
	CanOffload hw.Flag
	// Providers are RandR's names for those cards, such as "NVIDIA-G0".
	Providers []string
}

// A ServerKind says whether a server takes pictures from a GPU.
type ServerKind int

// The kinds.
const (
	NoServer ServerKind = iota
	// GPUServer shares buffers with the GPUs.
	GPUServer
	// SoftwareServer does not, so Mesa draws its windows in software.
	SoftwareServer
	// VNCServer is a SoftwareServer on which NVIDIA's driver is known to work.
	VNCServer
	UnknownServer
)

// patience is how long a server has for all its answers.
const patience = time.Second

// servers returns those of a wrapper, or else those that the variables name.
func (q *Query) servers() (wayland, x11 Server) {
	own := q.Command.Wrapper(program.OwnServer)
	switch traits := q.Command.Traits; {
	case traits.Has(program.OnWayland):
		return Server{Kind: GPUServer, Name: own, OnNVIDIA: hw.No}, Server{}
	case traits.Has(program.OnX11):
		return Server{}, Server{Kind: GPUServer, Name: own, OnNVIDIA: hw.No}
	case traits.Has(program.OnXvfb):
		return Server{}, Server{Kind: SoftwareServer, Name: own + "'s X server", OnNVIDIA: hw.No}
	case q.isSnapshot() || !q.isHost():
		return assumeDesktop(q.Getenv)
	}
	wayland = readWayland(q.Getenv, q.hasChoice() && q.nvidia() != nil)
	return wayland, readX11(q.Getenv, wayland)
}

// assumeDesktop returns an X server if the variables name only that, and otherwise a compositor.
func assumeDesktop(getenv func(string) string) (wayland, x11 Server) {
	if getenv("DISPLAY") != "" && getenv("WAYLAND_DISPLAY") == "" {
		return Server{}, Server{Kind: GPUServer, Name: "the X server"}
	}
	return Server{Kind: GPUServer, Name: "the compositor", OnNVIDIA: hw.No}, Server{}
}
