package main

import (
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gpuselect/gpuselect/test/compat"
)

func TestReleasedFlagsStay(t *testing.T) {
	var lines []string
	root := new(app).rootCommand()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		lines = append(lines, cmd.CommandPath())
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, cmd.CommandPath()+" --"+f.Name+" "+f.Value.Type())
		})
	}
	compat.Hold(t, "flags.txt", lines)
}
