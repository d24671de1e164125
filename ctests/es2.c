/* OpenGL ES 2.0 follows its own rules. Mesa's contexts have extensions that relax many of them. */
#include "check.h"

static void draw_triangle(void) {
    static const GLint corners[] = {-1 * 65536, -1 * 65536, 3 * 65536, -1 * 65536, -1 * 65536, 3 * 65536};
    glVertexAttribPointer(0, 2, GL_FIXED, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

TEST(es_draws_fixed_point_vertices_through_the_stencil_test, ES2) {
    use_program("attribute vec4 position; void main() { gl_Position = position; }",
                "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 8, 8);
    glClearStencil(1);
    glClear(GL_STENCIL_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
    glEnable(GL_STENCIL_TEST);
    glStencilFuncSeparate(GL_FRONT, GL_EQUAL, 1, 0xff);
    draw_triangle();
    CHECK(pixel(7, 7) == GREEN && pixel(8, 7) == CLEAR);
}

TEST(es_draws_nothing_without_a_program, ES2 | FRISKET) {
    draw_triangle();
    CHECK_EQUAL(pixel(5, 5), CLEAR);
}

TEST(es_refuses_desktop_commands, ES2 | FRISKET) {
    CHECK_ERROR(glBegin(GL_TRIANGLES), GL_INVALID_OPERATION);
    CHECK_ERROR(glColor3f(1, 0, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttrib1d(1, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glMatrixMode(GL_PROJECTION), GL_INVALID_OPERATION);
    CHECK_ERROR(glNewList(1, GL_COMPILE), GL_INVALID_OPERATION);
    CHECK_ERROR(glClearDepth(1), GL_INVALID_OPERATION);
    CHECK_ERROR(glActiveStencilFaceEXT(GL_BACK), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawBuffer(GL_BACK), GL_INVALID_OPERATION);
    CHECK_ERROR(glPixelStoref(GL_PACK_ALIGNMENT, 1), GL_INVALID_OPERATION);
}

TEST(es_refuses_desktop_enums, ES2 | FRISKET | VERSION_2) {
    const GLenum switches[] = {GL_TEXTURE_2D, GL_LIGHTING, GL_ALPHA_TEST, GL_MULTISAMPLE, GL_STENCIL_TEST_TWO_SIDE_EXT, GL_VERTEX_ARRAY};
    for (int i = 0; i < COUNT(switches); i++) {
        CHECK_ERROR(glEnable(switches[i]), GL_INVALID_ENUM);
        CHECK_ERROR(glIsEnabled(switches[i]), GL_INVALID_ENUM);
        CHECK_ERROR(integer(switches[i]), GL_INVALID_ENUM);
    }
    CHECK_ERROR(integer(GL_MODELVIEW_MATRIX), GL_INVALID_ENUM);
    CHECK_ERROR(integer(GL_DRAW_BUFFER), GL_INVALID_ENUM);
    CHECK_ERROR(glDrawArrays(GL_QUADS, 0, 4), GL_INVALID_ENUM);
    CHECK_ERROR(glClear(GL_ACCUM_BUFFER_BIT), GL_INVALID_VALUE);
    CHECK_ERROR(glHint(GL_FOG_HINT, GL_NICEST), GL_INVALID_ENUM);
    CHECK_ERROR(glPixelStorei(GL_PACK_ROW_LENGTH, 4), GL_INVALID_ENUM);
    CHECK_ERROR(glBindTexture(GL_TEXTURE_3D, 0), GL_INVALID_ENUM);
    CHECK_ERROR(glBindBuffer(GL_PIXEL_PACK_BUFFER, 0), GL_INVALID_ENUM);
    CHECK_ERROR(glBindFramebuffer(GL_READ_FRAMEBUFFER, 0), GL_INVALID_ENUM);
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP), GL_INVALID_ENUM);
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glVertexAttribPointer(0, 4, GL_DOUBLE, GL_FALSE, 0, NULL), GL_INVALID_ENUM);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_READ), GL_INVALID_ENUM);
}

TEST(es_textures_convert_nothing, ES2 | FRISKET | VERSION_2) {
    const struct { GLenum target, internal, format, type, border, error; } cases[] = {
        {GL_TEXTURE_2D, GL_RGB, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, 0, GL_NO_ERROR},
        {GL_TEXTURE_2D, GL_BGRA, GL_BGRA, GL_UNSIGNED_BYTE, 0, GL_NO_ERROR},
        {GL_TEXTURE_2D, GL_DEPTH_COMPONENT, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, 0, GL_NO_ERROR},
        {GL_TEXTURE_2D, GL_RGB, GL_RGBA, GL_UNSIGNED_BYTE, 0, GL_INVALID_OPERATION},
        {GL_TEXTURE_2D, GL_RGBA, GL_RGBA, GL_UNSIGNED_SHORT_5_6_5, 0, GL_INVALID_OPERATION},
        {GL_TEXTURE_2D, GL_RGBA, GL_RGBA, GL_UNSIGNED_SHORT, 0, GL_INVALID_OPERATION},
        {GL_TEXTURE_2D, GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, 0, GL_INVALID_VALUE},
        {GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_DEPTH_COMPONENT, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, 0, GL_INVALID_OPERATION},
        {GL_TEXTURE_2D, GL_RGBA, GL_RGBA, GL_INT, 0, GL_INVALID_ENUM},
        {GL_TEXTURE_2D, GL_DEPTH_COMPONENT, GL_DEPTH_COMPONENT, GL_FLOAT, 0, GL_INVALID_OPERATION},
        {GL_PROXY_TEXTURE_2D, GL_RGBA, GL_RGBA, GL_UNSIGNED_BYTE, 0, GL_INVALID_ENUM},
        {GL_TEXTURE_2D, GL_RGBA, GL_RGBA, GL_UNSIGNED_BYTE, 1, GL_INVALID_VALUE},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        CHECK_ERROR(glTexImage2D(cases[i].target, 0, cases[i].internal, 4, 4, cases[i].border, cases[i].format, cases[i].type, NULL),
                    cases[i].error);
    }
    GLubyte value[4];
    CHECK_ERROR(glReadPixels(0, 0, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, value), GL_INVALID_ENUM);
    CHECK_ERROR(glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4, value), GL_INVALID_OPERATION);
}

