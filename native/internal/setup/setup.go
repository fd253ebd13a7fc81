// Package setup makes the selector of a C program.
package setup

import (
	"os"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// Settings are a request, and the command's flags of the same names.
type Settings struct {
	Request policy.Request `json:"request"`
	Config  string         `json:"config"`
	Root    string         `json:"root"`
	Library string         `json:"library"`
	Machine string         `json:"machine"`
}

// Selector reads the policy and the machine. A request without an app gets this
// program's name. It has no isolation, since a C program cannot serve as a helper.
func (s *Settings) Selector() (*selector.Selector, error) {
	if s.Request.App == "" && len(os.Args) > 0 {
		s.Request.App = os.Args[0]
	}
	options := []selector.Option{selector.WithConfig(config.Loader{File: s.Config}), selector.WithLibrary(s.Library)}
	switch {
	case s.Machine != "":
		options = append(options, selector.WithDiscovery(func() (*hw.Machine, error) { return hw.ReadSnapshot(s.Machine) }))
	case s.Root != "":
		options = append(options, selector.WithRoot(s.Root))
	}
	return selector.New(options...)
}
