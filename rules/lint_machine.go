package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
)

// temporaryIDWarning warns of an ID that holds until reboot, and suggests a lasting key.
func (f *Facts) temporaryIDWarning(e *Entry) string {
	for _, id := range []struct{ field, title string }{{"luid", "LUID"}, {"registry_id", "registry ID"}} {
		values := e.gpu.Values("gpu." + id.field)
		if len(values) == 0 {
			continue
		}
		cure := "address or device"
		for i := range f.gpus {
			switch g := &f.gpus[i]; {
			case !slices.Contains(values, fieldText(g, id.field)):
			case g.Address != "":
				cure = fmt.Sprintf("address: %q", g.Address)
			case g.DeviceID != 0:
				cure = fmt.Sprintf(`device: "%04x:%04x"`, uint32(g.VendorID), uint32(g.DeviceID))
			}
		}
		return fmt.Sprintf("a %s changes at every reboot (use %s instead)", id.title, cure)
	}
	return ""
}

// tryRequests decides the requests that the policy names. It warns of expressions
// that fail, and of requests that are left with none of the machine's hardware.
func (p *Program) tryRequests(f *Facts, requests []policy.Request) []finding {
	wantHardware := slices.ContainsFunc(f.gpus[:f.software()], func(g hw.GPU) bool { return g.Unusable == "" })
	var warnings []finding
	failed := map[*Entry]bool{}
	for i, req := range requests {
		d, err := p.Decide(f, req)
		if err != nil {
			continue
		}
		for _, failure := range d.failures {
			if !failed[failure.entry] {
				failed[failure.entry] = true
				warnings = append(warnings, finding{
					topic{pos: failure.problem.Pos, about: "failure"},
					fmt.Sprintf(
						"%s: fails on this machine for %v: %s", failure.entry.title, req, failure.problem.Message),
				})
			}
		}
		isWanted := func(c Candidate) bool { return c.GPU.Kind != hw.KindSoftware || c.Rule != nil }
		if !wantHardware || slices.ContainsFunc(d.Candidates, isWanted) {
			continue
		}
		subject := req.String() + " on this machine"
		if i == 0 {
			subject, wantHardware = "this machine", false // which covers every app
		}
		message := fmt.Sprintf(
			"the policy leaves %s with no hardware: %s", subject, strings.Join(d.hardwareWarnings(), "; "))
		warnings = append(warnings, finding{topic{pos: d.firstObstacle(), about: subject}, message})
	}
	return warnings
}

// firstObstacle returns the place of the first entry that keeps hardware out.
func (d *Decision) firstObstacle() policy.Pos {
	for i := range d.program.denials {
		if d.denialRow(i).has(matched) {
			return d.program.denials[i].pos
		}
	}
	if r := d.endingRule(); r != nil {
		return r.pos
	}
	return d.defaults.Fallback.Pos
}
