/* The rules around the stencil test: state, queries, errors, faces, clears and pixel rectangles. */
#include "check.h"

static void write_stencil(GLint front, GLint back) {
    glEnable(GL_STENCIL_TEST);
    glStencilFuncSeparate(GL_FRONT, GL_ALWAYS, front, ~0u);
    glStencilFuncSeparate(GL_BACK, GL_ALWAYS, back, ~0u);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
}

static void check_in_every_type(GLenum name, GLint expected) {
    GLboolean truth;
    GLfloat single;
    GLdouble wide;
    glGetBooleanv(name, &truth);
    glGetFloatv(name, &single);
    glGetDoublev(name, &wide);
    CHECK_EQUAL(integer(name), expected);
    CHECK(truth == (expected != 0) && single == expected && wide == expected);
}

TEST(stencil_starts_off_and_harmless, DESKTOP) {
    CHECK(!glIsEnabled(GL_STENCIL_TEST));
    const GLenum initial[][2] = {
        {GL_STENCIL_TEST, 0}, {GL_STENCIL_BITS, 8}, {GL_STENCIL_CLEAR_VALUE, 0},
        {GL_STENCIL_FUNC, GL_ALWAYS}, {GL_STENCIL_REF, 0}, {GL_STENCIL_FAIL, GL_KEEP},
        {GL_STENCIL_PASS_DEPTH_FAIL, GL_KEEP}, {GL_STENCIL_PASS_DEPTH_PASS, GL_KEEP},
        {GL_STENCIL_BACK_FUNC, GL_ALWAYS}, {GL_STENCIL_BACK_REF, 0}, {GL_STENCIL_BACK_FAIL, GL_KEEP},
        {GL_STENCIL_BACK_PASS_DEPTH_FAIL, GL_KEEP}, {GL_STENCIL_BACK_PASS_DEPTH_PASS, GL_KEEP},
    };
    for (int i = 0; i < COUNT(initial); i++) check_in_every_type(initial[i][0], initial[i][1]);
}

TEST(stencil_masks_start_full_and_are_positive_as_floats, DESKTOP | FRISKET) {
    const GLenum masks[] = {GL_STENCIL_VALUE_MASK, GL_STENCIL_WRITEMASK, GL_STENCIL_BACK_VALUE_MASK, GL_STENCIL_BACK_WRITEMASK};
    for (int i = 0; i < COUNT(masks); i++) {
        GLfloat value;
        glGetFloatv(masks[i], &value);
        CHECK(value >= 255 && (GLuint)integer(masks[i]) == ~0u);
    }
}

TEST(stencil_mask_has_the_same_effect_when_queried_and_set_again, DESKTOP | FRISKET) {
    glStencilMask(0x80000f0f);
    glStencilMask(integer(GL_STENCIL_WRITEMASK));
    write_stencil(0xff, 0xff);
    cover();
    CHECK_EQUAL(stencil_at(5, 5), 0x0f);
}

TEST(stencil_faces_are_set_and_queried_apart, DESKTOP) {
    glStencilFunc(GL_LESS, 3, 0x0f);
    glStencilOp(GL_ZERO, GL_INCR, GL_INVERT);
    glStencilMask(0x33);
    check_in_every_type(GL_STENCIL_BACK_FUNC, GL_LESS);
    glStencilFuncSeparate(GL_BACK, GL_GEQUAL, 9, 0xf0);
    glStencilOpSeparate(GL_BACK, GL_REPLACE, GL_DECR_WRAP, GL_INCR_WRAP);
    glStencilMaskSeparate(GL_BACK, 0x55);
    const GLenum expected[][2] = {
        {GL_STENCIL_FUNC, GL_LESS}, {GL_STENCIL_REF, 3}, {GL_STENCIL_VALUE_MASK, 0x0f}, {GL_STENCIL_WRITEMASK, 0x33},
        {GL_STENCIL_FAIL, GL_ZERO}, {GL_STENCIL_PASS_DEPTH_FAIL, GL_INCR}, {GL_STENCIL_PASS_DEPTH_PASS, GL_INVERT},
        {GL_STENCIL_BACK_FUNC, GL_GEQUAL}, {GL_STENCIL_BACK_REF, 9}, {GL_STENCIL_BACK_VALUE_MASK, 0xf0},
        {GL_STENCIL_BACK_WRITEMASK, 0x55}, {GL_STENCIL_BACK_FAIL, GL_REPLACE},
        {GL_STENCIL_BACK_PASS_DEPTH_FAIL, GL_DECR_WRAP}, {GL_STENCIL_BACK_PASS_DEPTH_PASS, GL_INCR_WRAP},
    };
    for (int i = 0; i < COUNT(expected); i++) check_in_every_type(expected[i][0], expected[i][1]);
}

