"""Draws with PyOpenGL and no window, as batch renderers do, and prints each renderer.

    headless.py gl|es alone|fork|list-and-fork

With list-and-fork it lists the devices before it forks its workers.
"""
import ctypes
import multiprocessing
import os
import sys

os.environ["PYOPENGL_PLATFORM"] = "egl"
from OpenGL import EGL

API, WORKERS = sys.argv[1:]
if API == "es":
    from OpenGL import GLES2 as GL
else:
    from OpenGL import GL

PLATFORM_DEVICE = 0x313F


def extension(name, *types):
    address = ctypes.cast(EGL.eglGetProcAddress(name), ctypes.c_void_p).value
    return address and ctypes.CFUNCTYPE(*types)(address)


def devices():
    query = extension(b"eglQueryDevicesEXT", ctypes.c_uint, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
    found, count = (ctypes.c_void_p * 16)(), ctypes.c_int()
    if query:
        query(len(found), found, ctypes.byref(count))
    return found[: count.value]


def open_display():
    for device in devices():
        get = extension(b"eglGetPlatformDisplayEXT", EGL.EGLDisplay, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
        return get(PLATFORM_DEVICE, device, None)
    return EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY)


def attributes(*pairs):
    return (EGL.EGLint * (len(pairs) + 1))(*pairs, EGL.EGL_NONE)


def draw(_job):
    display = open_display()
    EGL.eglInitialize(display, None, None)
    EGL.eglBindAPI(EGL.EGL_OPENGL_ES_API if API == "es" else EGL.EGL_OPENGL_API)
    renderable = EGL.EGL_OPENGL_ES2_BIT if API == "es" else EGL.EGL_OPENGL_BIT
    wanted = attributes(
        EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RENDERABLE_TYPE, renderable, EGL.EGL_BLUE_SIZE, 8
    )
    configs = (EGL.EGLConfig * 1)()
    EGL.eglChooseConfig(display, wanted, configs, 1, ctypes.pointer(EGL.EGLint()))
    surface = EGL.eglCreatePbufferSurface(display, configs[0], attributes(EGL.EGL_WIDTH, 1, EGL.EGL_HEIGHT, 1))
    version = attributes(EGL.EGL_CONTEXT_CLIENT_VERSION, 2)
    context = EGL.eglCreateContext(display, configs[0], EGL.EGL_NO_CONTEXT, version)
    EGL.eglMakeCurrent(display, surface, surface, context)

    pixel = (ctypes.c_ubyte * 4)()
    GL.glClearColor(0, 0, 1, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glReadPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixel)
    if pixel[2] != 255:
        raise RuntimeError("nothing was drawn")
    renderer = ctypes.string_at(GL.glGetString(GL.GL_RENDERER)).decode()
    EGL.eglMakeCurrent(display, EGL.EGL_NO_SURFACE, EGL.EGL_NO_SURFACE, EGL.EGL_NO_CONTEXT)
    EGL.eglTerminate(display)
    return renderer


if WORKERS == "alone":
    renderers = [draw(0)]
else:
    if WORKERS == "list-and-fork":
        devices()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        renderers = pool.map_async(draw, range(3)).get(timeout=90)
for name in renderers:
    print("drew with", name)
