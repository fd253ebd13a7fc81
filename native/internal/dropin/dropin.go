// Package dropin chooses the displays and lists the devices of the drop-in libEGL.
// It translates between C and packages selector and egl. The C half, in
// native/dropin, exports the names, keeps each thread's error, and passes all else
// to the driver.
package dropin

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
	"github.com/gpuselect/gpuselect/internal/binding/dl"
	"github.com/gpuselect/gpuselect/internal/binding/eglfile"
	"github.com/gpuselect/gpuselect/internal/plain"
	"github.com/gpuselect/gpuselect/native/internal/setup"
	"github.com/gpuselect/gpuselect/policy"
	"github.com/gpuselect/gpuselect/selector"
)

// A dropIn is one loaded drop-in. Its calls run on the threads of their callers.
type dropIn struct {
	core core
	// file is the drop-in's own.
	file    string
	library *egl.Library
	// selector is nil if all calls are passed through.
	selector *selector.Selector
	request  policy.Request

	mu       sync.Mutex
	byKey    map[string]knownCall
	byHandle map[uintptr]*display
	// lists are all the lists of devices that C has been given, the newest last.
	lists [][]device

	said, cStrings sync.Map
}

// started keeps what C points to from being collected.
var started sync.Map

// Start loads the policy and the driver for the drop-in that an address lies in. It
// returns the address of a struct core, whose driver is null if there is none.
func Start(within uintptr) uintptr {
	d := &dropIn{file: dl.Func(within).File(), byKey: map[string]knownCall{}, byHandle: map[uintptr]*display{}}
	started.Store(within, d)
	setup.FollowEnviron()
	var given handover
	if err := d.steer(&given); err != nil {
		d.passThrough(given.Library, err)
	}
	if runtime.GOOS == "linux" {
		if path, err := eglfile.Driver("libEGL.so.1"); err == nil {
			d.core.systemPath = d.cString(path)
		}
	}
	return uintptr(unsafe.Pointer(&d.core))
}

func (d *dropIn) steer(given *handover) error {
	if err := given.read(); err != nil {
		return err
	}
	sel, err := given.Selector()
	if err != nil {
		return err
	}
	given.Library = cmp.Or(given.Library, sel.Policy().Library.Or(""))
	request, err := given.requestOf(os.Args, sel)
	if err != nil {
		return fmt.Errorf("%s: %w", variable, err)
	}
	if err := d.load(given.Library, sel.Machine()); err != nil {
		return err
	}
	d.selector, d.request = sel, request

	// The C half gives the device queries under their EXT names on any driver.
	extensions := append(d.library.ClientExtensions(), "EGL_EXT_device_base", "EGL_EXT_device_query")
	slices.Sort(extensions)
	d.core.clientExtensions = d.cString(strings.Join(slices.Compact(extensions), " "))
	d.core.getDisplay = d.callback(d.getDisplay)
	d.core.getPlatformDisplay = purego.NewCallback(d.getPlatformDisplay)
	d.core.initialize = d.callback(d.initialize)
	d.core.namesGPU = d.callback(d.namesGPU)
	d.core.forget = purego.NewCallback(d.forget)
	d.core.listDevices = d.callback(d.listDevices)
	d.core.displayDevice = d.callback(d.displayDevice)
	return nil
}

// callback makes a C function that answers a question about one handle.
func (d *dropIn) callback(ask func(uintptr) (uintptr, error)) uintptr {
	return purego.NewCallback(func(out *answer, handle uintptr) uintptr {
		result, err := ask(handle)
		d.reply(out, result, err)
		return 0 // on Windows a callback must return something
	})
}

// passThrough loads the library of a name, or else any, and says why it chooses no GPU.
func (d *dropIn) passThrough(name string, why error) {
	if d.load(name, new(hw.Machine)) != nil && d.load("", new(hw.Machine)) != nil {
		d.say(fmt.Sprintf("the program has no EGL: %v", why))
		return
	}
	d.say(fmt.Sprintf("choosing no GPU, and passing all calls to %s: %v", d.library.Path(), why))
}

func (d *dropIn) load(name string, machine *hw.Machine) error {
	path, err := eglfile.Driver(name, d.file)
	if err != nil {
		return err
	}
	d.library, err = egl.Load(path, machine)
	if err != nil {
		return err
	}
	d.core.driver, err = dl.Open(d.library.Path())
	return err
}

// say writes a message to standard error, unless it has done so before.
func (d *dropIn) say(message string) {
	if _, said := d.said.LoadOrStore(message, true); !said {
		for line := range strings.SplitSeq(message, "\n") {
			// Not through os.Stderr, which would end the program on a closed pipe.
			_, _ = syscall.Write(syscall.Stderr, []byte("gpuselect: "+plain.Line(line)+"\n"))
		}
	}
}
