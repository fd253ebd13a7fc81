package libegl

import (
	"fmt"
	"unsafe"

	"github.com/gpuselect/gpuselect/internal/binding/dl"
)

// Tokens of gl2.h.
const (
	glTriangles        = 0x0004
	glTexture2D        = 0x0DE1
	glUnsignedByte     = 0x1401
	glFloat            = 0x1406
	glRGBA             = 0x1908
	glRenderer         = 0x1F01
	glColorBufferBit   = 0x4000
	glArrayBuffer      = 0x8892
	glStaticDraw       = 0x88E4
	glFragmentShader   = 0x8B30
	glVertexShader     = 0x8B31
	glLinkStatus       = 0x8B82
	glColorAttachment0 = 0x8CE0
	glFramebuffer      = 0x8D40
)

const (
	vertexShader   = "attribute vec2 p; void main() { gl_Position = vec4(p, 0.0, 1.0); }"
	fragmentShader = "void main() { gl_FragColor = vec4(0.2, 0.6, 0.8, 1.0); }"
)

// Draw draws a triangle through shaders on an initialised display, checks a pixel
// of it, and returns GL_RENDERER.
func (d *Driver) Draw(display uintptr) (renderer string, err error) {
	draw := func() error {
		g := gles{driver: d}
		renderer = g.renderer()
		pixel := g.triangle()
		if code := uint32(g.call("glGetError")); code != 0 && g.err == nil {
			return fmt.Errorf("drawing a triangle gave GL error %#04x", code)
		}
		if g.err != nil {
			return g.err
		}
		return checkPixel(pixel)
	}
	err = d.thread.run(func() error { return d.withContext(display, draw) })
	return renderer, err
}

// checkPixel compares a pixel with the fragment shader's colour, allowing for
// a GPU that computes with few bits.
func checkPixel(got [4]byte) error {
	want := [4]byte{51, 153, 204, 255}
	for i := range got {
		if max(got[i], want[i])-min(got[i], want[i]) > 4 {
			return fmt.Errorf("the GPU drew the colour #%x in place of #%x", got, want)
		}
	}
	return nil
}

// gles calls the current context, and does nothing after the first error.
// Destroying the context frees what was made in it.
type gles struct {
	driver *Driver
	err    error
}

//go:uintptrescapes
func (g *gles) call(name string, args ...uintptr) uintptr {
	f := g.driver.fn(name)
	if f == 0 && g.err == nil {
		g.err = fmt.Errorf("the library has no %s", name)
	}
	if g.err != nil {
		return 0
	}
	return f.Call(args...)
}

func (g *gles) renderer() string { return dl.String(g.call("glGetString", glRenderer)) }

func (g *gles) generate(name string) uintptr {
	var id uint32
	g.call(name, 1, uintptr(unsafe.Pointer(&id)))
	return uintptr(id)
}

func (g *gles) triangle() (pixel [4]byte) {
	const size = 4
	texture := g.generate("glGenTextures")
	g.call("glBindTexture", glTexture2D, texture)
	g.call("glTexImage2D", glTexture2D, 0, glRGBA, size, size, 0, glRGBA, glUnsignedByte, 0)
	g.call("glBindFramebuffer", glFramebuffer, g.generate("glGenFramebuffers"))
	g.call("glFramebufferTexture2D", glFramebuffer, glColorAttachment0, glTexture2D, texture, 0)
	g.call("glViewport", 0, 0, size, size)
	g.call("glClear", glColorBufferBit)

	g.useProgram()
	corners := [...]float32{-1, -1, 3, -1, -1, 3}
	g.call("glBindBuffer", glArrayBuffer, g.generate("glGenBuffers"))
	g.call("glBufferData", glArrayBuffer, unsafe.Sizeof(corners), uintptr(unsafe.Pointer(&corners)), glStaticDraw)
	g.call("glVertexAttribPointer", 0, 2, glFloat, 0, 0, 0)
	g.call("glEnableVertexAttribArray", 0)
	g.call("glDrawArrays", glTriangles, 0, 3)
	g.call("glReadPixels", 1, 1, 1, 1, glRGBA, glUnsignedByte, uintptr(unsafe.Pointer(&pixel)))
	return pixel
}

func (g *gles) useProgram() {
	program := uintptr(uint32(g.call("glCreateProgram")))
	attach := func(kind uintptr, source string) {
		shader, text := uintptr(uint32(g.call("glCreateShader", kind))), dl.CString(source)
		g.call("glShaderSource", shader, 1, uintptr(unsafe.Pointer(&text)), 0)
		g.call("glCompileShader", shader)
		g.call("glAttachShader", program, shader)
	}
	attach(glVertexShader, vertexShader)
	attach(glFragmentShader, fragmentShader)
	g.call("glBindAttribLocation", program, 0, uintptr(dl.CString("p")))
	g.call("glLinkProgram", program)

	var linked int32
	g.call("glGetProgramiv", program, glLinkStatus, uintptr(unsafe.Pointer(&linked)))
	if linked == 0 && g.err == nil {
		var log [512]byte
		g.call("glGetProgramInfoLog", program, uintptr(len(log)), 0, uintptr(unsafe.Pointer(&log)))
		g.err = fmt.Errorf("the test shaders did not link: %s", dl.Text(log[:]))
	}
	g.call("glUseProgram", program)
}
