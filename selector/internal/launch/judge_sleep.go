package launch

import (
	"fmt"
	"strings"

	"github.com/gpuselect/gpuselect/internal/program"
)

// whyCardWakes is a warning for a start that should have left NVIDIA's card asleep, and
// that will load its EGL all the same. For any other start it returns "".
func whyCardWakes(g *goal, o outcome) string {
	card, drivers := g.nvidiaRival(), g.around.Drivers
	couldSleep := card != nil && !onNVIDIA(g.gpu) && !g.isAwakeAnyway(card)
	vendors := o.env.Get(eglVendors)
	loadsItsEGL := drivers.NVIDIA.Missing == "" && (vendors == "" || strings.Contains(vendors, "nvidia"))
	switch {
	case !couldSleep, !loadsItsEGL, !g.mayHide(), g.around.Assumed:
		return ""
	case g.has(program.Sandboxed):
		return "the program may wake " + card.ID + ": in a sandbox, NVIDIA's EGL cannot be kept from loading"
	case drivers.Snaps && drivers.Mesa.Manifest != "":
		return fmt.Sprintf("the program may wake %s: NVIDIA's EGL still loads, since the setting against that would "+
			"break any snap that the program starts; if it starts none, give its rule env: {%s: %q}",
			card.ID, eglVendors, drivers.Mesa.Manifest)
	}
	return ""
}
