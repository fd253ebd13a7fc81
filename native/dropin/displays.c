// The hooks for displays. A display is not initialised until the program asks, so
// the driver itself refuses what comes too early.
#include <stdio.h>
#include <stdlib.h>

#include "../libgpuselect/ending.h"
#include "dropin.h"

// The platform of eglGetDisplay, for remembered_display. No EGLenum has this value.
#define NO_PLATFORM UINTPTR_MAX

// The display that the program named for the thread's context, or zero if it has none.
static _Thread_local word current_display;

// uses_an_addition reports whether a call uses something that the drop-in adds to the driver.
static bool uses_an_addition(uint32_t platform, word native, const intptr_t *attributes) {
	for (const intptr_t *name = attributes; name && *name != EGL_NONE; name += 2)
		if (*name == EGL_DEVICE || *name == EGL_POWER_PREFERENCE || *name == EGL_DEVICE_ID_HIGH ||
		    *name == EGL_DEVICE_ID_LOW || *name == EGL_DISPLAY_KEY)
			return true;
	const struct device *device = find_device(native);
	switch (platform) {
	case EGL_PLATFORM_ANGLE:
	case EGL_PLATFORM_ANGLE_2014:
		return true;
	case EGL_PLATFORM_X11:
		return driver_lists("EGL_ANGLE_x11_visual") && !driver_lists("_platform_x11");
	case EGL_PLATFORM_SURFACELESS:
		return !driver_lists("EGL_MESA_platform_surfaceless");
	case EGL_PLATFORM_DEVICE:
		return !driver_lists("EGL_EXT_platform_device") || (device && device->extensions);
	}
	return false;
}

// return_answer hands the program what the Go half has answered.
static word return_answer(const struct call *call, const struct answer *answer) {
	if (answer->error)
		return fail(call, (int32_t)answer->error, answer->cause);
	if (answer->handle && !hold(answer->handle))
		return fail(call, EGL_BAD_ALLOC, "out of memory");
	return succeed(answer->handle);
}

word get_display(struct call *call) {
	word native = call->arg[0];
	if (!go_can_run())
		return remembered_display(NO_PLATFORM, native) ? succeed(remembered_display(NO_PLATFORM, native)) : forward(call);
	// The system's EGL refuses a native display that it does not recognise.
	if (native && !driver_is_angle() && !forward(call))
		return 0;
	struct answer answer = {0};
	IN_GO(core->get_display(&answer, native));
	if (answer.handle)
		remember_call(NO_PLATFORM, native, answer.handle);
	return return_answer(call, &answer);
}

// get_without_go gives a display that was prepared before the fork, or else the driver's.
static word get_without_go(const struct call *call, const intptr_t *attributes) {
	uint32_t platform = (uint32_t)call->arg[0];
	word native = call->arg[1];
	bool is_bare = !attributes || *attributes == EGL_NONE;
	if (is_bare && remembered_display(platform, native))
		return succeed(remembered_display(platform, native));
	const struct device *device = platform == EGL_PLATFORM_DEVICE ? find_device(native) : NULL;
	if (device && device->extensions)
		return device->display ? succeed(device->display)
		                       : fail(call, EGL_BAD_MATCH, "the driver cannot reach the device");
	bool is_angles = platform == EGL_PLATFORM_ANGLE || platform == EGL_PLATFORM_ANGLE_2014;
	if (driver_is_angle() ? platform == EGL_PLATFORM_X11 && uses_an_addition(platform, native, NULL) : is_angles)
		return CALL_DRIVER(eglGetDisplay, native);
	return forward(call);
}

static word get_with_go(const struct call *call, const intptr_t *attributes) {
	uint32_t platform = (uint32_t)call->arg[0];
	word native = call->arg[1];
	// Of a call that is all the driver's, the driver is the judge.
	if (!uses_an_addition(platform, native, attributes) && driver_function(call->command) && !forward(call))
		return 0;
	struct answer answer = {0};
	IN_GO(core->get_platform_display(&answer, platform, native, attributes));
	if (answer.handle && (!attributes || *attributes == EGL_NONE))
		remember_call(platform, native, answer.handle);
	return return_answer(call, &answer);
}

// widen returns a list of EGLints as EGLAttribs, for the caller to free.
static intptr_t *widen(const int32_t *list) {
	size_t length = 0;
	while (list[length] != EGL_NONE)
		length += 2;
	intptr_t *wide = calloc(length + 1, sizeof *wide);
	for (size_t i = 0; wide && i <= length; i++)
		wide[i] = list[i];
	return wide;
}

word get_platform_display(struct call *call) {
	uint32_t platform = (uint32_t)call->arg[0];
	const intptr_t *attributes = (const intptr_t *)call->arg[2];
	intptr_t *wide = NULL;
	if (attributes && call->command == eglGetPlatformDisplayEXT_command) {
		wide = widen((const int32_t *)call->arg[2]);
		if (!wide)
			return fail(call, EGL_BAD_ALLOC, "out of memory");
		attributes = wide;
	}
	word handle = go_can_run() ? get_with_go(call, attributes) : get_without_go(call, attributes);
	free(wide);

	struct held_display *display = hold(handle);
	if (display && platform == EGL_PLATFORM_X11 && uses_an_addition(platform, call->arg[1], NULL))
		display->takes_x11_pointers = true;
	const struct device *device = platform == EGL_PLATFORM_DEVICE ? find_device(call->arg[1]) : NULL;
	if (display && device && (!device->extensions || device->display_names_gpu))
		display->is_steered = true;
	return handle;
}

