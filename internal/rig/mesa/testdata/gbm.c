// gbm draws with EGL on the first render node, which it opens itself.
#include <fcntl.h>
#include <gbm.h>

#include "draw.h"

int main(void) {
	struct gbm_device *device = gbm_create_device(open("/dev/dri/renderD128", O_RDWR));
	need(device != NULL, "gbm_create_device");
	draw_offscreen(eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, device, NULL));
	return 0;
}
