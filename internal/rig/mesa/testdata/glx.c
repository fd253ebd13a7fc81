// glx draws one frame into a window with GLX.
#include <GL/glx.h>
#include <stdio.h>

int main(void) {
	Display *server = XOpenDisplay(NULL);
	XVisualInfo *visual = server ? glXChooseVisual(server, DefaultScreen(server), (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, None}) : NULL;
	if (!visual) {
		puts("failed: glXChooseVisual");
		return 1;
	}
	Window root = DefaultRootWindow(server);
	XSetWindowAttributes attributes = {.colormap = XCreateColormap(server, root, visual->visual, AllocNone)};
	Window window = XCreateWindow(server, root, 0, 0, 64, 64, 0, visual->depth, InputOutput, visual->visual,
		CWColormap | CWBorderPixel, &attributes);
	XMapWindow(server, window);
	if (!glXMakeCurrent(server, window, glXCreateContext(server, visual, NULL, True))) {
		puts("failed: glXMakeCurrent");
		return 1;
	}
	glClear(GL_COLOR_BUFFER_BIT);
	glXSwapBuffers(server, window);
	glFinish();
	printf("renderer: %s\n", glGetString(GL_RENDERER));
	return 0;
}
