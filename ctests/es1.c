/* OpenGL ES 1.1. The system's libGL lacks some of its symbols, so those come through eglGetProcAddress. */
#include "check.h"

#define CALL(name) ((__typeof__(&name))eglGetProcAddress(#name))

enum { ONE = 1 << 16 };

static void cover_with_bytes(void) {
    static const GLbyte corners[] = {-1, -1, 1, -1, -1, 1, 1, 1}, coordinates[] = {0, 0, 1, 0, 0, 1, 1, 1};
    glVertexPointer(2, GL_BYTE, 0, corners);
    glTexCoordPointer(2, GL_BYTE, 0, coordinates);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

static GLfixed fixed(GLenum name) {
    GLfixed values[16] = {0};
    CALL(glGetFixedv)(name, values);
    return values[0];
}

TEST(es1_draws_in_fixed_point_through_the_stencil_test, ES1) {
    const GLfixed corners[] = {0, 0, 8 * ONE, 0, 0, 8 * ONE, 8 * ONE, 8 * ONE};
    glPushMatrix();
    CALL(glOrthox)(0, SIZE * ONE, 0, SIZE * ONE, -ONE, ONE);
    CALL(glTranslatex)(20 * ONE, 4 * ONE, 0);
    CALL(glRotatex)(90 * ONE, 0, 0, ONE);
    CALL(glScalex)(ONE / 2, 2 * ONE, ONE);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 0, ~0u);
    glStencilOp(GL_DECR_WRAP, GL_KEEP, GL_KEEP);
    glVertexPointer(2, GL_FIXED, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glPopMatrix();
    glStencilFunc(GL_EQUAL, 255, ~0u);
    CALL(glColor4x)(0, ONE, 0, ONE);
    cover_with_bytes();
    for (int y = 0; y < 12; y++) {
        for (int x = 0; x < 24; x++) CHECK_EQUAL(pixel(x, y), x >= 4 && x < 20 && y >= 4 && y < 8 ? GREEN : CLEAR);
    }
}

TEST(es1_lights_clips_and_fogs_in_fixed_point, ES1) {
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT1);
    glEnable(GL_CLIP_PLANE0);
    CALL(glLightModelxv)(GL_LIGHT_MODEL_AMBIENT, (GLfixed[4]){0});
    CALL(glLightxv)(GL_LIGHT1, GL_DIFFUSE, (GLfixed[]){ONE, ONE, 0, ONE});
    CALL(glMaterialxv)(GL_FRONT_AND_BACK, GL_DIFFUSE, (GLfixed[]){0, 2 * ONE, ONE, ONE});
    CALL(glNormal3x)(0, 0, ONE / 2);
    CALL(glClipPlanex)(GL_CLIP_PLANE0, (GLfixed[]){ONE, 0, 0, ONE / 2});
    cover_with_bytes();
    CHECK(pixel(SIZE / 4, 5) == GREEN && pixel(SIZE / 4 - 1, 5) == CLEAR);
    glEnable(GL_FOG);
    CALL(glFogx)(GL_FOG_MODE, GL_LINEAR);
    CALL(glFogx)(GL_FOG_START, -2 * ONE);
    CALL(glFogx)(GL_FOG_END, -ONE);
    CALL(glFogxv)(GL_FOG_COLOR, (GLfixed[]){0, 0, ONE, ONE});
    cover_with_bytes();
    CHECK_EQUAL(pixel(SIZE / 2, 5), BLUE);
}

