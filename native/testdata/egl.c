// An EGL program that knows nothing of gpuselect.
//
//	egl draw [PLATFORM [NAME VALUE]...]   draws; without a platform, on eglGetDisplay's
//	egl wayland                           names the vendor of a wl_display's display
//	egl devices                           draws on each device in turn, and names it
//	egl both                              draws on a card and on SwiftShader, in turns
//	egl calls                             checks the calls against the specifications
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef _WIN32
#include <dlfcn.h>
#endif

enum { ANGLE = 0x3202, TYPE = 0x3203, DEVICE_TYPE = 0x3209, ID_LOW = 0x34D7, KEY = 0x34DC, VULKAN = 0x3450, SWIFTSHADER = 0x3487, MOST = 16 };

#define WANT(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))
#define FAILS(call, code) WANT(!(call) && eglGetError() == (code) && eglGetError() == EGL_SUCCESS)
#define LIST(...) ((const EGLAttrib[]){__VA_ARGS__, EGL_NONE})
#define EXT(type, name) ((type)eglGetProcAddress(#name))
#define queryDevices EXT(PFNEGLQUERYDEVICESEXTPROC, eglQueryDevicesEXT)
#define deviceString EXT(PFNEGLQUERYDEVICESTRINGEXTPROC, eglQueryDeviceStringEXT)
#define getDisplayEXT EXT(PFNEGLGETPLATFORMDISPLAYEXTPROC, eglGetPlatformDisplayEXT)

static void fail(int line, const char *condition) {
	printf("line %d: not %s; error %#x\n", line, condition, eglGetError());
	exit(1);
}

static void make_current(EGLDisplay display) {
	WANT(display);
	WANT(eglInitialize(display, NULL, NULL));
	EGLConfig config;
	EGLint count;
	WANT(eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE}, &config, 1, &count) && count);
	EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE});
	WANT(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE})));
}

static void draw(EGLDisplay display) {
	make_current(display);
	// A function's first call takes another way than the rest.
	for (int i = 0; i < 2; i++) {
		GLubyte pixel[4] = {0};
		glClearColor(i, 1, !i, 1);
		glClear(GL_COLOR_BUFFER_BIT);
		glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
		WANT(!memcmp(pixel, (GLubyte[]){255 * i, 255, 255 * !i, 255}, 4));
	}
	printf("drew with %s\n", glGetString(GL_RENDERER));
	WANT(eglMakeCurrent(display, NULL, NULL, NULL) && eglTerminate(display));
}

static void draw_on_each_device(void) {
	EGLDeviceEXT devices[MOST];
	EGLint count;
	WANT(queryDevices(MOST, devices, &count));
	for (int i = 0; i < count; i++) {
		const char *has = deviceString(devices[i], EGL_EXTENSIONS);
		printf("device %s\n", strstr(has, "EGL_MESA_device_software") ? "software" : deviceString(devices[i], EGL_VENDOR));
		EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[i], NULL);
		if (display && eglInitialize(display, NULL, NULL))
			draw(display);
		else
			printf("error %#x\n", eglGetError());
	}
}

static void *error_of_thread(void *code) {
	*(EGLint *)code = eglGetError();
	return NULL;
}

static void check_errors(void) {
	FAILS(eglGetPlatformDisplay(ANGLE, NULL, LIST(ID_LOW, 0)), EGL_BAD_ATTRIBUTE);
	FAILS(eglGetPlatformDisplay(ANGLE, NULL, LIST(DEVICE_TYPE, SWIFTSHADER)), EGL_BAD_ATTRIBUTE);
	FAILS(getDisplayEXT(ANGLE, NULL, ((EGLint[]){TYPE, 7, EGL_NONE})), EGL_BAD_ATTRIBUTE);
	FAILS(eglGetPlatformDisplay(ANGLE, NULL, LIST(EGL_DEVICE_EXT, 0xbad0)), EGL_BAD_DEVICE_EXT);
	FAILS(eglInitialize(NULL, NULL, NULL), EGL_BAD_DISPLAY);
	FAILS(eglTerminate((EGLDisplay)8), EGL_BAD_DISPLAY);
	FAILS(eglGetConfigs(NULL, NULL, 0, &(EGLint){0}), EGL_BAD_DISPLAY);
	FAILS(queryDevices(0, NULL, NULL), EGL_BAD_PARAMETER);
	FAILS(deviceString(NULL, EGL_EXTENSIONS), EGL_BAD_DEVICE_EXT);
	WANT(!eglGetProcAddress(NULL) && !eglGetProcAddress("eglNoSuchFunction"));

	// An error is its thread's, and lasts until that thread's next call.
	PFNEGLGETERRORPROC getError = EXT(PFNEGLGETERRORPROC, eglGetError);
	PFNEGLBINDAPIPROC bindAPI = EXT(PFNEGLBINDAPIPROC, eglBindAPI);
	pthread_t thread;
	EGLint code = 0;
	queryDevices(0, NULL, NULL);
	WANT(!pthread_create(&thread, NULL, error_of_thread, &code) && !pthread_join(thread, NULL));
	WANT(code == EGL_SUCCESS && getError() == EGL_BAD_PARAMETER);
	WANT(!queryDevices(0, NULL, NULL) && bindAPI(EGL_OPENGL_ES_API) && eglGetError() == EGL_SUCCESS);
	WANT(!bindAPI(0) && eglQueryString(NULL, EGL_EXTENSIONS) && eglGetError() == EGL_SUCCESS);
}

