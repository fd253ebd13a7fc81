// native x11|wayland opens a window system's display through libgpuselect, and so
// through OpenNative. It draws, and prints the GPU with any warnings.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <X11/Xlib.h>
#include <gpuselect.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wayland-client.h>

#define CALL(name) ((__typeof__(&name))gpuselect_proc_address(gpu, #name))

int main(int argc, char **argv) {
	gpuselect_choice *gpu = argc > 1 && !strcmp(argv[1], "x11")
		? gpuselect_open(NULL, EGL_PLATFORM_X11_KHR, XOpenDisplay(NULL))
		: gpuselect_open(NULL, EGL_PLATFORM_WAYLAND_KHR, wl_display_connect(NULL));
	EGLDisplay display = gpuselect_display(gpu);
	if (!display) {
		puts(gpuselect_text(gpu, GPUSELECT_ERROR));
		return 1;
	}
	const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
	CALL(eglMakeCurrent)(display, NULL, NULL, CALL(eglCreateContext)(display, EGL_NO_CONFIG_KHR, NULL, version));
	GLuint buffer, framebuffer;
	CALL(glGenRenderbuffers)(1, &buffer);
	CALL(glBindRenderbuffer)(GL_RENDERBUFFER, buffer);
	CALL(glRenderbufferStorage)(GL_RENDERBUFFER, GL_RGB565, 64, 64);
	CALL(glGenFramebuffers)(1, &framebuffer);
	CALL(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
	CALL(glFramebufferRenderbuffer)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, buffer);
	CALL(glClear)(GL_COLOR_BUFFER_BIT);
	CALL(glFinish)();
	printf("%s%s; DRI_PRIME is %s\n", gpuselect_text(gpu, GPUSELECT_GPU), gpuselect_text(gpu, GPUSELECT_WARNINGS),
	       getenv("DRI_PRIME") ? "set" : "unset");
}
