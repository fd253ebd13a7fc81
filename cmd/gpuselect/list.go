package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/ident"
	"github.com/gpuselect/gpuselect/selector"
)

func (a *app) listCommand() *cobra.Command {
	var deep bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the GPUs",
		Long: `List the GPUs, without loading a driver. With --json the output is a snapshot:
a file that --machine can use in place of this machine.`,
		Example: `  gpuselect list
  gpuselect list --json > laptop.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			sel, err := a.selectorWithoutPolicy(selector.WithIsolation(selector.Isolation{}))
			if err != nil {
				return err
			}
			var inventory *egl.Inventory
			if deep {
				inventory, err = sel.Inspect(cmd.Context())
				if err != nil {
					return err
				}
			}
			m := new(*sel.Machine())
			if a.json {
				m.GPUs = append([]hw.GPU{}, m.GPUs...) // never null
				return printJSON(a.out, struct {
					Version int `json:"version"`
					*hw.Machine
					Deep *egl.Inventory `json:"deep,omitempty"`
				}{jsonVersion, m, inventory}, true)
			}
			a.printGPUs(m)
			if deep {
				a.printInventory(inventory)
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&deep, "deep", false,
		"also query Vulkan and EGL, and remember their answers (this may wake a GPU)")
	return cmd
}

func (a *app) printGPUs(m *hw.Machine) {
	if len(m.GPUs) == 0 {
		a.out.line(text("This machine has no GPU. Programs get the software renderer."))
		return
	}
	rows := [][]span{
		{bold("ID"), bold("NAME"), bold("DEVICE"), bold("KIND"), bold("MEMORY"), bold("DRIVER"), bold("SCREENS")},
	}
	var notes [][]span
	for _, g := range m.GPUs {
		var device, memory string
		if g.DeviceID != 0 {
			device = fmt.Sprintf("%04x:%04x", uint32(g.VendorID), uint32(g.DeviceID))
		}
		if g.VRAM != 0 {
			memory = ident.FormatSize(g.VRAM)
		}
		kind := string(g.Kind)
		if g.External == hw.Yes {
			kind += ", external"
		}
		row := []span{text(g.ID)}
		driver := strings.TrimSpace(g.Driver + " " + g.DriverVersion)
		for _, cell := range []string{g.Name, device, kind, memory, driver, strings.Join(g.Outputs, ", ")} {
			row = append(row, text(cmp.Or(cell, "-")))
		}
		rows = append(rows, row)
		if g.Unusable != "" {
			notes = append(notes, []span{text(g.ID), red("unusable: " + g.Unusable)})
		}
		if g.Vulkan == hw.No {
			notes = append(notes, []span{text(g.ID), text("no Vulkan driver has it")})
		}
		if g.LUID != 0 {
			notes = append(notes, []span{text(g.ID), text("LUID " + g.LUID.String() + ", until the next reboot")})
		}
	}
	a.out.table("", rows)
	a.out.section("Notes", notes)
}

func (a *app) printInventory(inventory *egl.Inventory) {
	const unlisted = "(no listed GPU)"
	var vulkan, system [][]span
	for _, d := range inventory.Vulkan {
		uuid := ""
		if d.UUID != (hw.UUID{}) {
			uuid = d.UUID.String()
		}
		vulkan = append(vulkan, []span{text(cmp.Or(d.GPU, unlisted)), text(d.Name), text("Vulkan " + d.APIVersion),
			text(strings.TrimSpace(d.Driver + " " + d.DriverInfo)), text(uuid)})
	}
	for _, d := range inventory.EGL {
		system = append(system, []span{
			text(cmp.Or(d.GPU, unlisted)), text(strings.TrimSpace(d.Name + " " + d.RenderNode)),
			dim(strings.Join(d.Extensions, " ")),
		})
	}
	a.out.section("Vulkan", vulkan)
	a.out.section("EGL", system)
	a.warn(inventory.Notes...)
}
