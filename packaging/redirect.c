/* Preloaded by the launcher. A program that opens one of the system's GL libraries by its full path gets Frisket, as it
   would by the name alone. A copy that the program brings along is left to it. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fnmatch.h>
#include <stddef.h>
#include <string.h>

#define COUNT(array) (sizeof array / sizeof *array)

static const char *const SYSTEM_FILES[] = {
    "/lib/*",     "/lib64/*",     "/lib/*-linux-*/*",     "/usr/local/lib/*",
    "/usr/lib/*", "/usr/lib64/*", "/usr/lib/*-linux-*/*", "/usr/local/lib/*-linux-*/*",
};

static const char *const LIBRARIES[] = {
    "libGL.so*", "libOpenGL.so*", "libGLX.so*", "libEGL.so*", "libGLESv1_CM.so*", "libGLESv2.so*", "libOSMesa.so*",
};

static int matches_any(const char *const *patterns, size_t count, const char *text) {
    for (size_t index = 0; index < count; index++)
        if (fnmatch(patterns[index], text, FNM_PATHNAME) == 0)
            return 1;
    return 0;
}

void *dlopen(const char *file, int mode) {
    static void *(*_Atomic next)(const char *, int);
    if (!next)
        next = (void *(*)(const char *, int))dlsym(RTLD_NEXT, "dlopen");
    if (file && matches_any(SYSTEM_FILES, COUNT(SYSTEM_FILES), file) &&
        matches_any(LIBRARIES, COUNT(LIBRARIES), strrchr(file, '/') + 1))
        file = "libGL.so.1";
    /* This must compile to a jump: the loader takes the run path and $ORIGIN from whoever it will return to. */
    return next(file, mode);
}
