// A Vulkan layer that shows a program one GPU. GPUSELECT_VULKAN_DEVICE lists
// that GPU's names, any of which may match:
//
//	pci:0000:01:00.0,render:128,luid:0x000000000001a2b3
//
// If no device has one of them, nothing is hidden. Nor is it if the list has "*":
// the GPU then only comes first among the devices. The same goes for zink, Mesa's
// OpenGL on Vulkan, which must find the card that EGL or GLX has opened.
//
// The layer has no vkGetDeviceProcAddr, so the loader leaves it out of every
// device's chain.
#include <inttypes.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

#include "../export.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

// An instance holds the functions of the next layer down.
struct instance {
	struct instance *link;
	const void *key;
	bool is_zink;
	PFN_vkGetInstanceProcAddr proc;
	PFN_vkDestroyInstance destroy;
	PFN_vkEnumeratePhysicalDevices devices;
	PFN_vkEnumeratePhysicalDeviceGroups groups;
	PFN_vkEnumerateDeviceExtensionProperties extensions;
	PFN_vkGetPhysicalDeviceProperties2KHR properties;
};

static struct instance *instances;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

// Other layers may wrap a handle, but each keeps the loader's table first in it.
static const void *key_of(VkInstance handle) { return *(const void **)handle; }

// place_of returns the link that leads to an instance. The caller holds the lock.
static struct instance **place_of(VkInstance handle) {
	struct instance **place = &instances;
	while (*place && (*place)->key != key_of(handle))
		place = &(*place)->link;
	return place;
}

static const struct instance *find(VkInstance handle) {
	pthread_mutex_lock(&lock);
	const struct instance *found = *place_of(handle);
	pthread_mutex_unlock(&lock);
	return found;
}

static bool is_listed(const char *name) {
	const char *list = getenv("GPUSELECT_VULKAN_DEVICE");
	while (list && *list) {
		size_t length = strcspn(list, ",");
		if (length == strlen(name) && !strncmp(list, name, length))
			return true;
		list += length + (list[length] == ',');
	}
	return false;
}

static bool has_extension(const struct instance *next, VkPhysicalDevice device, const char *name) {
	uint32_t count = 0;
	if (next->extensions(device, NULL, &count, NULL) < 0)
		return false;
	VkExtensionProperties *all = calloc(count, sizeof *all);
	bool found = false;
	if (all && next->extensions(device, NULL, &count, all) >= 0)
		for (uint32_t i = 0; i < count && !found; i++)
			found = !strcmp(all[i].extensionName, name);
	free(all);
	return found;
}

// query fills in one structure of a device's properties.
static void query(const struct instance *next, VkPhysicalDevice device, void *structure) {
	next->properties(device, &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = structure});
}

static bool is_chosen(const struct instance *next, VkPhysicalDevice device) {
	char name[64];
	if (has_extension(next, device, VK_EXT_PCI_BUS_INFO_EXTENSION_NAME)) {
		VkPhysicalDevicePCIBusInfoPropertiesEXT pci = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PCI_BUS_INFO_PROPERTIES_EXT};
		query(next, device, &pci);
		snprintf(name, sizeof name, "pci:%04x:%02x:%02x.%x", pci.pciDomain, pci.pciBus, pci.pciDevice, pci.pciFunction);
		if (is_listed(name))
			return true;
	}
	if (has_extension(next, device, VK_EXT_PHYSICAL_DEVICE_DRM_EXTENSION_NAME)) {
		VkPhysicalDeviceDrmPropertiesEXT drm = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRM_PROPERTIES_EXT};
		query(next, device, &drm);
		snprintf(name, sizeof name, "render:%" PRId64, drm.renderMinor);
		if (drm.hasRender && is_listed(name))
			return true;
	}
	VkPhysicalDeviceIDProperties id = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
	query(next, device, &id);
	uint64_t luid;
	memcpy(&luid, id.deviceLUID, sizeof luid);
	snprintf(name, sizeof name, "luid:0x%016" PRIx64, luid);
	return id.deviceLUIDValid && is_listed(name);
}

