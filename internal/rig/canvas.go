package rig

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/ebitengine/purego"
)

// A Display is what an app takes from package egl.
type Display interface {
	Handle() uintptr
	ProcAddress(name string) uintptr
}

// A Canvas is an app's context with a pbuffer. It is current on the thread of the
// goroutine that made it, which stays locked until Release.
type Canvas struct {
	display Display
	frame   uint8

	makeCurrent  func(display, draw, read, context uintptr) bool
	swapBuffers  func(display, surface uintptr) bool
	clearColor   func(r, g, b, a float32)
	clearBuffers func(mask uint32)
	readPixels   func(x, y, width, height int32, format, kind uint32, pixel *[4]byte)
	surface      uintptr
}

// NewCanvas makes a context current.
func NewCanvas(d Display) (*Canvas, error) {
	const (
		surfaceType, pbuffer = 0x3033, 1
		renderable, es2      = 0x3040, 4
		height, width        = 0x3056, 0x3057
		alphaSize            = 0x3021
		version              = 0x3098
		none                 = 0x3038
	)
	var (
		c             = &Canvas{display: d}
		chooseConfig  func(display uintptr, attribs []int32, config *uintptr, size int32, count *int32) bool
		createSurface func(display, config uintptr, attribs []int32) uintptr
		createContext func(display, config, share uintptr, attribs []int32) uintptr
	)
	for name, fn := range map[string]any{
		"eglChooseConfig": &chooseConfig, "eglCreatePbufferSurface": &createSurface, "eglCreateContext": &createContext,
		"eglMakeCurrent": &c.makeCurrent, "eglSwapBuffers": &c.swapBuffers,
		"glClearColor": &c.clearColor, "glClear": &c.clearBuffers, "glReadPixels": &c.readPixels,
	} {
		purego.RegisterFunc(fn, d.ProcAddress(name))
	}
	runtime.LockOSThread()
	var config uintptr
	chooseConfig(d.Handle(), []int32{surfaceType, pbuffer, renderable, es2, alphaSize, 8, none}, &config, 1, new(int32))
	c.surface = createSurface(d.Handle(), config, []int32{width, 16, height, 16, none})
	context := createContext(d.Handle(), config, 0, []int32{version, 2, none})
	if context == 0 || !c.makeCurrent(d.Handle(), c.surface, c.surface, context) {
		runtime.UnlockOSThread()
		return nil, errors.New("cannot make a context current")
	}
	return c, nil
}

// Frame fills the canvas with the next colour, and reads it back.
func (c *Canvas) Frame() error {
	const colorBuffer, rgba, unsignedByte = 0x4000, 0x1908, 0x1401
	c.frame++
	var got [4]byte
	want := [4]byte{c.frame, ^c.frame, 255, 255}
	c.clearColor(float32(want[0])/255, float32(want[1])/255, 1, 1)
	c.clearBuffers(colorBuffer)
	c.readPixels(8, 8, 1, 1, rgba, unsignedByte, &got)
	if got != want {
		return fmt.Errorf("a frame is #%x, not #%x", got, want)
	}
	if !c.swapBuffers(c.display.Handle(), c.surface) {
		return errors.New("eglSwapBuffers failed")
	}
	return nil
}

// Release gives up the context, which ends with its display.
func (c *Canvas) Release() {
	c.makeCurrent(c.display.Handle(), 0, 0, 0)
	runtime.UnlockOSThread()
}

// DrawWhile draws checked frames on another thread, from before work starts until
// it has ended, and at least as many as frames.
func DrawWhile(d Display, frames int, work func()) error {
	drawing, ended, result := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	go func() {
		c, err := NewCanvas(d)
		close(drawing)
		if err != nil {
			result <- err
			return
		}
		for last := false; err == nil && (!last || frames > 0); frames-- {
			select {
			case <-ended:
				last = true
			default:
			}
			err = c.Frame()
		}
		c.Release()
		result <- err
	}()
	<-drawing
	func() {
		defer close(ended)
		work()
	}()
	return <-result
}
