// offscreen default|surfaceless|device|next-device|gbm draws with EGL and no window.
// Like most such programs, it takes the first device or render node that it is
// given. With next-device it takes the second, if there is one.
#include <fcntl.h>
#include <gbm.h>

#include "draw.h"

static EGLDisplay device_at(int index) {
	PFNEGLQUERYDEVICESEXTPROC query = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
	EGLDeviceEXT devices[8];
	EGLint count = 0;
	need(query && query(8, devices, &count) && count > 0, "eglQueryDevicesEXT");
	return eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[index < count ? index : 0], NULL);
}

static EGLDisplay first_node(void) {
	struct gbm_device *device = gbm_create_device(open("/dev/dri/renderD128", O_RDWR));
	need(device != NULL, "gbm_create_device");
	return eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, device, NULL);
}

static EGLDisplay display_on(const char *platform) {
	if (!strcmp(platform, "device"))
		return device_at(0);
	if (!strcmp(platform, "next-device"))
		return device_at(1);
	if (!strcmp(platform, "gbm"))
		return first_node();
	if (!strcmp(platform, "surfaceless"))
		return eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
	need(!strcmp(platform, "default"), "a known platform");
	return eglGetDisplay(EGL_DEFAULT_DISPLAY);
}

int main(int argc, char **argv) {
	need(argc == 2, "one argument");
	EGLDisplay display = display_on(argv[1]);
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
	return 0;
}
