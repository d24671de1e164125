/* A library that loads GL by itself, as toolkits do. */
#include <dlfcn.h>
#include <stddef.h>

/* Null unless `file` is Frisket, the only library to have both GLX and OSMesa. */
void *find_gl(const char *file) {
    void *library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
    return library && dlsym(library, "OSMesaMakeCurrent") ? dlsym(library, "glXMakeCurrent") : NULL;
}