TEST(es1_scales_numbers_but_not_names, ES1 | FRISKET) {
    GLfixed value[4];
    CALL(glLineWidthx)(5 * ONE / 2);
    CALL(glAlphaFuncx)(GL_LESS, ONE / 4);
    CALL(glClearDepthx)(ONE / 8);
    CALL(glPointParameterx)(GL_POINT_SIZE_MIN, 3 * ONE);
    CHECK(fixed(GL_LINE_WIDTH) == 5 * ONE / 2 && fixed(GL_ALPHA_TEST_REF) == ONE / 4);
    CHECK(fixed(GL_DEPTH_CLEAR_VALUE) == ONE / 8 && integer(GL_POINT_SIZE_MIN) == 3);
    CHECK(fixed(GL_ALPHA_TEST_FUNC) == GL_LESS && fixed(GL_DITHER) == ONE && fixed(GL_STENCIL_BITS) == 8 * ONE);
    CALL(glTexEnvx)(GL_TEXTURE_ENV, GL_OPERAND1_RGB, GL_SRC_ALPHA);
    CALL(glTexEnvx)(GL_TEXTURE_ENV, GL_RGB_SCALE, 4 * ONE);
    CALL(glTexParameterx)(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    CALL(glGetTexEnvxv)(GL_TEXTURE_ENV, GL_OPERAND1_RGB, &value[0]);
    CALL(glGetTexEnvxv)(GL_TEXTURE_ENV, GL_RGB_SCALE, &value[1]);
    CALL(glGetTexParameterxv)(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, &value[2]);
    CALL(glGetLightxv)(GL_LIGHT0, GL_SPOT_CUTOFF, &value[3]);
    CHECK(value[0] == GL_SRC_ALPHA && value[1] == 4 * ONE && value[2] == GL_CLAMP_TO_EDGE && value[3] == 180 * ONE);
    CALL(glFrustumf)(-2, 2, -1, 1, 1, 3);
    CHECK(fixed(GL_MODELVIEW_MATRIX) == ONE / 2 && integer(GL_MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES) == 0x3f000000);
}

TEST(es1_points_take_their_sizes_from_an_array, ES1) {
    const GLfloat centres[] = {-0.5f, 0, 0.5f, 0}, sizes[] = {2, 10};
    void *address;
    glVertexPointer(2, GL_FLOAT, 0, centres);
    CALL(glPointSizePointerOES)(GL_FLOAT, 0, sizes);
    glGetPointerv(GL_POINT_SIZE_ARRAY_POINTER_OES, &address);
    CHECK(address == sizes && integer(GL_POINT_SIZE_ARRAY_TYPE_OES) == GL_FLOAT);
    glEnableClientState(GL_VERTEX_ARRAY);
    glPointSize(20);
    glDrawArrays(GL_POINTS, 0, 2);
    CHECK_EQUAL(pixel(16 + 9, 32), WHITE);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnableClientState(GL_POINT_SIZE_ARRAY_OES);
    glDrawArrays(GL_POINTS, 0, 2);
    CHECK(pixel(16, 32) == WHITE && pixel(17, 32) == CLEAR && pixel(48 + 4, 32) == WHITE && pixel(48 + 5, 32) == CLEAR);
}

TEST(es1_points_are_sprites_only_when_asked, ES1) {
    const GLubyte texels[] = {255, 0, 0, 255, 0, 255, 0, 255};
    flat_texture(1, RED);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glEnable(GL_TEXTURE_2D);
    glTexEnvi(GL_POINT_SPRITE_OES, GL_COORD_REPLACE_OES, GL_TRUE);
    glVertexPointer(2, GL_SHORT, 0, (GLshort[]){0, 0});
    glEnableClientState(GL_VERTEX_ARRAY);
    glPointSize(8);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_EQUAL(pixel(34, 32), RED);
    glEnable(GL_POINT_SPRITE_OES);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK(pixel(34, 32) == GREEN && pixel(29, 32) == RED);
}

TEST(es1_expands_every_paletted_format_with_its_levels, ES1) {
    const struct { int bytes; uint32_t green, blue; } entries[] = {
        {3, 0x00ff00, 0xff0000}, {4, 0xff00ff00, 0xffff0000}, {2, 0x07e0, 0x001f}, {2, 0x0f0f, 0x00ff}, {2, 0x07c1, 0x003f}};
    glEnable(GL_TEXTURE_2D);
    for (int kind = 0; kind < 10; kind++) {
        const int bytes = entries[kind % 5].bytes, wide = kind >= 5, palette = bytes * (wide ? 256 : 16);
        GLubyte data[1024 + 5] = {0};
        memcpy(data + 3 * bytes, &entries[kind % 5].green, bytes);
        memcpy(data + 15 * bytes, &entries[kind % 5].blue, bytes);
        memcpy(data + palette, wide ? "\3\17\17\17\3" : "\x3f\xff\x30", wide ? 5 : 3);
        flat_texture(1, RED);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
        glCompressedTexImage2D(GL_TEXTURE_2D, -1, GL_PALETTE4_RGB8_OES + kind, 2, 2, 0, palette + (wide ? 5 : 3), data);
        glViewport(0, 0, 2, 2);
        cover_with_bytes();
        glViewport(4, 0, 1, 1);
        cover_with_bytes();
        CHECK(pixel(0, 0) == GREEN && pixel(1, 0) == BLUE && pixel(0, 1) == BLUE && pixel(4, 0) == GREEN);
    }
}

TEST(es1_refuses_bad_paletted_images, ES1 | FRISKET) {
    const GLubyte data[64] = {0};
    CHECK_EQUAL(integer(GL_NUM_COMPRESSED_TEXTURE_FORMATS), 11);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_PALETTE4_RGB8_OES, 2, 2, 0, 49, data), GL_INVALID_VALUE);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 1, GL_PALETTE4_RGB8_OES, 2, 2, 0, 50, data), GL_INVALID_VALUE);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, -2, GL_PALETTE4_RGB8_OES, 2, 2, 0, 52, data), GL_INVALID_VALUE);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_PALETTE4_RGB8_OES, 2, 2, 0, 50, NULL), GL_NO_ERROR);
    CHECK_ERROR(glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, GL_PALETTE4_RGB8_OES, 50, data), GL_INVALID_OPERATION);
}

