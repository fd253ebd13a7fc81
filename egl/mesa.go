package egl

import (
	"strings"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
)

const alwaysSoftware = "LIBGL_ALWAYS_SOFTWARE"

// mesaVariables returns the environment under which Mesa gives a window system's
// display the goal. Mesa 25 and 26 list EGL_EXT_explicit_device, but on X11 and
// Wayland they go by these alone, which they read at each eglInitialize.
//
// A GPU that is only the default preference yields to what the user has set.
func (l *Library) mesaVariables(r request, g goal) []libegl.Variable {
	switch {
	case l.os != hw.Linux, g.gpu.ID == "", g.strength < goalNamed && r.power == 0:
		return nil
	case g.isSoftware() && len(l.possible) == 0:
		return nil // there is nothing else
	case g.isSoftware():
		return []libegl.Variable{{Name: alwaysSoftware, Value: "1"}}
	}
	variables := withoutSoftware(g)
	if len(l.possible) > 1 && g.gpu.Address != "" {
		tag := "pci-" + strings.NewReplacer(":", "_", ".", "_").Replace(g.gpu.Address)
		variables = append(variables, libegl.Variable{Name: "DRI_PRIME", Value: tag})
	}
	return variables
}

// withoutSoftware unsets what would keep Mesa from a card that was asked for.
func withoutSoftware(g goal) []libegl.Variable {
	if g.strength < goalNamed || g.isSoftware() {
		return nil
	}
	return []libegl.Variable{
		{Name: alwaysSoftware},
		{Name: "GALLIUM_DRIVER", Only: namesSoftware},
		{Name: "MESA_LOADER_DRIVER_OVERRIDE", Only: namesSoftware},
	}
}
