// Preloaded into a program, this makes graphics cards out of Mesa's drm-shims.
// A shim stands in for one kernel driver and knows of a single card, so each card
// gets a copy of its own, and this library sends every call to the right copy.
//
// /dev/cards describes card N, whose nodes are cardN and renderD(128+N):
//
//	N.so       its copy of the shim
//	N.setting  the variable that tells the shim which chip to be
//	MINOR      for each node, a file whose size is STAND_IN_SIZE + MINOR
//
// A node opens as its file. The size then identifies the card in any process,
// also after dup, exec or a trip through a socket.
//
// CARDS_LOG names a file that gets "opened N" and "drew N", once each for a
// process. CARDS_ONLY=N refuses the nodes of every other card.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

// These need stdint.h first.
#include <libdrm/amdgpu_drm.h>
#include <libdrm/nouveau_drm.h>

enum { MAX_CARDS = 4, DRM_MAJOR = 226, FIRST_RENDER_MINOR = 128, STAND_IN_SIZE = 0x7ca4d000 };

// Nothing is ever drawn, so any buffer of this size can pose as a shared one.
enum { BUFFER_SIZE = 32 << 20, PAGE = 4096 };

// The request by which NVK submits work. It is newer than libdrm's header.
enum { NOUVEAU_EXEC = 0x12 };

struct card {
	int (*ioctl)(int fd, unsigned long request, ...);
	void *(*mmap)(void *address, size_t length, int protection, int flags, int fd, off_t offset);
	int fd; // the shim's own descriptor, which serves the whole process
	bool is_amd, opened, drew;
};

static struct card cards[MAX_CARDS];

static void log_once(bool *logged, const char *event, int index) {
	const char *path = getenv("CARDS_LOG");
	if (*logged || !path)
		return;
	*logged = true;
	int fd = syscall(SYS_open, path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
	dprintf(fd, "%s %d\n", event, index);
	close(fd);
}

// minor_of returns the minor number of the node that a file stands in for, or -1.
static int minor_of(const struct stat *file) {
	off_t minor = file->st_size - STAND_IN_SIZE;
	return S_ISREG(file->st_mode) && minor >= 0 && minor < FIRST_RENDER_MINOR + MAX_CARDS ? minor : -1;
}

static void load_shim(struct card *card, int index) {
	char path[64], name[64], value[64];
	snprintf(path, sizeof path, "/dev/cards/%d.setting", index);
	FILE *setting = fopen(path, "re");
	if (!setting || fscanf(setting, "%63[^=]=%63s", name, value) != 2)
		abort();
	fclose(setting);
	setenv(name, value, true);
	card->is_amd = strstr(name, "AMDGPU");

	snprintf(path, sizeof path, "/dev/cards/%d.so", index);
	void *shim = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	if (!shim) {
		fprintf(stderr, "%s\n", dlerror());
		abort();
	}
	int (*shim_open)(const char *, int, ...) = dlsym(shim, "open");
	card->fd = shim_open("/dev/dri/renderD128", O_RDWR);
	card->mmap = dlsym(shim, "mmap");
	card->ioctl = dlsym(shim, "ioctl");
}

// card_of returns the card behind a descriptor, or NULL.
static struct card *card_of(int fd) {
	static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
	struct stat file;
	if (fd < 0 || syscall(SYS_fstat, fd, &file) != 0 || minor_of(&file) < 0)
		return NULL;
	int index = minor_of(&file) % FIRST_RENDER_MINOR;
	pthread_mutex_lock(&loading);
	if (!cards[index].ioctl)
		load_shim(&cards[index], index);
	pthread_mutex_unlock(&loading);
	return &cards[index];
}

static int open_node(int minor, int flags) {
	int index = minor % FIRST_RENDER_MINOR;
	const char *only = getenv("CARDS_ONLY");
	if (index >= MAX_CARDS || (only && atoi(only) != index)) {
		errno = EACCES;
		return -1;
	}
	log_once(&cards[index].opened, "opened", index);
	char path[64];
	snprintf(path, sizeof path, "/dev/cards/%d", minor);
	return syscall(SYS_open, path, flags, 0);
}

int open(const char *path, int flags, ...) {
	int minor;
	if (sscanf(path, "/dev/dri/renderD%d", &minor) == 1 || sscanf(path, "/dev/dri/card%d", &minor) == 1)
		return open_node(minor, flags);
	va_list rest;
	va_start(rest, flags);
	int mode = va_arg(rest, int);
	va_end(rest);
	return syscall(SYS_open, path, flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));
int __open_2(const char *path, int flags) { return open(path, flags, 0); }
int __open64_2(const char *path, int flags) { return open(path, flags, 0); }

int fstat(int fd, struct stat *file) {
	int result = syscall(SYS_fstat, fd, file);
	int minor = result == 0 ? minor_of(file) : -1;
	if (minor >= 0) {
		file->st_mode = S_IFCHR | 0666;
		file->st_rdev = makedev(DRM_MAJOR, minor);
	}
	return result;
}

int fstat64(int fd, struct stat64 *file) { return fstat(fd, (struct stat *)file); }

void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset) {
	const struct card *card = card_of(fd);
	if (card)
		return card->mmap(address, length, protection, flags, card->fd, offset);
	return (void *)syscall(SYS_mmap, address, length, protection, flags, fd, offset);
}

