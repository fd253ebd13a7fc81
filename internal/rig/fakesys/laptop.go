package fakesys

import (
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/rig"
)

// The two GPUs of a made-up laptop, as the Vulkan test driver shows them.
var (
	Intel  = rig.GPU{Name: "Intel Iris Xe", VendorID: 0x8086, DeviceID: 0x9a49, Address: "0000:00:02.0"}
	NVIDIA = rig.GPU{
		Name: "NVIDIA GeForce RTX 3090", VendorID: 0x10de, DeviceID: 0x2204, Address: "0000:01:00.0", Discrete: true,
	}
)

// WriteVulkanRoot is WriteRoot for GPUs of the Vulkan test driver. Those that
// are not discrete get a screen.
func WriteVulkanRoot(tb testing.TB, dir string, gpus ...rig.GPU) string {
	tb.Helper()
	for _, g := range gpus {
		card := hw.GPU{Address: g.Address, VendorID: hw.PCIID(g.VendorID), DeviceID: hw.PCIID(g.DeviceID)}
		if !g.Discrete {
			card.Outputs = []string{"eDP-1"}
		}
		WriteRoot(tb, dir, card)
	}
	return dir
}
