package selector

import (
	"errors"
	"slices"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/internal/binding/vulkan"
)

// probeAsProgram is probe for another program, which reaches Vulkan whether or
// not the EGL library here does.
func (j job) probeAsProgram() (drawing, error) {
	if !slices.Contains(j.Attribs, egl.TypeVulkan.Attrib()) {
		return j.probe()
	}
	library, err := egl.Load(j.Library, j.Machine)
	namedIsBroken := err != nil && j.Library != ""
	hasVulkan := err == nil && slices.Contains(library.ClientExtensions(), "EGL_ANGLE_platform_angle_vulkan")
	if namedIsBroken || hasVulkan {
		return j.probe()
	}
	devices, err := egl.InspectVulkan("", j.Machine)
	if err != nil {
		return drawing{}, err
	}
	i := slices.IndexFunc(devices, func(d egl.VulkanDevice) bool { return d.GPU == j.GPU.ID })
	var drawn drawing
	if i < 0 {
		drawn.Unverified = "Vulkan does not tell which GPU its device is"
		i = slices.IndexFunc(devices, func(d egl.VulkanDevice) bool { return d.GPU == "" })
		if i < 0 {
			return drawing{}, errors.New("no Vulkan driver has it")
		}
	}
	return drawn, vulkan.Try("", func(d vulkan.Device) bool {
		return d.Name == devices[i].Name && d.UUID == devices[i].UUID && d.Address == devices[i].Address
	})
}