// keep_chosen moves the chosen devices to the front, and returns how many are to
// be shown, or zero for all. One GPU is several devices if several drivers serve it.
static uint32_t keep_chosen(const struct instance *next, VkPhysicalDevice *devices, uint32_t count) {
	uint32_t kept = 0;
	for (uint32_t i = 0; i < count; i++) {
		VkPhysicalDevice device = devices[i];
		if (is_chosen(next, device)) {
			memmove(devices + kept + 1, devices + kept, (i - kept) * sizeof *devices);
			devices[kept++] = device;
		}
	}
	return next->is_zink || is_listed("*") ? 0 : kept;
}

// fit sets how many of total items an enumeration gives its caller.
static VkResult fit(uint32_t total, uint32_t *count, const void *out) {
	if (out && *count < total)
		return VK_INCOMPLETE;
	*count = total;
	return VK_SUCCESS;
}

static VkResult VKAPI_CALL enumerate_devices(VkInstance handle, uint32_t *count, VkPhysicalDevice *out) {
	const struct instance *next = find(handle);
	uint32_t total = 0;
	VkResult result = next->devices(handle, &total, NULL);
	if (result < 0)
		return result;
	VkPhysicalDevice *all = calloc(total + 1, sizeof *all);
	result = all ? next->devices(handle, &total, all) : VK_ERROR_OUT_OF_HOST_MEMORY;
	if (result >= 0) {
		uint32_t kept = keep_chosen(next, all, total);
		result = fit(kept ? kept : total, count, out);
		if (out)
			memcpy(out, all, *count * sizeof *all);
	}
	free(all);
	return result;
}

// The loader sends vkEnumeratePhysicalDeviceGroupsKHR here too.
static VkResult VKAPI_CALL enumerate_groups(VkInstance handle, uint32_t *count, VkPhysicalDeviceGroupProperties *out) {
	const struct instance *next = find(handle);
	uint32_t total = 0;
	VkResult result = next->groups(handle, &total, NULL);
	if (result < 0)
		return result;
	VkPhysicalDeviceGroupProperties *all = calloc(total + 1, sizeof *all);
	if (!all)
		return VK_ERROR_OUT_OF_HOST_MEMORY;
	for (uint32_t i = 0; i < total; i++)
		all[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES;
	result = next->groups(handle, &total, all);
	if (result >= 0) {
		uint32_t kept = 0;
		for (uint32_t i = 0; i < total; i++) {
			uint32_t members = keep_chosen(next, all[i].physicalDevices, all[i].physicalDeviceCount);
			if (members) {
				all[i].physicalDeviceCount = members;
				all[i].subsetAllocation &= members > 1; // as the specification demands
				all[kept++] = all[i];
			}
		}
		result = fit(kept ? kept : total, count, out);
		for (uint32_t i = 0; out && i < *count; i++) {
			all[i].pNext = out[i].pNext;
			out[i] = all[i];
		}
	}
	free(all);
	return result;
}

// create_with_queries adds the extensions without which a program for Vulkan 1.0
// learns no device's names. The loader drops them for a driver that lacks them.
static VkResult create_with_queries(PFN_vkCreateInstance create, VkInstanceCreateInfo info, const VkAllocationCallbacks *allocator, VkInstance *out) {
	static const char *const needed[] = {VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME, VK_KHR_EXTERNAL_MEMORY_CAPABILITIES_EXTENSION_NAME};
	const char **names = calloc(COUNT(needed) + info.enabledExtensionCount, sizeof *names);
	if (!names)
		return VK_ERROR_OUT_OF_HOST_MEMORY;
	memcpy(names, needed, sizeof needed);
	uint32_t count = COUNT(needed);
	for (uint32_t i = 0; i < info.enabledExtensionCount; i++) {
		const char *name = info.ppEnabledExtensionNames[i];
		if (strcmp(name, needed[0]) && strcmp(name, needed[1]))
			names[count++] = name;
	}
	info.ppEnabledExtensionNames = names;
	info.enabledExtensionCount = count;
	VkResult result = create(&info, allocator, out);
	free(names);
	return result;
}

static bool is_zink(const VkApplicationInfo *app) {
	return app && app->pEngineName && !strcmp(app->pEngineName, "mesa zink");
}

static VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator, VkInstance *out) {
	VkLayerInstanceCreateInfo *chain = (VkLayerInstanceCreateInfo *)info->pNext;
	while (chain && (chain->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || chain->function != VK_LAYER_LINK_INFO))
		chain = (VkLayerInstanceCreateInfo *)chain->pNext;
	if (!chain)
		return VK_ERROR_INITIALIZATION_FAILED;
	PFN_vkGetInstanceProcAddr proc = chain->u.pLayerInfo->pfnNextGetInstanceProcAddr;
	chain->u.pLayerInfo = chain->u.pLayerInfo->pNext;

	struct instance *next = malloc(sizeof *next);
	if (!next)
		return VK_ERROR_OUT_OF_HOST_MEMORY;
	VkResult result = create_with_queries((PFN_vkCreateInstance)proc(NULL, "vkCreateInstance"), *info, allocator, out);
	if (result != VK_SUCCESS) {
		free(next);
		return result;
	}
#define NEXT(name) (PFN_##name) proc(*out, #name)
	*next = (struct instance){
		.key = key_of(*out),
		.is_zink = is_zink(info->pApplicationInfo),
		.proc = proc,
		.destroy = NEXT(vkDestroyInstance),
		.devices = NEXT(vkEnumeratePhysicalDevices),
		.groups = NEXT(vkEnumeratePhysicalDeviceGroups),
		.extensions = NEXT(vkEnumerateDeviceExtensionProperties),
		.properties = NEXT(vkGetPhysicalDeviceProperties2KHR),
	};
	pthread_mutex_lock(&lock);
	next->link = instances;
	instances = next;
	pthread_mutex_unlock(&lock);
	return VK_SUCCESS;
}

