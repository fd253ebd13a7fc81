// The hooks for devices. The list is the policy's. Where the driver has no devices of
// its own, as ANGLE has none, the drop-in makes them up and answers for them.
#include "dropin.h"

// The last list that the program has asked for, which serves after a fork.
static const struct device *_Atomic listed;

const struct device *find_device(word handle) {
	for (const struct device *device = listed; device && device->handle; device++)
		if (device->handle == handle)
			return device;
	return NULL;
}

static const struct device *find_made_up(word handle) {
	const struct device *device = find_device(handle);
	return device && device->extensions ? device : NULL;
}

static bool refresh_list(const struct call *call) {
	struct answer answer = {0};
	IN_GO(core->list_devices(&answer, 0));
	if (!answer.handle)
		return fail(call, (int32_t)answer.error, answer.cause);
	listed = (const struct device *)answer.handle;
	return true;
}

word query_devices(struct call *call) {
	int32_t room = (int32_t)call->arg[0], *count = (int32_t *)call->arg[2];
	word *out = (word *)call->arg[1];
	bool is_wrong = !count || (out && room <= 0);
	bool has_no_list = !listed && !go_can_run();
	if (has_no_list)
		say_not_steered();
	if (driver_function(call->command) && (is_wrong || has_no_list))
		return forward(call);
	if (is_wrong)
		return fail(call, EGL_BAD_PARAMETER, "there is no room for the answer");
	if (go_can_run() && !refresh_list(call))
		return false;
	const struct device *devices = listed;
	for (*count = 0; devices && devices[*count].handle && (!out || *count < room); ++*count)
		if (out)
			out[*count] = devices[*count].handle;
	return succeed(true);
}

// ask_about_device asks the driver under the EXT name, which all have that have any.
static word ask_about_device(const struct call *call, enum command command) {
	if (!driver_function(command))
		return fail(call, EGL_BAD_DEVICE, "it is no device");
	word result = forward(&(struct call){command, {call->arg[0], call->arg[1], call->arg[2]}});
	if (!driver_is_angle() || (command == eglQueryDeviceStringEXT_command ? result : (uint32_t)result))
		return result;
	// ANGLE has its own codes for these, against EGL_ANGLE_device_base.
	int32_t error = take_driver_error();
	return fail_quietly(error == EGL_BAD_ACCESS ? EGL_BAD_DEVICE : error == EGL_BAD_DEVICE ? EGL_BAD_PARAMETER : error);
}

static const char *string_of(const struct device *device, int32_t name) {
	switch (name) {
	case EGL_EXTENSIONS:
		return device->extensions;
	case EGL_VENDOR:
		return device->vendor;
	case EGL_RENDERER:
		return device->name;
	case EGL_DRM_RENDER_NODE_FILE:
		return device->render_node;
	}
	return NULL;
}

word query_device_string(struct call *call) {
	const struct device *device = find_made_up(call->arg[0]);
	if (!device)
		return ask_about_device(call, eglQueryDeviceStringEXT_command);
	const char *text = string_of(device, (int32_t)call->arg[1]);
	return text ? succeed((word)text) : fail(call, EGL_BAD_PARAMETER, "the device has no such string");
}

word query_device_attrib(struct call *call) {
	if (find_made_up(call->arg[0]))
		return fail(call, EGL_BAD_ATTRIBUTE, "the device has no such attribute");
	return ask_about_device(call, eglQueryDeviceAttribEXT_command);
}

word query_display_attrib(struct call *call) {
	word *value = (word *)call->arg[2];
	bool driver_has_it = driver_function(eglQueryDisplayAttribEXT_command);
	if (!value && (driver_is_angle() || !driver_has_it)) // ANGLE would crash
		return fail(call, EGL_BAD_PARAMETER, "there is no room for the answer");
	if (driver_has_it) {
		if (!driver_function(call->command))
			call->command = eglQueryDisplayAttribEXT_command;
		return forward(call);
	}
	if (!CALL_DRIVER(eglQueryString, call->arg[0], EGL_VENDOR))
		return false; // with the driver's word on the display
	if ((int32_t)call->arg[1] != EGL_DEVICE || !go_can_run())
		return fail(call, EGL_BAD_ATTRIBUTE, "the display has no such attribute");
	struct answer answer = {0};
	IN_GO(core->display_device(&answer, call->arg[0]));
	if (answer.error)
		return fail(call, (int32_t)answer.error, answer.cause);
	*value = answer.handle;
	return refresh_list(call) && succeed(true);
}
