/* A window with a current context, and ways to ask the server what it shows. */
#ifndef WINDOW_H
#define WINDOW_H

#include <EGL/egl.h>
#include <GL/glx.h>
#include <X11/Xutil.h>
#include <pthread.h>

#include "../isolated.h"
#include "../stencil_picture.h"

#define GLX(type, name) ((type)glXGetProcAddress((const GLubyte *)name))

enum { SIDE = 64 };

static Display *display;
static XVisualInfo *visual;
static Window window;
static GLXContext context;
static int last_error;

static inline int note_error(Display *from, XErrorEvent *event) {
    (void)from;
    last_error = event->error_code;
    return 0;
}

static inline void create_window(void) {
    XSetWindowAttributes attributes = {.event_mask = ExposureMask};
    attributes.colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone);
    window = XCreateWindow(display, DefaultRootWindow(display), 0, 0, SIDE, SIDE, 0, visual->depth, InputOutput,
                           visual->visual, CWColormap | CWEventMask, &attributes);
    XMapWindow(display, window);
}

static inline void start_on(Display *opened, int double_buffered) {
    REQUIRE((display = opened));
    int wishes[] = {GLX_RGBA, GLX_STENCIL_SIZE, 1, double_buffered ? GLX_DOUBLEBUFFER : None, None};
    REQUIRE((visual = glXChooseVisual(display, DefaultScreen(display), wishes)));
    create_window();
    context = glXCreateContext(display, visual, NULL, True);
    REQUIRE(glXMakeCurrent(display, window, context));
}

static inline void start(int double_buffered) {
    start_on(XOpenDisplay(NULL), double_buffered);
}

static EGLDisplay egl;
static EGLConfig egl_config;
static EGLSurface egl_surface;

/* `native` is `display`, or the default display. */
static inline void start_egl(Display *native) {
    EGLint count, id, wishes[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_STENCIL_SIZE, 1, EGL_NONE};
    egl = eglGetDisplay(native);
    REQUIRE(eglInitialize(egl, NULL, NULL) && eglBindAPI(EGL_OPENGL_API) && eglChooseConfig(egl, wishes, &egl_config, 1, &count));
    REQUIRE(eglGetConfigAttrib(egl, egl_config, EGL_NATIVE_VISUAL_ID, &id));
    visual = XGetVisualInfo(display, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
    create_window();
    XSync(display, False);
    egl_surface = eglCreateWindowSurface(egl, egl_config, window, NULL);
    REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, eglCreateContext(egl, egl_config, NULL, NULL)));
}

/* Each way to get a window, by number. */
enum { WAYS = 3 };

static inline void start_way(int way) {
    if (way == 0)
        return start(1);
    REQUIRE((display = XOpenDisplay(NULL)));
    start_egl(way == 1 ? display : EGL_DEFAULT_DISPLAY);
}

static inline void swap(void) {
    if (glXGetCurrentContext())
        glXSwapBuffers(display, window);
    else
        REQUIRE(eglSwapBuffers(egl, egl_surface));
}

static inline void clear_to(float red, float green, float blue) {
    glClearColor(red, green, blue, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static inline unsigned long pixel_seen_by(Display *viewer, Drawable drawable, int x, int y) {
    XImage *image = XGetImage(viewer, drawable, x, y, 1, 1, AllPlanes, ZPixmap);
    unsigned long pixel = XGetPixel(image, 0, 0) & (visual->red_mask | visual->green_mask | visual->blue_mask);
    XDestroyImage(image);
    return pixel;
}

static inline unsigned long pixel_at(Drawable drawable, int x, int y) {
    return pixel_seen_by(display, drawable, x, y);
}

static inline int server_shows_picture(Drawable drawable, int side) {
    glFinish();
    return pixel_at(drawable, side / 2 - 1, 0) == visual->green_mask && pixel_at(drawable, side - 1, side - 1) == visual->red_mask;
}

#endif
