package rules_test

import (
	"fmt"
	"log"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/rules"
)

func Example() {
	p, err := config.Parse("policy.yaml", []byte(`rules:
  - name: cad
    when: {app: freecad}
    gpu: {kind: discrete}
    backend: vulkan
    fallback: none`))
	if err != nil {
		log.Fatal(err)
	}
	program, err := rules.Compile(p)
	if err != nil {
		log.Fatal(err)
	}
	facts := rules.FactsOf(&hw.Machine{Host: hw.Host{OS: hw.Linux}, GPUs: []hw.GPU{
		{ID: "pci:0000:00:02.0", Kind: hw.KindIntegrated},
		{ID: "pci:0000:01:00.0", Kind: hw.KindDiscrete},
	}})
	decision, err := program.Decide(facts, policy.Request{App: "freecad"})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range decision.Candidates {
		fmt.Println(c.GPU.ID, c.Backend, "because", c.Reason())
	}
	// Output: pci:0000:01:00.0 vulkan because rule "cad" (policy.yaml:2) matches it
}
