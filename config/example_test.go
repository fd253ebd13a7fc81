package config_test

import (
	"context"
	"fmt"

	"github.com/gpuselect/gpuselect/config"
	"github.com/gpuselect/gpuselect/policy"
)

func ExampleParse() {
	p, err := config.Parse("policy.yaml", []byte(`
rules:
  - name: cad
    gpu: {device: 0412}
    power: high-performance
`))
	if err != nil {
		fmt.Println(err)
		return
	}
	rule := p.Rules[0]
	fmt.Println(rule.GPU.Terms[0].Values[0].Value)
	fmt.Println(rule.Power.Value, "from", rule.Power.Pos)
	// Output:
	// 0412
	// high from policy.yaml:5:12
}

func ExampleParse_errors() {
	_, err := config.Parse("policy.yaml", []byte(`
rules:
  - name: cad
    when: !host.on_battery
    backend: vulcan
`))
	fmt.Println(err)
	// Output:
	// policy.yaml:4:11: YAML reads a leading "!" as a tag and drops it (write "!host.on_battery")
	//     4 |     when: !host.on_battery
	//       |           ^
	// policy.yaml:5:14: rule "cad": unknown backend "vulcan" (did you mean "vulkan"?)
	//     5 |     backend: vulcan
	//       |              ^
}

func ExampleLoader_Watch() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	err := config.Loader{File: "missing.yaml"}.Watch(ctx, func(p *policy.Policy, err error) {
		if err != nil {
			fmt.Println("keeping the last good policy:", err)
		} else {
			fmt.Println(len(p.Rules), "rules")
		}
		stop()
	})
	fmt.Println(err)
	// Output:
	// keeping the last good policy: missing.yaml: no such file
	// context canceled
}
