package egl

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

// GetPlatformDisplay is eglGetPlatformDisplay; for a list as C has it, see
// [ParseAttribs]. The display is not initialised yet.
//
// The GPU is the one of [AttrDevice]; else that of a software [DeviceType]; else
// the one that the LUID or the device ID names; else, also if the ID names none,
// the first by [AttrPowerPreference], whose default is low power. A preference
// may go unmet where the driver cannot be steered, but a GPU that was named is
// never exchanged for another: this call or [Display.Initialize] gives
// [ErrWrongGPU].
//
// Equal requests get the same EGLDisplay, each in a Display of its own.
// Attributes that this package does not know go to the driver. What they point
// to is copied if it is a Vulkan UUID or a list of features.
func (l *Library) GetPlatformDisplay(platform Platform, nativeDisplay uintptr, attribs Attribs) (*Display, error) {
	r, err := parseRequest(platform, nativeDisplay, attribs)
	if err != nil {
		return nil, err
	}
	l.ledger.Lock()
	defer l.ledger.Unlock()
	g, err := l.choose(r)
	if err != nil {
		return nil, err
	}
	if l.defaultsToX11(r) {
		r.platform = PlatformX11
	}
	key := key2014{platform: r.platform, native: r.native, gpu: g.gpu.ID, key: r.key}
	if key.gpu == "" {
		key.device = g.device
	}
	way, cached := l.driver.first[key]
	if !r.is2014 || !cached {
		way, err = l.route(r, g)
		if err != nil {
			return nil, err
		}
	}
	d, err := l.display(way, g)
	if err == nil && r.is2014 {
		l.driver.first[key] = way
	}
	return d, err
}

// A key2014 is what tells displays of PlatformANGLE2014 apart.
type key2014 struct {
	platform Platform
	native   uintptr
	gpu      string
	device   uintptr // if its GPU is not known
	key      int64
}

// A Target says which display [Library.Open] is to open.
type Target struct {
	// GPU is one of the machine's GPUs, or [hw.Software].
	GPU hw.GPU
	// Attribs holds the type and any other attributes. Those that choose a GPU
	// are checked, but GPU decides.
	Attribs Attribs
	// Platform is the window system of NativeDisplay. If both are zero the
	// display needs no window system, and on Linux has no windows.
	Platform Platform
	// NativeDisplay is the app's Display*, wl_display*, gbm_device* or HDC.
	NativeDisplay uintptr
}

// Open returns an initialised display on the target's GPU, and tries no other.
// If the driver gives another GPU, or software in place of hardware, the error
// matches [ErrWrongGPU] and names what it gave. Where the driver does not tell
// which GPU it gave, Open succeeds and [Display.Verified] says so.
//
// The software renderer is that of the device type, if there is one; else WARP
// on D3D11, SwiftShader or lavapipe on Vulkan, and llvmpipe on OpenGL.
//
// Mesa takes the GPU of a window only from the environment. Where DRI_PRIME or its
// variables for software must differ, Open changes them until the display is
// initialised, which is not safe beside another thread's getenv in C.
func (l *Library) Open(t Target) (*Display, error) {
	l.ledger.Lock()
	defer l.ledger.Unlock()
	way, g, err := l.routeTarget(t)
	if err != nil {
		return nil, err
	}
	return l.open(way, g)
}

func (l *Library) routeTarget(t Target) (route, goal, error) {
	g := goal{gpu: t.GPU, strength: goalNamed}
	if t.GPU.ID == "" {
		return route{}, g, failf(ErrBadParameter, "the target has no GPU: take one from the machine, or hw.Software()")
	}
	if t.GPU.Unusable != "" {
		return route{}, g, noDisplayf("%s is unusable: %s", t.GPU.ID, t.GPU.Unusable)
	}
	r, err := parseRequest(cmp.Or(t.Platform, PlatformANGLE), t.NativeDisplay, t.Attribs)
	if err != nil {
		return route{}, g, err
	}
	r.rest = slices.DeleteFunc(r.rest, func(a Attrib) bool { return a.Name.choosesVulkanDevice() })
	r.mayRetry = true
	// No other type or GPU would escape this error, so it goes before theirs.
	if err := l.checkPlatform(l.withPlatform(r)); err != nil {
		return route{}, g, err
	}
	way, err := l.route(r, g)
	return way, g, err
}

func (l *Library) open(way route, g goal) (*Display, error) {
	d, err := l.display(way, g)
	if err == nil {
		err = d.initialize()
	}
	switch {
	case err == nil:
		return d, nil
	case way.fallback == nil:
		return nil, err
	}
	d, second := l.open(*way.fallback, g)
	switch {
	case second == nil:
		return d, nil
	case second.Error() == err.Error():
		return nil, err
	case way.fallback.platform == 0:
		return nil, fmt.Errorf("on %v: %w; on the default display: %w", way.platform, err, second)
	}
	return nil, fmt.Errorf("on %v: %w; on %v: %w", way.platform, err, way.fallback.platform, second)
}

func (l *Library) display(way route, g goal) (*Display, error) {
	d := &Display{library: l, route: way, goal: g}
	if err := d.acquire(); err != nil {
		return nil, err
	}
	return d, nil
}

// defaultsToX11 reports whether r is for EGL's default display, and that is an X server's.
func (l *Library) defaultsToX11(r request) bool {
	return r.platform == 0 && os.Getenv("DISPLAY") != "" && l.hasPlatform(PlatformX11)
}
