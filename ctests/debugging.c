/* The FRISKET_* variables of docs/debugging.md, and KHR_debug. */
#define _GNU_SOURCE
#include "check.h"

#include <signal.h>
#include <sys/wait.h>

static const char bad_face[] = "GL_INVALID_ENUM in glStencilFuncSeparate(GL_LESS, GL_EQUAL, 1, 0xff): "
                               "face cannot be GL_LESS; valid values: GL_FRONT, GL_BACK, GL_FRONT_AND_BACK";

static void make_an_error(void) { glStencilFuncSeparate(GL_LESS, GL_EQUAL, 1, 0xff); }

TEST(debug_explains_an_error_and_names_the_caller, FRISKET) {
    int status;
    const char *printed = run_with(SETTINGS("FRISKET_DEBUG=on"), make_an_error, &status);
    CHECK_SAYS(printed, bad_face);
    CHECK_SAYS(printed, "called from ");
    CHECK_SAYS(printed, "check+0x");
    CHECK_EQUAL(status, 0);
    CHECK(!*printed_by(SETTINGS("FRISKET_DEBUG=off"), make_an_error));
}

TEST(debug_aborts_or_fails_the_exit_status, FRISKET | NATIVE) {
    int status;
    run_with(SETTINGS("FRISKET_DEBUG=abort"), make_an_error, &status);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    run_with(SETTINGS("FRISKET_DEBUG=strict"), make_an_error, &status);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 1);
    run_with(SETTINGS("FRISKET_DEBUG=strict"), cover, &status);
    CHECK_EQUAL(status, 0);
}

static void draw_and_check(void) {
    glGetString(GL_RENDERER);
    cover();
    CHECK_EQUAL(pixel(5, 5), WHITE);
}

TEST(debug_names_the_valid_values_of_a_bad_setting, FRISKET) {
    const char *bad[] = {"FRISKET_DEBUG=loud", "FRISKET_PIXEL=3", "FRISKET_PIXEL=-1,99999", "FRISKET_FRAMES=7-5", "FRISKET_EXIT_AFTER=0",
                         "FRISKET_MAX_EXTENSIONS=-2", "FRISKET_THREADS=many", "FRISKET_BACKEND=gpu"};
    for (int i = 0, status; i < COUNT(bad); i++) {
        const char *printed = run_with(SETTINGS(bad[i]), draw_and_check, &status);
        CHECK_SAYS(printed, bad[i]);
        CHECK_SAYS(printed, "valid values: ");
        CHECK(occurrences(printed, "\n") == 1 && status == 0);
    }
}

static void remember(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text, const void *copy) {
    CHECK(source == GL_DEBUG_SOURCE_API && type == GL_DEBUG_TYPE_ERROR && severity == GL_DEBUG_SEVERITY_HIGH);
    CHECK_EQUAL(glGetError(), id);
    memcpy((char *)copy, text, length + 1);
}

TEST(debug_output_gets_the_same_text_and_may_call_gl, DESKTOP | FRISKET) {
    char text[4096] = "";
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(remember, text);
    make_an_error();
    CHECK(!strcmp(text, bad_face));
}

