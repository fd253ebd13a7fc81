// The functions of gpuselect.h begin in C, since Go cannot always run: its threads are
// gone in the child of a fork, and when Windows runs static destructors.
#include "../export.h"
#include "_cgo_export.h"
#include "ending.h"
#include "process.h"

// The one choice of a forked process, where every choice has failed.
static char failed;

// Go unblocks signals, such as SIGCHLD, on a thread that calls it.
#define FROM_GO(call) \
	({ \
		gpuselect_save_signal_mask(); \
		__auto_type result = call; \
		gpuselect_restore_signal_mask(); \
		result; \
	})

EXPORT gpuselect_choice *gpuselect_plan(const char *const *options) {
	return gpuselect_was_forked() ? (gpuselect_choice *)&failed : FROM_GO(gpuselect_private_plan(options));
}

EXPORT gpuselect_choice *gpuselect_open(const char *const *options, uint32_t platform, void *native_display) {
	if (gpuselect_was_forked())
		return (gpuselect_choice *)&failed;
	return FROM_GO(gpuselect_private_open(options, platform, native_display));
}

EXPORT const char *gpuselect_text(const gpuselect_choice *choice, gpuselect_field field) {
	if (!gpuselect_was_forked())
		return FROM_GO(gpuselect_private_text(choice, field));
	return field == GPUSELECT_ERROR ? "libgpuselect does not work in the child of a fork: exec first" : NULL;
}

EXPORT const intptr_t *gpuselect_attributes(const gpuselect_choice *choice) {
	return gpuselect_was_forked() ? NULL : FROM_GO(gpuselect_private_attributes(choice));
}

EXPORT void *gpuselect_display(const gpuselect_choice *choice) {
	return gpuselect_was_forked() ? NULL : FROM_GO(gpuselect_private_display(choice));
}

EXPORT gpuselect_function gpuselect_proc_address(const gpuselect_choice *choice, const char *name) {
	return gpuselect_was_forked() ? NULL : FROM_GO(gpuselect_private_proc_address(choice, name));
}

EXPORT void gpuselect_close(gpuselect_choice *choice) {
	// cppcheck-suppress knownConditionTrueFalse ; except on Windows
	if (gpuselect_was_forked() || process_is_ending())
		return;
	gpuselect_save_signal_mask();
	gpuselect_private_close(choice);
	gpuselect_restore_signal_mask();
}

// This is START_CORE of native/dropin/core.h.
EXPORT uintptr_t gpuselect_private_dropin_v2(uintptr_t dropin) {
	return gpuselect_was_forked() ? 0 : FROM_GO(gpuselect_private_start(dropin));
}