static GLuint bind_color_only_framebuffer(void) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, flat_texture(SIZE, CLEAR), 0);
    return framebuffer;
}

TEST(stencil_reference_is_clamped_when_used_and_not_when_set, DESKTOP) {
    bind_color_only_framebuffer();
    write_stencil(300, -4);
    CHECK_EQUAL(integer(GL_STENCIL_REF), 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    CHECK(integer(GL_STENCIL_REF) == 255 && integer(GL_STENCIL_BACK_REF) == 0);
    cover();
    CHECK_EQUAL(stencil_at(5, 5), 255);
}

TEST(stencil_test_passes_without_a_stencil_buffer, DESKTOP) {
    bind_color_only_framebuffer();
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 1, ~0u);
    cover();
    CHECK_EQUAL(pixel(5, 5), WHITE);
    CHECK_ERROR(stencil_at(5, 5), GL_INVALID_OPERATION);
}

TEST(stencil_clear_is_masked_scissored_and_uses_the_front_write_mask, DESKTOP) {
    glClearStencil(0x1f5);
    glClear(GL_STENCIL_BUFFER_BIT);
    CHECK_EQUAL(stencil_at(0, 0), 0xf5);
    glStencilMaskSeparate(GL_FRONT, 0x0f);
    glStencilMaskSeparate(GL_BACK, 0xf0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(4, 4, 2, 2);
    glClearStencil(0x0a);
    glClear(GL_STENCIL_BUFFER_BIT);
    CHECK(stencil_at(5, 5) == 0xfa && stencil_at(6, 5) == 0xf5 && stencil_at(4, 3) == 0xf5);
}

/* llvmpipe takes the front state for lines and points. */
TEST(stencil_back_state_applies_to_polygons_in_every_mode, DESKTOP | FRISKET) {
    write_stencil(1, 2);
    const GLenum modes[] = {GL_FILL, GL_LINE, GL_POINT};
    glLineWidth(3);
    glPointSize(3);
    for (int i = 0; i < COUNT(modes); i++) {
        glPolygonMode(GL_FRONT_AND_BACK, modes[i]);
        square(4 + 20 * i, 4, 10, 0.5f, true);
        square(4 + 20 * i, 24, 10, 0.5f, false);
        CHECK(stencil_at(4 + 20 * i, 4) == 1 && stencil_at(4 + 20 * i, 24) == 2);
    }
}

TEST(stencil_front_state_applies_to_all_that_is_not_a_polygon, DESKTOP | FRISKET) {
    write_stencil(1, 2);
    glFrontFace(GL_CW);
    glBegin(GL_POINTS);
    glVertex2f(1.5f, 1.5f);
    glEnd();
    glBegin(GL_LINES);
    glVertex2f(20, 3.5f);
    glVertex2f(0, 3.5f);
    glEnd();
    glWindowPos2i(0, 5);
    glBitmap(8, 1, 0, 0, 0, 2, (const GLubyte[]){0xff});
    glDrawPixels(2, 1, GL_RGBA, GL_UNSIGNED_BYTE, (const GLubyte[8]){0});
    for (int y = 1; y <= 7; y += 2) CHECK_EQUAL(stencil_at(1, y), 1);
}

TEST(stencil_is_untouched_by_a_fragment_that_fails_the_alpha_test, DESKTOP) {
    write_stencil(7, 7);
    glStencilOp(GL_REPLACE, GL_REPLACE, GL_REPLACE);
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_LESS, 0.5f);
    cover();
    CHECK_EQUAL(stencil_at(5, 5), 0);
}

