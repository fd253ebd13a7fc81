// offscreen default|surfaceless|device|next-device draws with EGL and no window.
// Like most such programs, it takes the first device that it is given. With
// next-device it takes the second, if there is one.
#include "draw.h"

static EGLDisplay device_at(int index) {
	PFNEGLQUERYDEVICESEXTPROC query = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
	EGLDeviceEXT devices[8];
	EGLint count = 0;
	need(query && query(8, devices, &count) && count > 0, "eglQueryDevicesEXT");
	return eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[index < count ? index : 0], NULL);
}

static EGLDisplay display_on(const char *platform) {
	if (!strcmp(platform, "device"))
		return device_at(0);
	if (!strcmp(platform, "next-device"))
		return device_at(1);
	if (!strcmp(platform, "surfaceless"))
		return eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
	need(!strcmp(platform, "default"), "a known platform");
	return eglGetDisplay(EGL_DEFAULT_DISPLAY);
}

int main(int argc, char **argv) {
	need(argc == 2, "one argument");
	draw_offscreen(display_on(argv[1]));
	return 0;
}
