// What the drop-in needs of Linux: its Go half, and the driver where that cannot run.
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../libgpuselect/forked.h"
#include "dropin.h"

// Why no GPU is chosen, if load_core has found out.
static char why_not[512] = "this process was forked while its parent was starting EGL";
static const char *_Atomic system_path;

bool was_forked(void) { return is_fork_of_go_process(); }

void *library_symbol(void *library, const char *name) { return dlsym(library, name); }

static _Thread_local sigset_t programs_mask;

void save_signal_mask(void) { pthread_sigmask(SIG_SETMASK, NULL, &programs_mask); }

void restore_signal_mask(void) { pthread_sigmask(SIG_SETMASK, &programs_mask, NULL); }

// Go reserves 1.7 GB of addresses, and ends the process if it cannot. Under a limit
// it must also leave the program the greater part.
static bool has_room_for_go(void) {
	const size_t room = (size_t)4 << 30;
	struct rlimit limit;
	if (getrlimit(RLIMIT_AS, &limit) || limit.rlim_cur == RLIM_INFINITY)
		return true;
	void *trial = mmap(NULL, room, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	return trial != MAP_FAILED && !munmap(trial, room);
}

// The run path leads to both files: this library's folder, and the prefix's lib.
const struct core *load_core(void) {
	// Once ANGLE is loaded it would answer to this name, unless the drop-in does.
	(void)!dlopen("libEGL.so", RTLD_LAZY | RTLD_NOLOAD);
	if (!has_room_for_go()) {
		strcpy(why_not, "the limit on virtual memory (ulimit -v) leaves less than 4 GiB");
		return NULL;
	}
	record_go_process();
	void *library = dlopen("libgpuselect.so.1", RTLD_NOW);
	core_starter start_core = library ? (core_starter)dlsym(library, START_CORE) : NULL;
	if (!start_core) {
		snprintf(why_not, sizeof why_not, "%s", dlerror());
		return NULL;
	}
	const struct core *loaded = NULL;
	IN_GO(loaded = start_core((void *)load_core));
	if (loaded)
		system_path = loaded->system_path;
	else
		strcpy(why_not, "this process was forked after its parent had loaded libgpuselect");
	return loaded;
}

// open_driver loads a file in a folder, unless it is missing or a drop-in. No driver
// exports both of the two names.
static void *open_driver(const char *folder, size_t length, const char *file) {
	char path[PATH_MAX];
	if (snprintf(path, sizeof path, "%.*s%s", (int)length, folder, file) >= (int)sizeof path)
		return NULL;
	void *library = dlopen(path, RTLD_NOW);
	if (!library || !dlsym(library, "eglGetProcAddress"))
		return NULL;
	return dlsym(library, "eglQueryDeviceAttribANGLE") && dlsym(library, "eglQueryDevicesEXT") ? NULL : library;
}

static void *open_beside(const char *path, const char *file) {
	const char *slash = strrchr(path, '/');
	return slash ? open_driver(path, (size_t)(slash - path), file) : NULL;
}

// search_system tries the linker's folders. Asked by name, it would give the drop-in again.
static void *search_system(void) {
	void *program = dlopen(NULL, RTLD_LAZY), *library = NULL;
	Dl_serinfo size;
	if (!program || dlinfo(program, RTLD_DI_SERINFOSIZE, &size))
		return NULL;
	Dl_serinfo *folders = malloc(size.dls_size);
	if (folders && !dlinfo(program, RTLD_DI_SERINFOSIZE, folders) && !dlinfo(program, RTLD_DI_SERINFO, folders)) {
		const Dl_serpath *folder = folders->dls_serpath;
		for (unsigned i = 0; !library && i < folders->dls_cnt; i++)
			library = open_driver(folder[i].dls_name, strlen(folder[i].dls_name), "/libEGL.so.1");
	}
	free(folders);
	return library;
}

static void *open_system(void) {
	static void *_Atomic library;
	if (!library)
		library = system_path ? dlopen(system_path, RTLD_NOW) : search_system();
	return library;
}

// unquote copies a JSON string up to its closing quote, and returns the length of the
// copy. That is zero if the string does not fit, or if it has another escape than those
// that Go writes for printable characters.
static size_t unquote(const char *json, char *out, size_t room) {
	size_t length = 0;
	while (*json && *json != '"' && length < room) {
		unsigned code = 0;
		int used = 0;
		if (*json != '\\') {
			out[length++] = *json++;
		} else if (json[1] == '\\' || json[1] == '"') {
			out[length++] = json[1];
			json += 2;
		} else if (sscanf(json, "\\u%4x%n", &code, &used) == 1 && code < 0x80) {
			out[length++] = (char)code;
			json += used;
		} else {
			return 0;
		}
	}
	return *json == '"' ? length : 0;
}

// open_handed_over loads the library that `gpuselect run` has named, as a file or a folder.
static void *open_handed_over(void) {
	const char *request = getenv("GPUSELECT_REQUEST"), *key = "\"library\":\"";
	const char *field = request ? strstr(request, key) : NULL;
	char path[PATH_MAX] = "";
	size_t length = field ? unquote(field + strlen(key), path, sizeof path) : 0;
	if (!length)
		return NULL;
	void *library = open_driver(path, length, "");
	return library ? library : open_driver(path, length, "/libEGL.so");
}

// load_driver_without_core looks where package eglfile does, but cannot read the policy.
void *load_driver_without_core(void) {
	Dl_info info;
	char program[PATH_MAX] = "";
	void *library = open_handed_over();
	if (!library && dladdr((void *)load_core, &info))
		library = open_beside(info.dli_fname, "/libEGL_angle.so");
	if (!library && readlink("/proc/self/exe", program, sizeof program - 1) > 0)
		library = open_beside(program, "/libEGL.so");
	if (!library)
		library = open_system();
	if (library && dladdr(dlsym(library, "eglGetProcAddress"), &info))
		fprintf(stderr, "gpuselect: choosing no GPU, and passing all calls to %s: %s\n", info.dli_fname, why_not);
	else
		fprintf(stderr, "gpuselect: the program has no EGL: %s\n", why_not);
	return library;
}

function system_function(const char *name) {
	void *library = open_system();
	if (!library)
		return NULL;
	// The exports come first, since to ask for eglGetError would clear the error.
	function exported = (function)dlsym(library, name);
	finder ask = dlsym(library, "eglGetProcAddress");
	return exported || !ask ? exported : ask(name);
}

// Package libegl initialises drivers on a thread of this name, which their own inherit.
static bool is_drivers_thread(void) {
	static _Thread_local enum { UNKNOWN, PROGRAM, DRIVER } owner;
	if (owner == UNKNOWN) {
		char name[16] = "";
		prctl(PR_GET_NAME, name);
		owner = strcmp(name, "gpuselect/egl") ? PROGRAM : DRIVER;
	}
	return owner == DRIVER;
}

// A driver that loads libEGL.so.1, as ANGLE and NVIDIA's for Vulkan do, gets the drop-in
// and means the system's. It calls with locks held: within a call of the program's, or on
// its own thread. ANGLE also keeps eglGetProcAddress, and is then known by the caller.
bool is_drivers_call(bool within_call, const void *caller) {
	static void *_Atomic angle;
	bool is_drivers = within_call || is_drivers_thread();
	Dl_info info;
	if (!caller || (!is_drivers && !angle) || !dladdr(caller, &info))
		return is_drivers;
	if (is_drivers && strstr(info.dli_fname, "GLESv2"))
		angle = info.dli_fbase;
	return is_drivers || info.dli_fbase == angle;
}

// Firefox, Thunderbird and the browsers made from them all have this library.
bool program_is_gecko(void) {
	void *xul = dlopen("libxul.so", RTLD_LAZY | RTLD_NOLOAD);
	return xul && !dlclose(xul);
}
