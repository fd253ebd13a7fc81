// The displays that the program holds. The lists only grow and take no lock, so the
// child of a fork can read them.
#include <stdlib.h>

#include "dropin.h"

static struct held_display *_Atomic displays;

struct held_display *find_held(word handle) {
	struct held_display *display = displays;
	while (display && display->handle != handle)
		display = display->next;
	return display;
}

// hold returns NULL for no display, and if there is no memory.
struct held_display *hold(word handle) {
	struct held_display *first = displays, *display = find_held(handle);
	if (display || !handle)
		return display;
	display = calloc(1, sizeof *display);
	if (!display)
		return NULL;
	display->handle = handle;
	display->real = handle;
	display->next = first;
	if (atomic_compare_exchange_strong(&displays, &first, display))
		return display;
	free(display); // another thread has added one, which may be this
	return hold(handle);
}

// The program gets the display of the first candidate. If that then fails to
// initialise, its handle stands for the display of the candidate that did not.
word real_display(word handle) {
	const struct held_display *display = find_held(handle);
	return display ? display->real : handle;
}

// A call without attributes, which must give the same display after a fork.
struct known_call {
	struct known_call *next;
	word platform, native, handle;
};

static struct known_call *_Atomic calls;

word remembered_display(word platform, word native) {
	for (const struct known_call *call = calls; call; call = call->next)
		if (call->platform == platform && call->native == native)
			return call->handle;
	return 0;
}

void remember_call(word platform, word native, word handle) {
	if (remembered_display(platform, native) == handle)
		return;
	struct known_call *call = malloc(sizeof *call);
	if (!call)
		return;
	*call = (struct known_call){calls, platform, native, handle};
	while (!atomic_compare_exchange_weak(&calls, &call->next, call)) {
		// A failure has put the new first one into call->next.
	}
}
