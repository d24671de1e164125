/* Tessellation, and what else the last vertex stage decides: streams, viewports and culling. */
#include "check.h"

#include <sys/resource.h>

#include "stages.h"

static const char NO_VERTEX[] = "void main() {}";
static const char WHOLE_QUAD[] = "layout(quads, fractional_odd_spacing) in;"
                                 "void main() { gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1); }";

static GLuint primitives_of(GLenum mode, int vertices) {
    GLuint query, count;
    glGenQueries(1, &query);
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    glDrawArrays(mode, 0, vertices);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
    return count;
}

TEST(a_patch_counts_each_pixel_once_in_the_stencil_buffer, DESKTOP | FRISKET) {
    use_450((Sources){.vertex = NO_VERTEX, .evaluation = WHOLE_QUAD,
                      .control = "layout(vertices = 4) out; void main() { float level = 1 + gl_PrimitiveID * 0.31;"
                                 "  gl_TessLevelOuter[gl_InvocationID] = level / (1 + gl_InvocationID);"
                                 "  if (gl_InvocationID < 2) gl_TessLevelInner[gl_InvocationID] = level - gl_InvocationID; }"},
            NULL);
    glEnable(GL_STENCIL_TEST);
    glStencilOpSeparate(GL_FRONT, GL_KEEP, GL_KEEP, GL_INCR);
    glPatchParameteri(GL_PATCH_VERTICES, 2);
    glDrawArrays(GL_PATCHES, 0, 2 * 60 + 1);
    for (int n = 0; n < SIZE * SIZE; n++) CHECK_EQUAL(stencil_at(n % SIZE, n / SIZE), 60);
}

TEST(patches_are_recorded_in_order_across_chunks, DESKTOP | FRISKET) {
    enum { PATCHES = 5000 };
    use_450((Sources){.vertex = "out int number; void main() { number = gl_VertexID; }",
                      .control = "layout(vertices = 3) out; in int number[]; out int own[]; patch out int sum;"
                                 "void main() { own[gl_InvocationID] = number[gl_InvocationID]; barrier();"
                                 "  sum = own[0] + own[1] + own[2]; gl_TessLevelOuter[0] = gl_PrimitiveID % 2; gl_TessLevelOuter[1] = 1; }",
                      .evaluation = "layout(isolines) in; patch in int sum; flat out int result; void main() { result = sum; }"},
            (const char *[]){"result", NULL});
    const GLint *words = record(GL_LINES, GL_PATCHES, 3 * PATCHES, PATCHES + 1);
    for (int n = 0; n < PATCHES; n++) CHECK_EQUAL(words[n], 9 * (n | 1) + 3);
    CHECK_EQUAL(words[PATCHES], -1);
}

TEST(patches_and_evaluation_shaders_need_each_other, DESKTOP) {
    CHECK_ERROR(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
    use_450((Sources){.vertex = NO_VERTEX, .evaluation = WHOLE_QUAD}, NULL);
    CHECK_ERROR(glDrawArrays(GL_TRIANGLES, 0, 3), GL_INVALID_OPERATION);
    CHECK_ERROR(glPatchParameteri(GL_PATCH_VERTICES, 0), GL_INVALID_VALUE);
    CHECK_EQUAL(primitives_of(GL_PATCHES, 3), 2);
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, (const float[]){3, 3, 3, 3});
    glPatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, (const float[]){3, 3});
    CHECK_EQUAL(primitives_of(GL_PATCHES, 7), 2 * 18);
}

TEST(memory_stays_bounded_however_much_a_patch_makes, DESKTOP | FRISKET | NATIVE) {
    /* One patch makes 760 MB of vertices. */
    use_450((Sources){.vertex = NO_VERTEX, .evaluation = WHOLE_QUAD,
                      .geometry = "layout(triangles, invocations = 16) in; layout(points, max_vertices = 125) out;"
                                  "void main() { for (int i = 0; i < 125; i++) { gl_Position = gl_in[0].gl_Position; EmitVertex(); } }"},
            NULL);
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, (const float[]){63, 63, 63, 63});
    glPatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, (const float[]){63, 63});
    CHECK_EQUAL(primitives_of(GL_PATCHES, 3), 2 * 63 * 63 * 16 * 125);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    CHECK(usage.ru_maxrss < 250 << 10);
}

