package launch

import (
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/gpupref"
)

// judgeOffLinux covers Windows and macOS, where no variable chooses a GPU. What it
// says of OpenGL holds for Direct3D and Metal too.
func judgeOffLinux(g *goal, o outcome) Claims {
	switch {
	case chromiumTakesLUID(g):
		return doubtAll(doubtChromiumsAdapter(g, o))
	case len(g.rivals) == 0, g.isChromium() && isSoftware(g.gpu):
		return Claims{}
	}
	d := doubtSystemsChoice(g)
	c := doubtAll(d)
	if d.Why == "" && !g.isChromium() {
		c.Vulkan = Doubt{Why: "a Vulkan program may ignore Windows' preference; use the program's own option"}
		c.Overall = Doubt{Why: "on Vulkan, " + c.Vulkan.Why}
	}
	switch {
	case reachesDropIn(g, o) && d.Why == "":
		c.Overall = Doubt{}
	case reachesDropIn(g, o):
		c = doubtAll(Doubt{Why: "the drop-in libEGL steers only what goes through EGL; for the rest, run `gpuselect apply`"})
		c.Offscreen = Doubt{}
	case g.usesDropIn() && g.around.OwnEGL != "":
		c = doubtAll(doubtOwnEGL(g))
	}
	return c
}

func doubtChromiumsAdapter(g *goal, o outcome) Doubt {
	if backend := o.switches.value("use-angle"); backend != "d3d11" {
		return Doubt{Why: "Chromium pins an adapter only on Direct3D 11, and is given --use-angle=" + backend}
	}
	if o.switches.value("use-adapter-luid") != chromiumLUID(g.gpu) {
		return Doubt{Why: g.originOfSwitch(o.switches.find("use-adapter-luid"))}
	}
	return Doubt{}
}

// doubtSystemsChoice asks whether the system gives the program this GPU.
func doubtSystemsChoice(g *goal) Doubt {
	var why string
	switch {
	case isSoftware(g.gpu):
		why = "no setting makes this program draw in software here; use the program's own option for that"
	case g.machine.Host.OS == hw.Darwin:
		why = "macOS has no setting that pins another program's GPU; use the program's own option, " +
			"or Prefer External GPU in its Get Info window"
	case isPreferred(g):
	case g.isChromium():
		why = "Chromium pins an adapter only by its LUID, on Direct3D 11; set backend: d3d11"
	default:
		why = "Windows has no preference for this program that selects it; run `gpuselect apply` for it, choose it " +
			"under Settings > System > Display > Graphics, or set family: chromium if the program is built on Chromium"
	}
	return Doubt{why, why != ""}
}

// isPreferred reports whether Windows' own preference for the program, such as
// `gpuselect apply` writes, selects the GPU.
func isPreferred(g *goal) bool {
	describe := func(gpu *hw.GPU) gpupref.GPU {
		return gpupref.GPU{
			Vendor: uint32(gpu.VendorID), Device: uint32(gpu.DeviceID),
			Integrated: gpu.Kind == hw.KindIntegrated, Discrete: gpu.Kind == hw.KindDiscrete, External: gpu.External == hw.Yes,
		}
	}
	var rivals []gpupref.GPU
	for _, rival := range g.rivals {
		rivals = append(rivals, describe(rival))
	}
	return gpupref.Selects(g.around.Preference, describe(g.gpu), rivals)
}
