// Runs the rest of its command line and exits with that program's status.
//
// Wine's server kills a process that lingers for half a second after
// ExitProcess, as those that have drawn sometimes do, and Unix then sees only
// the signal. A Windows parent still gets the status.
#include <windows.h>

int main(void) {
	WCHAR *rest = GetCommandLineW();
	for (BOOL quoted = FALSE; *rest && (quoted || *rest != L' '); rest++) {
		quoted ^= *rest == L'"';
	}
	while (*rest == L' ') {
		rest++;
	}
	STARTUPINFOW startup;
	PROCESS_INFORMATION process;
	DWORD status = 255;
	GetStartupInfoW(&startup);
	if (CreateProcessW(NULL, rest, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &process)) {
		WaitForSingleObject(process.hProcess, INFINITE);
		GetExitCodeProcess(process.hProcess, &status);
	}
	return (int)status;
}