TEST(streams_are_recorded_and_counted_apart, DESKTOP) {
    use_450((Sources){.vertex = NO_VERTEX,
                      .geometry = "layout(points, invocations = 3) in; layout(points, max_vertices = 2) out;"
                                  "layout(stream = 0) out int first; layout(stream = 2) out int second;"
                                  "void main() { int number = 10 * gl_PrimitiveIDIn + gl_InvocationID;"
                                  "  if (gl_InvocationID == 1) { first = number; EmitStreamVertex(0); }"
                                  "  second = -number; EmitStreamVertex(2); }"},
            (const char *[]){"first", "gl_NextBuffer", "second", NULL});
    GLuint second = feedback_buffer(1, 5), query, written;
    glGenQueries(1, &query);
    glBeginQueryIndexed(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 2, query);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 2, 3), 1, 11, -1);
    glEndQueryIndexed(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 2);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &written);
    CHECK_EQUAL(written, 5);
    CHECK_WORDS(stored_words(second), 0, -1, -2, -10, -11);
}

TEST(a_recorded_vertex_is_shaded_once, DESKTOP | FRISKET) {
    use_450((Sources){.vertex = STORAGE "flat out int result;"
                                        "void main() { result = gl_VertexID; atomicAdd(words[0], 1); gl_Position = vec4(0, 0, 0, 1); }"},
            (const char *[]){"result", NULL});
    GLuint buffer = storage_buffer(1);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 3, 3), 0, 1, 2);
    CHECK_WORDS(stored_words(buffer), 3);
}

TEST(each_primitive_takes_its_own_viewport_and_scissor, DESKTOP) {
    use_450((Sources){.vertex = NO_VERTEX,
                      .geometry = "layout(points, invocations = 4) in; layout(triangle_strip, max_vertices = 3) out;"
                                  "void main() { for (int i = 0; i < 3; i++) { gl_ViewportIndex = 3 - gl_InvocationID;"
                                  "  gl_CullDistance[0] = gl_InvocationID == 0 ? -1 : i - 1.5;"
                                  "  gl_Position = vec4(i % 2 * 4 - 1, i / 2 * 4 - 1, 0, 1); EmitVertex(); } }",
                      .fragment = "void main() { gl_FragColor = vec4(equal(ivec3(gl_ViewportIndex), ivec3(0, 1, 2)), 1); }"},
            NULL);
    glViewportArrayv(0, 3, (const float[]){0, 0, 16, 16, 8, 8, 16, 16, 32, 0, 32, 64});
    glScissorIndexed(2, 40, 0, 8, 64);
    glEnablei(GL_SCISSOR_TEST, 2);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK(pixel(15, 15) == RED && pixel(16, 16) == GREEN && pixel(24, 24) == CLEAR);
    CHECK(pixel(39, 60) == CLEAR && pixel(40, 60) == BLUE && pixel(48, 60) == CLEAR);
}

TEST(a_draw_may_come_back_to_a_viewport, DESKTOP) {
    use_450((Sources){.vertex = NO_VERTEX,
                      .geometry = "layout(points, invocations = 3) in; layout(triangle_strip, max_vertices = 3) out;"
                                  "void main() { for (int i = 0; i < 3; i++) { gl_ViewportIndex = gl_InvocationID % 2;"
                                  "  gl_Position = vec4(i % 2 * 4 - 1, i / 2 * 4 - 1, 0, 1); EmitVertex(); } }",
                      .fragment = "void main() { gl_FragColor = vec4(gl_ViewportIndex, 0, 1 - gl_ViewportIndex, 1); }"},
            NULL);
    glViewportArrayv(0, 2, (const float[]){0, 0, 16, 16, 8, 8, 16, 16});
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK(pixel(4, 4) == BLUE && pixel(12, 12) == BLUE && pixel(20, 20) == RED);
}

TEST(listed_patches_take_their_size_from_when_the_list_runs, DESKTOP) {
    use_450((Sources){.vertex = NO_VERTEX,
                      .evaluation = "layout(isolines) in; flat out int result;"
                                    "void main() { result = gl_PatchVerticesIn; }"},
            (const char *[]){"result", NULL});
    glNewList(1, GL_COMPILE);
    glPatchParameteri(GL_PATCH_VERTICES, 2);
    glBegin(GL_PATCHES);
    for (int i = 0; i < 4; i++) glVertex2f(i, 0);
    glEnd();
    glEndList();
    feedback_buffer(0, 5);
    glBeginTransformFeedback(GL_LINES);
    glCallList(1);
    glEndTransformFeedback();
    CHECK_WORDS(glMapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, GL_READ_ONLY), 2, 2, 2, 2, -1);
}