static void make_legal_mistakes(void) {
    for (int twice = 0; twice < 2; twice++) {
        glPushAttrib(GL_ALL_ATTRIB_BITS);
        glEnable(GL_STENCIL_TEST);
        glStencilFunc(GL_EQUAL, 256, 0xff);
        cover();
        glStencilFunc(GL_LESS, 3, 0x03);
        cover();
        glStencilMask(0);
        glClear(GL_STENCIL_BUFFER_BIT);
        glEnable(GL_SCISSOR_TEST);
        glScissor(0, 0, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        glEnable(GL_TEXTURE_2D);
        cover();
        glPopAttrib();
    }
    open_context(DESKTOP, 0, EGL_NO_CONTEXT);
    glEnable(GL_STENCIL_TEST);
    cover();
}

TEST(debug_warns_once_of_each_legal_mistake, FRISKET) {
    int status;
    const char *printed = run_with(SETTINGS("FRISKET_DEBUG=strict"), make_legal_mistakes, &status);
    const char *warnings[] = {"reference 256 is outside", "can never pass", "glStencilMask blocks", "scissor box covers no pixel",
                              "asks for mipmaps", "no stencil bits"};
    for (int i = 0; i < COUNT(warnings); i++) CHECK_SAYS(printed, warnings[i]);
    CHECK_EQUAL(occurrences(printed, "warning in"), COUNT(warnings));
    CHECK_EQUAL(status, 0);
}

/* A floor, a shadow volume counted by depth failures, and the light pass that the shadow stops. */
static void draw_a_shadow(void) {
    glEnable(GL_DEPTH_TEST);
    set_color(BLUE);
    cover();
    square(40, 40, 8, 0, true);

    glEnable(GL_STENCIL_TEST);
    glDepthMask(GL_FALSE);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glStencilOpSeparate(GL_FRONT, GL_KEEP, GL_DECR_WRAP, GL_KEEP);
    glStencilOpSeparate(GL_BACK, GL_KEEP, GL_INCR_WRAP, GL_KEEP);
    const GLfloat volume[] = {0, 0, 0.5f, 20, 0, 0.5f, 0, 20, 0.5f, 30, 30, 0, 40, 30, 0, 30, 40, 0, 0, 0, -0.5f, 0, 20, -0.5f, 20, 0, -0.5f};
    glVertexPointer(3, GL_FLOAT, 0, volume);
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, 9);

    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glDepthFunc(GL_LEQUAL);
    glStencilFunc(GL_EQUAL, 0, 0x0f);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    set_color(WHITE);
    cover();

    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_LESS, 0.5f);
    cover();
    glEnable(GL_CULL_FACE);
    square(0, 0, 8, 0.5f, false);
    CHECK(pixel(3, 4) == BLUE && stencil_at(3, 4) == 1 && pixel(30, 4) == WHITE);
}

TEST(pixel_history_follows_the_specification, FRISKET) {
    static const char expected[] =
        "frisket: pixel 3,4, frame 1, #1 glClear: colour stays [0, 0, 0, 0], depth 0.000000 -> 1.000000, stencil stays 0\n"
        "frisket: pixel 3,4, frame 1, #2 glEnd, primitive 1: front-facing\n"
        "    depth test: 0.500000 GL_LESS 1.000000 passes\n"
        "    colour [0, 0, 0, 0] -> [0, 0, 255, 255], depth 1.000000 -> 0.500000, stencil stays 0\n"
        "frisket: pixel 3,4, frame 1, #4 glDrawArrays, primitive 1: front-facing\n"
        "    stencil test: (ref 0 & 0xff) GL_ALWAYS (stored 0 & 0xff) passes\n"
        "    depth test: 0.250000 GL_LESS 0.500000 passes\n"
        "    stencil operation: GL_KEEP (dppass), write mask 0xff\n"
        "    colour stays [0, 0, 255, 255], depth stays 0.500000, stencil stays 0\n"
        "frisket: pixel 3,4, frame 1, #4 glDrawArrays, primitive 3: back-facing\n"
        "    stencil test: (ref 0 & 0xff) GL_ALWAYS (stored 0 & 0xff) passes\n"
        "    depth test: 0.750000 GL_LESS 0.500000 fails\n"
        "    stencil operation: GL_INCR_WRAP (dpfail), write mask 0xff\n"
        "    colour stays [0, 0, 255, 255], depth stays 0.500000, stencil 0 -> 1\n"
        "frisket: pixel 3,4, frame 1, #5 glEnd, primitive 1: front-facing\n"
        "    stencil test: (ref 0 & 0x0f) GL_EQUAL (stored 1 & 0x0f) fails\n"
        "    stencil operation: GL_KEEP (sfail), write mask 0xff\n"
        "    colour stays [0, 0, 255, 255], depth stays 0.500000, stencil stays 1\n"
        "frisket: pixel 3,4, frame 1, #6 glEnd, primitive 1: front-facing\n"
        "    alpha test: GL_LESS 0.5 fails\n"
        "    colour stays [0, 0, 255, 255], depth stays 0.500000, stencil stays 1\n"
        "frisket: pixel 3,4, frame 1, #7 glEnd, primitive 1: back-facing\n"
        "    culled\n";
    int status;
    const char *printed = run_with(SETTINGS("FRISKET_PIXEL=3,4"), draw_a_shadow, &status);
    CHECK_SAYS(printed, expected);
    CHECK(status == 0 && strlen(printed) == strlen(expected));
}

