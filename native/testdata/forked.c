// Calls libgpuselect in the child of a fork.
#include <gpuselect.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
	gpuselect_choice *parents = gpuselect_plan(NULL);
	if (!fork()) {
		alarm(90);
		gpuselect_choice *own = gpuselect_open(NULL, 0, NULL);
		puts(gpuselect_text(own, GPUSELECT_ERROR));
		gpuselect_close(own);
		gpuselect_close(parents);
		return 0;
	}
	int status;
	wait(&status);
	return status != 0;
}
