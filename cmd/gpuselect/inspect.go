package main

import (
	"cmp"
	"context"
	"errors"
	"os"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/isolate"
	"github.com/gpuselect/gpuselect/selector"
)

// Drivers are asked in a child process, where they can neither crash the
// command nor print into its JSON.
const inspectionArg = "inspect"

type inspection struct {
	Library string
	Machine *hw.Machine
}

type inspected struct {
	Inventory *egl.Inventory
	Error     string
}

func inspect(ctx context.Context, job inspection) (*egl.Inventory, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	child := isolate.Child{Path: self, Args: []string{inspectionArg}, Environ: os.Environ(), Timeout: selector.DefaultTimeout}
	answer, err := isolate.Run[inspected](ctx, child, job)
	if err != nil { // the GPUs are still worth listing
		answer.Inventory = &egl.Inventory{Vulkan: []egl.VulkanDevice{}, EGL: []egl.SystemDevice{}, Notes: []string{err.Error()}}
	}
	if answer.Error != "" {
		return nil, errors.New(answer.Error)
	}
	return answer.Inventory, nil
}

// addUUIDs gives each GPU the UUID of its Vulkan device, which discovery cannot learn.
func addUUIDs(m *hw.Machine, inventory *egl.Inventory) {
	for i := range m.GPUs {
		for _, d := range inventory.Vulkan {
			if g := &m.GPUs[i]; d.GPU == g.ID {
				g.UUID = cmp.Or(g.UUID, d.UUID)
			}
		}
	}
}

// serveInspection is to inspect what selector.ServeProbe is to a probe.
func serveInspection() {
	if !isolate.IsChild() || len(os.Args) != 2 || os.Args[1] != inspectionArg {
		return
	}
	isolate.Serve(func(job inspection) inspected {
		inventory, err := egl.Inspect(job.Library, job.Machine)
		if err != nil {
			return inspected{Error: err.Error()}
		}
		return inspected{Inventory: inventory}
	})
}
