/* OSMesa, and the memory that the program lends it. */
#include <frisket.h>
#include <pthread.h>
#include <sys/mman.h>

#include "../isolated.h"

void *OSMesaCreateContext(GLenum format, void *share);
GLboolean OSMesaMakeCurrent(void *context, void *buffer, GLenum type, GLsizei width, GLsizei height);
GLboolean OSMesaGetDepthBuffer(void *context, GLint *width, GLint *height, GLint *bytes, uint32_t **depths);
void OSMesaPixelStore(GLint name, GLint value);

enum { ROW_LENGTH = 0x10, Y_UP = 0x11, SPAN = 1 << 22 };
static const uint32_t WHITE = 0xffffffff;

/* Touching what follows these bytes is a crash. */
static uint32_t *guarded(size_t bytes) {
    void *memory = mmap(NULL, SPAN, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(!mprotect(memory, bytes, PROT_READ | PROT_WRITE));
    return memory;
}

static void a_buffer_is_not_touched_before_its_row_length_is_set(void) {
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int side = 256; side >= 32; side /= 2) {
        uint32_t *pixels = guarded(4 * side * side);
        pixels[side * side - 1] = 7;
        REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, side, side));
        glFinish();
        OSMesaPixelStore(ROW_LENGTH, side);
        glViewport(0, 0, side, side);
        glRectf(-1, -1, 0, 0);
        glFinish();
        REQUIRE(pixels[side] == WHITE && pixels[side * side - 1] == 7);
        /* Drawing that is never flushed must reach neither this buffer nor the next. */
        glRectf(-1, -1, 1, 1);
        munmap(pixels, SPAN);
    }
}

static void the_layout_may_be_set_after_drawing_has_begun(void) {
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int side = 256; side >= 32; side /= 2) {
        uint32_t *pixels = guarded(4 * side * side);
        REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, side, side));
        glViewport(0, 0, side, side);
        glClear(GL_COLOR_BUFFER_BIT);
        glRectf(-1, -1, 1, 0);
        OSMesaPixelStore(Y_UP, 0);
        OSMesaPixelStore(ROW_LENGTH, side);
        glFinish();
        REQUIRE(pixels[0] == 0 && pixels[side * side - 1] == WHITE);
    }
}

static void a_row_length_outlasts_a_change_of_buffer(void) {
    static uint32_t pixels[4][8] = {[3][7] = 7};
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int left = 0; left < 8; left += 4) {
        REQUIRE(OSMesaMakeCurrent(context, &pixels[0][left], GL_UNSIGNED_BYTE, 4, 4));
        if (left == 0)
            OSMesaPixelStore(ROW_LENGTH, 8);
        glRectf(-1, -1, 0, 1);
        glFinish();
    }
    REQUIRE(pixels[3][1] == WHITE && pixels[3][2] == 0 && pixels[3][5] == WHITE && pixels[3][7] == 7);
}

static void *draw_and_end(void *context) {
    uint32_t *pixel = guarded(4);
    REQUIRE(OSMesaMakeCurrent(context, pixel, GL_UNSIGNED_BYTE, 1, 1));
    glRectf(-1, -1, 1, 1);
    glFinish();
    REQUIRE(*pixel == WHITE);
    glRectf(-1, -1, 1, 1);
    munmap(pixel, SPAN);
    return NULL;
}

static void a_context_outlasts_its_threads_and_their_buffers(void) {
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        REQUIRE(!pthread_create(&thread, NULL, draw_and_end, context) && !pthread_join(thread, NULL));
    }
}

static void the_depths_follow_the_picture(void) {
    static uint32_t pixels[16];
    uint32_t *depths, *again;
    GLint width, height, bytes;
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, 4, 4));
    REQUIRE(OSMesaGetDepthBuffer(context, &width, &height, &bytes, &depths) && width == 4 && height == 4 && bytes == 4);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glFlush();
    REQUIRE(depths[15] == 0xffffff);
    glDrawBuffer(GL_NONE);
    glClearDepth(0);
    glClear(GL_DEPTH_BUFFER_BIT);
    glFinish();
    REQUIRE(depths[15] == 0);
    REQUIRE(OSMesaGetDepthBuffer(context, &width, &height, &bytes, &again) && again == depths);
}

ISOLATED_MAIN(CASE(a_buffer_is_not_touched_before_its_row_length_is_set), CASE(a_row_length_outlasts_a_change_of_buffer),
              CASE(the_layout_may_be_set_after_drawing_has_begun),
              CASE(a_context_outlasts_its_threads_and_their_buffers), CASE(the_depths_follow_the_picture))
