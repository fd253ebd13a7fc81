// Leads the system's libGL, libOpenGL and libGLESv2 to ANGLE. They are libglvnd's, and
// call through the thread's table in libGLdispatch, which ANGLE knows nothing of. The
// declarations are those of version 1 of libglvnd's src/GLdispatch/GLdispatch.h.
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "dropin.h"

struct thread_state {
	// cppcheck-suppress unusedStructMember ; libglvnd reads them
	int tag; // 0 is GLX's and 1 is EGL's, and neither touches another's state
	// cppcheck-suppress unusedStructMember
	void *thread_destroyed_callback, *private;
};

enum { ABI_VERSION = 1, OUR_TAG = 0x677075 };

static _Thread_local struct thread_state state = {.tag = OUR_TAG};
static _Thread_local bool attached;

static struct {
	void *table;
	int vendor;
	unsigned char (*make_current)(struct thread_state *, void *table, int vendor, const void *patches);
	void (*lose_current)(void);
	struct thread_state *(*current_state)(void);
	void (*check_multithreaded)(void);
} glvnd;

static void *find_function(const char *name, void *unused) {
	(void)unused;
	return (void *)driver_proc_address(name);
}

// A program may load libGL after it has a context, so this does not wait for it.
static void load(void) {
	void *library = dlopen("libGLdispatch.so.0", RTLD_NOW);
	int (*version)(void) = library ? dlsym(library, "__glDispatchGetABIVersion") : NULL;
	if (!version || version() != ABI_VERSION)
		return;
	void (*init)(void) = dlsym(library, "__glDispatchInit");
	int (*new_vendor)(void) = dlsym(library, "__glDispatchNewVendorID");
	void *(*new_table)(void *(*)(const char *, void *), void *) = dlsym(library, "__glDispatchCreateTable");
	glvnd.make_current = dlsym(library, "__glDispatchMakeCurrent");
	glvnd.lose_current = dlsym(library, "__glDispatchLoseCurrent");
	glvnd.current_state = dlsym(library, "__glDispatchGetCurrentThreadState");
	glvnd.check_multithreaded = dlsym(library, "__glDispatchCheckMultithreaded");
	init();
	glvnd.vendor = new_vendor();
	glvnd.table = new_table(find_function, NULL);
}

static void warn_if_linked_to_libgl(void) {
	static atomic_flag asked = ATOMIC_FLAG_INIT;
	Dl_info info;
	if (atomic_flag_test_and_set(&asked) || !dladdr(dlsym(RTLD_DEFAULT, "glGetString"), &info))
		return;
	if (strstr(info.dli_fname, "/libGL.so") || strstr(info.dli_fname, "/libOpenGL.so"))
		fprintf(stderr, "gpuselect: warning: the program's calls through %s do not reach ANGLE on this backend; "
		                "give it the Vulkan backend or the system's EGL\n", info.dli_fname);
}

void attach_libgl(void) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load);
	// ANGLE's OpenGL backends have the table for the context below theirs.
	if (glvnd.table && !glvnd.current_state()) {
		glvnd.check_multithreaded();
		attached = glvnd.make_current(&state, glvnd.table, glvnd.vendor, NULL);
	}
	if (!attached)
		warn_if_linked_to_libgl();
}

void detach_libgl(void) {
	// libglvnd drops the state by itself after a fork.
	if (attached && glvnd.current_state() == &state)
		glvnd.lose_current();
	attached = false;
}
