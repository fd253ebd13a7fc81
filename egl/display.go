package egl

import (
	"errors"

	"github.com/gpuselect/gpuselect/hw"
)

// A Display is one user's share of an EGLDisplay.
type Display struct {
	library *Library
	slot    *slot
	route   route
	goal    goal

	// The ledger's lock guards the rest, which Initialize sets.
	open  bool
	gpu   hw.GPU
	doubt string
}

// Handle returns the EGLDisplay. End it with Close, not with eglTerminate, which
// would also end it for its other users.
func (d *Display) Handle() uintptr { return d.slot.handle }

// ProcAddress is [Library.ProcAddress].
func (d *Display) ProcAddress(name string) uintptr { return d.library.ProcAddress(name) }

// Type returns the type that backs the display, also if the request left that
// open. The system's EGL counts as [TypeOpenGLES].
func (d *Display) Type() Type { return d.route.typ }

// Initialize is eglInitialize, followed by a check of the GPU. It does nothing if
// this Display is initialised, and may be called again after Close.
func (d *Display) Initialize() error {
	defer d.lock()()
	return d.initialize()
}

func (d *Display) initialize() error {
	if d.open {
		return nil
	}
	if err := d.checkOwner(); err != nil {
		return err
	}
	l, s := d.library, d.slot
	if !l.ledger.isLive(s) {
		if err := d.start(); err != nil {
			return err
		}
	}
	s.users++
	s.owner = d.route.owner
	if err := d.verify(); err != nil {
		return errors.Join(err, l.ledger.release(s))
	}
	d.open = true
	return nil
}

// start initialises the EGLDisplay, and asks the driver what it is on.
func (d *Display) start() (err error) {
	l, s := d.library, d.slot
	foreign := !d.route.private && l.driver.Initialized(s.handle)
	if d.route.deviceType == DeviceSwiftShader && l.os == hw.Linux {
		// It loses a file descriptor each time that the Vulkan loader unloads it.
		l.driver.KeepLoaded("libvk_swiftshader.so")
	}
	var renderer string
	if d.route.typ.isOpenGL() {
		renderer, err = l.driver.InitializeOpenGL(s.handle)
	} else {
		err = l.driver.Initialize(s.handle)
	}
	if err != nil {
		return withCode(err)
	}
	l.ledger.live = append(l.ledger.live, s)
	native := l.driver.DisplayDevice(s.handle)
	s.foreign, s.base, s.native, s.device = foreign, d.route.base, native.Handle, Device(native.Handle)
	// ANGLE frees a device with its display, and may reuse the address.
	if l.isANGLE() || native.Handle == 0 {
		s.device = l.ledger.newDevice()
	}
	if s.seen = deviceIdentity(native); renderer != "" {
		s.seen.hear(renderer)
	}
	return nil
}

// checkOwner refuses a display that the driver has only one of, while it is in
// use for a request that must not share it.
func (d *Display) checkOwner() error {
	if d.slot.users > 0 && d.slot.owner != d.route.owner {
		return noDisplayf("%s cannot make a second display here, and the first is in use with another display key or other attributes", d.library.path)
	}
	return nil
}

// Close gives up this user's share, and terminates the EGLDisplay if it was the
// last. It does nothing if this Display is not initialised.
func (d *Display) Close() error {
	defer d.lock()()
	if !d.open {
		return nil
	}
	d.open = false
	return d.library.ledger.release(d.slot)
}

// Probe draws in a context of its own, checks a pixel, and returns GL_RENDERER.
// The caller's current context stays as it is.
func (d *Display) Probe() (renderer string, err error) {
	defer d.lock()()
	if !d.open {
		return "", errNotInitialized()
	}
	renderer, err = d.library.driver.Draw(d.slot.handle)
	return renderer, withCode(err)
}

func (d *Display) lock() (unlock func()) {
	d.library.ledger.Lock()
	return d.library.ledger.Unlock
}

func errNotInitialized() error { return failf(ErrNotInitialized, "the display is not initialised") }
