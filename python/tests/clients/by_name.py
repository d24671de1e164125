"""A context from one of the library's names serves the commands of all the others."""

import ctypes

from . import SIDE, check_bytes

GL_RGB, GL_UNSIGNED_BYTE, GL_COLOR_BUFFER_BIT, GL_RENDERER = 0x1907, 0x1401, 0x4000, 0x1F01


def open_context() -> ctypes.Array[ctypes.c_char]:
    osmesa, pixels = ctypes.CDLL("libOSMesa.so.8"), ctypes.create_string_buffer(SIDE * SIDE * 3)
    osmesa.OSMesaCreateContext.restype = ctypes.c_void_p
    context = ctypes.c_void_p(osmesa.OSMesaCreateContext(GL_RGB, None))
    assert osmesa.OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, SIDE, SIDE)
    return pixels


def draw() -> None:
    pixels = open_context()
    gl, opengl, gles = map(ctypes.CDLL, ["libGL.so.1", "libOpenGL.so.0", "libGLESv2.so"])
    gles.glClearColor(*map(ctypes.c_float, [0, 0, 1, 1]))
    gles.glClear(GL_COLOR_BUFFER_BIT)
    opengl.glColor3ub(255, 0, 0)
    opengl.glRectf(*map(ctypes.c_float, [-0.5, -0.5, 0.5, 0.5]))
    gl.glFinish()
    gl.glGetString.restype = ctypes.c_char_p
    check_bytes(gl.glGetString(GL_RENDERER).decode(), pixels.raw)
