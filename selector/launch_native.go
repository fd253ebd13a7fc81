package selector

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"

	"github.com/gpuselect/gpuselect/policy"
)

// prefix returns the folder of the helper or of this program, or the one above if that is a bin.
func (s *Selector) prefix() string {
	path, err := os.Executable()
	if s.isolation != nil && s.isolation.Helper != "" {
		path, err = filepath.Abs(s.isolation.Helper)
	}
	if err != nil {
		return ""
	}
	dir := filepath.Dir(path)
	if filepath.Base(dir) == "bin" {
		return filepath.Dir(dir)
	}
	return dir
}

// handover returns what lets the drop-in libEGL decide as the selector does, or
// "" if no file holds the policy.
func (p *preparation) handover(plan *Plan) string {
	s := p.selector
	if s.fixedPolicy != nil {
		return ""
	}
	config := s.loader.File
	if config != "" {
		config, _ = filepath.Abs(config) // it has been read, so there is a working folder
	}
	data, _ := json.Marshal(struct { // strings always encode
		Request policy.Request `json:"request"`
		// Program lets the drop-in tell the program that was started from its children.
		Program string `json:"program,omitempty"`
		Config  string `json:"config,omitempty"`
		Root    string `json:"root,omitempty"`
		Library string `json:"library,omitempty"`
	}{p.request, p.command.Name, config, strings.TrimSuffix(s.cache.Root, "/"), plan.library})
	return string(data)
}
