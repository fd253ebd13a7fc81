package egl

import (
	"errors"
	"sync/atomic"

	"github.com/gpuselect/gpuselect/hw"
)

// A Display is one user's reference to an EGLDisplay. Equal requests share the
// EGLDisplay, and it ends when the last of its Displays is closed.
type Display struct {
	library *Library
	route   route
	goal    goal
	// shared changes under the ledger's lock, and only while the Display is closed.
	shared atomic.Pointer[sharedDisplay]

	// The ledger's lock guards the rest, which Initialize sets.
	open  bool
	gpu   hw.GPU
	doubt string // why the GPU is not verified, or ""
}

// Handle returns the EGLDisplay. End it with Close, not with eglTerminate, which
// would also end it for its other users.
func (d *Display) Handle() uintptr {
	s := d.shared.Load()
	s.handedOut.Store(true)
	return s.handle
}

// ProcAddress is [Library.ProcAddress] for this display. Use no other functions
// with it: while ANGLE is in use on one Vulkan driver, a display on another is on
// a second copy of ANGLE. The first is on the library that was loaded.
func (d *Display) ProcAddress(name string) uintptr { return d.shared.Load().driver.ProcAddress(name) }

// Type returns the type that backs the display, also if the request left that
// open. The system's EGL counts as [TypeOpenGLES].
func (d *Display) Type() Type { return d.route.typ }

// Initialize is eglInitialize, followed by a check of the GPU. It does nothing if
// this Display is initialised, and may be called again after Close.
//
// If a display on another Vulkan driver has been initialised meanwhile, this one
// moves to another copy of ANGLE. So take Handle and ProcAddress afterwards.
func (d *Display) Initialize() error {
	defer d.lock()()
	return d.initialize()
}

func (d *Display) initialize() error {
	if d.open {
		return nil
	}
	if err := d.acquire(); err != nil {
		return err
	}
	l, s := d.library, d.shared.Load()
	if !l.ledger.isLive(s) {
		if err := d.start(); err != nil {
			return err
		}
	}
	s.users++
	s.shareKey = d.route.shareKey
	if err := d.verify(); err != nil {
		return errors.Join(err, l.ledger.release(s))
	}
	d.open = true
	return nil
}

// start initialises the EGLDisplay, and asks the driver what it is on.
func (d *Display) start() (err error) {
	l, s := d.library, d.shared.Load()
	initializedByApp := !d.route.private && s.driver.Initialized(s.handle)
	if d.route.deviceType == DeviceSwiftShader && l.os == hw.Linux {
		// It loses a file descriptor each time that the Vulkan loader unloads it.
		l.driver.KeepLoaded("libvk_swiftshader.so")
	}
	defer s.driver.Setenv(d.route.variables)()
	var renderer string
	switch {
	case d.route.typ.isOpenGL():
		renderer, err = s.driver.InitializeOpenGL(s.handle)
	case d.route.typ == TypeVulkan, d.library.appOwns:
		err = s.driver.InitializeHere(s.handle)
	default:
		err = s.driver.Initialize(s.handle)
	}
	if err != nil {
		return withCode(err)
	}
	l.ledger.live = append(l.ledger.live, s)
	native := s.driver.DisplayDevice(s.handle)
	s.initializedByApp, s.vulkanTable, s.base = initializedByApp, d.route.vulkanTable, d.route.base
	s.native, s.device = native.Handle, Device(native.Handle)
	// ANGLE frees a device with its display, and may reuse the address.
	if l.isANGLE() || native.Handle == 0 {
		s.device = l.ledger.newDevice()
	}
	s.seen = deviceIdentity(native)
	if renderer != "" {
		s.seen.addRenderer(renderer)
	}
	return nil
}

// acquire gets the EGLDisplay from the copy of the library that can take it now.
// It refuses one that the driver has only one of, while it is in use for a
// request that must not share it.
func (d *Display) acquire() error {
	l, s, way := d.library, d.shared.Load(), d.route
	driver, err := l.copyFor(way)
	if err != nil {
		return err
	}
	if s == nil || s.driver != driver {
		handle, err := driver.GetPlatformDisplay(uint32(way.platform), way.native, way.attribs)
		// Direct3D has one extension for both types, so only asking tells.
		if way.typ == TypeD3D9 && err != nil && mentions(err.Error(), "unknown platform type") {
			return failf(ErrBadAttribute, "%v is not available in this library, %s: "+
				"ANGLE dropped it in 2026, so use D3D11", way.typ, l.path)
		}
		if err != nil {
			return withCode(err)
		}
		if handle == 0 {
			return noDisplayf("%s has none for %v on this native display", l.path, way.typ)
		}
		s = driver.shared(handle)
	}
	if s.users > 0 && s.shareKey != way.shareKey {
		return noDisplayf("%s cannot make a second display here, and the first is in use with another "+
			"display key or other attributes", l.path)
	}
	d.shared.Store(s)
	return nil
}

// Close gives up this user's reference, and terminates the EGLDisplay if it was the
// last. It does nothing if this Display is not initialised.
//
// The last Close releases the calling thread's context on the display. If one is
// current on another thread, ANGLE frees the display only once that thread has
// released it: Close then does its part, and returns [ErrBadAccess].
func (d *Display) Close() error {
	defer d.lock()()
	if !d.open {
		return nil
	}
	d.open = false
	if d.library.appOwns {
		d.library.ledger.forget(d.shared.Load())
		return nil
	}
	return d.library.ledger.release(d.shared.Load())
}

func (d *Display) lock() (unlock func()) {
	d.library.ledger.Lock()
	return d.library.ledger.Unlock
}

func errNotInitialized() error { return failf(ErrNotInitialized, "the display is not initialised") }
