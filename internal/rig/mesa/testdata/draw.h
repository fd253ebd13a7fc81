// What the programs that draw with OpenGL share.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 64 };

static void need(int holds, const char *what) {
	if (holds)
		return;
	printf("failed: %s\n", what);
	exit(1);
}

// draw gives the current context work, waits for it, and prints the renderer.
static void draw(void) {
	unsigned char pixel[4];
	glClearColor(0, 1, 0, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	const GLubyte *renderer = glGetString(GL_RENDERER);
	need(renderer != NULL, "glGetString");
	printf("renderer: %s\n", renderer);
}

static EGLContext new_context(EGLDisplay display, EGLConfig config) {
	EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE});
	need(context != EGL_NO_CONTEXT, "eglCreateContext");
	return context;
}
