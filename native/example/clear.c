/* Opens the policy's GPU, clears a pixel to green, and reads it back.
 *
 *     cc clear.c $(pkg-config --cflags --libs gpuselect) -o clear
 *     ./clear power high
 */
#include <EGL/egl.h>
#include <GLES2/gl2.h>
#include <gpuselect.h>
#include <stdio.h>

#define CALL(type, name) ((type)gpuselect_proc_address(gpu, #name))

int main(int argc, char **argv) {
	gpuselect_choice *gpu = gpuselect_open(argc > 1 ? (const char *const *)argv + 1 : NULL, 0, NULL);
	EGLDisplay display = gpuselect_display(gpu);
	if (!display) {
		fprintf(stderr, "%s\n", gpuselect_text(gpu, GPUSELECT_ERROR));
		gpuselect_close(gpu);
		return 1;
	}
	printf("%s on %s: %s\n", gpuselect_text(gpu, GPUSELECT_GPU), gpuselect_text(gpu, GPUSELECT_BACKEND),
	       gpuselect_text(gpu, GPUSELECT_REASON));
	if (*gpuselect_text(gpu, GPUSELECT_WARNINGS))
		fprintf(stderr, "%s\n", gpuselect_text(gpu, GPUSELECT_WARNINGS));

	const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT,
	                         EGL_GREEN_SIZE, 8, EGL_NONE};
	const EGLint size[] = {EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE}, version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
	EGLConfig config = NULL;
	EGLint count;
	CALL(PFNEGLCHOOSECONFIGPROC, eglChooseConfig)(display, wanted, &config, 1, &count);
	EGLSurface surface = CALL(PFNEGLCREATEPBUFFERSURFACEPROC, eglCreatePbufferSurface)(display, config, size);
	EGLContext context = CALL(PFNEGLCREATECONTEXTPROC, eglCreateContext)(display, config, EGL_NO_CONTEXT, version);

	GLubyte pixel[4] = {0};
	if (CALL(PFNEGLMAKECURRENTPROC, eglMakeCurrent)(display, surface, surface, context)) {
		CALL(PFNGLCLEARCOLORPROC, glClearColor)(0, 1, 0, 1);
		CALL(PFNGLCLEARPROC, glClear)(GL_COLOR_BUFFER_BIT);
		CALL(PFNGLREADPIXELSPROC, glReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
		CALL(PFNEGLRELEASETHREADPROC, eglReleaseThread)();
	}
	printf("drew #%02x%02x%02x\n", pixel[0], pixel[1], pixel[2]);
	gpuselect_close(gpu);
	return pixel[1] != 255;
}
