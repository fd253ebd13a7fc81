// own device|gbm chooses a GPU by itself: the second device, or the first render node.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <fcntl.h>
#include <gbm.h>
#include <string.h>

int main(int argc, char **argv) {
	EGLDisplay display;
	if (argc > 1 && !strcmp(argv[1], "gbm")) {
		display = eglGetDisplay((EGLNativeDisplayType)gbm_create_device(open("/dev/dri/renderD128", O_RDWR)));
	} else {
		EGLDeviceEXT devices[2] = {0};
		((PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT"))(2, devices, &(EGLint){0});
		display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[1], NULL);
	}
	return !eglInitialize(display, NULL, NULL);
}