/* The second instance covers the pixel, and brings its own stencil reference. */
static void draw_instances(void) {
    GLuint query, generated = 0;
    use_program("#version 330\nvoid main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 4 - 4 * gl_InstanceID, 1); }",
                "#version 330\n#extension GL_ARB_shader_stencil_export : require\n"
                "out vec4 color; void main() { color = vec4(1); gl_FragStencilRefARB = 9; }");
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NOTEQUAL, 0, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    glGenQueries(1, &query);
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 3);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &generated);
    CHECK_EQUAL(generated, 3);
}

TEST(pixel_history_knows_instances_and_exported_stencil, FRISKET) {
    int status;
    const char *printed = run_with(SETTINGS("FRISKET_PIXEL=3,4"), draw_instances, &status);
    CHECK_SAYS(printed, "#2 glDrawArraysInstanced, instance 1, primitive 1: front-facing\n"
                        "    stencil test: (ref from the shader & 0xff) GL_NOTEQUAL (stored 0 & 0xff) passes\n");
    CHECK_SAYS(printed, "stencil 0 -> 9\n");
    CHECK(status == 0 && !strstr(printed, "instance 0") && !strstr(printed, "instance 2"));
}

/* The first triangle takes the viewport whose scissor has the left half, and the second that with the right. */
static void draw_in_two_viewports(void) {
    use_program("#version 410\n#extension GL_ARB_shader_viewport_layer_array : require\n"
                "void main() { int n = gl_VertexID % 3; gl_ViewportIndex = gl_VertexID / 3;"
                "gl_Position = vec4(n % 2 * 4 - 1, n / 2 * 4 - 1, 0, 1); }",
                "#version 410\nout vec4 color; void main() { color = vec4(1); }");
    glEnable(GL_SCISSOR_TEST);
    for (int half = 0; half < 2; half++) glScissorIndexed(half, half * SIZE / 2, 0, SIZE / 2, SIZE);
    glDrawArrays(GL_TRIANGLES, 0, 6);
}

TEST(pixel_history_takes_the_scissor_of_each_viewport, FRISKET) {
    const char *printed = printed_by(SETTINGS("FRISKET_PIXEL=40,4"), draw_in_two_viewports);
    CHECK_SAYS(printed, "primitive 1: front-facing\n    scissor test: fails\n");
    CHECK_SAYS(printed, "primitive 2: front-facing\n    colour [0, 0, 0, 0] -> [255, 255, 255, 255]");
    printed = printed_by(SETTINGS("FRISKET_PIXEL=3,4"), draw_in_two_viewports);
    CHECK_SAYS(printed, "primitive 2: front-facing\n    scissor test: fails\n");
}

static void print_extensions(void) { fputs((const char *)glGetString(GL_EXTENSIONS), stderr); }

TEST(max_extensions_keeps_the_oldest, FRISKET) {
    CHECK(!strcmp(printed_by(SETTINGS("FRISKET_MAX_EXTENSIONS=2"), print_extensions), "GL_EXT_abgr GL_EXT_bgra "));
}
