// Package vulkan lists Vulkan's physical devices, and finds the loader's manifests.
// Listing the devices loads the drivers, and can wake a sleeping GPU. Finding the
// manifests only reads folders.
package vulkan

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/ident"
)

// A Type is a VkPhysicalDeviceType.
type Type uint32

// The types.
const (
	Other Type = iota
	Integrated
	Discrete
	Virtual
	CPU
)

// A Device is a GPU as one Vulkan driver reports it. Zero means not reported.
type Device struct {
	Name               string
	Type               Type
	VendorID, DeviceID uint32
	APIVersion         string
	Driver, DriverInfo string
	UUID               [16]byte
	LUID               uint64
	Address            string
	RenderNode         string
	// Memory is the size of the largest heap on the device.
	Memory uint64
}

// An Instance is a VkInstance with the vkGetInstanceProcAddr that serves it.
type Instance struct {
	Handle      uintptr
	ProcAddress dl.Func
}

// LoaderName returns the file name of the Vulkan loader.
func LoaderName() string {
	switch runtime.GOOS {
	case "windows":
		return "vulkan-1.dll"
	case "darwin":
		return "/usr/local/lib/libvulkan.1.dylib" // a bare name would also be sought in the working folder
	}
	return "libvulkan.so.1"
}

// Devices lists the physical devices, through the loader in dir if there is
// one, and else through the system's.
func Devices(dir string) (devices []Device, err error) {
	err = withInstance(dir, func(in Instance, physical []uintptr) error {
		for _, p := range physical {
			devices = append(devices, in.Describe(p))
		}
		return nil
	})
	return devices, err
}

// Try creates and destroys a logical device on the first device that is wanted,
// which is where a broken driver fails, crashes or hangs.
func Try(dir string, wanted func(Device) bool) error {
	return withInstance(dir, func(in Instance, physical []uintptr) error {
		i := slices.IndexFunc(physical, func(p uintptr) bool { return wanted(in.Describe(p)) })
		if i < 0 {
			return errors.New("the device has gone from Vulkan's list")
		}
		info := &deviceCreateInfo{
			header: header{sType: typeDeviceCreateInfo}, queueCount: 1,
			queues: &queueCreateInfo{header: header{sType: typeQueueCreateInfo}, count: 1, priorities: new(float32)},
		}
		var device uintptr
		create := in.proc("vkCreateDevice")
		result := int32(create.Call(physical[i], uintptr(unsafe.Pointer(info)), 0, uintptr(unsafe.Pointer(&device))))
		if result != 0 {
			return fmt.Errorf("vkCreateDevice returned %d", result)
		}
		in.proc("vkDestroyDevice").Call(device, 0)
		return nil
	})
}

func withInstance(dir string, use func(in Instance, physical []uintptr) error) error {
	loader, err := openLoader(dir)
	if err != nil {
		return fmt.Errorf("no Vulkan loader: %w", err)
	}
	in := Instance{ProcAddress: loader.Func("vkGetInstanceProcAddr")}
	if in.ProcAddress == 0 || in.proc("vkEnumerateInstanceVersion") == 0 {
		return errors.New("the Vulkan loader is older than Vulkan 1.1")
	}
	// Loaders from 1.3.216 list MoltenVK only if the portability extension is enabled,
	// and older loaders refuse that extension.
	result := in.create(true)
	if result == errorExtensionNotPresent {
		result = in.create(false)
	}
	if result != 0 {
		return fmt.Errorf("no working Vulkan driver: vkCreateInstance returned %d", result)
	}
	defer in.proc("vkDestroyInstance").Call(in.Handle, 0)

	// A short list is an error of its own, so one call with room to spare will do.
	physical := make([]uintptr, 256)
	count := uint32(len(physical))
	enumerate := in.proc("vkEnumeratePhysicalDevices")
	result = int32(enumerate.Call(in.Handle, uintptr(unsafe.Pointer(&count)), uintptr(unsafe.Pointer(&physical[0]))))
	if result != 0 {
		return fmt.Errorf("no working Vulkan driver: vkEnumeratePhysicalDevices returned %d", result)
	}
	return use(in, physical[:count])
}

func (in *Instance) create(portability bool) int32 {
	info := &instanceCreateInfo{
		header:      header{sType: typeInstanceCreateInfo},
		application: &applicationInfo{header: header{sType: typeApplicationInfo}, apiVersion: version12},
	}
	if portability {
		info.flags = enumeratePortability
		info.extensionCount, info.extensions = 1, new(dl.CString("VK_KHR_portability_enumeration"))
	}
	var handle uintptr
	result := int32(in.proc("vkCreateInstance").Call(uintptr(unsafe.Pointer(info)), 0, uintptr(unsafe.Pointer(&handle))))
	if result == 0 {
		in.Handle = handle
	}
	return result
}

func openLoader(dir string) (dl.Library, error) {
	if dir != "" {
		if loader, err := dl.Open(filepath.Join(dir, filepath.Base(LoaderName()))); err == nil {
			return loader, nil
		}
	}
	return dl.Open(LoaderName())
}

// Describe returns the facts of one of the instance's physical devices.
func (in Instance) Describe(physical uintptr) Device {
	var (
		p      properties2
		id     idProperties
		driver driverProperties
		pci    pciBusInfo
		drm    drmProperties
	)
	in.proc("vkGetPhysicalDeviceProperties").Call(physical, uintptr(unsafe.Pointer(&p.apiVersion)))
	if query := in.proc("vkGetPhysicalDeviceProperties2"); query != 0 && p.apiVersion >= version11 {
		// A driver skips a structure that it does not know, which then stays zero.
		// Asking for its extensions first would make the loader read its manifests.
		p.sType = typeProperties2
		p.chain(&id.header, typeIDProperties)
		p.chain(&driver.header, typeDriverProperties)
		p.chain(&pci.header, typePCIBusInfo)
		p.chain(&drm.header, typeDRMProperties)
		query.Call(physical, uintptr(unsafe.Pointer(&p)))
	}
	d := Device{
		Name: dl.Text(p.name[:]), Type: Type(p.deviceType), VendorID: p.vendorID, DeviceID: p.deviceID,
		APIVersion: fmt.Sprintf("%d.%d.%d", p.apiVersion>>22&0x7f, p.apiVersion>>12&0x3ff, p.apiVersion&0xfff),
		Driver:     dl.Text(driver.name[:]), DriverInfo: dl.Text(driver.info[:]),
		UUID: id.deviceUUID, Memory: in.memory(physical),
	}
	if id.luidValid != 0 {
		d.LUID = id.luid
	}
	// 0000:00:00.0 is the host bridge: a driver that says so does not know.
	if pci.domain|pci.bus|pci.device|pci.function != 0 {
		d.Address = ident.FormatAddress(pci.domain, pci.bus, pci.device, pci.function)
	}
	if drm.hasRender != 0 {
		d.RenderNode = fmt.Sprintf("/dev/dri/renderD%d", drm.renderMinor)
	}
	return d
}

func (in Instance) memory(physical uintptr) (largest uint64) {
	var m memoryProperties
	in.proc("vkGetPhysicalDeviceMemoryProperties").Call(physical, uintptr(unsafe.Pointer(&m)))
	for _, heap := range m.heaps[:min(int(m.heapCount), len(m.heaps))] {
		if heap.flags&heapDeviceLocal != 0 {
			largest = max(largest, heap.size)
		}
	}
	return largest
}

func (in Instance) proc(name string) dl.Func {
	return dl.Func(in.ProcAddress.Call(in.Handle, uintptr(dl.CString(name))))
}
