// The libGLESv2 that goes with the drop-in. Each function is one jump to what the
// driver's eglGetProcAddress names. FUNCTIONS names the file that lists them.
#include "core.h"

void *eglGetProcAddress(const char *name);

// These cover the integers of glCopyImageSubData and the floats of
// glPrimitiveBoundingBox, the longest lists. No function returns a float.
#define PARAMETERS \
	word a, word b, word c, word d, word e, word f, word g, word h, \
	word i, word j, word k, word l, word m, word n, word o, \
	double p, double q, double r, double s, double t, double u, double v, double w
#define ARGUMENTS a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w
typedef word (*function)(PARAMETERS);

#ifdef __aarch64__
#define JUMP(slot) "hint 34; adrp x16, " slot "; ldr x16, [x16, :lo12:" slot "]; br x16"
#else
#define JUMP(slot) "endbr64; jmp *" slot "(%rip)"
#endif

typedef function (*finder)(const char *name);

static function find(const char *name) {
	finder find_gl = eglGetProcAddress(FIND_GL);
	return find_gl ? find_gl(name) : (function)eglGetProcAddress(name);
}

// A slot first leads to the function that fills it.
#define FUNCTION(name) \
	static word name##_first(PARAMETERS); \
	__attribute__((used)) _Atomic function name##_slot = name##_first; \
	static word name##_first(PARAMETERS) { \
		function found = find(#name); \
		return found ? (name##_slot = found)(ARGUMENTS) : 0; \
	} \
	__asm__(".pushsection .text; .balign 16; .globl " #name "; .type " #name ", %function; " \
	        #name ": " JUMP(#name "_slot") "; .popsection");
#include FUNCTIONS
