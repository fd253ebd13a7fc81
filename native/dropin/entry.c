// The functions of the drop-in libEGL, and each thread's error. A call goes to its
// hook if it has one, and else straight to the driver.
#include <string.h>

#include "../export.h"
#include "dropin.h"

// Whether this thread is within a call of the program's.
static _Thread_local bool within_call;
static _Thread_local int32_t own_error = EGL_SUCCESS;
_Thread_local word thread_label;

static hook *const hooks[COMMANDS] = {
	[eglGetDisplay_command] = get_display,
	[eglGetPlatformDisplay_command] = get_platform_display,
	[eglGetPlatformDisplayEXT_command] = get_platform_display,
	[eglInitialize_command] = initialize,
	[eglTerminate_command] = terminate,
	[eglQueryString_command] = query_string,
	[eglGetCurrentDisplay_command] = get_current_display,
	[eglLabelObjectKHR_command] = label_object,
	[eglCreatePlatformWindowSurface_command] = create_platform_surface,
	[eglCreatePlatformWindowSurfaceEXT_command] = create_platform_surface,
	[eglCreatePlatformPixmapSurface_command] = create_platform_surface,
	[eglCreatePlatformPixmapSurfaceEXT_command] = create_platform_surface,
	[eglQueryDevicesEXT_command] = query_devices,
	[eglQueryDeviceStringEXT_command] = query_device_string,
	[eglQueryDeviceAttribEXT_command] = query_device_attrib,
	[eglQueryDeviceAttribANGLE_command] = query_device_attrib,
	[eglQueryDisplayAttribEXT_command] = query_display_attrib,
	[eglQueryDisplayAttribANGLE_command] = query_display_attrib,
};

// is_provided reports whether the drop-in has a function even if the driver does not.
static bool is_provided(enum command command) {
	hook *own = core ? hooks[command] : NULL;
	return own == get_platform_display || own == query_devices || own == query_device_string ||
	       own == query_device_attrib || own == query_display_attrib;
}

int32_t take_driver_error(void) {
	function get_error = driver_error_function();
	return get_error ? (int32_t)get_error(0, 0, 0, 0, 0, 0) : EGL_SUCCESS;
}

// succeed drops any error that the drop-in's own calls have left with the driver.
word succeed(word result) {
	take_driver_error();
	own_error = EGL_SUCCESS;
	return result;
}

// tell_debug_callback does for the drop-in's error what EGL_KHR_debug does for the driver's.
static void tell_debug_callback(const struct call *call, int32_t error, const char *cause) {
	word callback = 0, wanted = 0;
	if (!driver_function(eglQueryDebugKHR_command))
		return;
	CALL_DRIVER(eglQueryDebugKHR, EGL_DEBUG_CALLBACK, (word)&callback);
	CALL_DRIVER(eglQueryDebugKHR, EGL_DEBUG_MSG_ERROR, (word)&wanted);
	const struct held_display *display = find_held(call->arg[0]);
	if (callback && wanted) // cppcheck-suppress knownConditionTrueFalse ; the driver has set them
		((function)callback)(error, (word)command_name(call->command), EGL_DEBUG_MSG_ERROR, thread_label,
		                     display ? display->label : 0, (word)cause);
}

word fail_quietly(int32_t error) {
	take_driver_error();
	own_error = error;
	return 0;
}

word fail(const struct call *call, int32_t error, const char *cause) {
	tell_debug_callback(call, error, cause);
	return fail_quietly(error);
}

static word invoke(function target, word first, const word *arg) {
	return target ? target(first, arg[1], arg[2], arg[3], arg[4], arg[5]) : 0;
}

// forward makes a call of the driver's. Every function that takes a display takes it first.
word forward(const struct call *call) {
	function target = driver_function(call->command);
	if (!target)
		return fail(call, EGL_NOT_INITIALIZED, "the driver has no such function");
	return invoke(target, real_display(call->arg[0]), call->arg);
}

// enter begins a call of the program's, and reports whether there is a driver.
static bool enter(void) {
	within_call = true;
	own_error = EGL_SUCCESS;
	return start();
}

static word dispatch(word a, word b, word c, word d, word e, word f, enum command command) {
	struct call call = {command, {a, b, c, d, e, f}};
	if (is_drivers_call(within_call, NULL))
		return invoke(system_function(command_name(command)), a, call.arg);
	word result = 0;
	if (!enter())
		own_error = EGL_NOT_INITIALIZED;
	else if (command == eglMakeCurrent_command || command == eglReleaseThread_command)
		result = make_current(&call); // libGL needs it also if no GPU is chosen
	else if (core && hooks[command])
		result = hooks[command](&call);
	else
		result = forward(&call);
	within_call = false;
	return result;
}

#define DEFINE(name) \
	word name(word a, word b, word c, word d, word e, word f) { return dispatch(a, b, c, d, e, f, name##_command); }
#undef HIDDEN
#define EXPORTED(name) EXPORT DEFINE(name)
#define HIDDEN(name) static DEFINE(name)
#include "egl.inc"
#undef EXPORTED
#undef HIDDEN

static const function entries[COMMANDS] = {
#define EXPORTED(name) name,
#define HIDDEN EXPORTED
#include "egl.inc"
};

// An error of the driver's is the later one, since fail clears it.
EXPORT int32_t eglGetError(void) {
	if (is_drivers_call(within_call, NULL)) {
		function systems = system_function("eglGetError");
		return systems ? (int32_t)systems(0, 0, 0, 0, 0, 0) : EGL_NOT_INITIALIZED;
	}
	int32_t own = own_error;
	enter();
	int32_t drivers = take_driver_error();
	within_call = false;
	return drivers != EGL_SUCCESS ? drivers : own;
}

// find_gl is eglGetProcAddress for the drop-in's libGLESv2, whose calls leave EGL's error alone.
static function find_gl(const char *name) {
	if (is_drivers_call(within_call, NULL))
		return system_function(name);
	int32_t error = eglGetError();
	function found = driver_proc_address(name);
	own_error = error;
	return found;
}

EXPORT function eglGetProcAddress(const char *name);

static function find(const char *name) {
	function found = driver_proc_address(name);
	if (strncmp(name, "egl", 3))
		return found;
	if (!strcmp(name, "eglGetError"))
		return (function)(void *)eglGetError;
	if (!strcmp(name, "eglGetProcAddress"))
		return (function)(void *)eglGetProcAddress;
	for (enum command command = 0; command < COMMANDS; command++)
		if (!strcmp(name, command_name(command)))
			return found || is_provided(command) ? entries[command] : NULL;
	return found;
}

EXPORT function eglGetProcAddress(const char *name) {
	if (name && !strcmp(name, FIND_GL))
		return (function)(void *)find_gl;
	if (is_drivers_call(within_call, __builtin_return_address(0)))
		return name ? system_function(name) : NULL;
	function found = enter() ? find(name ? name : "") : NULL;
	within_call = false;
	return found;
}
