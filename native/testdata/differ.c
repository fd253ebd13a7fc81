// Calls every function of EGL 1.5, rightly and wrongly, in a seeded order, and prints
// all that a program could see. Two libraries that behave alike print the same.
//
//	differ SEED STEPS surfaceless|device|angle|x11|xlib
//
// The last argument says how the display is got; xlib is by eglGetDisplay. A line has
// the function, "ok" or "no", the error, and details. Handles are never printed, and
// one that has been freed is never used, since its address may be given out again.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <X11/Xlib.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ANGLE = 0x3202, TYPE = 0x3203, VULKAN = 0x3450, NATIVE_PLATFORM = 0x348F };
enum { NONSENSE = 0x1234, KEPT = 3, MOST_CONFIGS = 1024, MOST_SURFACES = 4096 };

#define INTS(...) ((const EGLint[]){__VA_ARGS__, EGL_NONE})
#define ATTRIBS(...) ((const EGLAttrib[]){__VA_ARGS__, EGL_NONE})
#define ONE_OF(...) (((const EGLint[]){__VA_ARGS__})[below(sizeof((EGLint[]){__VA_ARGS__}) / sizeof(EGLint))])
#define BAD ((void *)0xbad0)
// CALL reports a call, and gives its result.
#define CALL(name, ...) ({ __auto_type result = name(__VA_ARGS__); report(#name, result); result; })

static const char *way;
static bool on_angle;
static Display *x11;
static EGLDisplay display;
static EGLConfig config;
static void *contexts[KEPT], *surfaces[KEPT], *syncs[KEPT], *images[KEPT], *all_surfaces[MOST_SURFACES];
static int surface_count;

static PFNEGLQUERYDEVICESEXTPROC eglQueryDevicesEXT;
static PFNEGLQUERYDEVICESTRINGEXTPROC eglQueryDeviceStringEXT;
static PFNEGLQUERYDEVICEATTRIBEXTPROC eglQueryDeviceAttribEXT;
static PFNEGLQUERYDISPLAYATTRIBEXTPROC eglQueryDisplayAttribEXT;
static PFNEGLGETPLATFORMDISPLAYEXTPROC eglGetPlatformDisplayEXT;
static PFNEGLDEBUGMESSAGECONTROLKHRPROC eglDebugMessageControlKHR;
static PFNEGLLABELOBJECTKHRPROC eglLabelObjectKHR;
static PFNEGLQUERYDEBUGKHRPROC eglQueryDebugKHR;

static unsigned long long seed;

// The drivers may use the C library's generator.
static unsigned below(unsigned limit) {
	seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
	return (seed >> 33) % limit;
}

static bool wrongly(void) { return below(8) == 0; }

static bool way_is(const char *name) { return !strcmp(way, name); }

// What the debug callback has heard during the call.
static char heard[512];

static void hear(EGLenum error, const char *command, EGLint type, EGLLabelKHR thread, EGLLabelKHR object,
                 const char *text) {
	(void)text;
	size_t used = strlen(heard);
	snprintf(heard + used, sizeof heard - used, " [%#x %s %#x %p %p]", error, command, type, thread, object);
}

// Now and then the error is left for the next call to replace.
static void report(const char *name, bool ok) {
	printf("\n%s %s %#x%s", name, ok ? "ok" : "no", below(5) ? eglGetError() : 0, heard);
	*heard = 0;
}

static EGLDisplay a_display(void) { return !wrongly() ? display : below(2) ? BAD : NULL; }
static EGLConfig a_config(void) { return !wrongly() && config ? config : BAD; }
static void *one(void **kept) { return wrongly() ? BAD : kept[below(KEPT)]; }
static EGLint or_nonsense(EGLint value) { return wrongly() ? NONSENSE : value; }

static void keep(void **kept, void *made) {
	unsigned at = below(KEPT);
	if (made)
		kept[at] = made;
	if (made && kept == surfaces && surface_count < MOST_SURFACES)
		all_surfaces[surface_count++] = made;
}

static void drop(void **kept, const void *freed) {
	for (int i = 0; i < KEPT; i++)
		if (kept[i] == freed)
			kept[i] = NULL;
}

