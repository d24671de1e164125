/* Objects that several contexts, or several names, lead to. */
#include "check.h"

#include <pthread.h>

static void make_current(EGLContext context, EGLSurface surface) {
    CHECK(eglMakeCurrent(eglGetCurrentDisplay(), surface, surface, context));
}

TEST(framebuffers_of_the_ext_calls_are_shared, DESKTOP) {
    GLuint framebuffer, texture = flat_texture(SIZE, GREEN);
    glGenFramebuffersEXT(1, &framebuffer);
    glBindFramebufferEXT(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2DEXT(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glFinish();
    open_context(DESKTOP, 8, eglGetCurrentContext());
    CHECK(glIsFramebufferEXT(framebuffer));
    glBindFramebufferEXT(GL_FRAMEBUFFER, framebuffer);
    CHECK_EQUAL(pixel(3, 3), GREEN);
}

TEST(framebuffers_of_the_core_calls_are_not_shared, DESKTOP | FRISKET) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    open_context(DESKTOP, 8, eglGetCurrentContext());
    CHECK(!glIsFramebuffer(framebuffer));
}

static void fill_buffer(GLuint name, const void *data, size_t bytes) {
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, bytes, data, GL_STATIC_DRAW);
}

TEST(a_deleted_buffer_is_not_the_new_one_of_its_name, DESKTOP) {
    const float corners[] = {0, 0, 2 * SIZE, 0, 0, 2 * SIZE}, colors[] = {0, 1, 0, 0, 1, 0, 0, 1, 0};
    GLuint array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    fill_buffer(7, corners, sizeof corners);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glBindVertexArray(0);
    glDeleteBuffers(1, &(GLuint){7});

    glBindVertexArray(array);
    fill_buffer(7, colors, sizeof colors);
    glColorPointer(3, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_EQUAL(pixel(SIZE / 2, SIZE / 2), GREEN);
}

static void *paint_texture_red(void *share) {
    open_context(DESKTOP, 8, share);
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){255, 0, 0, 255});
    glFinish();
    make_current(EGL_NO_CONTEXT, EGL_NO_SURFACE);
    return NULL;
}

TEST(a_recorded_draw_keeps_texels_that_another_context_changes, DESKTOP | FRISKET) {
    pthread_t other;
    CHECK_EQUAL(flat_texture(1, GREEN), 1);
    glEnable(GL_TEXTURE_2D);
    square(0, 0, 8, 0.5f, true);
    /* A change of state ends the draw, and flushes nothing. */
    glEnable(GL_SCISSOR_TEST);
    CHECK(!pthread_create(&other, NULL, paint_texture_red, eglGetCurrentContext()) && !pthread_join(other, NULL));
    glBindTexture(GL_TEXTURE_2D, 1);
    square(8, 0, 8, 0.5f, true);
    CHECK_EQUAL(pixel(4, 4), GREEN);
    CHECK_EQUAL(pixel(12, 4), RED);
}
