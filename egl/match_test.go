package egl

import (
	"testing"

	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

func TestRenderersName(t *testing.T) {
	mali := hw.GPU{ID: "mali", Vendor: "arm"}
	virtio := hw.GPU{ID: "virtio", VendorID: 0x1af4, DeviceID: 0x1050, Kind: hw.KindVirtual}
	for _, c := range []struct {
		renderer string
		gpus     []hw.GPU
		want     string
	}{
		{"ANGLE (Intel, Mesa Intel(R) Xe Graphics (TGL GT2), OpenGL 4.6)", []hw.GPU{cardA, iris}, iris.ID},
		{"NVIDIA GeForce RTX 3090/PCIe/SSE2", []hw.GPU{iris, cardA}, cardA.ID},
		{"NVIDIA GeForce RTX 3090/PCIe/SSE2", []hw.GPU{cardA, cardB}, ""},
		{"AMD Radeon RX 6800 (navi21, LLVM 15.0.6)", []hw.GPU{cardA}, ""},
		{"Mali-G610 (Panfrost)", []hw.GPU{mali}, "mali"},
		{"virgl (NVIDIA GeForce RTX 3090)", []hw.GPU{cardA, virtio}, "virtio"},
		{"virgl (LLVMPIPE (LLVM 15.0.6))", []hw.GPU{virtio}, "virtio"},
		{"D3D12 (Microsoft Basic Render Driver)", []hw.GPU{virtio}, hw.SoftwareID},
		{"D3D12 (NVIDIA GeForce RTX 3090)", []hw.GPU{virtio}, "virtio"},
		{"ANGLE (Microsoft, D3D12 (NVIDIA GeForce RTX 3090), OpenGL 4.2)", []hw.GPU{iris, cardA}, cardA.ID},
		{"ANGLE (Microsoft, D3D12 (Qualcomm(R) Adreno(TM) 690 GPU), OpenGL 3.3)", []hw.GPU{{ID: "adreno", Vendor: "qualcomm"}}, "adreno"},
		{"D3D12 (AMD Radeon RX 6800)", []hw.GPU{cardA}, ""},
		{"virgl (NVIDIA GeForce RTX 3090)", []hw.GPU{cardA}, ""},
		{"zink Vulkan 1.3(llvmpipe (LLVM 15.0.6))", []hw.GPU{iris}, hw.SoftwareID},
		{"Automatic Renderer", []hw.GPU{iris}, ""},
	} {
		var id identity
		id.addRenderer(c.renderer)
		if got, _ := whichGPU(c.gpus, id); got.ID != c.want {
			t.Errorf("%q is %q, want %q", c.renderer, got.ID, c.want)
		}
	}
}

func TestJudge(t *testing.T) {
	rtx := pciID(&cardA)
	known := cardB
	known.UUID = hw.UUID{1}
	for name, c := range map[string]struct {
		gpu  hw.GPU
		id   identity
		want evidence
	}{
		"its address":                 {cardA, identity{pci: rtx, address: cardA.Address}, sameGPU},
		"its twin's address":          {cardA, identity{pci: rtx, address: cardB.Address}, otherGPU},
		"another card at its address": {cardA, identity{pci: rtx + 1, address: cardA.Address}, otherGPU},
		"IDs that a twin shares":      {cardA, identity{pci: rtx}, sameModel},
		"IDs that it alone has":       {iris, identity{pci: pciID(&iris)}, sameGPU},
		"its UUID":                    {known, identity{pci: rtx, uuid: known.UUID}, sameGPU},
		"its twin's UUID":             {cardA, identity{pci: rtx, uuid: known.UUID}, otherGPU},
		"another driver's UUID":       {known, identity{pci: rtx, uuid: hw.UUID{2}}, sameModel},
		"nothing":                     {iris, identity{}, noEvidence},
		"nothing, for software":       {hw.Software(), identity{}, noEvidence},
	} {
		if got, _ := compareAmong([]hw.GPU{iris, cardA, known}, &c.gpu, c.id); got != c.want {
			t.Errorf("%s: evidence %d, want %d", name, got, c.want)
		}
	}
}

func TestVulkanInAVirtioGuest(t *testing.T) {
	virtio := hw.GPU{ID: "virtio", VendorID: 0x1af4, DeviceID: 0x1050, Kind: hw.KindVirtual, Address: "0000:00:03.0", RenderNode: "/dev/dri/renderD128"}
	for _, c := range []struct {
		device vulkan.Device
		want   string
	}{
		{vulkan.Device{Name: "Virtio-GPU Venus (AMD Radeon RX 6800)", VendorID: 0x1002, DeviceID: 0x73bf, Address: "0000:0b:00.0"}, virtio.ID},
		{vulkan.Device{Name: "Virtio-GPU Venus (llvmpipe (LLVM 15.0.6))", Type: vulkan.CPU, VendorID: 0x10005, RenderNode: virtio.RenderNode}, virtio.ID},
		{vulkan.Device{Name: "Virtio-GPU GFXStream (AMD Radeon RX 6800)", VendorID: 0x1002, DeviceID: 0x73bf}, virtio.ID},
		// The host's own driver in the guest, and then a card that was passed through.
		{vulkan.Device{Name: "AMD Radeon RX 6800 (RADV NAVI21)", VendorID: 0x1002, DeviceID: 0x73bf, RenderNode: virtio.RenderNode}, virtio.ID},
		{vulkan.Device{Name: "AMD Radeon RX 6800 (RADV NAVI21)", VendorID: 0x1002, DeviceID: 0x73bf, RenderNode: "/dev/dri/renderD129"}, ""},
		{vulkan.Device{Name: "llvmpipe (LLVM 15.0.6)", Type: vulkan.CPU, VendorID: 0x10005}, hw.SoftwareID},
	} {
		if got, _ := whichGPU([]hw.GPU{virtio}, vulkanIdentity(c.device)); got.ID != c.want {
			t.Errorf("%+v is %q, want %q", c.device, got.ID, c.want)
		}
	}
}