void *mmap64(void *address, size_t length, int protection, int flags, int fd, off64_t offset)
	__attribute__((alias("mmap")));

static int import_buffer(const struct card *card, struct drm_prime_handle *prime) {
	if (card->is_amd) {
		union drm_amdgpu_gem_create create = {.in = {BUFFER_SIZE, PAGE, AMDGPU_GEM_DOMAIN_GTT, 0}};
		int result = card->ioctl(card->fd, DRM_IOCTL_AMDGPU_GEM_CREATE, &create);
		prime->handle = create.out.handle;
		return result;
	}
	struct drm_nouveau_gem_new create = {.info = {.domain = NOUVEAU_GEM_DOMAIN_GART, .size = BUFFER_SIZE}};
	int result = card->ioctl(card->fd, DRM_IOWR(DRM_COMMAND_BASE + DRM_NOUVEAU_GEM_NEW, create), &create);
	prime->handle = create.info.handle;
	return result;
}

// ask_driver passes a driver's own request to the shim, and notes when it is work for the card.
static int ask_driver(struct card *card, unsigned long request, void *arg) {
	int command = _IOC_NR(request) - DRM_COMMAND_BASE;
	if (card->is_amd ? command == DRM_AMDGPU_CS : command == DRM_NOUVEAU_GEM_PUSHBUF || command == NOUVEAU_EXEC)
		log_once(&card->drew, "drew", card - cards);
	if (card->is_amd && command == DRM_AMDGPU_GEM_METADATA)
		return 0;
	if (card->is_amd && command == DRM_AMDGPU_GEM_OP) {
		struct drm_amdgpu_gem_create_in *info = (void *)((struct drm_amdgpu_gem_op *)arg)->value;
		*info = (struct drm_amdgpu_gem_create_in){BUFFER_SIZE, PAGE, AMDGPU_GEM_DOMAIN_GTT, 0};
		return 0;
	}
	return card->ioctl(card->fd, request, arg);
}

// ask_card adds what the shims lack and a window needs: sharing buffers and fences with a server.
static int ask_card(struct card *card, unsigned long request, void *arg) {
	struct drm_get_cap *capability = arg;
	struct drm_prime_handle *prime = arg;
	struct drm_syncobj_handle *fence = arg;
	switch (_IOC_NR(request)) {
	case _IOC_NR(DRM_IOCTL_GET_CAP):
		if (capability->capability != DRM_CAP_PRIME)
			break;
		capability->value = DRM_PRIME_CAP_IMPORT | DRM_PRIME_CAP_EXPORT;
		return 0;
	case _IOC_NR(DRM_IOCTL_GET_CLIENT):
		((struct drm_client *)arg)->auth = true;
		return 0;
	case _IOC_NR(DRM_IOCTL_PRIME_HANDLE_TO_FD):
		prime->fd = memfd_create("buffer", MFD_CLOEXEC);
		return ftruncate(prime->fd, BUFFER_SIZE);
	case _IOC_NR(DRM_IOCTL_PRIME_FD_TO_HANDLE):
		return import_buffer(card, prime);
	case _IOC_NR(DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD):
		fence->fd = eventfd(1, EFD_CLOEXEC); // which polls as signalled
		return 0;
	case _IOC_NR(DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE):
		fence->handle = fence->handle ? fence->handle : 1;
		return 0;
	}
	return ask_driver(card, request, arg);
}

int ioctl(int fd, unsigned long request, ...) {
	va_list rest;
	va_start(rest, request);
	void *arg = va_arg(rest, void *);
	va_end(rest);
	struct card *card = _IOC_TYPE(request) == DRM_IOCTL_BASE ? card_of(fd) : NULL;
	return card ? ask_card(card, request, arg) : syscall(SYS_ioctl, fd, request, arg);
}
