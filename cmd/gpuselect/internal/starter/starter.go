// Package starter writes a first policy for a machine.
package starter

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/plain"
)

const head = `# A starter policy. It changes nothing until you edit a "when" below.
#
#   gpuselect check                     finds mistakes
#   gpuselect plan --app NAME --explain shows what an app would get, and why
#
# Save it as %s
version: 1

defaults:
  power: auto # auto takes a GPU with a screen; or low, or high
  fallback: software # what may follow the rules: software, hardware or none

# GPUs that must never be used:
#
# deny:
#   - gpu: {vendor: nvidia, driver_version: "< 535"}
#     reason: hangs on resume

# Each rule that applies adds its GPUs, top to bottom. The first that opens wins.
`

// ruleFormat takes a comment, the rule's name, and the keys that name its GPU.
const ruleFormat = `
  # %s
  - name: %s
    when: {tag: %[2]s} # or, for programs: {app: [freecad, "blender*"]}
    gpu: {%s}
`

const withoutGPUs = `# This machine has no usable GPU. A rule for one would read:
#
# rules:
#   - name: demanding
#     when: {app: [freecad, "blender*"]}
#     gpu: {kind: discrete}
`

var paths = map[hw.OS]string{
	hw.Linux:   "/etc/gpuselect/policy.yaml",
	hw.Windows: `%ProgramData%\gpuselect\policy.yaml`,
	hw.Darwin:  "/Library/Application Support/gpuselect/policy.yaml",
}

// Policy returns commented YAML with one rule for each usable GPU of m.
func Policy(m *hw.Machine) string {
	gpus := slices.Clone(m.GPUs)
	slices.SortFunc(gpus, func(a, b hw.GPU) int { return hw.CompareHighPower(&a, &b) })

	var rules, unusable strings.Builder
	names := map[string]int{}
	for _, g := range gpus {
		title := plain.Line(cmp.Or(g.Name, g.ID))
		if g.Unusable != "" || g.Kind == hw.KindSoftware {
			fmt.Fprintf(&unusable, "\n# %s has no rule: %s\n", title, plain.Line(cmp.Or(g.Unusable, "it is software")))
			continue
		}
		name := string(cmp.Or(g.Kind, hw.KindUnknown))
		names[name]++
		if names[name] > 1 {
			name += "-" + strconv.Itoa(names[name])
		}
		if len(g.Outputs) > 0 {
			title += ", with a screen on " + plain.Line(strings.Join(g.Outputs, ", "))
		}
		fmt.Fprintf(&rules, ruleFormat, title, name, stableKeys(g, gpus))
	}
	text := fmt.Sprintf(head, paths[m.Host.OS])
	if rules.Len() == 0 {
		return text + withoutGPUs + unusable.String()
	}
	return text + "rules:" + rules.String() + unusable.String()
}

// stableKeys returns keys that still name a GPU after a reboot. Unless the machine has an
// identical card, they also survive a move to another slot.
func stableKeys(g hw.GPU, all []hw.GPU) string {
	if g.VendorID == 0 || g.DeviceID == 0 {
		if g.Name != "" && (g.LUID != 0 || g.RegistryID != 0) {
			return fmt.Sprintf("name: %+q", g.Name) // its ID may hold one of those
		}
		return fmt.Sprintf("id: %+q", g.ID)
	}
	keys := fmt.Sprintf(`device: "%04x:%04x"`, uint32(g.VendorID), uint32(g.DeviceID))
	isTwin := func(o hw.GPU) bool { return o.ID != g.ID && o.VendorID == g.VendorID && o.DeviceID == g.DeviceID }
	if !slices.ContainsFunc(all, isTwin) {
		return keys
	}
	switch {
	case g.Address != "":
		keys += fmt.Sprintf(", address: %q", g.Address)
	case g.UUID != hw.UUID{}:
		keys += fmt.Sprintf(", uuid: %q", g.UUID)
	case len(g.Outputs) > 0:
		keys += fmt.Sprintf(", output: %+q", g.Outputs[0])
	}
	return keys
}
