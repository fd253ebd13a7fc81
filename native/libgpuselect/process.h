// What keeps a Go runtime from changing the process that it runs in.
#include <stdbool.h>

// Whether this is a child of the process that loaded the library.
bool gpuselect_was_forked(void);
// Undoes what Go's initialisation has done to the limit of open files.
void gpuselect_restore_limits(void);
// These two go around each call of Go, on the calling thread.
void gpuselect_save_signal_mask(void);
void gpuselect_restore_signal_mask(void);
