// vulkan [1.0] submits work as a game would: to the first discrete card, wherever
// it is listed, or else to the first device. It asks for Vulkan 1.1 unless told.
#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan.h>

static void need(VkResult result, const char *what) {
	if (result >= 0)
		return;
	printf("failed: %s: %d\n", what, result);
	exit(1);
}

static VkPhysicalDevice choose(VkInstance instance) {
	VkPhysicalDevice devices[8];
	uint32_t count = 8;
	need(vkEnumeratePhysicalDevices(instance, &count, devices), "vkEnumeratePhysicalDevices");
	need(count ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED, "any device");
	printf("devices: %u\n", count);
	for (uint32_t i = 0; i < count; i++) {
		VkPhysicalDeviceProperties properties;
		vkGetPhysicalDeviceProperties(devices[i], &properties);
		if (properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU)
			return devices[i];
	}
	return devices[0];
}

static void submit(VkDevice device) {
	VkCommandPool pool;
	const VkCommandPoolCreateInfo pool_info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
	need(vkCreateCommandPool(device, &pool_info, NULL, &pool), "vkCreateCommandPool");
	VkCommandBuffer commands;
	const VkCommandBufferAllocateInfo buffer_info = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1};
	need(vkAllocateCommandBuffers(device, &buffer_info, &commands), "vkAllocateCommandBuffers");
	const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
	need(vkBeginCommandBuffer(commands, &begin), "vkBeginCommandBuffer");
	need(vkEndCommandBuffer(commands), "vkEndCommandBuffer");

	VkQueue queue;
	vkGetDeviceQueue(device, 0, 0, &queue);
	const VkSubmitInfo work = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
	need(vkQueueSubmit(queue, 1, &work, VK_NULL_HANDLE), "vkQueueSubmit");
	need(vkQueueWaitIdle(queue), "vkQueueWaitIdle");
}

int main(int argc, char **argv) {
	(void)argv;
	const VkApplicationInfo app = {
		.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = argc > 1 ? VK_API_VERSION_1_0 : VK_API_VERSION_1_1};
	const VkInstanceCreateInfo instance_info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &app};
	VkInstance instance;
	need(vkCreateInstance(&instance_info, NULL, &instance), "vkCreateInstance");
	VkPhysicalDevice chosen = choose(instance);

	const VkDeviceQueueCreateInfo queue = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = (float[]){1}};
	const VkDeviceCreateInfo device_info = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
	VkDevice device;
	need(vkCreateDevice(chosen, &device_info, NULL, &device), "vkCreateDevice");
	submit(device);

	VkPhysicalDeviceProperties properties;
	vkGetPhysicalDeviceProperties(chosen, &properties);
	printf("renderer: %s\n", properties.deviceName);
	return 0;
}
