package egl

import (
	"cmp"
	"fmt"
	"slices"
)

// ANGLE has one table of Vulkan functions, which it fills for the display that was
// last initialised, made current or terminated. A thread that draws on another
// display then calls the wrong driver, and crashes. So displays that need
// different tables are on different copies of ANGLE.

// vulkanTableKey returns a text that is equal for Vulkan displays that can share a table.
// A GPU's model decides on the driver, and the rest on the layers and on the
// extensions, without which a function is null.
func vulkanTableKey(w route, r request, g goal) string {
	model := g.gpu.ID
	if id := pciID(&g.gpu); id != 0 {
		model = fmt.Sprint(id, g.gpu.Driver)
	}
	return fmt.Sprintln(model, w.deviceType, r.platform, mapSlice(r.rest, copyPointee))
}

// copyFor returns the copy of the library for a route: the one that has its table,
// else the first that has none, else a new one.
func (l *Library) copyFor(way route) (*loadedDriver, error) {
	if way.vulkanTable == "" || l.neverCopy {
		return l.driver, nil
	}
	all := append([]*loadedDriver{l.driver}, l.driver.copies...)
	tables := mapSlice(all, l.ledger.vulkanTable)
	for _, table := range []string{way.vulkanTable, ""} {
		if i := slices.Index(tables, table); i >= 0 {
			return all[i], nil
		}
	}
	d, err := l.driver.copy()
	if err != nil {
		return nil, failf(ErrBadAccess, "%s is in use on another Vulkan driver, and a second copy of it does not "+
			"load: %w; close the other display first", l.path, err)
	}
	l.driver.copies = append(l.driver.copies, newLoadedDriver(d))
	return l.driver.copies[len(l.driver.copies)-1], nil
}

// vulkanTable returns the key of the table that a copy is using, or "".
func (g *ledger) vulkanTable(d *loadedDriver) (key string) {
	stoppedWaiting := func(s *sharedDisplay) bool { return g.isLive(s) || !d.Initialized(s.handle) }
	d.awaitingRelease = slices.DeleteFunc(d.awaitingRelease, stoppedWaiting)
	for _, s := range slices.Concat(g.live, d.awaitingRelease) {
		if s.driver == d {
			key = cmp.Or(key, s.vulkanTable)
		}
	}
	return key
}

// holds reports whether a display is of this library or of one of its copies.
func (d *loadedDriver) holds(s *sharedDisplay) bool {
	return s.driver == d || slices.Contains(d.copies, s.driver)
}