static EGLDisplay ask_for_display(bool wrong) {
	if (way_is("xlib"))
		return CALL(eglGetDisplay, x11);
	EGLenum platform = way_is("x11") ? EGL_PLATFORM_X11_KHR : way_is("angle") ? ANGLE : EGL_PLATFORM_SURFACELESS_MESA;
	void *native = x11;
	if (way_is("device")) {
		platform = EGL_PLATFORM_DEVICE_EXT;
		CALL(eglQueryDevicesEXT, 1, &native, &(EGLint){0});
	}
	EGLint name = way_is("angle") ? TYPE : EGL_NONE, value = VULKAN;
	if (wrong) {
		switch (below(4)) {
		case 0: platform = NONSENSE; break;
		// ANGLE alone takes an unknown name, and spoils the display that it has given before.
		case 1: name = on_angle ? name : NONSENSE; break;
		case 2: name = TYPE, value = NONSENSE; break;
		default: platform = EGL_NONE;
		}
	}
	if (below(2))
		return CALL(eglGetPlatformDisplayEXT, platform, native,
		            INTS(name, value, NATIVE_PLATFORM, EGL_PLATFORM_SURFACELESS_MESA));
	return CALL(eglGetPlatformDisplay, platform, native,
	            ATTRIBS(name, value, NATIVE_PLATFORM, EGL_PLATFORM_SURFACELESS_MESA));
}

static void get_display(void) {
	printf(" same %d", ask_for_display(below(2)) == display);
	// ANGLE does not look at a native display until it initialises.
	if (!way_is("angle") && wrongly())
		CALL(eglGetDisplay, (EGLNativeDisplayType)calloc(1, 4096));
}

static void initialize(void) {
	EGLint major = 0, minor = 0, count;
	if (CALL(eglInitialize, a_display(), below(2) ? &major : NULL, &minor) && !config) {
		EGLint types = EGL_PBUFFER_BIT | (x11 ? EGL_WINDOW_BIT : 0);
		CALL(eglChooseConfig, display,
		     INTS(EGL_SURFACE_TYPE, types, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_RED_SIZE, 8,
		          EGL_BIND_TO_TEXTURE_RGB, EGL_DONT_CARE),
		     &config, 1, &count);
	}
	printf(" %d.%d", major, minor);
}

// The older ANGLE alone can crash if a display ends with surfaces of X11.
static void spare_old_angle(void) {
	if (!on_angle || !x11)
		return;
	eglReleaseThread();
	while (surface_count > 0)
		eglDestroySurface(display, all_surfaces[--surface_count]);
}

static void terminate(void) {
	EGLDisplay which = below(4) ? BAD : display;
	if (which == display)
		spare_old_angle();
	if (!CALL(eglTerminate, which))
		return;
	config = NULL;
	for (int i = 0; i < KEPT; i++)
		contexts[i] = surfaces[i] = syncs[i] = images[i] = NULL;
	// The context stays current and usable, until it is released.
	if (CALL(eglGetCurrentContext, ))
		printf(" %s", glGetString(GL_RENDERER));
	CALL(eglGetConfigs, display, NULL, 0, &(EGLint){0});
	CALL(eglMakeCurrent, display, NULL, NULL, NULL);
	CALL(eglReleaseThread, );
}

static void query_string(void) {
	EGLDisplay which = a_display();
	EGLint name = or_nonsense(ONE_OF(EGL_VENDOR, EGL_VERSION, EGL_EXTENSIONS, EGL_CLIENT_APIS));
	const char *text = CALL(eglQueryString, which, name);
	printf(" %s%s", !which && name == EGL_EXTENSIONS ? "client: " : "", text ? text : "");
}

static void query_configs(void) {
	static EGLConfig all[MOST_CONFIGS];
	EGLint count = 0, value = 0;
	if (below(2))
		CALL(eglGetConfigs, a_display(), all, MOST_CONFIGS, wrongly() ? NULL : &count);
	else
		CALL(eglChooseConfig, a_display(), INTS(or_nonsense(EGL_SURFACE_TYPE), EGL_PBUFFER_BIT), all, MOST_CONFIGS,
		     &count);
	printf(" %d", count);
	EGLint name =
		or_nonsense(ONE_OF(EGL_CONFIG_ID, EGL_RED_SIZE, EGL_DEPTH_SIZE, EGL_SURFACE_TYPE, EGL_NATIVE_VISUAL_ID));
	CALL(eglGetConfigAttrib, a_display(), count ? all[below(count)] : BAD, name, &value);
	printf(" %d", value);
}

static void make_context(void) {
	keep(contexts, CALL(eglCreateContext, a_display(), a_config(), below(4) ? NULL : one(contexts),
	                    INTS(or_nonsense(EGL_CONTEXT_CLIENT_VERSION), 2)));
}

static void make_pbuffer(void) {
	keep(surfaces, CALL(eglCreatePbufferSurface, a_display(), a_config(),
	                    INTS(or_nonsense(EGL_WIDTH), 4, EGL_HEIGHT, 4, below(2) ? EGL_NONE : EGL_TEXTURE_FORMAT,
	                         EGL_TEXTURE_RGB, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D)));
	if (wrongly())
		CALL(eglCreatePbufferFromClientBuffer, a_display(), NONSENSE, NULL, a_config(), NULL);
}

