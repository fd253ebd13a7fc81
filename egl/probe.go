package egl

import (
	"errors"
	"slices"
)

// Probe draws in a context of its own, checks a pixel, and returns GL_RENDERER.
// The caller's current context stays as it is, and other threads may go on drawing.
func (d *Display) Probe() (renderer string, err error) {
	defer d.lock()()
	if !d.open {
		return "", errNotInitialized()
	}
	// But for Vulkan, ANGLE runs all contexts of a display on one of the driver's,
	// which only one thread can use. So the probe gets a display just like it.
	if !d.shared.Load().handedOut.Load() || !d.route.private || d.route.typ == TypeVulkan {
		return d.draw()
	}
	twin := &Display{library: d.library, route: d.route, goal: d.goal}
	twin.route.attribs = slices.Clone(d.route.attribs)
	twin.route.disable("gpuselect_probe")
	if err := twin.initialize(); err != nil {
		return "", err
	}
	renderer, err = twin.draw()
	return renderer, errors.Join(err, d.library.ledger.release(twin.shared.Load()))
}

func (d *Display) draw() (renderer string, err error) {
	s := d.shared.Load()
	renderer, err = s.driver.Draw(s.handle)
	return renderer, withCode(err)
}
