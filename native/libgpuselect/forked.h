// Whether this process is a fork of the one in which Go was started. Go's threads are
// gone there. Each file that includes this keeps its own record.
#include <pthread.h>
#include <stdbool.h>
#include <unistd.h>

// The process in which Go was started, zero before that, or -1 in its child.
static _Atomic pid_t go_process;

static void mark_child(void) { go_process = -1; }

// Both signs are needed: a child in a new PID namespace may have its parent's ID, and
// one that comes from clone runs no handler.
static inline void record_go_process(void) {
	go_process = getpid();
	pthread_atfork(NULL, NULL, mark_child);
}

static inline bool is_fork_of_go_process(void) { return go_process && go_process != getpid(); }