static void check_queries(EGLDisplay display, const char *suffix) {
	char name[64];
	sprintf(name, "eglQueryDisplayAttrib%s", suffix);
	PFNEGLQUERYDISPLAYATTRIBEXTPROC of_display = (PFNEGLQUERYDISPLAYATTRIBEXTPROC)eglGetProcAddress(name);
	sprintf(name, "eglQueryDeviceAttrib%s", suffix);
	PFNEGLQUERYDEVICEATTRIBEXTPROC of_device = (PFNEGLQUERYDEVICEATTRIBEXTPROC)eglGetProcAddress(name);

	EGLAttrib device = 0, value;
	EGLint major = 0, minor = 0;
	FAILS(of_display(display, EGL_DEVICE_EXT, &device), EGL_NOT_INITIALIZED);
	FAILS(eglQueryString(display, EGL_VENDOR), EGL_NOT_INITIALIZED);
	WANT(eglInitialize(display, NULL, NULL) && eglInitialize(display, &major, &minor) && major == 1 && minor >= 4);
	WANT(eglQueryString(display, EGL_VENDOR) && of_display(display, EGL_DEVICE_EXT, &device) && device);
	WANT(deviceString((EGLDeviceEXT)device, EGL_EXTENSIONS));
	FAILS(deviceString((EGLDeviceEXT)device, 0x1234), EGL_BAD_PARAMETER);
	FAILS(of_display(display, 0x1234, &value), EGL_BAD_ATTRIBUTE);
	FAILS(of_display(display, EGL_DEVICE_EXT, NULL), EGL_BAD_PARAMETER);
	FAILS(of_device((EGLDeviceEXT)device, 0x1234, &value), EGL_BAD_ATTRIBUTE);
	FAILS(of_device(NULL, 0x1234, &value), EGL_BAD_DEVICE_EXT);
	// One call ends it, however many began it.
	WANT(eglTerminate(display));
	FAILS(eglGetConfigs(display, NULL, 0, &major), EGL_NOT_INITIALIZED);
	WANT(eglTerminate(display));
}

static void *terminate(void *display) {
	WANT(eglTerminate(display) && eglGetError() == EGL_SUCCESS);
	return NULL;
}

// A context outlives its display while it is current.
static void check_terminate(EGLDisplay display) {
	for (int elsewhere = 0; elsewhere < 2; elsewhere++) {
		pthread_t thread;
		make_current(display);
		if (elsewhere)
			WANT(!pthread_create(&thread, NULL, terminate, display) && !pthread_join(thread, NULL));
		else
			terminate(display);
		WANT(eglMakeCurrent(display, NULL, NULL, NULL) && eglTerminate(display));
	}
}

static void check_calls(void) {
	const char *has = eglQueryString(NULL, EGL_EXTENSIONS);
	WANT(strstr(has, "EGL_ANGLE_platform_angle_device_id") && strstr(has, "EGL_ANGLE_device_base") && strstr(has, "EGL_EXT_explicit_device"));
	check_errors();

	EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
	WANT(display && eglGetError() == EGL_SUCCESS);
	WANT(eglGetPlatformDisplay(ANGLE, NULL, NULL) == display && getDisplayEXT(ANGLE, NULL, (EGLint[]){EGL_NONE}) == display);
	WANT(eglGetPlatformDisplay(ANGLE, NULL, LIST(KEY, 0)) == display && eglGetPlatformDisplay(ANGLE - 1, NULL, NULL) == display);
	check_queries(display, "ANGLE");
	check_queries(display, "EXT");
	WANT(eglGetDisplay(EGL_DEFAULT_DISPLAY) == display);

	EGLDisplay keyed = eglGetPlatformDisplay(ANGLE, NULL, LIST(KEY, 7));
	WANT(keyed && getDisplayEXT(ANGLE, NULL, ((EGLint[]){KEY, 7, EGL_NONE})) == keyed);
	WANT(keyed != display || !strstr(has, "EGL_ANGLE_platform_angle_display_key"));
	WANT(eglTerminate(keyed));
	check_terminate(display);
	draw(display);
}

static void draw_on_two_drivers(void) {
	EGLDisplay card = eglGetDisplay(EGL_DEFAULT_DISPLAY), software = eglGetPlatformDisplay(ANGLE, NULL, LIST(TYPE, VULKAN, DEVICE_TYPE, SWIFTSHADER));
	draw(card);
	draw(software);
	draw(card);
}

int main(int argc, char **argv) {
	WANT(argc > 1 && argc < MOST);
	if (!strcmp(argv[1], "calls")) {
		check_calls();
	} else if (!strcmp(argv[1], "both")) {
		draw_on_two_drivers();
	} else if (!strcmp(argv[1], "devices")) {
		draw_on_each_device();
#ifndef _WIN32
	} else if (!strcmp(argv[1], "wayland")) {
		void *(*connect)(const char *) = dlsym(dlopen("libwayland-client.so.0", RTLD_NOW), "wl_display_connect");
		EGLDisplay display = eglGetDisplay(connect(NULL));
		WANT(eglInitialize(display, NULL, NULL));
		puts(eglQueryString(display, EGL_VENDOR));
#endif
	} else if (argc == 2) {
		draw(eglGetDisplay(EGL_DEFAULT_DISPLAY));
	} else {
		EGLAttrib list[MOST];
		for (int i = 2; i < argc; i++)
			list[i - 2] = strtol(argv[i], NULL, 0);
		list[argc - 2] = EGL_NONE;
		draw(eglGetPlatformDisplay(list[0], NULL, list + 1));
	}
}
