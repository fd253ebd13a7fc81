# Builds the command and all that needs a C compiler, for GOOS and GOARCH, into
# STAGE, which is laid out as a prefix. `make install` copies it from there. A
# target that has no compiler below gets the command alone.
# Paths start at the root of the checkout.
export GOOS := $(shell GOOS=$(GOOS) go env GOOS)
export GOARCH := $(shell GOARCH=$(GOARCH) go env GOARCH)
export PREFIX ?= /usr/local
STAGE ?= .cache/stage/$(GOOS)_$(GOARCH)
WORK ?= .cache/native/$(GOOS)_$(GOARCH)
# Without a tag, the version counts the commits, so that a later build is an upgrade.
VERSION ?= $(shell git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || echo v0.0.$$(git rev-list --count HEAD 2>/dev/null || echo 0))
override VERSION := $(VERSION:v%=%)

CC_linux_amd64 := x86_64-linux-gnu-gcc
CC_linux_arm64 := aarch64-linux-gnu-gcc
CC_windows_amd64 := x86_64-w64-mingw32-gcc
ifneq ($(GOOS) $(GOARCH),$(shell go env GOHOSTOS GOHOSTARCH))
CC := $(CC_$(GOOS)_$(GOARCH))
endif

# The Khronos headers serve every target, so a cross compiler gets the host's.
KHRONOS ?= /usr/include
CFLAGS ?= -O2
COMPILE = $(CC) -std=gnu11 -Wall -Wextra -Werror -I$(WORK) -idirafter $(KHRONOS) $(CFLAGS) -shared -fPIC -fvisibility=hidden -pthread -s $(LDFLAGS)

