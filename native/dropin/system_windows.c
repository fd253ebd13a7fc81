// What the drop-in needs of Windows, which has no fork, no EGL of its own and no libGL.
#include <stdio.h>
#include <windows.h>

#include "dropin.h"

const struct core *load_core(void) {
	static wchar_t path[UNICODE_STRING_MAX_CHARS + 64];
	HMODULE self, library = NULL;
	GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, path, &self);
	GetModuleFileNameW(self, path, UNICODE_STRING_MAX_CHARS);
	wchar_t *name = wcsrchr(path, L'\\');
	const wchar_t *places[] = {L"\\libgpuselect-1.dll", L"\\..\\..\\..\\bin\\libgpuselect-1.dll"};
	for (int i = 0; name && !library && i < 2; i++) {
		wcscpy(name, places[i]);
		library = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_SYSTEM32);
	}
	core_starter start_core = library ? library_symbol(library, START_CORE) : NULL;
	if (start_core)
		return start_core((void *)load_core);
	fprintf(stderr, "gpuselect: the program has no EGL: cannot use libgpuselect-1.dll (error %lu)\n", GetLastError());
	return NULL;
}

void *load_driver_without_core(void) { return NULL; }

void *library_symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

bool was_forked(void) { return false; }

// A nested call is a window procedure's, and so the program's.
bool is_drivers_call(bool within_call, const void *caller) {
	(void)within_call, (void)caller;
	return false;
}

function system_function(const char *name) {
	(void)name;
	return NULL;
}

bool program_is_gecko(void) { return GetModuleHandleW(L"xul.dll"); }

void save_signal_mask(void) {}
void restore_signal_mask(void) {}
void detach_libgl(void) {}
void attach_libgl(void) {}
