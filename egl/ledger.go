package egl

import (
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gpuselect/gpuselect/egl/internal/libegl"
)

// process is the package's only state. A library's displays belong to the whole
// process, and eglTerminate counts no users, so the count cannot be per Library:
// one user's Close would end the display of another who loaded the same file.
var process ledger

// A ledger records the loaded libraries, and how many users each display has.
type ledger struct {
	// Mutex also covers every call into a driver. ANGLE changes the environment
	// and the working folder while it initialises, under other libraries' feet.
	sync.Mutex
	drivers map[uintptr]*loadedDriver // by the address of eglGetProcAddress
	live    []*sharedDisplay          // the initialised displays
	serial  Device
	// found holds the libegl.File of each full path that has loaded. It needs no lock.
	found sync.Map
}

// A loadedDriver is a driver with the displays that it has given out.
type loadedDriver struct {
	driver
	displays map[uintptr]*sharedDisplay
	// first holds the request that made each display of PlatformANGLE2014.
	first map[key2014]route

	// copy loads the library once more, and copies are those that it has given.
	copy   func() (driver, error)
	copies []*loadedDriver
	// awaitingRelease are terminated displays that wait for a thread to release a context.
	awaitingRelease []*sharedDisplay
}

func newLoadedDriver(d driver) *loadedDriver {
	return &loadedDriver{driver: d, displays: map[uintptr]*sharedDisplay{}, first: map[key2014]route{}}
}

// A sharedDisplay is one EGLDisplay, and the count of the Displays that use it.
type sharedDisplay struct {
	driver *loadedDriver
	handle uintptr
	// handedOut is set once the app has the handle, and so may be drawing.
	handedOut atomic.Bool

	// The rest holds while the display is initialised.
	users       int
	shareKey    string // see route.shareKey
	vulkanTable string // see route.vulkanTable
	base        baseDisplay
	// initializedByApp is set if the app had initialised it, and so terminates it too.
	initializedByApp bool
	device           Device
	native           uintptr  // the driver's own handle of the device
	seen             identity // what the driver says of the device
}

// A baseDisplay is a display of the system's EGL. ANGLE's OpenGL backends build on one,
// and terminate it along with their own, whoever else is using it.
type baseDisplay struct {
	platform Platform
	native   uintptr
}

// find spares each Open the search for a library that a full path has loaded
// already, and which an upgrade may have deleted since.
func (g *ledger) find(path string) (libegl.File, error) {
	if file, ok := g.found.Load(path); ok {
		return file.(libegl.File), nil
	}
	file, err := libegl.Find(path)
	if err == nil && filepath.IsAbs(path) {
		g.found.Store(path, file)
	}
	return file, err
}

func (g *ledger) load(file libegl.File) (*loadedDriver, error) {
	if d := g.drivers[uintptr(file.Entry)]; d != nil {
		return d, nil
	}
	d, err := libegl.New(file)
	if err != nil {
		return nil, err
	}
	if g.drivers == nil {
		g.drivers = map[uintptr]*loadedDriver{}
	}
	first := newLoadedDriver(d)
	first.copy = func() (driver, error) { return d.Copy() }
	g.drivers[uintptr(file.Entry)] = first
	return first, nil
}

func (d *loadedDriver) shared(handle uintptr) *sharedDisplay {
	if d.displays[handle] == nil {
		d.displays[handle] = &sharedDisplay{driver: d, handle: handle}
	}
	return d.displays[handle]
}

// newDevice returns a handle that is never used again. It is odd, so no driver's
// pointer equals it.
func (g *ledger) newDevice() Device {
	g.serial++
	return g.serial<<1 | 1
}

func (d Device) couldBeNative() bool { return d != 0 && d&1 == 0 }

func (g *ledger) isLive(s *sharedDisplay) bool { return slices.Contains(g.live, s) }

// release drops one user of a display, and terminates the display once nobody
// uses it or its base.
func (g *ledger) release(s *sharedDisplay) error {
	s.users--
	var ended []*sharedDisplay
	for _, other := range g.live {
		if other == s || s.base != (baseDisplay{}) && other.base == s.base {
			if other.users > 0 {
				return nil
			}
			ended = append(ended, other)
		}
	}
	g.live = slices.DeleteFunc(g.live, func(other *sharedDisplay) bool { return slices.Contains(ended, other) })
	var errs []error
	for _, other := range slices.Backward(ended) {
		if !other.initializedByApp {
			errs = append(errs, other.terminate())
		}
	}
	return errors.Join(errs...)
}

// forget drops one user of a display that the app is about to terminate itself.
func (g *ledger) forget(s *sharedDisplay) {
	s.users--
	if s.users > 0 {
		return
	}
	g.live = slices.DeleteFunc(g.live, func(other *sharedDisplay) bool { return other == s })
	if !slices.Contains(s.driver.awaitingRelease, s) {
		s.driver.awaitingRelease = append(s.driver.awaitingRelease, s)
	}
}

func (s *sharedDisplay) terminate() error {
	if err := s.driver.Terminate(s.handle); err != nil || !s.driver.Initialized(s.handle) {
		return withCode(err)
	}
	s.driver.awaitingRelease = append(s.driver.awaitingRelease, s)
	return failf(ErrBadAccess,
		"a context is current on another thread, and the display stays in memory until that thread releases it")
}
