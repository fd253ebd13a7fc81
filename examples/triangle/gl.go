package main

import "github.com/ebitengine/purego"

// Any OpenGL ES binding can work with the display's handle and its ProcAddress. To need none,
// this example binds the few functions that it calls with purego.

// The constants of EGL.
const (
	eglAlphaSize            = 0x3021
	eglBlueSize             = 0x3022
	eglSurfaceType          = 0x3033
	eglNone                 = 0x3038
	eglRenderableType       = 0x3040
	eglHeight               = 0x3056
	eglWidth                = 0x3057
	eglContextClientVersion = 0x3098
	eglPbufferBit           = 1
	eglOpenGLES2Bit         = 4
)

// The constants of OpenGL ES.
const (
	glTriangles      = 4
	glUnsignedByte   = 0x1401
	glFloat          = 0x1406
	glRGBA           = 0x1908
	glColorBufferBit = 0x4000
	glArrayBuffer    = 0x8892
	glStaticDraw     = 0x88E4
	glFragmentShader = 0x8B30
	glVertexShader   = 0x8B31
)

// eglFunctions holds the functions of EGL.
type eglFunctions struct {
	ChooseConfig         func(display uintptr, attributes []int32, config *uintptr, size int32, found *int32)
	CreatePbufferSurface func(display, config uintptr, attributes []int32) uintptr
	CreateContext        func(display, config, share uintptr, attributes []int32) uintptr
	MakeCurrent          func(display, draw, read, context uintptr) uint32
	GetError             func() int32
}

func loadEGL(procAddress func(name string) uintptr) *eglFunctions {
	egl := new(eglFunctions)
	purego.RegisterFunc(&egl.ChooseConfig, procAddress("eglChooseConfig"))
	purego.RegisterFunc(&egl.CreatePbufferSurface, procAddress("eglCreatePbufferSurface"))
	purego.RegisterFunc(&egl.CreateContext, procAddress("eglCreateContext"))
	purego.RegisterFunc(&egl.MakeCurrent, procAddress("eglMakeCurrent"))
	purego.RegisterFunc(&egl.GetError, procAddress("eglGetError"))
	return egl
}

// glFunctions holds the functions of OpenGL ES.
type glFunctions struct {
	CreateProgram           func() uint32
	CreateShader            func(kind uint32) uint32
	ShaderSource            func(shader uint32, count int32, texts **byte, lengths *int32)
	CompileShader           func(shader uint32)
	AttachShader            func(program, shader uint32)
	BindAttribLocation      func(program, index uint32, name string)
	LinkProgram             func(program uint32)
	UseProgram              func(program uint32)
	GenBuffers              func(count int32, buffers *uint32)
	BindBuffer              func(target, buffer uint32)
	BufferData              func(target uint32, size int, data []float32, usage uint32)
	VertexAttribPointer     func(index uint32, size int32, kind uint32, normalized bool, stride int32, offset uintptr)
	EnableVertexAttribArray func(index uint32)
	ClearColor              func(r, g, b, a float32)
	Clear                   func(mask uint32)
	DrawArrays              func(mode uint32, first, count int32)
	ReadPixels              func(x, y, width, height int32, format, kind uint32, pixels []byte)
	GetError                func() uint32
}

func loadGL(procAddress func(name string) uintptr) *glFunctions {
	gl := new(glFunctions)
	purego.RegisterFunc(&gl.CreateProgram, procAddress("glCreateProgram"))
	purego.RegisterFunc(&gl.CreateShader, procAddress("glCreateShader"))
	purego.RegisterFunc(&gl.ShaderSource, procAddress("glShaderSource"))
	purego.RegisterFunc(&gl.CompileShader, procAddress("glCompileShader"))
	purego.RegisterFunc(&gl.AttachShader, procAddress("glAttachShader"))
	purego.RegisterFunc(&gl.BindAttribLocation, procAddress("glBindAttribLocation"))
	purego.RegisterFunc(&gl.LinkProgram, procAddress("glLinkProgram"))
	purego.RegisterFunc(&gl.UseProgram, procAddress("glUseProgram"))
	purego.RegisterFunc(&gl.GenBuffers, procAddress("glGenBuffers"))
	purego.RegisterFunc(&gl.BindBuffer, procAddress("glBindBuffer"))
	purego.RegisterFunc(&gl.BufferData, procAddress("glBufferData"))
	purego.RegisterFunc(&gl.VertexAttribPointer, procAddress("glVertexAttribPointer"))
	purego.RegisterFunc(&gl.EnableVertexAttribArray, procAddress("glEnableVertexAttribArray"))
	purego.RegisterFunc(&gl.ClearColor, procAddress("glClearColor"))
	purego.RegisterFunc(&gl.Clear, procAddress("glClear"))
	purego.RegisterFunc(&gl.DrawArrays, procAddress("glDrawArrays"))
	purego.RegisterFunc(&gl.ReadPixels, procAddress("glReadPixels"))
	purego.RegisterFunc(&gl.GetError, procAddress("glGetError"))
	return gl
}
