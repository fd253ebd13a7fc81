#include "process.h"

#include <signal.h>
#include <stddef.h>
#include <sys/resource.h>

#include "forked.h"

static struct rlimit programs_files;
static struct sigaction programs_sigpipe;
static _Thread_local sigset_t programs_mask;

bool gpuselect_was_forked(void) { return is_fork_of_go_process(); }

void gpuselect_save_signal_mask(void) { pthread_sigmask(SIG_SETMASK, NULL, &programs_mask); }

void gpuselect_restore_signal_mask(void) { pthread_sigmask(SIG_SETMASK, &programs_mask, NULL); }

// Go's threads keep the signal mask under which its runtime starts. With all blocked,
// none takes a signal that the program blocks later, as for signalfd.
__attribute__((constructor(101))) static void before_go(void) {
	record_go_process();
	getrlimit(RLIMIT_NOFILE, &programs_files);
	sigaction(SIGPIPE, NULL, &programs_sigpipe);
	sigset_t all;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &programs_mask);
}

// Go's own constructor has no priority either, and is linked first. With its handler
// for SIGPIPE, a program that ignores that signal would start children that do not.
__attribute__((constructor)) static void after_go(void) {
	sigaction(SIGPIPE, &programs_sigpipe, NULL);
	gpuselect_restore_signal_mask();
}

// Go raises the soft limit to one below the hard one, which breaks a program that uses
// select. Any other value is one that the program has set meanwhile.
void gpuselect_restore_limits(void) {
	struct rlimit now;
	if (!getrlimit(RLIMIT_NOFILE, &now) && now.rlim_max == programs_files.rlim_max && now.rlim_cur == now.rlim_max - 1)
		setrlimit(RLIMIT_NOFILE, &programs_files);
}
