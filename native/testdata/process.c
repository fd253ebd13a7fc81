// Shows what EGL does to the process around it.
//
//	process state             prints the limits and signals that it and a child have, before and after drawing
//	process fork FIRST THEN   forks workers that draw. FIRST is what the parent does: address, list,
//	                          get or draw. THEN is the workers' display: surfaceless, device or parents.
//	process contain           as process 1, forks a worker that is process 1 of a namespace of its own
//	process spawn COMMAND     draws, and then runs a command
#define _GNU_SOURCE
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <assert.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static EGLDisplay surfaceless(void) { return eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL); }

static EGLDeviceEXT first_device(void) {
	PFNEGLQUERYDEVICESEXTPROC query = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
	EGLDeviceEXT device = NULL;
	query(1, &device, &(EGLint){0});
	return device;
}

static void draw(EGLDisplay display) {
	EGLConfig config;
	EGLint count = 0;
	GLubyte pixel[4] = {0};
	eglInitialize(display, NULL, NULL);
	eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_GREEN_SIZE, 8, EGL_NONE}, &config, 1,
	                &count);
	assert(count == 1);
	EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE});
	EGLContext context = eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE});
	eglMakeCurrent(display, surface, surface, context);
	glClearColor(0, 1, 0, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	assert(pixel[1] == 255);
	printf("drew with %s\n", glGetString(GL_RENDERER));
	fflush(stdout);
	eglMakeCurrent(display, NULL, NULL, NULL);
	eglTerminate(display);
}

static void print_state(void) {
	struct rlimit files;
	sigset_t blocked;
	getrlimit(RLIMIT_NOFILE, &files);
	sigprocmask(SIG_SETMASK, NULL, &blocked);
	printf("state: %ld files, SIGCHLD blocked %d; a child: ", (long)files.rlim_cur, sigismember(&blocked, SIGCHLD));
	fflush(stdout);
	if (system("echo $(ulimit -Sn; grep SigIgn /proc/self/status; env | sort | cksum)"))
		exit(1);
}

static void show_state(void) {
	struct rlimit files;
	getrlimit(RLIMIT_NOFILE, &files);
	files.rlim_cur = 512;
	setrlimit(RLIMIT_NOFILE, &files);
	signal(SIGPIPE, SIG_IGN);
	sigset_t child;
	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, NULL);
	print_state();
	draw(surfaceless());
	print_state();
}

static void work(const char *then, EGLDisplay parents) {
	alarm(90);
	for (int i = 0; i < 2; i++) {
		if (!strcmp(then, "device"))
			draw(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, first_device(), NULL));
		else
			draw(!strcmp(then, "parents") ? parents : surfaceless());
	}
	assert(!parents || parents == surfaceless());
	assert(!eglGetPlatformDisplay(0, NULL, NULL)); // zero is no platform
	exit(0);
}

static int fork_workers(const char *first, const char *then) {
	EGLDisplay display = NULL;
	if (!strcmp(first, "address"))
		eglGetProcAddress("eglQueryDevicesEXT");
	else if (!strcmp(first, "list"))
		first_device();
	else
		display = surfaceless();
	if (!strcmp(first, "get"))
		eglGetDisplay(EGL_DEFAULT_DISPLAY);
	if (!strcmp(first, "draw"))
		draw(display);
	int status = 0;
	for (int i = 0; i < 2 && !status; i++) {
		if (!fork())
			work(then, display);
		wait(&status);
	}
	return status != 0;
}

static int fork_into_namespace(void) {
	assert(getpid() == 1);
	eglGetProcAddress("eglQueryDevicesEXT");
	if (unshare(CLONE_NEWPID))
		return 1;
	if (!fork()) {
		assert(getpid() == 1);
		work("surfaceless", NULL);
	}
	int status = 0;
	wait(&status);
	return status != 0;
}

int main(int argc, char **argv) {
	if (argc == 2 && !strcmp(argv[1], "contain"))
		return fork_into_namespace();
	if (argc == 4 && !strcmp(argv[1], "fork"))
		return fork_workers(argv[2], argv[3]);
	if (argc == 3 && !strcmp(argv[1], "spawn")) {
		draw(surfaceless());
		return system(argv[2]) != 0;
	}
	show_state();
}
