/* A program that is not linked to libwayland. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>

#include "../isolated.h"

static int has_libwayland(void) {
    return dlopen("libwayland-client.so.0", RTLD_LAZY | RTLD_NOLOAD) != NULL;
}

static void libwayland_is_loaded_only_for_its_platform(void) {
    unsetenv("DISPLAY");
    unsetenv("WAYLAND_SOCKET");
    setenv("XDG_RUNTIME_DIR", "/nonexistent", 1);
    setenv("WAYLAND_DISPLAY", "wayland-test", 1);
    EGLDisplay usual = eglGetDisplay(EGL_DEFAULT_DISPLAY), wayland = eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, NULL, NULL);
    REQUIRE(eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS) && eglInitialize(usual, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    REQUIRE(eglMakeCurrent(usual, NULL, NULL, eglCreateContext(usual, EGL_NO_CONFIG_KHR, NULL, NULL)) && !has_libwayland());
    REQUIRE(!eglInitialize(wayland, NULL, NULL) && eglGetError() == EGL_NOT_INITIALIZED && has_libwayland());
}

ISOLATED_MAIN(CASE(libwayland_is_loaded_only_for_its_platform))