ifeq ($(GOOS),windows)
COMMAND := bin/gpuselect.exe
LIBRARY := bin/libgpuselect-1.dll
LIBRARY_FLAGS := -Wl,--out-implib,$(abspath $(STAGE))/lib/libgpuselect.dll.a
DROPIN := lib/gpuselect/egl/libEGL.dll
LAYER := lib/gpuselect/VkLayer_gpuselect.dll
LAYER_PATH := $(subst /,\\\\,../../../../$(LAYER))
COMPILE += -static
# MinGW has no headers for EGL or OpenGL ES, so they come along.
HEADERS := KHR/khrplatform.h $(addprefix EGL/egl,.h ext.h platform.h) $(addprefix GLES2/gl2,.h ext.h platform.h) $(addprefix GLES3/gl3,.h 1.h 2.h platform.h)
EXTRAS := $(addprefix include/khronos/,$(HEADERS))
PC_CFLAGS := -I$${prefix}/include/khronos
else
COMMAND := bin/gpuselect
LIBRARY := lib/libgpuselect.so.1
LIBRARY_FLAGS := -Wl,-soname,libgpuselect.so.1,--version-script,$(CURDIR)/native/libgpuselect/exports.map
DROPIN := lib/gpuselect/egl/libEGL.so.1
DROPIN_FLAGS := -D_GNU_SOURCE -Wl,-soname,libEGL.so.1,-Bsymbolic,-z,nodelete,--enable-new-dtags,-rpath,'$$ORIGIN:$$ORIGIN/../..' -ldl
LAYER := lib/gpuselect/libVkLayer_gpuselect.so
LAYER_PATH := ../../../../$(LAYER)
GLES := lib/gpuselect/egl/libGLESv2.so.2 lib/gpuselect/egl/libGLESv2.so
EXTRAS := lib/libgpuselect.so lib/gpuselect/egl/libEGL.so $(GLES)
endif
DROPIN_SOURCES := $(addprefix native/dropin/,entry.c driver.c held.c displays.c devices.c) $(wildcard native/dropin/*_$(GOOS).c)
LISTS := $(addprefix $(WORK)/,egl.inc libGLESv2.so.2.inc libGLESv2.so.inc)
MANIFEST := share/gpuselect/vulkan/implicit_layer.d/gpuselect.json
NATIVE := $(LIBRARY) $(DROPIN) $(LAYER) $(MANIFEST) include/gpuselect.h share/pkgconfig/gpuselect.pc $(EXTRAS)
FILES := $(addprefix $(STAGE)/,$(COMMAND) $(if $(CC_$(GOOS)_$(GOARCH)),$(NATIVE)))

.PHONY: all install lint version always
.DELETE_ON_ERROR:

all: $(FILES)

# A running program keeps the library that it has mapped.
install: all
	umask 022 && (cd $(STAGE) && find . ! -type d) | while read -r file; do \
		to=$$DESTDIR$$PREFIX/$$file; mkdir -p "$${to%/*}" && rm -f "$$to" && cp -P "$(STAGE)/$$file" "$$to" || exit; done
ifeq ($(GOOS),linux)
	umask 022 && packaging/systemd/install.sh "$$DESTDIR" "$$PREFIX"
endif

lint: $(LISTS)
	cppcheck --quiet --error-exitcode=1 --enable=warning,style,performance,portability --inline-suppr -I$(WORK) -DFUNCTIONS='"libGLESv2.so.2.inc"' --force -Inative/libgpuselect \
		native internal/rig/testdata/gpu.c internal/rig/mesa/testdata cmd/gpuselect/testdata/driver.c

version:
	@echo $(VERSION)

$(FILES) $(LISTS): native/Makefile | $(sort $(dir $(FILES))) $(WORK)/

%/:
	mkdir -p $@

# Go knows best what is out of date.
$(STAGE)/$(COMMAND): always
	CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o $@ ./cmd/gpuselect

$(STAGE)/$(LIBRARY): always
	CGO_ENABLED=1 CC='$(CC)' go build -trimpath -buildmode=c-shared -ldflags '-s -w -extldflags "$(LIBRARY_FLAGS)"' -o $(WORK)/$(@F) ./native/libgpuselect
	cp -p $(WORK)/$(@F) $@

$(STAGE)/include/gpuselect.h: native/libgpuselect/gpuselect.h
	cp $< $@

$(STAGE)/include/khronos/%.h: $(KHRONOS)/%.h
	cp $< $@

$(STAGE)/share/pkgconfig/gpuselect.pc: native/libgpuselect/gpuselect.pc.in always
	sed 's|@VERSION@|$(VERSION)|; s|@CFLAGS@|$(PC_CFLAGS)|; s| *$$||' $< >$@

$(STAGE)/lib/libgpuselect.so $(STAGE)/lib/gpuselect/egl/libEGL.so:
	ln -sf $(@F).1 $@

# The drop-in exports EGL 1.5 and extensions.txt, and knows all the other functions of Khronos.
$(WORK)/egl.inc: native/dropin/extensions.txt
	{ grep -o 'EGLAPIENTRY egl\w*' $(KHRONOS)/EGL/egl.h; cat $<; } | grep -o 'egl[A-Z]\w*' | grep -vx -e eglGetError -e eglGetProcAddress >$@.exported
	{ sed 's/.*/EXPORTED(&)/' $@.exported; \
		sed -n 's/.*EGLAPIENTRY \(egl\w*\) .*/\1/p' $(KHRONOS)/EGL/eglext.h | grep -vxFf $@.exported | sed 's/.*/HIDDEN(&)/'; } >$@

# libGLESv2.so.2 stands for the system's, and libGLESv2.so also for ANGLE's, which exports its extensions.
$(WORK)/libGLESv2.so.2.inc: $(KHRONOS)/GLES3/gl32.h
$(WORK)/libGLESv2.so.inc: $(addprefix $(KHRONOS)/,GLES3/gl32.h GLES2/gl2ext.h GLES/gl.h GLES/glext.h) native/dropin/angle-gles.txt
$(WORK)/libGLESv2.so.2.inc $(WORK)/libGLESv2.so.inc:
	{ grep -ho 'GL_APIENTRY gl\w*' $(filter %.h,$^); cat $(filter %.txt,$^) /dev/null; } | grep -o '\bgl[A-Z]\w*' | sort -u | sed 's/.*/FUNCTION(&)/' >$@

$(STAGE)/$(DROPIN): $(DROPIN_SOURCES) $(wildcard native/dropin/*.h) native/export.h $(addprefix native/libgpuselect/,ending.h forked.h) $(WORK)/egl.inc
	$(COMPILE) -o $@ $(DROPIN_SOURCES) $(DROPIN_FLAGS)

$(addprefix $(STAGE)/,$(GLES)): $(STAGE)/lib/gpuselect/egl/%: native/dropin/gles.c native/dropin/core.h $(WORK)/%.inc $(STAGE)/$(DROPIN)
	$(COMPILE) -DFUNCTIONS='"$*.inc"' -o $@ $< $(STAGE)/$(DROPIN) -Wl,-soname,$*,--no-as-needed,--enable-new-dtags,-rpath,'$$ORIGIN'

$(STAGE)/$(LAYER): native/layer/layer.c native/export.h
	$(COMPILE) -o $@ $<

$(STAGE)/$(MANIFEST): native/layer/gpuselect.json.in
	sed 's|@LIBRARY@|$(LAYER_PATH)|' $< >$@
