/* Textures, framebuffer objects and pixel rectangles. */
#include "check.h"

TEST(a_draw_keeps_the_texels_that_it_was_given, DESKTOP) {
    flat_texture(1, RED);
    glEnable(GL_TEXTURE_2D);
    square(0, 0, 8, 0.5f, true);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_BGR, GL_UNSIGNED_BYTE, (const GLubyte[]){255, 0, 0});
    square(8, 0, 8, 0.5f, true);
    CHECK(pixel(1, 1) == RED && pixel(9, 1) == BLUE);
}

TEST(an_incomplete_texture_is_off_until_it_has_mipmaps, DESKTOP) {
    flat_texture(4, GREEN);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    glEnable(GL_TEXTURE_2D);
    square(0, 0, 8, 0.5f, true);
    glGenerateMipmap(GL_TEXTURE_2D);
    square(8, 0, 8, 0.5f, true);
    CHECK(pixel(1, 1) == WHITE && pixel(9, 1) == GREEN);
}

TEST(a_framebuffer_still_draws_to_a_texture_that_has_gained_mipmaps, DESKTOP) {
    GLuint texture = flat_texture(SIZE, RED), framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    for (int round = 0; round < 2; round++) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glClearColor(0, round, 1 - round, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glGenerateMipmap(GL_TEXTURE_2D);
        glEnable(GL_TEXTURE_2D);
        cover();
        CHECK_EQUAL(pixel(5, 5), round ? GREEN : BLUE);
    }
}

TEST(multisampled_stencil_is_kept_per_sample_and_colour_resolves, DESKTOP) {
    GLuint framebuffer, buffers[2];
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glGenRenderbuffers(2, buffers);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, buffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, i ? GL_DEPTH24_STENCIL8 : GL_RGBA8, SIZE, SIZE);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, i ? GL_DEPTH_STENCIL_ATTACHMENT : GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, buffers[i]);
    }
    glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 1, ~0u);
    glStencilOp(GL_REPLACE, GL_KEEP, GL_KEEP);
    square(0, 0, 8.5f, 0.5f, true);
    glStencilFunc(GL_EQUAL, 1, ~0u);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    cover();
    CHECK_ERROR(pixel(0, 0), GL_INVALID_OPERATION);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    CHECK(pixel(7, 1) == WHITE && pixel(9, 1) == CLEAR && abs((int)(pixel(8, 1) >> 24) - 128) <= 1);
}

TEST(dxt1_has_one_bit_of_alpha, DESKTOP) {
    GLubyte texels[16][4];
    for (int i = 0; i < 16; i++) memcpy(texels[i], (const GLubyte[]){255, 0, 0, i < 8 ? 20 : 240}, 4);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK(texels[0][0] == 0 && texels[0][3] == 0 && texels[15][0] == 255 && texels[15][3] == 255);
}

TEST(packed_depth_and_stencil_come_back_as_they_went_in, DESKTOP) {
    const GLuint given[] = {0x12345678, 0xffffff01, 0x000000fe};
    GLuint read[3] = {0};
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH24_STENCIL8, 3, 1, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, given);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, read);
    CHECK(!memcmp(given, read, sizeof read));
}

TEST(reading_past_the_edge_leaves_those_pixels_alone, DESKTOP) {
    uint32_t pixels[2][2] = {{1, 2}, {3, 4}};
    cover();
    glReadPixels(-1, -1, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    CHECK(pixels[0][0] == 1 && pixels[0][1] == 2 && pixels[1][0] == 3 && pixels[1][1] == WHITE);
}

TEST(a_shared_texture_outlives_its_deletion_in_another_context, 0) {
    EGLContext first = open_context(DESKTOP, 8, EGL_NO_CONTEXT);
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW);
    GLuint texture = flat_texture(2, GREEN);
    glEnable(GL_TEXTURE_2D);
    open_context(DESKTOP, 8, first);
    CHECK(glIsTexture(texture));
    glDeleteTextures(1, &texture);
    CHECK(eglMakeCurrent(eglGetCurrentDisplay(), surface, surface, first));
    cover();
    CHECK(pixel(5, 5) == GREEN && !glIsTexture(texture));
}

TEST(direct_state_access_leaves_the_selectors_alone, DESKTOP) {
    GLuint green = flat_texture(1, GREEN), red = flat_texture(1, RED);
    glNewList(1, GL_COMPILE);
    glTextureSubImage2DEXT(green, GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, (const GLubyte[]){0, 0, 255});
    glMatrixTranslatefEXT(GL_PROJECTION, 8, 0, 0);
    glEndList();
    glCallList(1);
    CHECK(integer(GL_TEXTURE_BINDING_2D) == (GLint)red && integer(GL_MATRIX_MODE) == GL_MODELVIEW);
    glBindMultiTextureEXT(GL_TEXTURE1, GL_TEXTURE_2D, green);
    glEnableIndexedEXT(GL_TEXTURE_2D, 1);
    cover();
    CHECK(integer(GL_ACTIVE_TEXTURE) == GL_TEXTURE0 && pixel(7, 1) == CLEAR && pixel(8, 1) == BLUE);
}

TEST(direct_state_access_in_a_list_touches_nothing_until_it_runs, DESKTOP) {
    glNewList(1, GL_COMPILE);
    glTextureParameteriEXT(9, GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEndList();
    CHECK(!glIsTexture(9));
    glCallList(1);
    CHECK(glIsTexture(9));
}
