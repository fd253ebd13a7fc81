package egl

import (
	"fmt"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

// A Call is an app's eglGetPlatformDisplay that has been read and checked, but not yet
// made. It is for code that stands between an app and EGL and chooses the GPU for it,
// as gpuselect's drop-in libEGL does. Other programs need only [Library.Open].
type Call struct {
	// Type is [TypeDefault], and Power is zero, if the app left them open.
	Type  Type
	Power Power
	// GPUs are those that the call names: one, identical cards, or none.
	GPUs []hw.GPU
	// Explicit is set if the call names a [Device], which is never exchanged. GPUs
	// is then empty only if the device is not known to be one of the machine's.
	Explicit bool
	// Key is equal for calls that must get the same EGLDisplay.
	Key string
	// OnSystemEGL is set if the library is the system's EGL, and not ANGLE.
	OnSystemEGL bool
	// AppOwnsDisplay says that the app will call eglTerminate itself. Set it before
	// GetDisplay or Open. Direct3D is then initialised on the calling thread, as by
	// the app's own call, and [Display.Close] leaves the EGLDisplay as it is.
	AppOwnsDisplay bool

	library  *Library
	platform Platform
	native   uintptr
	attribs  Attribs
	pointees pointees
	// routes spares Open the search that GetDisplay has made. The ledger's lock guards it.
	routes map[string]callRoute
}

type callRoute struct {
	way  route
	goal goal
}

// ReadCall checks the arguments of [Library.GetPlatformDisplay] as that does.
// The native display must last until the last [Call.Open].
func (l *Library) ReadCall(platform Platform, nativeDisplay uintptr, attribs Attribs) (*Call, error) {
	r, err := parseRequest(platform, nativeDisplay, attribs)
	if err != nil {
		return nil, err
	}
	l.ledger.Lock()
	defer l.ledger.Unlock()
	g, err := l.choose(r)
	if err == nil {
		err = l.checkSupport(r)
	}
	if err == nil {
		err = l.checkPlatform(r)
	}
	if err != nil {
		return nil, err
	}
	library := *l
	library.neverCopy = true
	c := &Call{
		Type: r.typ, Power: r.power, Explicit: r.explicit, OnSystemEGL: !l.isANGLE(),
		library: &library, platform: platform, native: nativeDisplay, routes: map[string]callRoute{},
	}
	c.attribs, _ = normalize(attribs, r.is2014) // parseRequest has done the same
	c.pointees.adopt(c.attribs)
	if g.strength < goalNamed {
		c.GPUs = l.withID(r)
	} else if g.gpu.ID != "" {
		c.GPUs = []hw.GPU{g.gpu}
	}
	if l.defaultsToX11(r) {
		c.attribs = append(c.attribs, PlatformX11.Attrib())
	}
	c.Key = fmt.Sprint(platform, nativeDisplay, mapSlice(c.attribs, copyPointee))
	if r.is2014 {
		c.platform, c.Key = PlatformANGLE, fmt.Sprint(platform, nativeDisplay, r.platform, r.key, r.device, g.gpu.ID)
	}
	return c, nil
}

// Open makes the call on one GPU, as [Library.Open] does; an explicit call stays
// on its device, and the zero GPU leaves the choice to the driver. The options
// outrank the app's attributes, but for its display key and its kind of software
// renderer. If they change the type, attributes that belong to the app's type are
// dropped.
//
// The app has its functions from the library, so the display is never on a second
// copy of ANGLE.
func (c *Call) Open(gpu hw.GPU, options Attribs) (*Display, error) {
	return c.withRoute(gpu, options, c.library.open)
}

// GetDisplay returns the display that [Call.Open] would try first. Like
// eglGetDisplay, it does not initialise it.
func (c *Call) GetDisplay(gpu hw.GPU, options Attribs) (*Display, error) {
	return c.withRoute(gpu, options, func(way route, g goal) (*Display, error) {
		d, err := c.library.display(way, g)
		if err != nil && way.fallback != nil {
			return c.library.display(*way.fallback, g)
		}
		return d, err
	})
}

// withRoute calls get with the route to a GPU, under the ledger's lock.
func (c *Call) withRoute(gpu hw.GPU, options Attribs, get func(route, goal) (*Display, error)) (*Display, error) {
	l := c.library
	l.ledger.Lock()
	defer l.ledger.Unlock()
	l.appOwns = c.AppOwnsDisplay
	key := fmt.Sprint(gpu.ID, options)
	if known, ok := c.routes[key]; ok {
		return get(known.way, known.goal)
	}
	way, g, err := c.route(gpu, options)
	if err != nil {
		return nil, err
	}
	c.routes[key] = callRoute{way, g}
	return get(way, g)
}

func (c *Call) route(gpu hw.GPU, options Attribs) (way route, g goal, err error) {
	l, typ := c.library, c.Type
	if value, ok := options.Get(AttrType); ok {
		typ = Type(value)
	}
	if !l.hasType(typ) {
		// No EGL error, since the app did not ask for it.
		return way, g, noDisplayf("%v is not available in this library, %s", typ, l.path)
	}
	attribs := c.merge(gpu, typ, options)
	if !c.Explicit && gpu.ID != "" {
		return l.routeTarget(Target{GPU: gpu, Attribs: attribs, Platform: c.platform, NativeDisplay: c.native})
	}
	r, err := parseRequest(c.platform, c.native, attribs)
	if err == nil && c.Explicit {
		g, err = l.choose(r)
	}
	if err != nil {
		return way, g, err
	}
	r.mayRetry = true
	way, err = l.route(r, g)
	return way, g, err
}

// merge returns the app's attributes and the options, those that win last.
func (c *Call) merge(gpu hw.GPU, typ Type, options Attribs) Attribs {
	var before, after Attribs
	for _, a := range c.attribs {
		software := a.Name == AttrDeviceType && DeviceType(a.Value).isSoftware()
		switch {
		case typ != c.Type && a.Name.belongsToType():
		case software && gpu.Kind != hw.KindSoftware && !c.Explicit:
		case software, a.Name == AttrDisplayKey:
			after = append(after, a)
		default:
			before = append(before, a)
		}
	}
	return slices.Concat(before, options, after)
}

func (a Attribute) belongsToType() bool {
	switch a {
	case AttrDeviceType, AttrMaxVersionMajor, AttrMaxVersionMinor, AttrAutomaticTrim, AttrLUIDHigh, AttrLUIDLow:
		return true
	}
	return a.choosesVulkanDevice()
}

// NativeDevice returns the driver's own EGLDeviceEXT behind a device, or zero if
// it has none, as for the devices that [Library.Devices] lists on ANGLE.
func (l *Library) NativeDevice(dev Device) (uintptr, error) {
	l.ledger.Lock()
	defer l.ledger.Unlock()
	d, ok := l.findDevice(dev)
	if !ok {
		return 0, errBadDevice(dev)
	}
	return d.native, nil
}
