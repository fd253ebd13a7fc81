// window x11|wayland draws one frame into a window with EGL.
#include <X11/Xlib.h>
#include <wayland-client.h>
#include <wayland-egl.h>

#include "draw.h"

static void draw_window(EGLenum platform, void *server, void *window) {
	EGLDisplay display = eglGetPlatformDisplay(platform, server, NULL);
	need(eglInitialize(display, NULL, NULL), "eglInitialize");
	const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_BUFFER_SIZE, 24, EGL_NONE};
	EGLConfig config;
	EGLint count = 0;
	need(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1, "eglChooseConfig");
	EGLSurface surface = eglCreatePlatformWindowSurface(display, config, window, NULL);
	need(surface != EGL_NO_SURFACE, "eglCreatePlatformWindowSurface");
	need(eglMakeCurrent(display, surface, surface, new_context(display, config)), "eglMakeCurrent");
	draw();
	need(eglSwapBuffers(display, surface), "eglSwapBuffers");
}

static void on_x11(void) {
	Display *server = XOpenDisplay(NULL);
	need(server != NULL, "XOpenDisplay");
	Window window = XCreateSimpleWindow(server, DefaultRootWindow(server), 0, 0, SIZE, SIZE, 0, 0, 0);
	XMapWindow(server, window);
	draw_window(EGL_PLATFORM_X11_KHR, server, &window);
}

static void bind_compositor(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version) {
	(void)version;
	if (!strcmp(interface, wl_compositor_interface.name))
		*(struct wl_compositor **)data = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
}

static void on_wayland(void) {
	static const struct wl_registry_listener listener = {.global = bind_compositor};
	struct wl_display *server = wl_display_connect(NULL);
	need(server != NULL, "wl_display_connect");
	struct wl_compositor *compositor = NULL;
	wl_registry_add_listener(wl_display_get_registry(server), &listener, &compositor);
	wl_display_roundtrip(server);
	need(compositor != NULL, "wl_compositor");
	draw_window(EGL_PLATFORM_WAYLAND_KHR, server, wl_egl_window_create(wl_compositor_create_surface(compositor), SIZE, SIZE));
}

int main(int argc, char **argv) {
	need(argc == 2, "one argument");
	if (!strcmp(argv[1], "wayland"))
		on_wayland();
	else
		on_x11();
	return 0;
}
