"""PyOpenGL, on OSMesa."""

import os

os.environ["PYOPENGL_PLATFORM"] = "osmesa"

from OpenGL import GL, osmesa  # type: ignore[import-not-found, import-untyped, unused-ignore]

context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 8, 0, None)
pixels = (GL.GLubyte * 8)()
assert osmesa.OSMesaMakeCurrent(context, pixels, GL.GL_UNSIGNED_BYTE, 2, 1)
assert b"Frisket" in GL.glGetString(GL.GL_RENDERER)

GL.glEnable(GL.GL_STENCIL_TEST)
GL.glStencilFunc(GL.GL_NEVER, 1, 0xFF)
GL.glStencilOp(GL.GL_REPLACE, GL.GL_KEEP, GL.GL_KEEP)
GL.glRectf(-1, -1, 0, 1)
GL.glStencilFunc(GL.GL_EQUAL, 1, 0xFF)
GL.glColor3f(0, 1, 0)
GL.glRectf(-1, -1, 1, 1)
GL.glFinish()
assert list(pixels) == [0, 255, 0, 255, 0, 0, 0, 0], list(pixels)
