/* Commands that name what they act on, vertex formats, blending by draw buffer, and robust queries. */
#include "check.h"

static GLuint target_with(int buffers) {
    GLuint framebuffer, renderbuffer;
    glCreateFramebuffers(1, &framebuffer);
    for (int i = 0; i < buffers; i++) {
        glCreateRenderbuffers(1, &renderbuffer);
        glNamedRenderbufferStorage(renderbuffer, GL_RGBA8, SIZE, SIZE);
        glNamedFramebufferRenderbuffer(framebuffer, GL_COLOR_ATTACHMENT0 + i, GL_RENDERBUFFER, renderbuffer);
    }
    glNamedFramebufferDrawBuffers(framebuffer, buffers, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    return framebuffer;
}

TEST(a_framebuffer_is_cleared_and_blitted_without_being_bound, DESKTOP) {
    GLuint framebuffer = target_with(1);
    set_color(RED);
    cover();
    glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (GLfloat[]){0, 1, 0, 1});
    CHECK_EQUAL(pixel(1, 1), RED);
    glBlitNamedFramebuffer(framebuffer, 0, 0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    CHECK_EQUAL(pixel(1, 1), GREEN);
    CHECK_EQUAL(pixel(9, 9), RED);
    CHECK_EQUAL(integer(GL_DRAW_FRAMEBUFFER_BINDING), 0);
}

TEST(rasterizer_discard_drops_a_clear_but_not_a_blit, DESKTOP) {
    GLuint framebuffer = target_with(1);
    glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (GLfloat[]){0, 1, 0, 1});
    glEnable(GL_RASTERIZER_DISCARD);
    glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (GLfloat[]){1, 0, 0, 1});
    glBlitNamedFramebuffer(framebuffer, 0, 0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    CHECK_EQUAL(pixel(1, 1), GREEN);
}

TEST(a_framebuffer_with_no_attachments_counts_its_default_samples, DESKTOP) {
    GLuint framebuffer = target_with(0), query, samples = 0;
    CHECK_EQUAL(glCheckNamedFramebufferStatus(framebuffer, GL_FRAMEBUFFER), GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    glNamedFramebufferParameteri(framebuffer, GL_FRAMEBUFFER_DEFAULT_WIDTH, 5);
    glNamedFramebufferParameteri(framebuffer, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 3);
    glNamedFramebufferParameteri(framebuffer, GL_FRAMEBUFFER_DEFAULT_SAMPLES, 2);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    cover();
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &samples);
    CHECK(integer(GL_SAMPLES) >= 2);
    CHECK_EQUAL(samples, 5 * 3 * integer(GL_SAMPLES));
}

TEST(each_draw_buffer_blends_its_own_way_and_the_stack_keeps_that, DESKTOP | FRISKET) {
    glBindFramebuffer(GL_FRAMEBUFFER, target_with(2));
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunci(1, GL_ONE, GL_ONE);
    glPushAttrib(GL_COLOR_BUFFER_BIT);
    glBlendFunc(GL_ZERO, GL_ZERO);
    glPopAttrib();
    set_color(RED);
    cover();
    CHECK_EQUAL(pixel(1, 1), RED);
    glReadBuffer(GL_COLOR_ATTACHMENT1);
    CHECK_EQUAL(pixel(1, 1), RED | BLUE);
}

TEST(an_advanced_equation_needs_the_consent_of_the_shader, DESKTOP) {
    const char *multiply = "#version 330 compatibility\n#extension GL_KHR_blend_equation_advanced : require\n"
                           "layout(blend_support_multiply) out; out vec4 color; void main() { color = vec4(0, 1, 1, 1); }";
    set_color(RED | GREEN);
    cover();
    use_program(NULL, multiply);
    glEnable(GL_BLEND);
    CHECK_ERROR(glBlendEquationSeparate(GL_MULTIPLY, GL_MULTIPLY), GL_INVALID_ENUM);
    glBlendEquation(GL_SCREEN);
    CHECK_ERROR(glBegin(GL_POINTS), GL_INVALID_OPERATION);
    glBlendEquation(GL_MULTIPLY);
    cover();
    CHECK_EQUAL(pixel(1, 1), GREEN);
}