static void VKAPI_CALL destroy_instance(VkInstance handle, const VkAllocationCallbacks *allocator) {
	pthread_mutex_lock(&lock);
	struct instance **place = place_of(handle), *next = *place;
	*place = next->link;
	pthread_mutex_unlock(&lock);
	next->destroy(handle, allocator);
	free(next);
}

static PFN_vkVoidFunction VKAPI_CALL get_proc(VkInstance handle, const char *name) {
	static const struct {
		const char *name;
		PFN_vkVoidFunction function;
	} hooks[] = {
		{"vkGetInstanceProcAddr", (PFN_vkVoidFunction)get_proc},
		{"vkDestroyInstance", (PFN_vkVoidFunction)destroy_instance},
		{"vkEnumeratePhysicalDevices", (PFN_vkVoidFunction)enumerate_devices},
		{"vkEnumeratePhysicalDeviceGroups", (PFN_vkVoidFunction)enumerate_groups},
	};
	if (!strcmp(name, "vkCreateInstance"))
		return (PFN_vkVoidFunction)create_instance;
	const struct instance *next = handle ? find(handle) : NULL;
	PFN_vkVoidFunction theirs = next ? next->proc(handle, name) : NULL;
	for (size_t i = 0; theirs && i < COUNT(hooks); i++)
		if (!strcmp(name, hooks[i].name))
			return hooks[i].function;
	return theirs;
}

EXPORT VkResult VKAPI_CALL vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct) {
	if (pVersionStruct->loaderLayerInterfaceVersion < 2)
		return VK_ERROR_INITIALIZATION_FAILED;
	pVersionStruct->loaderLayerInterfaceVersion = 2;
	pVersionStruct->pfnGetInstanceProcAddr = get_proc;
	pVersionStruct->pfnGetDeviceProcAddr = NULL;
	pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
	return VK_SUCCESS;
}
