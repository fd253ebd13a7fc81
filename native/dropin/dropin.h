// What the files of the drop-in libEGL share.
//
// The drop-in has one rule: beyond the choice of GPU and the five specifications,
// every call answers as the driver alone does. So a call goes to the driver as it
// came, also a wrong one, unless a hook has a reason that it states.
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#include "core.h"

// Tokens of egl.h and eglext.h, whose prototypes would clash with the exports.
enum {
	EGL_SUCCESS = 0x3000,
	EGL_NOT_INITIALIZED = 0x3001,
	EGL_BAD_ACCESS = 0x3002,
	EGL_BAD_ALLOC = 0x3003,
	EGL_BAD_ATTRIBUTE = 0x3004,
	EGL_BAD_MATCH = 0x3009,
	EGL_BAD_NATIVE_PIXMAP = 0x300A,
	EGL_BAD_NATIVE_WINDOW = 0x300B,
	EGL_BAD_PARAMETER = 0x300C,
	EGL_NONE = 0x3038,
	EGL_VENDOR = 0x3053,
	EGL_EXTENSIONS = 0x3055,
	EGL_PLATFORM_DEVICE = 0x313F,
	EGL_PLATFORM_X11 = 0x31D5,
	EGL_PLATFORM_SURFACELESS = 0x31DD,
	EGL_PLATFORM_ANGLE_2014 = 0x3201,
	EGL_PLATFORM_ANGLE = 0x3202,
	EGL_BAD_DEVICE = 0x322B,
	EGL_DEVICE = 0x322C,
	EGL_RENDERER = 0x335F,
	EGL_DRM_RENDER_NODE_FILE = 0x3377,
	EGL_OBJECT_THREAD = 0x33B0,
	EGL_OBJECT_DISPLAY = 0x33B1,
	EGL_DEBUG_CALLBACK = 0x33B8,
	EGL_DEBUG_MSG_ERROR = 0x33BA,
	EGL_POWER_PREFERENCE = 0x3482,
	EGL_DEVICE_ID_HIGH = 0x34D6,
	EGL_DEVICE_ID_LOW = 0x34D7,
	EGL_DISPLAY_KEY = 0x34DC,
};

// egl.inc has a line for each function but eglGetError and eglGetProcAddress. Those
// that are HIDDEN are reached only through the latter.
enum command {
#define EXPORTED(name) name##_command,
#define HIDDEN EXPORTED
#include "egl.inc"
#undef EXPORTED
	COMMANDS
};

typedef word (*function)(word, word, word, word, word, word);
typedef function (*finder)(const char *name);

// A call of the program's. The upper half of a 32-bit argument is undefined.
struct call {
	enum command command;
	word arg[6];
};

typedef word hook(struct call *);

// entry.c
word forward(const struct call *);
word fail(const struct call *, int32_t error, const char *cause);
word fail_quietly(int32_t error);
word succeed(word result);
int32_t take_driver_error(void);
extern _Thread_local word thread_label;
#define CALL_DRIVER(name, ...) forward(&(struct call){name##_command, {__VA_ARGS__}})

// driver.c
extern const struct core *core; // NULL if no GPU is chosen
bool start(void);
const char *command_name(enum command);
function driver_function(enum command);
function driver_proc_address(const char *name);
function driver_error_function(void);
bool driver_lists(const char *extension);
bool driver_is_angle(void);
bool go_can_run(void);

// held.c
struct held_display {
	struct held_display *next;
	word handle;
	_Atomic word real, label;
	atomic_bool takes_x11_pointers, is_steered;
};
struct held_display *find_held(word handle);
struct held_display *hold(word handle);
word real_display(word handle);
void remember_call(word platform, word native, word handle);
word remembered_display(word platform, word native);

// displays.c
hook get_display, get_platform_display, initialize, terminate, query_string;
hook get_current_display, make_current, label_object, create_platform_surface;
void say_not_steered(void);

// devices.c
hook query_devices, query_device_string, query_device_attrib, query_display_attrib;
const struct device *find_device(word handle);

// system_linux.c and system_windows.c
const struct core *load_core(void);
void *load_driver_without_core(void);
void *library_symbol(void *library, const char *name);
bool was_forked(void);
bool is_drivers_call(bool within_call, const void *caller);
function system_function(const char *name);
bool program_is_gecko(void);
void save_signal_mask(void);
void restore_signal_mask(void);

// Go unblocks signals, such as SIGCHLD, on a thread that calls it.
#define IN_GO(statement) \
	do { \
		save_signal_mask(); \
		statement; \
		restore_signal_mask(); \
	} while (0)

// glvnd_linux.c and system_windows.c
void detach_libgl(void);
void attach_libgl(void);
