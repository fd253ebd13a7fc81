package desktop

import (
	"slices"

	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

// findMisses lists the names in the policy that match nothing. It also lists one
// that matches only a command, if an entry nearly has it: Debian has a command
// firefox, but the icon starts firefox-esr.
func (p *planner) findMisses(commands []string) {
	var icons, typed []policy.Request
	for _, keys := range p.entries {
		icons = append(icons, keys[0].request)
	}
	for _, name := range commands {
		typed = append(typed, requestByName(name))
	}
	noCommand := p.reach.Unmatched(typed)
	for _, name := range p.reach.Unmatched(icons) {
		isName := func(other rules.AppName) bool { return other.Entry == name.Entry && other.Text == name.Text }
		i := slices.IndexFunc(noCommand, isName)
		if i >= 0 && len(name.Near) == 0 {
			name.Near = noCommand[i].Near
		}
		if i >= 0 || len(name.Near) > 0 {
			p.plan.Misses = append(p.plan.Misses, Miss{AppName: name, IsCommand: i < 0})
		}
	}
}
