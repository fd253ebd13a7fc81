package main

import (
	"github.com/spf13/cobra"

	"github.com/gpuselect/gpuselect/cmd/gpuselect/internal/starter"
	"github.com/gpuselect/gpuselect/config"
)

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init",
		Short: "Print a commented starter policy for this machine",
		Long: `Print a commented starter policy with one rule for each usable GPU of this machine.
It changes nothing until you edit the conditions of its rules.`,
		Example: "  gpuselect init > policy.yaml",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			m, err := a.discover()
			if err != nil {
				return err
			}
			if a.json {
				return printJSON(a.out, struct {
					Version int    `json:"version"`
					Policy  string `json:"policy"`
				}{jsonVersion, starter.Policy(m)}, true)
			}
			a.out.verbatim(starter.Policy(m))
			return nil
		},
	}
}

func (a *app) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the JSON Schema of policy files, for editors",
		Long:    "Print the JSON Schema of policy files. An editor can use it to complete and check keys.",
		Example: "  gpuselect schema > policy.schema.json",
		Args:    cobra.NoArgs,
		Run:     func(*cobra.Command, []string) { a.out.verbatim(string(config.Schema())) },
	}
}