TEST(stencil_errors_change_nothing_and_the_first_one_stays, DESKTOP) {
    CHECK_ERROR(glStencilFunc(GL_KEEP, 1, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glStencilFuncSeparate(GL_LEFT, GL_LESS, 1, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glStencilOp(GL_ZERO, GL_ZERO, GL_LESS), GL_INVALID_ENUM);
    CHECK_ERROR(glStencilOpSeparate(GL_NONE, GL_ZERO, GL_ZERO, GL_ZERO), GL_INVALID_ENUM);
    CHECK_ERROR(glStencilMaskSeparate(GL_CW, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glActiveStencilFaceEXT(GL_FRONT_AND_BACK), GL_INVALID_ENUM);
    glBegin(GL_POINTS);
    glStencilFunc(GL_LESS, 1, 1);
    glEnd();
    glClear(0x1);
    CHECK_EQUAL(glGetError(), GL_INVALID_OPERATION);
    CHECK(integer(GL_STENCIL_FUNC) == GL_ALWAYS && integer(GL_STENCIL_FAIL) == GL_KEEP && integer(GL_STENCIL_REF) == 0);
}

TEST(stencil_commands_in_a_list_act_and_fail_when_it_runs, DESKTOP) {
    glNewList(1, GL_COMPILE);
    glStencilFunc(GL_KEEP, 1, 1);
    glStencilFuncSeparate(GL_BACK, GL_LESS, 5, 3);
    glEndList();
    CHECK_EQUAL(integer(GL_STENCIL_BACK_REF), 0);
    CHECK_ERROR(glCallList(1), GL_INVALID_ENUM);
    CHECK_EQUAL(integer(GL_STENCIL_BACK_REF), 5);
}

TEST(stencil_state_is_pushed_and_popped, DESKTOP) {
    write_stencil(1, 2);
    glPushAttrib(GL_STENCIL_BUFFER_BIT);
    write_stencil(3, 4);
    glDisable(GL_STENCIL_TEST);
    glClearStencil(9);
    glPopAttrib();
    square(0, 0, 8, 0.5f, false);
    CHECK(stencil_at(1, 1) == 2 && integer(GL_STENCIL_CLEAR_VALUE) == 0);
}

TEST(stencil_two_side_has_a_third_set_of_state, DESKTOP) {
    write_stencil(1, 2);
    glActiveStencilFaceEXT(GL_BACK);
    glStencilFunc(GL_ALWAYS, 3, ~0u);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    CHECK(integer(GL_STENCIL_REF) == 3 && integer(GL_STENCIL_BACK_REF) == 2);
    square(0, 0, 8, 0.5f, false);
    glEnable(GL_STENCIL_TEST_TWO_SIDE_EXT);
    square(8, 0, 8, 0.5f, false);
    square(16, 0, 8, 0.5f, true);
    CHECK(stencil_at(1, 1) == 2 && stencil_at(9, 1) == 3 && stencil_at(17, 1) == 1);
}

TEST(stencil_ati_takes_a_function_for_each_face, DESKTOP) {
    glStencilFuncSeparateATI(GL_LESS, GL_GREATER, 6, 7);
    CHECK(integer(GL_STENCIL_FUNC) == GL_LESS && integer(GL_STENCIL_BACK_FUNC) == GL_GREATER);
    CHECK(integer(GL_STENCIL_REF) == 6 && integer(GL_STENCIL_BACK_VALUE_MASK) == 7);
    CHECK_ERROR(glStencilFuncSeparateATI(GL_EQUAL, GL_FRONT, 0, 0), GL_INVALID_ENUM);
    CHECK_EQUAL(integer(GL_STENCIL_FUNC), GL_LESS);
}

/* llvmpipe ignores the shift and the offset. */
TEST(stencil_pixels_are_shifted_and_offset, DESKTOP | FRISKET) {
    glPixelTransferi(GL_INDEX_SHIFT, 1);
    glPixelTransferi(GL_INDEX_OFFSET, 1);
    glWindowPos2i(2, 2);
    glDrawPixels(2, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (const GLubyte[]){0x21, 0x90});
    glPixelTransferi(GL_INDEX_SHIFT, 0);
    glPixelTransferi(GL_INDEX_OFFSET, 0);
    CHECK(stencil_at(2, 2) == 0x43 && stencil_at(3, 2) == 0x21);
}

TEST(stencil_pixels_are_drawn_and_copied_under_the_write_mask, DESKTOP) {
    glWindowPos2i(2, 2);
    glDrawPixels(2, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (const GLubyte[]){0x43, 0x21});
    CHECK(stencil_at(2, 2) == 0x43 && stencil_at(3, 2) == 0x21);
    glStencilMask(0x0f);
    glWindowPos2i(10, 10);
    glCopyPixels(2, 2, 2, 1, GL_STENCIL);
    CHECK(stencil_at(10, 10) == 0x03 && stencil_at(11, 10) == 0x01);
}

TEST(stencil_counts_a_cap_past_the_far_plane_with_depth_clamp, DESKTOP) {
    write_stencil(1, 1);
    square(0, 0, 8, 3, true);
    glEnable(GL_DEPTH_CLAMP);
    square(8, 0, 8, 3, true);
    CHECK(stencil_at(1, 1) == 0 && stencil_at(9, 1) == 1);
}

TEST(calls_with_no_context_do_nothing, 0) {
    GLint untouched = 77;
    glStencilFunc(GL_KEEP, 0, 0);
    glBegin(GL_POINTS);
    glVertex2f(0, 0);
    glGetIntegerv(GL_STENCIL_REF, &untouched);
    CHECK(untouched == 77 && glGetString(GL_VERSION) == NULL && !glIsEnabled(GL_DITHER));
}
