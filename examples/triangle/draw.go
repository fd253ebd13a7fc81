package main

import (
	"fmt"
	"image"
	"runtime"

	"github.com/ebitengine/purego"
)

// Any GL binding can take over from the handle and the proc addresses. This
// example binds the few functions that it needs with purego.

const (
	eglNone, eglHeight, eglWidth            = 0x3038, 0x3056, 0x3057
	eglAlphaSize, eglBlueSize               = 0x3021, 0x3022
	eglSurfaceType, eglPbufferBit           = 0x3033, 1
	eglRenderableType, eglOpenGLES2Bit      = 0x3040, 4
	eglContextClientVersion                 = 0x3098
	glFragmentShader, glVertexShader        = 0x8B30, 0x8B31
	glRGBA, glUnsignedByte, glFloat         = 0x1908, 0x1401, 0x1406
	glTriangles, glColorBufferBit           = 4, 0x4000
	glArrayBuffer, glStaticDraw, sizeOfVec2 = 0x8892, 0x88E4, 8

	size = 256
)

// The vertex shader flips y, since GL counts rows from the bottom and PNG from the top.
var shaders = map[uint32]string{
	glVertexShader: `attribute vec2 corner; varying vec2 at;
		void main() { at = corner; gl_Position = vec4(corner.x, -corner.y, 0, 1); }`,
	glFragmentShader: `precision mediump float; varying vec2 at;
		void main() { gl_FragColor = vec4(0.5 - 0.5 * at.x, 0.5 + 0.5 * at.y, 0.5 + 0.5 * at.x, 1); }`,
}

func bind[F any](procAddress func(string) uintptr, name string) (f F) {
	purego.RegisterFunc(&f, procAddress(name))
	return f
}

func draw(display uintptr, p func(string) uintptr) (image.Image, error) {
	// An EGL context belongs to a thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	var config uintptr
	var found int32
	bind[func(uintptr, []int32, *uintptr, int32, *int32)](p, "eglChooseConfig")(display,
		[]int32{eglSurfaceType, eglPbufferBit, eglRenderableType, eglOpenGLES2Bit, eglBlueSize, 8, eglAlphaSize, 8, eglNone}, &config, 1, &found)
	surface := bind[func(uintptr, uintptr, []int32) uintptr](p, "eglCreatePbufferSurface")(display, config, []int32{eglWidth, size, eglHeight, size, eglNone})
	context := bind[func(uintptr, uintptr, uintptr, []int32) uintptr](p, "eglCreateContext")(display, config, 0, []int32{eglContextClientVersion, 2, eglNone})
	makeCurrent := bind[func(display, draw, read, context uintptr) uint32](p, "eglMakeCurrent")
	if found == 0 || context == 0 || makeCurrent(display, surface, surface, context) == 0 {
		return nil, fmt.Errorf("cannot make a context: EGL error %#x", bind[func() int32](p, "eglGetError")())
	}
	defer makeCurrent(display, 0, 0, 0) // closing the display frees the rest

	program := bind[func() uint32](p, "glCreateProgram")()
	for kind, source := range shaders {
		shader := bind[func(uint32) uint32](p, "glCreateShader")(kind)
		text := []byte(source + "\x00")
		bind[func(uint32, int32, **byte, *int32)](p, "glShaderSource")(shader, 1, new(&text[0]), nil)
		bind[func(uint32)](p, "glCompileShader")(shader)
		bind[func(uint32, uint32)](p, "glAttachShader")(program, shader)
	}
	bind[func(uint32, uint32, string)](p, "glBindAttribLocation")(program, 0, "corner")
	bind[func(uint32)](p, "glLinkProgram")(program)
	bind[func(uint32)](p, "glUseProgram")(program)

	var buffer uint32
	bind[func(int32, *uint32)](p, "glGenBuffers")(1, &buffer)
	bind[func(uint32, uint32)](p, "glBindBuffer")(glArrayBuffer, buffer)
	bind[func(uint32, int, []float32, uint32)](p, "glBufferData")(glArrayBuffer, 3*sizeOfVec2, []float32{-0.9, -0.9, 0.9, -0.9, 0, 0.9}, glStaticDraw)
	bind[func(uint32, int32, uint32, bool, int32, uintptr)](p, "glVertexAttribPointer")(0, 2, glFloat, false, 0, 0)
	bind[func(uint32)](p, "glEnableVertexAttribArray")(0)

	bind[func(r, g, b, a float32)](p, "glClearColor")(0.1, 0.1, 0.1, 1)
	bind[func(uint32)](p, "glClear")(glColorBufferBit)
	bind[func(uint32, int32, int32)](p, "glDrawArrays")(glTriangles, 0, 3)

	img := image.NewRGBA(image.Rect(0, 0, size, size))
	bind[func(x, y, width, height int32, format, kind uint32, pixels []byte)](p, "glReadPixels")(0, 0, size, size, glRGBA, glUnsignedByte, img.Pix)
	if code := bind[func() uint32](p, "glGetError")(); code != 0 {
		return nil, fmt.Errorf("GL error %#x", code)
	}
	return img, nil
}
