package dropin

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/selector"
)

// listDevices returns the address of the list for C.
func (d *dropIn) listDevices(uintptr) (uintptr, error) {
	handles, err := d.devices()
	if err != nil {
		return 0, fmt.Errorf("%w: %w", egl.ErrBadAccess, err)
	}
	handles = append(handles, 0)
	d.mu.Lock()
	defer d.mu.Unlock()
	isIt := func(dev device, handle egl.Device) bool { return dev.handle == handle }
	if len(d.lists) == 0 || !slices.EqualFunc(d.lists[len(d.lists)-1], handles, isIt) {
		list := make([]device, len(handles))
		for i, handle := range handles[:len(handles)-1] {
			list[i] = d.describe(handle)
		}
		d.lists = append(d.lists, list)
	}
	return uintptr(unsafe.Pointer(&d.lists[len(d.lists)-1][0])), nil
}

// devices returns those that a plan would have if the program asked for them.
// They are in the order of the program's own plan, since programs take the first.
func (d *dropIn) devices() ([]egl.Device, error) {
	plan, err := d.selector.Plan(d.request)
	if err != nil {
		return nil, err
	}
	var devices []egl.Device
	rank := map[egl.Device]uint{} // unsigned, so the -1 of a device that is not in the plan sorts last
	for _, device := range d.library.Devices() {
		gpu, known := d.library.DeviceGPU(device)
		isIt := func(c selector.Candidate) bool { return c.GPU.ID == gpu.ID }
		request := d.request
		request.GPU = gpu.ID
		asked, err := d.selector.Plan(request)
		if err != nil {
			return nil, err
		}
		if !known || slices.ContainsFunc(asked.Candidates, isIt) {
			devices, rank[device] = append(devices, device), uint(slices.IndexFunc(plan.Candidates, isIt))
		}
	}
	slices.SortStableFunc(devices, func(a, b egl.Device) int { return cmp.Compare(rank[a], rank[b]) })
	return devices, nil
}

// describe gives a device that the driver does not know what tells it from the
// others, and the display that the child of a fork could not ask for.
func (d *dropIn) describe(handle egl.Device) device {
	dev := device{handle: handle}
	if native, _ := d.library.NativeDevice(handle); native != 0 {
		return dev
	}
	gpu, _ := d.library.DeviceGPU(handle)
	extensions := []string{"EGL_EXT_device_query_name"}
	if gpu.RenderNode != "" {
		dev.renderNode = d.cString(gpu.RenderNode)
		extensions = append(extensions, "EGL_EXT_device_drm_render_node")
	}
	if gpu.Kind == hw.KindSoftware {
		extensions = append(extensions, "EGL_MESA_device_software")
	}
	dev.extensions = d.cString(strings.Join(extensions, " "))
	dev.vendor, dev.name = d.cString(gpu.Vendor), d.cString(gpu.Name)

	call, err := d.library.ReadCall(egl.PlatformDevice, uintptr(handle), nil)
	if err != nil || runtime.GOOS != "linux" {
		return dev
	}
	// A failure is said if the program asks for this display.
	if first, err := d.selector.GetDisplayForCall(context.Background(), d.request, call); err == nil {
		dev.display, dev.displayNamesGPU = first.Handle(), namesItsGPU(first)
	}
	return dev
}

// displayDevice returns the listed device that a display is on, or else the first.
func (d *dropIn) displayDevice(handle uintptr) (uintptr, error) {
	devices, err := d.devices()
	if err != nil || len(devices) == 0 {
		return 0, fmt.Errorf("the policy allows no device (%w)", egl.ErrBadAttribute)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	var drawing hw.GPU
	if held := d.byHandle[handle]; held != nil && held.opened != nil {
		drawing, _ = held.opened.GPU()
	}
	i := slices.IndexFunc(devices, func(dev egl.Device) bool {
		gpu, _ := d.library.DeviceGPU(dev)
		return gpu.ID == drawing.ID
	})
	return uintptr(devices[max(i, 0)]), nil
}
