// Package surroundings reads what decides where a program will draw, besides
// the GPUs and the program's variables: its display server, the drivers that it
// will find, and gpuselect's own files. It loads no driver and wakes no GPU.
package surroundings

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
	"github.com/gpuselect/gpuselect/internal/program"
)

// Surroundings are those of one program that is about to start.
type Surroundings struct {
	// Assumed says that the machine is a snapshot, whose surroundings cannot be read.
	Assumed bool
	// Wayland and X11 are the servers that the program's variables lead to.
	Wayland, X11 Server
	Drivers      Drivers
	// Layer is the data folder that has gpuselect's Vulkan layer, and DropIn the
	// folder of its libEGL. Each is empty if the program could not load it.
	Layer, DropIn string
	// SandboxEnv holds the variables that the program's sandbox is set up to
	// change, in the form of [program.Command.Env].
	SandboxEnv []string
	// Links is read only on a real machine with several GPUs.
	Links Links
	// OwnEGL is a libEGL beside the program, which it may load in place of any other.
	OwnEGL string
	// Preference is Windows' own GPU preference for the program.
	Preference string
}

// HasDisplay reports whether the program can make windows.
func (s *Surroundings) HasDisplay() bool { return s.Wayland.Kind != NoServer || s.X11.Kind != NoServer }

// A Query says whose surroundings are wanted.
type Query struct {
	Machine *hw.Machine
	// Root is the folder that the machine was discovered below. If it is empty,
	// the machine is a snapshot, and a desktop with the usual drivers is assumed.
	Root    string
	Command program.Command
	// File is the program's, if it has been found.
	File string
	// Getenv reads the variables that the program would get without gpuselect.
	Getenv func(string) string
	// Prefix is the folder that gpuselect is installed below.
	Prefix string
	// DropIn says that the drop-in libEGL is wanted.
	DropIn bool
}

// Read looks at the system. It takes at most about a second for each server
// that does not answer.
func Read(q Query) *Surroundings {
	s := &Surroundings{Assumed: q.isSnapshot()}
	if q.DropIn {
		s.DropIn = q.ownFolder(dropInFolder, dropInFile())
		s.OwnEGL = ownEGL(q.File)
	}
	switch q.Machine.Host.OS {
	case hw.Linux:
		q.readLinux(s)
	case hw.Windows:
		path, _ := filepath.Abs(q.File)
		s.Preference, _ = gpupref.Read(path) // none selects nothing
	}
	return s
}

// readLinux reads the files while it waits for the servers.
func (q *Query) readLinux(s *Surroundings) {
	var files sync.WaitGroup
	files.Go(func() {
		s.Drivers, s.SandboxEnv = q.drivers()
		if q.hasChoice() {
			s.Layer = q.ownFolder("share/gpuselect", "vulkan/implicit_layer.d/gpuselect.json")
		}
		if q.hasChoice() && !q.isSnapshot() {
			s.Links = linksOf(q.File)
		}
	})
	s.Wayland, s.X11 = q.servers()
	files.Wait()
}

func (q *Query) isSnapshot() bool { return q.Root == "" }

// hasChoice reports whether the machine has more than one GPU.
func (q *Query) hasChoice() bool { return len(q.Machine.GPUs) > 1 }

// isHost reports whether the machine has the system that this process runs on.
func (q *Query) isHost() bool { return string(q.Machine.Host.OS) == runtime.GOOS }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
