package egl

import (
	"runtime"
	"slices"

	"github.com/gpuselect/gpuselect/hw"
)

// A Library is ANGLE or the system's EGL, with the machine that it runs on.
type Library struct {
	path   string
	os     hw.OS
	gpus   []hw.GPU // the usable ones
	ledger *ledger
	driver *loadedDriver

	// possible are the GPUs that a display may turn out to be on. An X server can
	// hand out one whose node the user cannot open.
	possible []hw.GPU
	// devices are made up on first use for a driver that lists none.
	devices []device
	// neverCopy keeps every display on the library that was loaded: see [Call.Open].
	neverCopy bool
	// appOwns is [Call.AppOwnsDisplay].
	appOwns bool
}

// Load loads an EGL library, which then stays in the process. Loading it again
// is cheap, and shares its displays.
//
// The empty path means ANGLE beside the program, or else the system's EGL. A
// bare file name is looked for in the same two places, and a folder stands for
// the libEGL in it. On Windows any relative path starts at the program's folder,
// and no DLL comes from the working folder. gpuselect's own drop-in libEGL is passed
// over, for the driver behind it.
//
// Device IDs and power preferences are resolved among the machine's GPUs. If
// machine is nil, Load discovers them.
func Load(path string, machine *hw.Machine) (*Library, error) {
	file, err := process.find(path)
	if err != nil {
		return nil, err
	}
	machine, err = orDiscover(machine)
	if err != nil {
		return nil, err
	}
	process.Lock()
	defer process.Unlock()
	driver, err := process.load(file)
	if err != nil {
		return nil, err
	}
	return newLibrary(file.Path, hw.OS(runtime.GOOS), machine, &process, driver), nil
}

func newLibrary(path string, os hw.OS, machine *hw.Machine, ledger *ledger, driver *loadedDriver) *Library {
	l := &Library{path: path, os: os, gpus: usable(machine), ledger: ledger, driver: driver}
	l.possible = slices.Clip(l.gpus)
	for _, g := range machine.GPUs {
		if g.Unusable != "" && g.RenderNode != "" {
			l.possible = append(l.possible, g)
		}
	}
	return l
}

func orDiscover(machine *hw.Machine) (*hw.Machine, error) {
	if machine != nil {
		return machine, nil
	}
	return hw.Discover()
}

// usable returns the hardware that can draw, in low-power order.
func usable(machine *hw.Machine) []hw.GPU {
	isLeftOut := func(g hw.GPU) bool { return g.Unusable != "" || g.Kind == hw.KindSoftware }
	gpus := slices.DeleteFunc(slices.Clone(machine.GPUs), isLeftOut)
	slices.SortFunc(gpus, func(a, b hw.GPU) int { return hw.CompareLowPower(&a, &b) })
	return gpus
}

// Path returns the file that was loaded.
func (l *Library) Path() string { return l.path }

func (l *Library) isANGLE() bool { return l.has(extANGLE) }

// ProcAddress returns the address of an EGL or OpenGL ES function, or zero. Some
// libraries give an address for any name that starts with "gl".
func (l *Library) ProcAddress(name string) uintptr { return l.driver.ProcAddress(name) }