static void make_native_surface(void) {
	Window window = 0;
	Pixmap pixmap = 0;
	if (x11) {
		window = XCreateSimpleWindow(x11, DefaultRootWindow(x11), 0, 0, 8, 8, 0, 0, 0);
		pixmap = XCreatePixmap(x11, window, 8, 8, DefaultDepth(x11, 0));
		XSync(x11, False);
	}
	// ANGLE has no X11 platform, and takes the XID itself.
	bool by_address = x11 && !on_angle;
	EGLDisplay on = a_display();
	EGLConfig with = a_config();
	EGLint name = wrongly() ? NONSENSE : EGL_NONE;
	switch (below(4)) {
	case 0:
		keep(surfaces, CALL(eglCreateWindowSurface, on, with, window, INTS(name, 0)));
		break;
	case 1:
		keep(surfaces,
		     CALL(eglCreatePlatformWindowSurface, on, with, by_address ? &window : (void *)window, ATTRIBS(name, 0)));
		break;
	case 2:
		keep(surfaces, CALL(eglCreatePixmapSurface, on, with, pixmap, INTS(name, 0)));
		break;
	default:
		keep(surfaces,
		     CALL(eglCreatePlatformPixmapSurface, on, with, by_address ? &pixmap : (void *)pixmap, ATTRIBS(name, 0)));
	}
	if (wrongly())
		CALL(eglCopyBuffers, a_display(), BAD, pixmap);
}

// ANGLE alone crashes on a handle that it has never given out.
static void make_current(void) {
	EGLSurface surface = surfaces[below(KEPT)];
	if (wrongly())
		CALL(eglMakeCurrent, NULL, NULL, NULL, NULL);
	else
		CALL(eglMakeCurrent, display, surface, surface, contexts[below(KEPT)]);
}