void say_not_steered(void) {
	static atomic_flag said = ATOMIC_FLAG_INIT;
	if (was_forked() && !atomic_flag_test_and_set(&said))
		fputs("gpuselect: warning: this process is not steered, since it was forked after its parent had used EGL; "
		      "take a device that the parent has listed, or fork before the first EGL call\n",
		      stderr);
}

static word initialize_without_go(const struct call *call, const struct held_display *display) {
	if (process_is_ending())
		return fail(call, EGL_NOT_INITIALIZED, "the process is ending");
	if (!display || !display->is_steered)
		say_not_steered();
	return forward(call);
}

word initialize(struct call *call) {
	struct held_display *display = find_held(call->arg[0]);
	if (!go_can_run())
		return initialize_without_go(call, display);
	struct answer answer = {0};
	IN_GO(core->initialize(&answer, call->arg[0]));
	if (answer.error)
		return fail(call, (int32_t)answer.error, answer.cause);
	if (display && answer.handle) {
		display->real = answer.handle;
		struct answer names_gpu = {0};
		IN_GO(core->names_gpu(&names_gpu, display->handle));
		if (names_gpu.handle)
			display->is_steered = true;
		if (display->label && display->real != display->handle)
			CALL_DRIVER(eglLabelObjectKHR, display->real, EGL_OBJECT_DISPLAY, display->real, display->label);
	}
	return forward(call); // which now only tells the version
}

word terminate(struct call *call) {
	if (process_is_ending())
		return true; // the driver might wait for threads that are gone
	if (go_can_run())
		IN_GO(core->forget(call->arg[0]));
	return forward(call);
}

word query_string(struct call *call) {
	word drivers = forward(call);
	if (call->arg[0] || (int32_t)call->arg[1] != EGL_EXTENSIONS)
		return drivers;
	// Gecko takes EGL_ANGLE_platform_angle to mean that the driver is ANGLE.
	if (!driver_is_angle() && program_is_gecko())
		return drivers;
	return succeed((word)core->client_extensions);
}

// make_current serves eglReleaseThread too.
word make_current(struct call *call) {
	detach_libgl();
	word result = forward(call);
	if ((uint32_t)result)
		current_display = call->command == eglMakeCurrent_command && call->arg[3] ? call->arg[0] : 0;
	if (current_display && driver_is_angle())
		attach_libgl();
	return result;
}

word get_current_display(struct call *call) {
	word display = forward(call);
	return display && display == real_display(current_display) ? current_display : display;
}

// label_object keeps the labels that go with the drop-in's own errors.
word label_object(struct call *call) {
	uint32_t type = (uint32_t)call->arg[1];
	word object = call->arg[2], label = call->arg[3];
	struct held_display *display = type == EGL_OBJECT_DISPLAY ? find_held(object) : NULL;
	if (display)
		call->arg[2] = display->real;
	word result = forward(call);
	if ((int32_t)result == EGL_SUCCESS && display)
		display->label = label;
	if ((int32_t)result == EGL_SUCCESS && type == EGL_OBJECT_THREAD)
		thread_label = label;
	return result;
}

// narrow returns a list of EGLAttribs as EGLints, for the caller to free.
static int32_t *narrow(const intptr_t *list) {
	size_t length = 0;
	while (list[length] != EGL_NONE)
		length += 2;
	int32_t *ints = calloc(length + 1, sizeof *ints);
	for (size_t i = 0; ints && i <= length; i++)
		ints[i] = (int32_t)list[i];
	return ints;
}

// Under EGL_EXT_platform_x11, which the drop-in adds to ANGLE, a window or a pixmap
// comes by its address. ANGLE takes that for the XID, as its older functions rightly do.
word create_platform_surface(struct call *call) {
	const struct held_display *display = find_held(call->arg[0]);
	if (!display || !display->takes_x11_pointers)
		return forward(call);
	enum command asked = call->command;
	bool is_window =
		asked == eglCreatePlatformWindowSurface_command || asked == eglCreatePlatformWindowSurfaceEXT_command;
	bool is_wide = asked == eglCreatePlatformWindowSurface_command || asked == eglCreatePlatformPixmapSurface_command;
	const unsigned long *xid = (const unsigned long *)call->arg[2];
	if (!xid)
		return fail(call, is_window ? EGL_BAD_NATIVE_WINDOW : EGL_BAD_NATIVE_PIXMAP, "its address is NULL");
	struct call older = {is_window ? eglCreateWindowSurface_command : eglCreatePixmapSurface_command,
	                     {call->arg[0], call->arg[1], *xid, call->arg[3]}};
	if (!is_wide || !call->arg[3])
		return forward(&older);
	int32_t *attributes = narrow((const intptr_t *)call->arg[3]);
	if (!attributes)
		return fail(call, EGL_BAD_ALLOC, "out of memory");
	older.arg[3] = (word)attributes;
	word surface = forward(&older);
	free(attributes);
	return surface;
}
