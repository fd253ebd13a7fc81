// A driver that does nothing but be loaded. It adds a line to the file that
// DRIVER_LOG names, and then hangs or crashes if DRIVER_FAULT says so.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

__attribute__((constructor)) static void loaded(void) {
	const char *path = getenv("DRIVER_LOG"), *fault = getenv("DRIVER_FAULT");
	FILE *log = path ? fopen(path, "a") : NULL;
	if (log) {
		fputs("loaded\n", log);
		fclose(log);
	}
	if (fault && !strcmp(fault, "crash"))
		abort();
	while (fault && !strcmp(fault, "hang"))
		pause();
}
