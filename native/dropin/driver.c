// Finds the driver and its functions. libgpuselect is loaded by the first call, so a
// program that only links EGL gets no Go runtime.
#include <pthread.h>
#include <string.h>

#include "../libgpuselect/ending.h"
#include "dropin.h"

const struct core *core;

static void *driver;
static finder get_proc_address;
static function get_error;
static const char *extensions;
static bool is_angle;

const char *command_name(enum command command) {
	static const char *const names[COMMANDS] = {
#define EXPORTED(name) #name,
#include "egl.inc"
	};
	return names[command];
}

function driver_proc_address(const char *name) { return get_proc_address ? get_proc_address(name) : NULL; }

static function look_up(const char *name) {
	function found = driver_proc_address(name);
	// Before EGL 1.5, eglGetProcAddress need not know the core functions.
	return found || !driver ? found : (function)library_symbol(driver, name);
}

static _Atomic function functions[COMMANDS];

function driver_function(enum command command) {
	if (!functions[command])
		functions[command] = look_up(command_name(command));
	return functions[command];
}

function driver_error_function(void) { return get_error; }

// driver_lists reports whether a client extension's name ends in a text.
bool driver_lists(const char *extension) {
	for (const char *at = extensions; at && (at = strstr(at, extension)); at++)
		if (strchr(" ", at[strlen(extension)])) // which also finds the string's end
			return true;
	return false;
}

bool driver_is_angle(void) { return is_angle; }

// Go's threads are gone in the child of a fork, and once Windows is ending a process.
// cppcheck-suppress knownConditionTrueFalse ; except on Windows
bool go_can_run(void) { return !was_forked() && !process_is_ending(); }

static void load(void) {
	const struct core *loaded = go_can_run() ? load_core() : NULL;
	void *library = loaded ? loaded->driver : load_driver_without_core();
	if (!library)
		return;
	driver = library;
	get_proc_address = library_symbol(driver, "eglGetProcAddress");
	get_error = look_up("eglGetError");
	extensions = (const char *)CALL_DRIVER(eglQueryString, 0, EGL_EXTENSIONS);
	is_angle = driver_lists("EGL_ANGLE_platform_angle");
	core = loaded && loaded->client_extensions ? loaded : NULL;
	succeed(0);
}

bool start(void) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load);
	return driver;
}
