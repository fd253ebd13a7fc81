/* gpuselect chooses a program's GPU by the machine's policy, and opens an EGL
 * display on it. Build with `pkg-config --cflags --libs gpuselect`.
 *
 * Any thread may call any function. Each takes NULL for a choice, as it takes a
 * choice that has failed. The library starts a Go runtime, so it stays loaded,
 * and in the child of a fork every choice has failed. */
#ifndef GPUSELECT_H
#define GPUSELECT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A GPU with a backend, or the reason why there is none. It owns all that is read
 * from it, until gpuselect_close. */
typedef struct gpuselect_choice gpuselect_choice;

typedef void (*gpuselect_function)(void);

/* What gpuselect_text can tell. */
typedef enum gpuselect_field {
	GPUSELECT_ERROR = 0,   /* why there is no GPU; NULL if there is one */
	GPUSELECT_GPU = 1,     /* the id, such as "pci:0000:01:00.0" or "software" */
	GPUSELECT_NAME = 2,    /* the GPU's name, for people */
	GPUSELECT_BACKEND = 3, /* such as "vulkan" */
	GPUSELECT_RULE = 4,    /* the rule's name; empty if no rule chose */
	GPUSELECT_REASON = 5,  /* why this GPU, for people */
	GPUSELECT_WARNINGS = 6 /* a line for each thing that is not as the policy wanted */
} gpuselect_field;

/* Returns the policy's first choice, and loads no driver. The result is never
 * NULL; check GPUSELECT_ERROR, and close it in either case.
 *
 * options is NULL, or names and values in turn, ending in NULL. The names are the
 * command's flags: app, tag (any number of times), user, power, backend, gpu,
 * config, root, machine and library. The app defaults to the program's name.
 * Text is UTF-8, and nothing is kept. */
gpuselect_choice *gpuselect_plan(const char *const *options);

/* Is like gpuselect_plan, but tries the candidates in order, and returns the first
 * whose display opens on its GPU. platform and native_display are those of
 * eglGetPlatformDisplay, or 0 and NULL; on Linux that display has no windows. */
gpuselect_choice *gpuselect_open(const char *const *options, uint32_t platform, void *native_display);

/* Returns a field, or NULL if it is unknown. A failed choice has only its error. */
const char *gpuselect_text(const gpuselect_choice *choice, gpuselect_field field);

/* Returns the EGLAttribs that ask ANGLE for the choice, ending in EGL_NONE, or NULL.
 * They cannot tell identical cards apart, as gpuselect_open can. */
const intptr_t *gpuselect_attributes(const gpuselect_choice *choice);

/* Returns the initialised EGLDisplay of gpuselect_open, or NULL. Do not terminate it. */
void *gpuselect_display(const gpuselect_choice *choice);

/* Returns an EGL or OpenGL ES function for that display, or NULL. Take every one
 * from here, since the program may be linked with another EGL than the policy's. */
gpuselect_function gpuselect_proc_address(const gpuselect_choice *choice, const char *name);

/* Frees a choice, and terminates its display unless another choice has it too. */
void gpuselect_close(gpuselect_choice *choice);

#ifdef __cplusplus
}
#endif

#endif
