// What the drop-in's C half gets from its Go half, which lies in libgpuselect.
// native/internal/dropin/core.go has the same structures, and the two change together.
#include <stdint.h>

// No function of EGL takes more than six arguments, or any but integers and
// pointers. On the 64-bit targets, passing more than it takes does no harm.
typedef uintptr_t word;

// A handle or an address, or else an EGL error with its cause. All may be zero.
struct answer {
	word handle;
	word error;
	const char *cause;
};

// A device that the policy allows. One that the driver does not know has the rest,
// where display is a display on it that is not initialised.
struct device {
	word handle;
	word display;
	word display_names_gpu; // as names_gpu would answer
	const char *extensions, *vendor, *name, *render_node;
};

// All that it points to lasts as long as the process, and can be read after a fork.
struct core {
	void *driver;            // as from dlopen
	const char *system_path; // of the system's EGL, or NULL
	// The rest is NULL if no GPU is chosen.
	const char *client_extensions;
	void (*get_display)(struct answer *, word native);
	void (*get_platform_display)(struct answer *, word platform, word native, const intptr_t *attributes);
	// The answer is the display that the driver has initialised in its place. There is
	// none, and no error, for a display that the Go half has not given out.
	void (*initialize)(struct answer *, word display);
	// The answer is 1 if the call that made an initialised display names its GPU, which
	// then holds for the child of a fork too. OpenGL drivers also need variables.
	void (*names_gpu)(struct answer *, word display);
	// The driver is about to terminate the display.
	void (*forget)(word display);
	// The answer is the address of a list, which ends in a device without a handle.
	void (*list_devices)(struct answer *, word unused);
	// It stands in for a driver that cannot name a display's device.
	void (*display_device)(struct answer *, word display);
};

// libgpuselect exports this under the name START_CORE. It returns NULL if there is no
// driver, or if Go cannot run. The argument is any address within the drop-in.
typedef const struct core *(*core_starter)(void *dropin);
#define START_CORE "gpuselect_private_dropin_v2"

// The name under which the drop-in's libGLESv2 asks eglGetProcAddress for its own way in.
#define FIND_GL "gpuselect_private_find_gl"
