// Draws into a GtkGLArea, and prints the renderer and how GTK reached it. With the
// argument "es" it asks for OpenGL ES.
#include <epoxy/gl.h>
#include <gtk/gtk.h>

static int status = -1;

static gboolean render(GtkGLArea *area, GdkGLContext *context) {
	(void)area;
	GLubyte pixel[4] = {0};
	glClearColor(0, 1, 0, 1);
	glClear(GL_COLOR_BUFFER_BIT);
	glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
	status = pixel[1] != 255;
	g_print("drew with %s through %s\n", glGetString(GL_RENDERER), G_OBJECT_TYPE_NAME(context));
	return TRUE;
}

int main(int argc, char **argv) {
	gtk_init();
	GtkWidget *window = gtk_window_new(), *area = gtk_gl_area_new();
	gtk_gl_area_set_use_es(GTK_GL_AREA(area), argc > 1 && g_str_equal(argv[1], "es"));
	g_signal_connect(area, "render", G_CALLBACK(render), NULL);
	gtk_window_set_default_size(GTK_WINDOW(window), 64, 64);
	gtk_window_set_child(GTK_WINDOW(window), area);
	gtk_window_present(GTK_WINDOW(window));
	while (status < 0 && !gtk_gl_area_get_error(GTK_GL_AREA(area)))
		g_main_context_iteration(NULL, TRUE);
	if (status < 0)
		g_printerr("%s\n", gtk_gl_area_get_error(GTK_GL_AREA(area))->message);
	return status != 0;
}