TEST(es_attachments_must_agree_in_size, ES2 | FRISKET | VERSION_2) {
    glBindFramebuffer(GL_FRAMEBUFFER, 5);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    GLuint texture = flat_texture(8, RED);
    CHECK_ERROR(glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 1), GL_INVALID_VALUE);
    CHECK_ERROR(glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, texture, 0), GL_INVALID_ENUM);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glBindRenderbuffer(GL_RENDERBUFFER, 6);
    CHECK_ERROR(glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA, 8, 8), GL_INVALID_ENUM);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_STENCIL_INDEX8, 4, 4);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER, 6);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS);
    CHECK_ERROR(glClear(GL_COLOR_BUFFER_BIT), GL_INVALID_FRAMEBUFFER_OPERATION);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_STENCIL_INDEX8, 8, 8);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
}

/* Shows the right half of the bound texture, mapped from [-2, 2] to [0, 1]. */
static uint32_t sampled_floats(void) {
    use_program("attribute vec4 position; void main() { gl_Position = position; }",
                "uniform highp sampler2D t; void main() { gl_FragColor = texture2D(t, vec2(0.75)) * 0.25 + 0.5; }");
    draw_triangle();
    return pixel(5, 5);
}

static void float_texture(GLenum format) {
    flat_texture(2, WHITE);
    glTexImage2D(GL_TEXTURE_2D, 0, format, 2, 2, 0, format, GL_FLOAT, NULL);
    CHECK_ERROR(glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 1, 1, 1, format, GL_FLOAT, (float[]){-2, 2, -1.2f, 1.2f}), GL_NO_ERROR);
}

TEST(es_float_textures_are_not_clamped, ES2) {
    const struct { GLenum format; uint32_t color; } cases[] = {
        {GL_RGBA, 0x00ff33cc}, {GL_RGB, 0x00ff33bf}, {GL_LUMINANCE_ALPHA, 0x000000ff}, {GL_LUMINANCE, 0x000000bf},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        float_texture(cases[i].format);
        CHECK_EQUAL(sampled_floats(), cases[i].color);
    }
    float_texture(GL_ALPHA);
    CHECK_EQUAL(sampled_floats() & 0xff, 0);
}

TEST(es_float_textures_are_neither_filtered_nor_drawn_to, ES2 | FRISKET | VERSION_2) {
    float_texture(GL_RGBA);
    CHECK_ERROR(glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, "rgba"), GL_INVALID_OPERATION);
    CHECK_ERROR(glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(glGenerateMipmap(GL_TEXTURE_2D), GL_INVALID_OPERATION);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    CHECK_EQUAL(sampled_floats(), 0x808080bf);
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, integer(GL_TEXTURE_BINDING_2D), 0);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
}

TEST(es_wide_points_and_lines_stay_in_the_viewport, ES2 | FRISKET) {
    use_program("attribute vec4 position; void main() { gl_Position = position; gl_PointSize = 12.0; }",
                "void main() { gl_FragColor = vec4(1); }");
    glViewport(16, 16, 32, 32);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (float[]){-0.95f, 0, 0.95f, -0.5f, 0.95f, 0.5f});
    glEnableVertexAttribArray(0);
    glLineWidth(12);
    glDrawArrays(GL_POINTS, 0, 1);
    glDrawArrays(GL_LINES, 1, 2);
    CHECK(pixel(15, 32) == CLEAR && pixel(16, 32) == WHITE && pixel(47, 32) == WHITE && pixel(48, 32) == CLEAR);
}
