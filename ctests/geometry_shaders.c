/* Geometry shaders. */
#include <sys/resource.h>

#include "check.h"

#include "programs.h"

static const char NUMBERED[] = "flat out int id; void main() { id = gl_VertexID; }";

TEST(geometry_shaders_emit_strips_of_different_lengths_up_to_their_limit, DESKTOP | FRISKET) {
    use_recording_stages(NUMBERED, "layout(points) in; layout(line_strip, max_vertices = 5) out; flat in int id[]; flat out int result;"
                                   "void main() { for (int n = 0; n < 2 * id[0]; n++) {"
                                   "  result = 10 * gl_PrimitiveIDIn + n; EmitVertex(); if (n == 2) EndPrimitive(); } }");
    CHECK_WORDS(record(GL_LINES, GL_POINTS, 4, 13), 10, 11, 20, 21, 21, 22, 30, 31, 31, 32, 33, 34, -1);
}

TEST(a_long_strip_with_adjacency_keeps_its_neighbours, DESKTOP | FRISKET) {
    enum { TRIANGLES = 9001 };
    use_recording_stages(NUMBERED, "layout(triangles_adjacency) in; layout(points, max_vertices = 1) out; flat in int id[];"
                                   "flat out int result[7]; void main() {"
                                   "  for (int n = 0; n < 6; n++) result[n] = id[n];"
                                   "  result[6] = gl_PrimitiveIDIn; EmitVertex(); }");
    const GLint *words = record(GL_POINTS, GL_TRIANGLE_STRIP_ADJACENCY, 2 * TRIANGLES + 4, 7 * TRIANGLES);
    for (int i = 0; i < TRIANGLES; i++) {
        int n = 2 * i, before = i ? n - 2 : 1, after = i + 1 < TRIANGLES ? n + 6 : n + 5;
        if (i % 2) CHECK_WORDS(words + 7 * i, n + 2, before, n, n + 3, n + 4, after, i);
        else CHECK_WORDS(words + 7 * i, n, before, n + 2, after, n + 4, n + 3, i);
    }
}

TEST(a_long_fan_numbers_its_triangles_in_order, DESKTOP) {
    enum { TRIANGLES = 9001 };
    use_recording_stages(NUMBERED, "layout(triangles) in; layout(points, max_vertices = 1) out; flat in int id[]; flat out ivec4 result;"
                                   "void main() { result = ivec4(id[0], id[1], id[2], gl_PrimitiveIDIn); EmitVertex(); }");
    const GLint *words = record(GL_POINTS, GL_TRIANGLE_FAN, TRIANGLES + 2, 4 * TRIANGLES);
    for (int i = 0; i < TRIANGLES; i++) CHECK_WORDS(words + 4 * i, 0, i + 1, i + 2, i);
}

TEST(emitted_triangles_are_clipped_and_stencilled, DESKTOP) {
    use_stages(NUMBERED,
               "layout(points) in; layout(triangle_strip, max_vertices = 4) out; void main() { for (int n = 0; n < 4; n++) {"
               "  gl_Position = vec4(n % 2 * 2 - 1, n / 2 * 2 - 1, 0, 1); gl_ClipDistance[0] = gl_Position.x;"
               "  gl_PrimitiveID = 1; EmitVertex(); } }",
               "void main() { gl_FragColor = vec4(0, gl_PrimitiveID, 0, 1); }", NULL, GL_INTERLEAVED_ATTRIBS);
    glEnable(GL_CLIP_DISTANCE0);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    CHECK_ERROR(glDrawArrays(GL_TRIANGLES, 0, 3), GL_INVALID_OPERATION);
    glDrawArraysInstanced(GL_POINTS, 0, 11, 3);
    CHECK(pixel(31, 5) == CLEAR && stencil_at(31, 5) == 0);
    CHECK(pixel(32, 5) == GREEN && stencil_at(32, 5) == 33);
}

static long peak_megabytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss >> 10;
}

TEST(memory_stays_bounded_however_much_a_draw_amplifies, DESKTOP | FRISKET | NATIVE) {
    enum { POINTS = 40000 };
    use_stages(NUMBERED,
               "layout(points) in; layout(points, max_vertices = 256) out;"
               "void main() { for (int n = 0; n < 256; n++) { gl_Position = vec4(n / 256.0, 0, 0, 1); EmitVertex(); } }",
               "void main() { gl_FragColor = vec4(1); }", NULL, GL_INTERLEAVED_ATTRIBS);
    GLuint query, generated;
    glGenQueries(1, &query);
    long before = peak_megabytes();
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    glDrawArrays(GL_POINTS, 0, POINTS);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &generated);
    CHECK_EQUAL(generated, 256 * POINTS);
    CHECK(peak_megabytes() - before < 300);
}

/* Records the gl_PrimitiveID of each point, into so many words. */
static void record_primitive_ids(int words) {
    use_recording_stages("void main() { gl_Position = gl_Vertex; }",
                         "layout(points) in; layout(points, max_vertices = 1) out; flat out int result;"
                         "void main() { result = gl_PrimitiveIDIn; EmitVertex(); }");
    feedback_buffer(0, words);
    glBeginTransformFeedback(GL_POINTS);
}

static void send_points(int count) {
    glBegin(GL_POINTS);
    for (int i = 0; i < count; i++) glVertex2f(0, 0);
    glEnd();
}

TEST(primitive_ids_restart_at_each_begin_in_a_list, DESKTOP | FRISKET) {
    glNewList(1, GL_COMPILE);
    send_points(2);
    send_points(3);
    glEndList();
    record_primitive_ids(6);
    glCallList(1);
    glEndTransformFeedback();
    CHECK_WORDS(glMapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, GL_READ_ONLY), 0, 1, 0, 1, 2, -1);
}

TEST(primitive_ids_run_on_through_a_long_begin, DESKTOP | FRISKET) {
    enum { POINTS = 20000 };
    record_primitive_ids(POINTS);
    send_points(POINTS);
    glEndTransformFeedback();
    const GLint *words = glMapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, GL_READ_ONLY);
    for (int n = 0; n < POINTS; n++) CHECK_EQUAL(words[n], n);
}
