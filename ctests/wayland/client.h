/* A Wayland client with an EGL window and a current context. */
#ifndef CLIENT_H
#define CLIENT_H

#include <wayland-client.h>
#include <wayland-egl.h>

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>

#include "../isolated.h"
#include "../stencil_picture.h"

enum { WIDTH = 64, HEIGHT = 48 };
enum { RED = 0xff0000, GREEN = 0x00ff00, BLUE = 0x0000ff };

static struct wl_display *display;
static struct wl_surface *surface;
static struct wl_egl_window *window;
static EGLDisplay egl;
static EGLConfig config;
static EGLContext context;
static EGLSurface egl_surface;

struct wanted_global {
    const struct wl_interface *interface;
    uint32_t version;
    void *bound;
};

static inline void bind_if_wanted(void *data, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version) {
    struct wanted_global *wanted = data;
    if (!strcmp(interface, wanted->interface->name) && version >= wanted->version)
        wanted->bound = wl_registry_bind(registry, name, wanted->interface, wanted->version);
}

static inline void *bind_global(struct wl_display *connection, const struct wl_interface *interface, uint32_t version) {
    static const struct wl_registry_listener listener = {.global = bind_if_wanted};
    struct wanted_global wanted = {interface, version, NULL};
    struct wl_registry *registry = wl_display_get_registry(connection);
    wl_registry_add_listener(registry, &listener, &wanted);
    REQUIRE(wl_display_roundtrip(connection) >= 0 && wanted.bound);
    wl_registry_destroy(registry);
    return wanted.bound;
}

static inline struct wl_surface *create_surface(struct wl_display *connection, uint32_t version) {
    return wl_compositor_create_surface(bind_global(connection, &wl_compositor_interface, version));
}

/* Asks for a config with at least one bit of `extra`. */
static inline void start_egl(EGLint extra) {
    EGLint count, wishes[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_STENCIL_SIZE, 1, extra, 1, EGL_NONE};
    egl = eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, display, NULL);
    REQUIRE(eglInitialize(egl, NULL, NULL) && !strcmp(eglQueryString(egl, EGL_VENDOR), "Frisket"));
    REQUIRE(eglBindAPI(EGL_OPENGL_API) && eglChooseConfig(egl, wishes, &config, 1, &count) && count == 1);
    REQUIRE((context = eglCreateContext(egl, config, NULL, NULL)));
}

static inline void open_window(void) {
    window = wl_egl_window_create(surface, WIDTH, HEIGHT);
    REQUIRE((egl_surface = eglCreatePlatformWindowSurface(egl, config, window, NULL)));
    REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, context));
}

static inline EGLint query(EGLint attribute) {
    EGLint value = -1;
    REQUIRE(eglQuerySurface(egl, egl_surface, attribute, &value));
    return value;
}

static inline void swap(void) {
    REQUIRE(eglSwapBuffers(egl, egl_surface));
}

static inline EGLBoolean swap_with_damage(const EGLint *rectangles, EGLint count) {
    PFNEGLSWAPBUFFERSWITHDAMAGEKHRPROC function = (void *)eglGetProcAddress("eglSwapBuffersWithDamageKHR");
    return function(egl, egl_surface, rectangles, count);
}

static inline void clear_to(uint32_t color) {
    glClearColor((color >> 16) / 255.f, (color >> 8 & 255) / 255.f, (color & 255) / 255.f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

#endif
