// Asks what the drop-in must answer as the driver alone does.
//
//	fidelity configs    counts the surfaceless platform's configs, and those of floats
//	fidelity terminate  draws in a context whose display has been terminated
//	fidelity window     makes a window's surface in each way that the client extensions promise
//	fidelity debug      counts the errors that one thread is told of while another initialises
//	fidelity three KEY  ends three displays of D3D11 that differ in the attribute KEY, each after drawing
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static EGLConfig initialize(EGLDisplay display, EGLint surfaces) {
	EGLConfig config = NULL;
	eglInitialize(display, NULL, NULL);
	const EGLint wanted[] = {EGL_SURFACE_TYPE, surfaces, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_RED_SIZE, 8,
	                         EGL_NONE};
	eglChooseConfig(display, wanted, &config, 1, &(EGLint){0});
	assert(config);
	return config;
}

static void make_current(EGLDisplay display, EGLConfig config, EGLSurface surface) {
	EGLContext context = eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE});
	EGLBoolean made = eglMakeCurrent(display, surface, surface, context);
	assert(made);
}

static void use_pbuffer(EGLDisplay display) {
	EGLConfig config = initialize(display, EGL_PBUFFER_BIT);
	make_current(display, config,
	             eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE}));
}

static void draw(void) {
	GLubyte pixel[4] = {0};
	glClearColor(1, 0, 0, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	puts(pixel[0] == 255 ? "drew" : "drew nothing");
}

static void end_three(EGLAttrib key) {
	enum { ANGLE = 0x3202, TYPE = 0x3203, D3D11 = 0x3208 };
	EGLDisplay displays[3];
	for (int i = 0; i < 3; i++) {
		displays[i] = eglGetPlatformDisplay(ANGLE, NULL, (EGLAttrib[]){TYPE, D3D11, key, i + 1, EGL_NONE});
		initialize(displays[i], EGL_PBUFFER_BIT);
	}
	assert(displays[0] != displays[1] && displays[1] != displays[2]);
	for (int i = 1; i <= 3; i++) {
		for (int drawing = i; drawing < 3; drawing++) {
			use_pbuffer(displays[drawing]);
			draw();
			eglMakeCurrent(displays[drawing], NULL, NULL, NULL);
		}
		eglTerminate(displays[i % 3]);
	}
	puts("ended");
}

#ifdef _WIN32
static void make_windows(void) {}
static void count_errors(void) {}
#else
#include <X11/Xlib.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int heard, finished;

static void hear(EGLenum error, const char *command, EGLint type, void *thread, void *object, const char *text) {
	(void)error, (void)command, (void)type, (void)thread, (void)object, (void)text;
	heard++;
}

static void *initialize_often(void *unused) {
	for (int i = 0; i < 5; i++) {
		EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
		initialize(display, EGL_PBUFFER_BIT);
		eglTerminate(display);
	}
	finished = 1;
	return unused;
}

static void count_errors(void) {
	((PFNEGLDEBUGMESSAGECONTROLKHRPROC)eglGetProcAddress("eglDebugMessageControlKHR"))(hear, NULL);
	pthread_t thread;
	pthread_create(&thread, NULL, initialize_often, NULL);
	int made = 0;
	for (; !finished; made++)
		eglQueryString(NULL, EGL_VENDOR);
	pthread_join(thread, NULL);
	printf("unheard errors: %d\n", made - heard);
}

static void make_windows(void) {
	Display *server = XOpenDisplay(NULL);
	assert(server && strstr(eglQueryString(NULL, EGL_EXTENSIONS), "EGL_EXT_platform_x11"));
	const EGLAttrib screen[] = {EGL_PLATFORM_X11_SCREEN_EXT, DefaultScreen(server), EGL_NONE};
	EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_X11_EXT, server, screen);
	EGLConfig config = initialize(display, EGL_WINDOW_BIT);
	PFNEGLCREATEPLATFORMWINDOWSURFACEEXTPROC create_ext =
		(void *)eglGetProcAddress("eglCreatePlatformWindowSurfaceEXT");
	for (int way = 0; way < 3; way++) {
		Window window = XCreateSimpleWindow(server, DefaultRootWindow(server), 0, 0, 16, 16, 0, 0, 0);
		XSync(server, False);
		const EGLAttrib back[] = {EGL_RENDER_BUFFER, EGL_BACK_BUFFER, EGL_NONE};
		EGLSurface surface = way == 0   ? eglCreatePlatformWindowSurface(display, config, &window, back)
		                     : way == 1 ? create_ext(display, config, &window, NULL)
		                                : eglCreateWindowSurface(display, config, window, NULL);
		assert(surface);
		make_current(display, config, surface);
		draw();
		printf("swapped %u\n", eglSwapBuffers(display, surface));
	}
	EGLSurface none = eglCreatePlatformWindowSurface(display, config, NULL, NULL);
	printf("no window: %d, error %#x\n", none != NULL, eglGetError());
}
#endif

int main(int argc, char **argv) {
	assert(argc > 1);
	if (!strcmp(argv[1], "three")) {
		end_three(strtol(argv[2], NULL, 0));
	} else if (!strcmp(argv[1], "debug")) {
		count_errors();
	} else if (!strcmp(argv[1], "window")) {
		make_windows();
	} else {
		EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
		use_pbuffer(display);
		if (!strcmp(argv[1], "terminate")) {
			EGLContext context = eglGetCurrentContext();
			eglTerminate(display);
			printf("still current %d, has a renderer %d\n", eglGetCurrentContext() == context,
			       glGetString(GL_RENDERER) != NULL);
			return 0;
		}
		EGLint all = 0, floats = 0;
		const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_COLOR_COMPONENT_TYPE_EXT,
		                         EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT, EGL_NONE};
		eglGetConfigs(display, NULL, 0, &all);
		eglChooseConfig(display, wanted, NULL, 0, &floats);
		printf("%d configs, %s of floats: %d\n", all, floats ? "some" : "none", floats);
	}
}
