package egl_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/gpuselect/gpuselect/egl"
	"github.com/gpuselect/gpuselect/hw"
)

// Open the first GPU that works, and at last the software renderer.
func ExampleLibrary_Open() {
	machine, err := hw.Discover()
	if err != nil {
		log.Fatal(err)
	}
	lib, err := egl.Load("", machine)
	if err != nil {
		log.Fatal(err)
	}
	for _, gpu := range append(machine.GPUs, hw.Software()) {
		dpy, err := lib.Open(egl.Target{GPU: gpu})
		if err != nil {
			fmt.Println(gpu.ID, err)
			continue
		}
		fmt.Println(dpy.Probe())
		_ = dpy.Close()
		return
	}
}

func ExampleLibrary_GetPlatformDisplay() {
	lib, err := egl.Load("", nil)
	if err != nil {
		log.Fatal(err)
	}
	dpy, err := lib.GetPlatformDisplay(egl.PlatformANGLE, 0, egl.Attribs{egl.TypeVulkan.Attrib(), egl.PowerHigh.Attrib()})
	if errors.Is(err, egl.ErrBadAttribute) { // this library has no Vulkan
		dpy, err = lib.GetPlatformDisplay(egl.PlatformANGLE, 0, egl.Attribs{egl.PowerHigh.Attrib()})
	}
	if err == nil {
		err = dpy.Initialize()
	}
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = dpy.Close() }()
	fmt.Println(dpy.Verified())
}

func ExampleDeviceID() {
	gpu := hw.GPU{VendorID: 0x10de, DeviceID: 0x2204, LUID: 0x1a2b3}
	for _, typ := range []egl.Type{egl.TypeVulkan, egl.TypeD3D11, egl.TypeOpenGL} {
		high, low, ok := egl.DeviceID(typ, gpu)
		fmt.Printf("%#x %#x %v\n", high, low, ok)
	}
	// Output:
	// 0x10de 0x2204 true
	// 0x0 0x1a2b3 true
	// 0x0 0x0 false
}

func ExampleParseAttribs() {
	attribs, _ := egl.ParseAttribs([]int32{0x3203, 0x3208, 0x34D7, -2, 0x3038})
	for _, a := range attribs {
		fmt.Println(a)
	}
	// Output:
	// EGL_PLATFORM_ANGLE_TYPE_ANGLE=EGL_PLATFORM_ANGLE_TYPE_D3D11_ANGLE
	// EGL_PLATFORM_ANGLE_DEVICE_ID_LOW_ANGLE=0xfffffffe
}
