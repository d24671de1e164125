/* A program that is not linked to the library, and opens it itself. */
#include <dlfcn.h>
#include <frisket.h>
#include <pthread.h>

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

enum { THREADS = 4 };
static pthread_barrier_t all_are_current;

/* Paints its own pixel with its own number, while the other threads have their contexts current too. */
static void *paint_number(void *number) {
    void *gl = dlopen("libGL.so.1", RTLD_NOW), *context = CALL(gl, void *(*)(GLenum, void *), "OSMesaCreateContext")(GL_RGBA, NULL);
    uint8_t pixel[4] = {0};
    CALL(gl, GLboolean (*)(void *, void *, GLenum, int, int), "OSMesaMakeCurrent")(context, pixel, GL_UNSIGNED_BYTE, 1, 1);
    pthread_barrier_wait(&all_are_current);
    CALL(gl, __typeof__(&glColor3f), "glColor3f")((uintptr_t)number / 255.f, 0, 0);
    pthread_barrier_wait(&all_are_current);
    CALL(gl, __typeof__(&glBegin), "glBegin")(GL_POINTS);
    CALL(gl, __typeof__(&glVertex2f), "glVertex2f")(0, 0);
    CALL(gl, __typeof__(&glEnd), "glEnd")();
    CALL(gl, __typeof__(&glFinish), "glFinish")();
    REQUIRE(pixel[0] == (uintptr_t)number);
    CALL(gl, void (*)(void *), "OSMesaDestroyContext")(context);
    return NULL;
}

static void each_thread_finds_its_own_context(void) {
    pthread_t threads[THREADS];
    REQUIRE(dlopen("libGL.so.1", RTLD_NOW) && !pthread_barrier_init(&all_are_current, NULL, THREADS + 1));
    for (uintptr_t i = 0; i < THREADS; i++) REQUIRE(!pthread_create(&threads[i], NULL, paint_number, (void *)(i + 2)));
    paint_number((void *)1);
    for (int i = 0; i < THREADS; i++) REQUIRE(!pthread_join(threads[i], NULL));
}

ISOLATED_MAIN(CASE(two_names_reach_one_state_however_often_they_are_opened), CASE(each_thread_finds_its_own_context))
