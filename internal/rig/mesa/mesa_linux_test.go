package mesa_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gpuselect/gpuselect/internal/rig/mesa"
)

// The witness must tell even identical cards apart, or no test on it could fail.
func TestTheLogNamesTheCardThatMesaWasToldToUse(t *testing.T) {
	rig := mesa.New(t, t.TempDir())
	for _, version := range mesa.Versions {
		t.Run(fmt.Sprint(version), func(t *testing.T) {
			m := rig.Machine(t, version, mesa.Twins)
			m.Desktop(mesa.Twins[0])
			for _, program := range []string{"glx", "window x11", "window wayland", "vulkan"} {
				for _, card := range mesa.Twins {
					tag := "DRI_PRIME=pci-" + strings.NewReplacer(":", "_", ".", "_").Replace(card.Address)
					result := m.Run([]string{mesa.X11, mesa.Wayland, tag}, strings.Fields(program)...)
					if result.Err != nil || !slices.Equal(result.Drew, []string{card.ID()}) {
						t.Errorf("%s %s: %v", tag, program, result)
					}
				}
			}
		})
	}
}
