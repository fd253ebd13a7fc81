package main

import (
	"fmt"
	"image"
	"runtime"
)

// size is the picture's width and height in pixels.
const size = 256

// The vertex shader flips y, since GL counts rows from the bottom and PNG from the top.
var shaders = map[uint32]string{
	glVertexShader: `attribute vec2 corner; varying vec2 at;
		void main() { at = corner; gl_Position = vec4(corner.x, -corner.y, 0, 1); }`,
	glFragmentShader: `precision mediump float; varying vec2 at;
		void main() { gl_FragColor = vec4(0.5 - 0.5 * at.x, 0.5 + 0.5 * at.y, 0.5 + 0.5 * at.x, 1); }`,
}

// draw draws a triangle on an EGL display, without a window, and returns the picture.
func draw(display uintptr, procAddress func(name string) uintptr) (image.Image, error) {
	// An EGL context belongs to a thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	egl := loadEGL(procAddress)
	if err := makeContext(egl, display); err != nil {
		return nil, err
	}
	defer egl.MakeCurrent(display, 0, 0, 0) // closing the display frees the rest

	gl := loadGL(procAddress)
	useShaders(gl)
	drawTriangle(gl)

	img := image.NewRGBA(image.Rect(0, 0, size, size))
	gl.ReadPixels(0, 0, size, size, glRGBA, glUnsignedByte, img.Pix)
	if code := gl.GetError(); code != 0 {
		return nil, fmt.Errorf("GL error %#x", code)
	}
	return img, nil
}

// makeContext makes an OpenGL ES 2 context with an offscreen surface, and makes it current.
func makeContext(egl *eglFunctions, display uintptr) error {
	wanted := []int32{
		eglSurfaceType, eglPbufferBit,
		eglRenderableType, eglOpenGLES2Bit,
		eglBlueSize, 8,
		eglAlphaSize, 8,
		eglNone,
	}
	var config uintptr
	var found int32
	egl.ChooseConfig(display, wanted, &config, 1, &found)
	surface := egl.CreatePbufferSurface(display, config, []int32{eglWidth, size, eglHeight, size, eglNone})
	context := egl.CreateContext(display, config, 0, []int32{eglContextClientVersion, 2, eglNone})
	if found == 0 || context == 0 || egl.MakeCurrent(display, surface, surface, context) == 0 {
		return fmt.Errorf("cannot make a context: EGL error %#x", egl.GetError())
	}
	return nil
}

func useShaders(gl *glFunctions) {
	program := gl.CreateProgram()
	for kind, source := range shaders {
		shader := gl.CreateShader(kind)
		text := []byte(source + "\x00")
		gl.ShaderSource(shader, 1, new(&text[0]), nil)
		gl.CompileShader(shader)
		gl.AttachShader(program, shader)
	}
	gl.BindAttribLocation(program, 0, "corner")
	gl.LinkProgram(program)
	gl.UseProgram(program)
}

func drawTriangle(gl *glFunctions) {
	const bytesPerFloat = 4
	corners := []float32{-0.9, -0.9, 0.9, -0.9, 0, 0.9}
	var buffer uint32
	gl.GenBuffers(1, &buffer)
	gl.BindBuffer(glArrayBuffer, buffer)
	gl.BufferData(glArrayBuffer, len(corners)*bytesPerFloat, corners, glStaticDraw)
	gl.VertexAttribPointer(0, 2, glFloat, false, 0, 0)
	gl.EnableVertexAttribArray(0)

	gl.ClearColor(0.1, 0.1, 0.1, 1)
	gl.Clear(glColorBufferBit)
	gl.DrawArrays(glTriangles, 0, 3)
}
