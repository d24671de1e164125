from OpenGL import EGL, GL  # type: ignore[import-not-found]

from . import SIDE, check_bytes


def draw() -> None:
    display = EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY)
    EGL.eglInitialize(display, None, None)
    configs, count = (EGL.EGLConfig * 1)(), (EGL.EGLint * 1)()
    wanted = [EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RED_SIZE, 8, EGL.EGL_NONE]
    EGL.eglChooseConfig(display, wanted, configs, 1, count)
    config = configs[0]
    surface = EGL.eglCreatePbufferSurface(display, config, [EGL.EGL_WIDTH, SIDE, EGL.EGL_HEIGHT, SIDE, EGL.EGL_NONE])
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    EGL.eglMakeCurrent(display, surface, surface, EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None))
    GL.glClearColor(0, 0, 1, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glColor3f(1, 0, 0)
    GL.glRectf(-0.5, -0.5, 0.5, 0.5)
    picture = GL.glReadPixels(0, 0, SIDE, SIDE, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    check_bytes(GL.glGetString(GL.GL_RENDERER).decode(), bytes(picture))
