/* What shaders of GLSL 3.30 compute, in lanes that take different paths. */
#include "check.h"

#include "programs.h"

TEST(switch_falls_through_breaks_and_continues_in_each_lane, DESKTOP) {
    use_recording_stages("flat out int result; void main() {"
                         "  int sum = 0;"
                         "  for (int turn = 0; turn < 2; turn++) {"
                         "    switch (gl_VertexID + turn) {"
                         "      case 0: int shared_local; sum += 1;"
                         "      case 1: shared_local = 10; sum += shared_local; break;"
                         "      default: sum += 100; if (gl_VertexID == 5) break;"
                         "      case 2: while (true) break; sum += 1000; continue;"
                         "      case 4: result = -sum; return;"
                         "    }"
                         "    sum += 10000;"
                         "  }"
                         "  result = sum; }",
                         NULL);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 7, 7), 20021, 11010, 2100, -1100, 0, 20200, 2200);
}

TEST(unsigned_uniforms_divide_shift_and_compare_with_all_their_bits, DESKTOP) {
    GLuint program = use_recording_stages("uniform uvec2 u; flat out uvec4 result;"
                                          "void main() { result = uvec4(u.x / u.y, u.x % u.y, u.x >> u.y, u.x > u.y); }",
                                          NULL);
    GLint at = glGetUniformLocation(program, "u");
    glUniform2ui(at, 0xfffffffe, 7);
    CHECK_ERROR(glUniform2i(at, 1, 2), GL_INVALID_OPERATION);
    GLuint back[2];
    glGetUniformuiv(program, at, back);
    CHECK_EQUAL(back[0], 0xfffffffe);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 1, 4), 0xfffffffe / 7, 0xfffffffe % 7, 0x1ffffff, 1);
}

TEST(isnan_sees_zero_times_infinity, DESKTOP | FRISKET) {
    use_recording_stages("flat out ivec2 result;"
                         "void main() { float x = 1.0 / float(gl_VertexID); result = ivec2(isinf(x), isnan(x * 0.0)); }",
                         NULL);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 2, 4), 1, 1, 0, 0);
}

/* A block whose word n holds the float n, at binding point 3. */
static void bind_counting_block(GLuint program, int words) {
    GLfloat data[64];
    GLuint buffer;
    for (int i = 0; i < COUNT(data); i++) data[i] = i;
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_UNIFORM_BUFFER, 3, buffer);
    glBufferData(GL_UNIFORM_BUFFER, 4 * words, data, GL_STATIC_DRAW);
    glUniformBlockBinding(program, glGetUniformBlockIndex(program, "Block"), 3);
}

TEST(uniform_blocks_are_indexed_through_structures_and_row_major_matrices, DESKTOP) {
    GLuint program = use_recording_stages(
        "struct S { float f; mat2x3 m; }; layout(std140, row_major) uniform Block { bool b[2]; S s[2]; }; flat out ivec4 result;"
        "void main() { int n = gl_VertexID; result = ivec4(s[n].m[n], b[n]); }",
        NULL);
    bind_counting_block(program, 40);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 2, 8), 12, 16, 20, 0, 29, 33, 37, 1);
}

TEST(an_index_stays_inside_its_member_and_a_short_buffer_reads_as_zero, DESKTOP | FRISKET) {
    GLuint program = use_recording_stages("layout(std140) uniform Block { vec4 a[3]; vec4 beyond; }; flat out ivec2 result;"
                                          "void main() { result = ivec2(a[gl_VertexID * 1000 - 1000].y, beyond.w); }",
                                          NULL);
    bind_counting_block(program, 13);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 3, 6), 9, 0, 1, 0, 9, 0);
}

TEST(fragments_know_their_primitive_across_chunks_and_quads, DESKTOP | FRISKET) {
    enum { QUADS = SIZE * SIZE };
    use_stages("void main() { int quad = gl_VertexID / 4, corner = gl_VertexID % 4;"
               "  gl_Position = vec4(vec2(quad % 64 + (corner + 1) / 2 % 2, quad / 64 + corner / 2) / 32.0 - 1.0, 0, 1); }",
               NULL, "out vec4 color; void main() { color = vec4(0, 0, gl_PrimitiveID / 256, gl_PrimitiveID % 256) / 255.0; }",
               NULL, GL_INTERLEAVED_ATTRIBS);
    glDrawArrays(GL_QUADS, 0, 4 * QUADS);
    for (int quad = 0; quad < QUADS; quad += 37) CHECK_EQUAL(pixel(quad % SIZE, quad / SIZE), quad);
}

TEST(the_built_in_inverse_of_a_matrix_undoes_it, DESKTOP) {
    use_recording_stages("flat out ivec4 result; void main() { result = ivec4(8.0 * gl_ModelViewMatrixInverse[gl_VertexID]); }", NULL);
    /* It takes (x, y, z) to (4y + 4, 2x + 6, 8z + 8). */
    glLoadMatrixf((GLfloat[]){0, 2, 0, 0, 4, 0, 0, 0, 0, 0, 8, 0, 4, 6, 8, 1});
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 4, 16), 0, 2, 0, 0, 4, 0, 0, 0, 0, 0, 1, 0, -24, -8, -8, 8);
}