TEST(attributes_share_a_binding_and_one_with_no_buffer_reads_no_memory, DESKTOP | FRISKET) {
    /* The colour is green as packed floats. */
    const struct { GLfloat x, y; GLuint color; } vertex[] = {{9.5f, 9.5f, 0}, {2.5f, 3.5f, 15 << 17}};
    GLuint object, buffer;
    use_program("attribute vec4 position, color; void main() {"
                "  gl_Position = gl_ModelViewProjectionMatrix * position; gl_FrontColor = color; }", NULL);
    GLint color = glGetAttribLocation(integer(GL_CURRENT_PROGRAM), "color");
    glCreateBuffers(1, &buffer);
    glNamedBufferData(buffer, sizeof vertex, vertex, GL_STATIC_DRAW);
    glCreateVertexArrays(1, &object);
    glVertexArrayAttribFormat(object, 0, 2, GL_FLOAT, GL_FALSE, 0);
    glVertexArrayAttribFormat(object, color, 3, GL_UNSIGNED_INT_10F_11F_11F_REV, GL_FALSE, 8);
    for (int i = 0; i < 2; i++) {
        glVertexArrayAttribBinding(object, i * color, 7);
        glEnableVertexArrayAttrib(object, i * color);
    }
    glVertexArrayVertexBuffer(object, 7, buffer, sizeof *vertex, 0);
    glBindVertexArray(object);
    glDrawArrays(GL_POINTS, 5, 1);
    CHECK_EQUAL(pixel(2, 3), GREEN);
    glBindVertexBuffer(7, 0, 1 << 20, 16);
    CHECK_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_NO_ERROR);
}

TEST(a_current_attribute_keeps_four_doubles_through_a_list, DESKTOP) {
    const GLdouble given[4] = {0.1, -1e300, 1e-300, 1 + 1e-15};
    GLdouble back[4] = {0};
    glNewList(1, GL_COMPILE);
    glVertexAttribL4dv(3, given);
    glEndList();
    glCallList(1);
    glGetVertexAttribLdv(3, GL_CURRENT_VERTEX_ATTRIB, back);
    CHECK(!memcmp(back, given, sizeof given));
}

TEST(one_bad_name_does_not_keep_the_others_from_being_bound, CORE) {
    GLuint textures[3] = {0, 999, 0};
    glCreateTextures(GL_TEXTURE_3D, 1, &textures[2]);
    CHECK_ERROR(glBindTextures(1, 3, textures), GL_INVALID_OPERATION);
    CHECK_EQUAL(integer(GL_ACTIVE_TEXTURE), GL_TEXTURE0);
    glActiveTexture(GL_TEXTURE3);
    CHECK_EQUAL(integer(GL_TEXTURE_BINDING_3D), textures[2]);
}

static void note_mode(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                      const void *mode) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)text;
    *(GLint *)mode = integer(GL_MATRIX_MODE);
}

TEST(a_named_matrix_leaves_the_mode_alone_even_for_a_callback, DESKTOP | FRISKET) {
    GLint mode = 0;
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(note_mode, &mode);
    CHECK_ERROR(glMatrixPopEXT(GL_TEXTURE2), GL_STACK_UNDERFLOW);
    CHECK_EQUAL(mode, GL_MODELVIEW);
}

TEST(a_robust_read_writes_nothing_where_the_room_is_short, CORE) {
    GLubyte bytes[8] = {7};
    glPixelStorei(GL_PACK_SKIP_PIXELS, 1);
    bytes[4] = 7;
    CHECK_ERROR(glReadnPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 7, bytes), GL_INVALID_OPERATION);
    CHECK_EQUAL(bytes[4], 7);
    CHECK_ERROR(glReadnPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 8, bytes), GL_NO_ERROR);
    CHECK_EQUAL(bytes[4], 0);
}

TEST(contexts_share_only_with_the_same_reset_strategy, CORE) {
    const EGLint robust[] = {EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE, EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
                             EGL_LOSE_CONTEXT_ON_RESET, EGL_NONE};
    EGLDisplay display = eglGetCurrentDisplay();
    CHECK(!eglCreateContext(display, NULL, eglGetCurrentContext(), robust));
    CHECK_EQUAL(eglGetError(), EGL_BAD_MATCH);
    CHECK(eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, robust)));
    CHECK_EQUAL(integer(GL_RESET_NOTIFICATION_STRATEGY), GL_LOSE_CONTEXT_ON_RESET);
    CHECK(integer(GL_CONTEXT_FLAGS) & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT);
    CHECK_EQUAL(glGetGraphicsResetStatus(), GL_NO_ERROR);
}

TEST(no_part_of_a_mapped_buffer_is_read_unless_the_mapping_is_persistent, CORE) {
    GLuint buffer;
    char text[4] = "";
    glCreateBuffers(1, &buffer);
    glNamedBufferStorage(buffer, 8, "one two", GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT);
    glMapNamedBufferRange(buffer, 0, 4, GL_MAP_READ_BIT);
    CHECK_ERROR(glGetNamedBufferSubData(buffer, 4, 4, text), GL_INVALID_OPERATION);
    glUnmapNamedBuffer(buffer);
    glMapNamedBufferRange(buffer, 0, 8, GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT);
    glGetNamedBufferSubData(buffer, 4, 4, text);
    CHECK(!strcmp(text, "two"));
}
