package hw_test

import (
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

func ExampleDiscover() {
	m, err := hw.Discover()
	if err != nil {
		log.Fatal(err)
	}
	for _, gpu := range m.GPUs {
		fmt.Println(gpu.ID, gpu.Name, gpu.Kind, gpu.Unusable)
	}
}

func ExampleParseSnapshot() {
	m, err := hw.ParseSnapshot("typed.json", []byte(`{"version": 1, "host": {"os": "Linux"},
		"gpus": [{"id": "pci:0000:01:00.0", "vendor": "NVIDIA Corporation"}]}`))
	if err != nil {
		log.Fatal(err)
	}
	gpu := m.GPUs[0]
	fmt.Println(m.Host.OS, gpu.Vendor, gpu.VendorID, gpu.Address, gpu.Kind)
	// Output: linux nvidia 0x10de 0000:01:00.0 unknown
}

func ExampleMachine_WriteSnapshot() {
	m := hw.Machine{Host: hw.Host{OS: hw.Linux}}
	if err := m.WriteSnapshot(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {
	//   "version": 1,
	//   "host": {
	//     "os": "linux"
	//   },
	//   "gpus": []
	// }
}

func ExampleCompareHighPower() {
	m, err := hw.ReadSnapshot("../examples/machines/laptop.json")
	if err != nil {
		log.Fatal(err)
	}
	slices.SortFunc(m.GPUs, func(a, b hw.GPU) int { return hw.CompareHighPower(&a, &b) })
	fmt.Println(m.GPUs[0].Name)
	// Output: GeForce RTX 3060 Mobile / Max-Q
}