TEST(es1_draws_to_a_texture_with_packed_stencil, ES1) {
    CALL(glBindFramebufferOES)(GL_FRAMEBUFFER_OES, 3);
    CALL(glFramebufferTexture2DOES)(GL_FRAMEBUFFER_OES, GL_COLOR_ATTACHMENT0_OES, GL_TEXTURE_2D, flat_texture(SIZE, RED), 0);
    CALL(glBindRenderbufferOES)(GL_RENDERBUFFER_OES, 4);
    CALL(glRenderbufferStorageOES)(GL_RENDERBUFFER_OES, GL_DEPTH24_STENCIL8_OES, SIZE, SIZE);
    CALL(glFramebufferRenderbufferOES)(GL_FRAMEBUFFER_OES, GL_DEPTH_ATTACHMENT_OES, GL_RENDERBUFFER_OES, 4);
    CALL(glFramebufferRenderbufferOES)(GL_FRAMEBUFFER_OES, GL_STENCIL_ATTACHMENT_OES, GL_RENDERBUFFER_OES, 4);
    CHECK_EQUAL(CALL(glCheckFramebufferStatusOES)(GL_FRAMEBUFFER_OES), GL_FRAMEBUFFER_COMPLETE_OES);
    glClear(GL_STENCIL_BUFFER_BIT);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, 1, ~0u);
    glStencilOp(GL_INCR, GL_KEEP, GL_KEEP);
    cover_with_bytes();
    CHECK_EQUAL(pixel(5, 5), RED);
    cover_with_bytes();
    CHECK_EQUAL(pixel(5, 5), WHITE);
}

TEST(es1_textures_follow_a_bound_pbuffer, ES1 | FRISKET) {
    const EGLint wishes[] = {EGL_WIDTH, 2, EGL_HEIGHT, 2, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D, EGL_NONE};
    EGLDisplay display = eglGetCurrentDisplay();
    EGLContext context = eglGetCurrentContext();
    EGLConfig config;
    EGLint count, id[] = {EGL_CONFIG_ID, 0, EGL_NONE};
    CHECK(eglQueryContext(display, context, EGL_CONFIG_ID, &id[1]) && eglChooseConfig(display, id, &config, 1, &count));
    EGLSurface shown = eglGetCurrentSurface(EGL_DRAW), lent = eglCreatePbufferSurface(display, config, wishes);
    flat_texture(1, RED);
    glEnable(GL_TEXTURE_2D);
    CHECK(eglBindTexImage(display, lent, EGL_BACK_BUFFER));
    CHECK(!eglBindTexImage(display, lent, EGL_BACK_BUFFER) && eglGetError() == EGL_BAD_ACCESS);
    CHECK(eglMakeCurrent(display, lent, lent, context));
    glClearColor(0, 0, 1, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK(eglMakeCurrent(display, shown, shown, context));
    cover_with_bytes();
    CHECK(pixel(5, 5) == BLUE && eglReleaseTexImage(display, lent, EGL_BACK_BUFFER));
}

TEST(es1_refuses_what_only_other_apis_have, ES1 | FRISKET) {
    const GLenum switches[] = {GL_TEXTURE_1D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_GEN_S, GL_LINE_STIPPLE, GL_VERTEX_ARRAY};
    for (int i = 0; i < COUNT(switches); i++) CHECK_ERROR(glEnable(switches[i]), GL_INVALID_ENUM);
    CHECK_ERROR(glBegin(GL_TRIANGLES), GL_INVALID_OPERATION);
    CHECK_ERROR(glColor3f(1, 0, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glCreateProgram(), GL_INVALID_OPERATION);
    CHECK_ERROR(glStencilOpSeparate(GL_BACK, GL_KEEP, GL_KEEP, GL_KEEP), GL_INVALID_OPERATION);
    CHECK_ERROR(integer(GL_STENCIL_BACK_REF), GL_INVALID_ENUM);
    CHECK_ERROR(glGetString(GL_SHADING_LANGUAGE_VERSION), GL_INVALID_ENUM);
    CHECK_ERROR(glDrawArrays(GL_QUADS, 0, 4), GL_INVALID_ENUM);
    CHECK_ERROR(glBlendFunc(GL_SRC_COLOR, GL_ZERO), GL_INVALID_ENUM);
    CHECK_ERROR(glActiveTexture(GL_TEXTURE0 + integer(GL_MAX_TEXTURE_UNITS)), GL_INVALID_ENUM);
    CHECK_ERROR(glMaterialf(GL_FRONT, GL_SHININESS, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glLightf(GL_LIGHT0, GL_POSITION, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glVertexPointer(2, GL_INT, 0, NULL), GL_INVALID_ENUM);
    CHECK_ERROR(glColorPointer(3, GL_FLOAT, 0, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP), GL_INVALID_ENUM);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, 4, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
}

TEST(the_desktop_refuses_what_only_es1_has, DESKTOP | FRISKET) {
    CHECK_ERROR(CALL(glClearDepthx)(0), GL_INVALID_OPERATION);
    CHECK_ERROR(glEnableClientState(GL_POINT_SIZE_ARRAY_OES), GL_INVALID_ENUM);
    CHECK_ERROR(integer(GL_POINT_SIZE_ARRAY_TYPE_OES), GL_INVALID_ENUM);
    CHECK_ERROR(integer(GL_MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES), GL_INVALID_ENUM);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_PALETTE4_RGB8_OES, 2, 2, 0, 50, NULL), GL_INVALID_ENUM);
}
