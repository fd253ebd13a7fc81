package desktop

import (
	"slices"
)

// checkAutostart reports each autostart entry that starts a steered program without its
// launcher.
func (p *planner) checkAutostart() {
	var folders []string
	if p.scope.config != "" {
		folders = append(folders, p.scope.config+"/autostart")
	}
	if p.scope.isStandard() {
		folders = append(folders, "/etc/xdg/autostart")
	}
	seen := map[string]bool{}
	for _, folder := range folders {
		files, _ := scanEntries(folder, "", nil) // what cannot be read starts nothing
		for _, f := range files {
			if !seen[f.id] && f.isApplication() {
				p.checkAutostartEntry(newExecKey(f, mainGroup, p.folders))
			}
			seen[f.id] = true
		}
	}
}

func (p *planner) checkAutostartEntry(s *execKey) {
	isListed := func(program Program) bool { return program.Request.App == s.request.App }
	isUnnamedWrapper := s.word == "" && !p.reach.Names(s.request)
	if s.needsDBus() || isUnnamedWrapper || !slices.ContainsFunc(p.plan.Programs, isListed) {
		return
	}
	if s.isSteeredByHand(p.setup.GPUSelect) || p.findsLauncher(s) {
		return
	}
	p.skip(Launcher, s.entry.id, s.entry.path,
		"at login it starts "+s.request.App+" past any launcher (put `gpuselect run --` before its command)")
}
