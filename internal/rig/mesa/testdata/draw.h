// What the programs that draw with OpenGL share.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 64 };

static inline void need(int holds, const char *what) {
	if (holds)
		return;
	printf("failed: %s\n", what);
	exit(1);
}

// draw gives the current context work, waits for it, and prints the renderer.
static inline void draw(void) {
	unsigned char pixel[4];
	glClearColor(0, 1, 0, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	const GLubyte *renderer = glGetString(GL_RENDERER);
	need(renderer != NULL, "glGetString");
	printf("renderer: %s\n", renderer);
}

static inline EGLContext new_context(EGLDisplay display, EGLConfig config) {
	EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE});
	need(context != EGL_NO_CONTEXT, "eglCreateContext");
	return context;
}

static inline void draw_offscreen(EGLDisplay display) {
	need(eglInitialize(display, NULL, NULL), "eglInitialize");
	need(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, new_context(display, EGL_NO_CONFIG_KHR)), "eglMakeCurrent");

	GLuint texture, framebuffer;
	glGenTextures(1, &texture);
	glBindTexture(GL_TEXTURE_2D, texture);
	glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, SIZE, SIZE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
	glGenFramebuffers(1, &framebuffer);
	glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
	glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
	draw();
}
