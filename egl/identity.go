package egl

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// An identity is what a driver says about a device. Zero means that it did not say.
type identity struct {
	name              string
	software, virtual bool
	// layered is set on top of Direct3D 12, which may be virtual, as under WSL2, or not.
	layered    bool
	vendor     string
	pci        uint64 // as from pciID
	address    string
	renderNode string
	uuid       hw.UUID
	bootID     uint64 // a LUID or a registry ID
}

func vulkanIdentity(d vulkan.Device) identity {
	if d.Driver == "MoltenVK" {
		d.LUID = bits.ReverseBytes64(d.LUID) // it holds the registry ID, big-endian
	}
	return identity{
		name:       d.Name,
		software:   d.Type == vulkan.CPU && !namesVirtual(d.Name) || namesSoftware(d.Name),
		virtual:    d.Type == vulkan.Virtual || namesVirtual(d.Name),
		layered:    namesLayer(d.Name),
		vendor:     ident.VendorName(d.VendorID),
		pci:        pciID(&hw.GPU{VendorID: hw.PCIID(d.VendorID), DeviceID: hw.PCIID(d.DeviceID)}),
		address:    d.Address,
		renderNode: d.RenderNode,
		uuid:       d.UUID,
		bootID:     d.LUID,
	}
}

func deviceIdentity(d libegl.Device) identity {
	if d.Vulkan != nil {
		return vulkanIdentity(*d.Vulkan)
	}
	id := identity{
		software:   d.Has("EGL_MESA_device_software"),
		vendor:     ident.VendorName(d.VendorID),
		pci:        pciID(&hw.GPU{VendorID: hw.PCIID(d.VendorID), DeviceID: hw.PCIID(d.DeviceID)}),
		address:    d.Address,
		renderNode: d.RenderNode,
		uuid:       d.UUID,
		bootID:     d.LUID | d.RegistryID,
	}
	if d.Name != "" {
		id.addRenderer(d.Name)
	}
	id.software = id.software || d.Software
	return id
}

// addRenderer takes in a renderer's name, which outranks the device on whether it is
// software: Mesa can fall back to llvmpipe on a real card's device, and under
// WSL2 it reaches the GPU through its software device.
func (id *identity) addRenderer(renderer string) {
	id.name = renderer
	id.software, id.virtual, id.layered = namesSoftware(renderer), namesVirtual(renderer), namesLayer(renderer)
	id.vendor = cmp.Or(id.vendor, vendorIn(renderer))
}

func namesSoftware(renderer string) bool {
	if mentions(renderer, "basic render driver") {
		return true
	}
	// A virtual GPU is the guest's hardware, whatever its host draws with.
	return !namesVirtual(renderer) && mentions(renderer,
		"llvmpipe", "softpipe", "swrast", "swiftshader", "software rasterizer", "software renderer", "gdi generic")
}

func namesVirtual(renderer string) bool {
	return mentions(renderer, "virgl", "venus", "virtio-gpu", "svga3d")
}

func namesLayer(renderer string) bool { return mentions(renderer, "d3d12 (", "direct3d12 (") }

func mentions(text string, words ...string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(text, w) })
}

// vendorIn returns the GPU vendor that a text names, or "".
func vendorIn(text string) string {
	isSeparator := func(r rune) bool { return strings.ContainsRune(" ,()/-", r) }
	for word := range strings.FieldsFuncSeq(strings.ToLower(text), isSeparator) {
		switch word {
		case "nvidia", "geforce", "quadro", "tesla", "nouveau":
			return "nvidia"
		case "amd", "ati", "radeon":
			return "amd"
		case "intel", "apple":
			return word
		case "mali":
			return "arm"
		case "v3d", "vc4", "broadcom":
			return "broadcom"
		case "adreno", "freedreno", "qualcomm":
			return "qualcomm"
		}
	}
	return ""
}

// String names the device for a message.
func (id identity) String() string {
	var facts []string
	if id.software {
		return strings.TrimSpace("the software renderer " + id.name)
	}
	if id.pci != 0 {
		facts = append(facts, fmt.Sprintf("%04x:%04x", id.pci>>32, uint32(id.pci)))
	}
	if place := cmp.Or(id.address, id.renderNode); place != "" {
		facts = append(facts, "at "+place)
	}
	if id.bootID != 0 {
		facts = append(facts, "ID "+hw.BootID(id.bootID).String())
	}
	name := cmp.Or(id.name, "an unnamed device")
	if len(facts) == 0 {
		return name
	}
	return name + " (" + strings.Join(facts, " ") + ")"
}

func describeAll(seen []identity) string {
	if len(seen) == 0 {
		return "no device"
	}
	return "only " + strings.Join(mapSlice(seen, identity.String), ", ")
}

func describeGPU(gpu hw.GPU) string {
	switch {
	case gpu.Kind == hw.KindSoftware:
		return "the software renderer"
	case gpu.Name != "":
		return gpu.ID + " (" + gpu.Name + ")"
	}
	return cmp.Or(gpu.ID, "the device")
}