static void draw(void) {
	if (!CALL(eglGetCurrentContext, ) || !CALL(eglGetCurrentSurface, EGL_DRAW))
		return;
	GLubyte pixel[4] = {0};
	eglQueryString(BAD, EGL_VENDOR); // whose error must outlast the calls of OpenGL ES
	glClearColor(below(2), below(2), 1, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	report("eglGetError", true);
	printf(" %02x%02x%02x %s", pixel[0], pixel[1], pixel[2], glGetString(GL_RENDERER));
	CALL(eglSwapBuffers, a_display(), wrongly() ? BAD : eglGetCurrentSurface(EGL_DRAW));
	CALL(eglSwapInterval, a_display(), 0);
}

static void query_objects(void) {
	EGLint value = 0;
	CALL(eglQuerySurface, a_display(), one(surfaces), or_nonsense(ONE_OF(EGL_WIDTH, EGL_CONFIG_ID, EGL_RENDER_BUFFER)),
	     &value);
	printf(" %d", value);
	CALL(eglQueryContext, a_display(), one(contexts), or_nonsense(ONE_OF(EGL_CONFIG_ID, EGL_CONTEXT_CLIENT_TYPE)),
	     &value);
	printf(" %d", value);
	CALL(eglSurfaceAttrib, a_display(), one(surfaces), or_nonsense(EGL_SWAP_BEHAVIOR), EGL_BUFFER_DESTROYED);
	EGLSurface surface = one(surfaces);
	if (below(2))
		CALL(eglBindTexImage, a_display(), BAD, EGL_BACK_BUFFER);
	else if (CALL(eglGetCurrentContext, ) && CALL(eglBindTexImage, display, surface, EGL_BACK_BUFFER))
		CALL(eglReleaseTexImage, display, surface, EGL_BACK_BUFFER);
	CALL(eglReleaseTexImage, a_display(), BAD, EGL_BACK_BUFFER);
}

static void query_thread(void) {
	printf(" same %d", CALL(eglGetCurrentDisplay, ) == display);
	CALL(eglGetCurrentSurface, or_nonsense(EGL_READ));
	CALL(eglBindAPI, or_nonsense(EGL_OPENGL_ES_API));
	printf(" %#x", CALL(eglQueryAPI, ));
	CALL(eglWaitClient, );
	CALL(eglWaitGL, );
	CALL(eglWaitNative, or_nonsense(EGL_CORE_NATIVE_ENGINE));
	if (wrongly())
		CALL(eglReleaseThread, );
}

static void use_sync(void) {
	EGLAttrib value = 0;
	keep(syncs, CALL(eglCreateSync, a_display(), or_nonsense(EGL_SYNC_FENCE), NULL));
	CALL(eglClientWaitSync, a_display(), one(syncs), EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER);
	CALL(eglWaitSync, a_display(), one(syncs), wrongly());
	CALL(eglGetSyncAttrib, a_display(), one(syncs), or_nonsense(EGL_SYNC_TYPE), &value);
	printf(" %#lx", (long)value);
	EGLSync sync = one(syncs);
	if (below(2) && CALL(eglDestroySync, a_display(), sync))
		drop(syncs, sync);
}

static void use_image(void) {
	EGLContext context = CALL(eglGetCurrentContext, );
	GLuint texture = 0;
	if (context) {
		glGenTextures(1, &texture);
		glBindTexture(GL_TEXTURE_2D, texture);
		glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
		glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
	}
	void *buffer = (void *)(uintptr_t)texture;
	keep(images,
	     CALL(eglCreateImage, a_display(), context ? context : BAD, or_nonsense(EGL_GL_TEXTURE_2D), buffer, NULL));
	if (context)
		glBindTexture(GL_TEXTURE_2D, 0);
	EGLImage image = images[below(KEPT)];
	if (CALL(eglDestroyImage, image ? a_display() : NULL, image))
		drop(images, image);
}

static void destroy(void) {
	void *context = one(contexts), *surface = one(surfaces);
	if (context != eglGetCurrentContext() && CALL(eglDestroyContext, a_display(), context))
		drop(contexts, context);
	if (surface != eglGetCurrentSurface(EGL_DRAW) && CALL(eglDestroySurface, a_display(), surface))
		drop(surfaces, surface);
}

static void get_proc_address(void) {
	const char *names[] = {"eglInitialize", "eglCreateImageKHR", "eglExportDMABUFImageMESA", "glClear", "eglNonsense",
	                       "nonsense", "eglQueryDevicesEXT", "eglQueryDeviceAttribANGLE", "eglQueryDisplayAttribANGLE"};
	const char *name = names[below(sizeof names / sizeof *names)];
	eglQueryString(BAD, EGL_VENDOR);
	CALL(eglGetProcAddress, name);
	printf(" %s", name);
}

static void query_device(void) {
	EGLAttrib device = 0, value;
	CALL(eglQueryDisplayAttribEXT, a_display(), or_nonsense(EGL_DEVICE_EXT), &device);
	CALL(eglQueryString, display, EGL_VENDOR); // Mesa names the call before, if one on a device fails
	const char *text = CALL(eglQueryDeviceStringEXT, (EGLDeviceEXT)device, or_nonsense(EGL_EXTENSIONS));
	printf(" %s", text ? text : "");
	CALL(eglQueryDeviceAttribEXT, (EGLDeviceEXT)device, NONSENSE, &value);
	if (way_is("device"))
		CALL(eglQueryDevicesEXT, wrongly() ? 0 : 1, (EGLDeviceEXT *)&value, wrongly() ? NULL : &(EGLint){0});
}

static void debug(void) {
	EGLAttrib callback = 0;
	eglDebugMessageControlKHR(wrongly() ? NULL : hear, ATTRIBS(EGL_DEBUG_MSG_ERROR_KHR, !wrongly()));
	CALL(eglQueryDebugKHR, or_nonsense(EGL_DEBUG_CALLBACK_KHR), &callback);
	printf(" ours %d", callback == (EGLAttrib)hear);
	void *label = (void *)(uintptr_t)below(4);
	printf(" %#x", below(2) ? eglLabelObjectKHR(NULL, EGL_OBJECT_THREAD_KHR, NULL, label)
	                        : eglLabelObjectKHR(display, EGL_OBJECT_DISPLAY_KHR, display, label));
}

int main(int argc, char **argv) {
	if (argc != 4)
		return 2;
	seed = strtoull(argv[1], NULL, 10);
	way = argv[3];
	if ((way_is("x11") || way_is("xlib")) && !(x11 = XOpenDisplay(NULL)))
		return 2;
#define LOAD(name) name = (__typeof__(name))eglGetProcAddress(#name)
	LOAD(eglQueryDevicesEXT), LOAD(eglQueryDeviceStringEXT), LOAD(eglQueryDeviceAttribEXT),
		LOAD(eglQueryDisplayAttribEXT);
	LOAD(eglGetPlatformDisplayEXT), LOAD(eglDebugMessageControlKHR), LOAD(eglLabelObjectKHR), LOAD(eglQueryDebugKHR);
	on_angle = strstr(eglQueryString(NULL, EGL_EXTENSIONS), "EGL_ANGLE_feature_control");
	setvbuf(stdout, NULL, _IOLBF, 0);

	// The display is not initialised for the first steps.
	void (*const steps[])(void) = {
		get_display, terminate, query_string, query_configs, make_context, make_pbuffer, make_native_surface,
		make_current, make_current, make_current, draw, query_objects, query_thread, use_sync, use_image, destroy,
		get_proc_address, query_device, debug, initialize, initialize,
	};
	const int too_early = 40, count = sizeof steps / sizeof *steps;
	display = ask_for_display(false);
	for (int i = 0; i < atoi(argv[2]); i++)
		steps[below(i < too_early ? count - 2 : count)]();
	spare_old_angle();
	eglTerminate(display);
	puts("\nend");
}
