package dropin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"unsafe"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/selector"
)

// A display is an EGLDisplay that the program holds: that of its call's first
// candidate. Only eglInitialize shows which candidate works.
type display struct {
	call  *egl.Call
	onGBM bool
	// opened is the one that worked, or nil. It stays after eglTerminate.
	opened *selector.Display
	live   bool
}

type knownCall struct {
	call   *egl.Call
	handle uintptr
}

// getDisplay tells the platform as the system's EGL does.
func (d *dropIn) getDisplay(native uintptr) (uintptr, error) {
	byName := map[string]egl.Platform{
		"x11": egl.PlatformX11, "wayland": egl.PlatformWayland, "gbm": egl.PlatformGBM, "drm": egl.PlatformGBM,
		"surfaceless": egl.PlatformSurfaceless,
	}
	platform := cmp.Or(byName[os.Getenv("EGL_PLATFORM")], platformOf(native), egl.PlatformANGLE)
	if d.isListed(egl.Device(native)) {
		platform = egl.PlatformDevice
	}
	if platform == egl.PlatformANGLE && d.ignoresXDisplays() {
		native = 0
	}
	return d.get(platform, native, nil)
}

// ignoresXDisplays reports whether the driver is an ANGLE that was built without X11.
// It gives any native display one without windows.
func (d *dropIn) ignoresXDisplays() bool {
	return runtime.GOOS == "linux" && d.library.ProcAddress("eglQueryDisplayAttribANGLE") != 0 &&
		!slices.Contains(d.library.ClientExtensions(), "EGL_EXT_platform_x11")
}

func (d *dropIn) getPlatformDisplay(out *answer, platform, native uintptr, list *int64) uintptr {
	const none = 0x3038
	length := 0
	if list != nil {
		length = 1
		for unsafe.Slice(list, length)[length-1] != none {
			length += 2
		}
	}
	var handle uintptr
	attribs, err := egl.ParseAttribs(unsafe.Slice(list, length))
	if err == nil {
		handle, err = d.get(egl.Platform(platform), native, attribs)
	}
	d.reply(out, handle, err)
	return 0
}

func (d *dropIn) get(platform egl.Platform, native uintptr, attribs egl.Attribs) (uintptr, error) {
	call, err := d.library.ReadCall(platform, native, attribs)
	if err != nil {
		return 0, err
	}
	call.AppOwnsDisplay = true
	d.mu.Lock()
	defer d.mu.Unlock()
	known, ok := d.byKey[call.Key]
	if !ok {
		first, err := d.selector.GetDisplayForCall(context.Background(), d.request, call)
		if err != nil {
			d.say(err.Error())
			return 0, err
		}
		known = knownCall{call, first.Handle()}
		d.byKey[call.Key] = known
	}
	if d.byHandle[known.handle] == nil {
		d.byHandle[known.handle] = &display{call: known.call, onGBM: platform == egl.PlatformGBM}
	}
	if err := d.byHandle[known.handle].useCall(known.call); err != nil {
		d.say(err.Error())
		return 0, err
	}
	return known.handle, nil
}

// useCall settles which of the calls that lead to one display decides on its GPU: the
// last before eglInitialize, but an explicit device is never exchanged.
func (s *display) useCall(call *egl.Call) error {
	switch {
	case s.call == call, s.call.Explicit && !call.Explicit:
	case !s.live:
		s.call, s.opened = call, nil
	case call.Explicit && len(call.GPUs) > 0:
		if gpu, _ := s.opened.GPU(); gpu.ID != call.GPUs[0].ID {
			return fmt.Errorf("the display for %s is in use on another GPU (%w)", call.GPUs[0].ID, egl.ErrBadMatch)
		}
	}
	return nil
}

// initialize returns the EGLDisplay that now stands behind a handle.
func (d *dropIn) initialize(handle uintptr) (uintptr, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	held := d.byHandle[handle]
	if held == nil {
		return 0, nil
	}
	if err := d.open(held); err != nil {
		d.say(err.Error())
		return 0, fmt.Errorf("%w: %w", egl.ErrNotInitialized, err)
	}
	held.live = true
	return held.opened.Handle(), nil
}

func (d *dropIn) open(held *display) error {
	if held.opened != nil {
		return held.opened.Initialize()
	}
	opened, err := d.selector.OpenCall(context.Background(), d.request, held.call)
	if err != nil {
		return err
	}
	for _, warning := range warningsOf(opened, held.onGBM) {
		d.say("warning: " + warning)
	}
	held.opened = opened
	return nil
}

// warningsOf blames no GPU for what the program's own gbm_device has decided.
func warningsOf(opened *selector.Display, onGBM bool) []string {
	i := slices.IndexFunc(opened.Attempts, func(a selector.Attempt) bool { return errors.Is(a.Err, egl.ErrWrongGPU) })
	if !onGBM || i < 0 || opened.Attempts[i].Candidate.GPU.ID == opened.Candidate.GPU.ID {
		return opened.Warnings
	}
	return []string{fmt.Sprintf("the program has chosen %s by opening its node for GBM, in place of %s",
		opened.Candidate.GPU.ID, opened.Attempts[i].Candidate.GPU.ID)}
}

func (d *dropIn) namesGPU(handle uintptr) (uintptr, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	opened := d.byHandle[handle].opened
	if opened == nil {
		return 0, nil // another thread has ended the display, and got it again by another call
	}
	return namesItsGPU(opened.Display), nil
}

// namesItsGPU returns 1 or 0, for C.
func namesItsGPU(display *egl.Display) uintptr {
	if t := display.Type(); t == egl.TypeOpenGL || t == egl.TypeOpenGLES {
		return 0
	}
	return 1
}

// forget notes that a display ends. EGL counts no users, so it ends for every
// handle that stands for it.
func (d *dropIn) forget(handle uintptr) uintptr {
	d.mu.Lock()
	defer d.mu.Unlock()
	if held := d.byHandle[handle]; held != nil && held.opened != nil {
		handle = held.opened.Handle()
	}
	for _, held := range d.byHandle {
		if held.live && held.opened.Handle() == handle {
			held.live = false
			_ = held.opened.Close() // under AppOwnsDisplay it cannot fail
		}
	}
	return 0
}

func (d *dropIn) isListed(handle egl.Device) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return handle != 0 && slices.ContainsFunc(d.lists, func(list []device) bool {
		return slices.ContainsFunc(list, func(dev device) bool { return dev.handle == handle })
	})
}
