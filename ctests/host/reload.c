/* A program that is not linked to the library, and opens and closes it over and over. */
#include <dlfcn.h>
#include <frisket.h>

#include "../isolated.h"

#define CALL(library, type, name) ((type)dlsym(library, name))

static void two_names_reach_one_state_however_often_they_are_opened(void) {
    for (int round = 0; round < 200; round++) {
        void *osmesa = dlopen("libOSMesa.so.8", RTLD_NOW), *gl = dlopen("libGL.so.1", RTLD_NOW);
        REQUIRE(osmesa && gl);
        static uint32_t pixels[256 * 256];
        pixels[0] = 0;
        void *context = CALL(osmesa, void *(*)(GLenum, void *), "OSMesaCreateContext")(GL_RGBA, NULL);
        CALL(osmesa, GLboolean (*)(void *, void *, GLenum, int, int), "OSMesaMakeCurrent")(context, pixels, GL_UNSIGNED_BYTE, 256, 256);
        CALL(gl, __typeof__(&glRecti), "glRecti")(-1, -1, 1, 1);
        CALL(gl, __typeof__(&glFinish), "glFinish")();
        REQUIRE(pixels[0] == 0xffffffff);
        CALL(osmesa, void (*)(void *), "OSMesaDestroyContext")(context);
        REQUIRE(!dlclose(osmesa) && !dlclose(gl));
    }
}

ISOLATED_MAIN(CASE(two_names_reach_one_state_however_often_they_are_opened))
