// Go's threads run for the life of the process, so FreeLibrary must leave their code.
#include <windows.h>

#include "process.h"

__attribute__((constructor)) static void pin(void) {
	static HMODULE self;
	GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, (void *)&self, &self);
}

// Windows has no fork, no limit of open files and no signal masks.
bool gpuselect_was_forked(void) { return false; }
void gpuselect_restore_limits(void) {}
void gpuselect_save_signal_mask(void) {}
void gpuselect_restore_signal_mask(void) {}
