package launch

import "github.com/gpuselect/gpuselect/hw"

// The variables that gpuselect sets, or looks at by name.
const (
	anglePlatform  = "ANGLE_DEFAULT_PLATFORM"
	driPrime       = "DRI_PRIME"
	alwaysSoftware = "LIBGL_ALWAYS_SOFTWARE"
	driverOverride = "MESA_LOADER_DRIVER_OVERRIDE"
	galliumDriver  = "GALLIUM_DRIVER"
	d3d12Adapter   = "MESA_D3D12_DEFAULT_ADAPTER_NAME"
	mesaSelect     = "MESA_VK_DEVICE_SELECT"
	mesaForce      = "MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE"
	vendorFilter   = "VK_LOADER_VENDOR_ID_FILTER"
	deviceFilter   = "VK_LOADER_DEVICE_ID_FILTER"
	disableDrivers = "VK_LOADER_DRIVERS_DISABLE"
	disableLayers  = "VK_LOADER_LAYERS_DISABLE"
	layerFolders   = "VK_IMPLICIT_LAYER_PATH"
	driverFiles    = "VK_DRIVER_FILES"
	oldDriverFiles = "VK_ICD_FILENAMES"
	nvidiaOffload  = "__NV_PRIME_RENDER_OFFLOAD"
	nvidiaProvider = "__NV_PRIME_RENDER_OFFLOAD_PROVIDER"
	nvidiaVulkan   = "__VK_LAYER_NV_optimus"
	nvidiaNoLayer  = "DISABLE_LAYER_NV_OPTIMUS_1"
	glxVendor      = "__GLX_VENDOR_LIBRARY_NAME"
	eglVendors     = "__EGL_VENDOR_LIBRARY_FILENAMES"
	virtualGLCard  = "VGL_DISPLAY"
	dataDirs       = "XDG_DATA_DIRS"
	layerSwitch    = "GPUSELECT_VULKAN"
	layerDevice    = "GPUSELECT_VULKAN_DEVICE"
)

// DropInRequest is the variable that holds [Start.Handover].
const DropInRequest = "GPUSELECT_REQUEST"

// apis is a set of the ways in which a program uses a GPU.
type apis uint8

const (
	openGL apis = 1 << iota
	vulkan
	video

	drawing = openGL | vulkan
)

func (a apis) has(other apis) bool { return a&other != 0 }

// A chooser is a variable that can lead a program to a GPU, or away from one.
type chooser struct {
	name string
	apis apis
	// allows says whether a value lets the program use a GPU. It is Unknown where
	// that depends on what gpuselect cannot see, such as the order of devices.
	allows func(value string, g *hw.GPU, m *hw.Machine) hw.Flag
}

// choosers is the one list of such variables. It decides what is cleared, what
// counts as the user's choice, and what keeps a start from being called pinned.
var choosers = [...]chooser{
	{anglePlatform, drawing, allowsANGLEPlatform},
	{driPrime, drawing, allowsPrime},
	{nvidiaOffload, drawing, allowsOffload},
	{"ANGLE_PREFERRED_DEVICE", drawing, allowsName},
	{"WGPU_ADAPTER_NAME", drawing, allowsName},

	{alwaysSoftware, openGL, allowsAlwaysSoftware},
	{galliumDriver, openGL, allowsMesaDriver},
	{driverOverride, openGL, allowsMesaDriver},
	{glxVendor, openGL, allowsVendors},
	{eglVendors, openGL, allowsVendors},
	{"GBM_BACKEND", openGL, allowsGBMBackend},
	{nvidiaProvider, openGL, allowsProvider},
	{virtualGLCard, openGL, allowsVirtualGLCard},

	{mesaSelect, vulkan, allowsIDs},
	{"NODEVICE_SELECT", vulkan, allowsUnknown},
	{layerDevice, vulkan, allowsLayerDevice},
	{nvidiaVulkan, vulkan, allowsOptimus},
	{driverFiles, vulkan, allowsManifests},
	{oldDriverFiles, vulkan, allowsManifests},
	{disableDrivers, vulkan, allowsDisabled},
	{"VK_LOADER_DRIVERS_SELECT", vulkan, allowsSelected},
	{vendorFilter, vulkan, allowsVendorFilter},
	{deviceFilter, vulkan, allowsDeviceFilter},
	{"VK_LOADER_DRIVER_ID_FILTER", vulkan, allowsUnknown},
	{"VK_LOADER_DEVICE_SELECT", vulkan, allowsIDs},
	{"DXVK_FILTER_DEVICE_NAME", vulkan, allowsName},
	{"DXVK_FILTER_DEVICE_UUID", vulkan, allowsUUID},
	{"VKD3D_FILTER_DEVICE_NAME", vulkan, allowsName},
	{"VKD3D_VULKAN_DEVICE", vulkan, allowsIndex},
	{"GDK_VULKAN_DEVICE", vulkan, allowsIndex},
	{"QT_VK_PHYSICAL_DEVICE_INDEX", vulkan, allowsIndex},

	{"LIBVA_DRIVER_NAME", video, allowsVideoDriver},
	{"VDPAU_DRIVER", video, allowsVideoDriver},
	{"GST_VAAPI_DRM_DEVICE", video, allowsNode},
	{"MOZ_DRM_DEVICE", video, allowsNode},
}

func chooserOf(name string) (chooser, bool) {
	for _, c := range choosers {
		if c.name == name {
			return c, true
		}
	}
	return chooser{}, false
}
