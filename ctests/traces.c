/* FRISKET_TRACE and FRISKET_INVOCATION. The values are worked out from the specification, and are all exact in floats. */
#include "stages.h"

/* The parts come in this order. */
#define CHECK_SAYS_IN_ORDER(printed, ...)                                            \
    do {                                                                             \
        const char *rest_ = (printed), *parts_[] = {__VA_ARGS__};                    \
        for (int n_ = 0; n_ < COUNT(parts_); n_++) {                                 \
            CHECK_SAYS(rest_, parts_[n_]);                                           \
            rest_ = strstr(rest_, parts_[n_]) + strlen(parts_[n_]);                  \
        }                                                                            \
    } while (0)

#define PASS_ON "out vec2 at; void main() { at = gl_Vertex.xy / 64.0; gl_Position = ftransform(); }"

static void branch_and_loop(void) {
    GLuint program = use_450((Sources){.vertex = PASS_ON,
                                       .fragment = "in vec2 at; out vec4 color; uniform int turns; uniform float weights[3];\n"
                                                   "float halve(float x, out int sign) {\n"
                                                   "    sign = x < 0.0 ? -1 : 1;\n"
                                                   "    return x / 2.0;\n"
                                                   "}\n"
                                                   "void main() {\n"
                                                   "    int sign, sum = 0;\n"
                                                   "    float scaled = halve(at.x * 128.0, sign);\n"
                                                   "    if (at.y > 0.5)\n"
                                                   "        scaled = 100.0;\n"
                                                   "    else\n"
                                                   "        scaled *= weights[sign + 1];\n"
                                                   "    for (int i = 1; i <= turns; i++)\n"
                                                   "        sum += i;\n"
                                                   "    color.yzw = vec3(0, 0, 1);\n"
                                                   "    color.x = float(sum == 5050);\n"
                                                   "}\n"},
                             NULL);
    glUniform1i(glGetUniformLocation(program, "turns"), 100);
    glUniform1fv(glGetUniformLocation(program, "weights"), 3, (GLfloat[]){9, 9, 0.25f});
    cover();
    CHECK_EQUAL(pixel(7, 3), RED);
}

TEST(a_trace_tells_inputs_calls_branches_turns_and_outputs, FRISKET) {
    const char *printed = printed_by(SETTINGS("FRISKET_PIXEL=7,3", "FRISKET_TRACE=fragments"), branch_and_loop);
    /* The pixel's centre is (7.5, 3.5) / 64. */
    CHECK_SAYS_IN_ORDER(printed, "fragment shader:", "in at = (0.1171875, 0.0546875)", "uniform weights[2] = 0.25", "uniform turns = 100",
                        "8 | int sign, sum = 0;", "sum = 0\n", "9 | float scaled = halve(at.x * 128.0, sign);", "halve(x = 15.0)",
                        "4 |     sign = x < 0.0 ? -1 : 1;", "sign = 1\n", "returns 7.5", "scaled = 7.5", "10 | if (at.y > 0.5)",
                        "the condition is false", "13 | scaled *= weights[sign + 1];", "scaled = 1.875", "turn 1\n", "sum = 1\n", "i = 2\n",
                        "turn 3\n", "sum = 6\n", "turns 4 to 99 are folded", "turn 100\n", "sum = 5050", "the loop ends; turns: 100",
                        "color.yzw = (0.0, 0.0, 1.0)", "out color = (1.0, 0.0, 0.0, 1.0)");
    CHECK(!strstr(printed, "100.0;") && !strstr(printed, "turn 4\n") && !strstr(printed, "vertex shader"));
    CHECK_EQUAL(occurrences(printed, "fragment shader:"), 1);
}

/* 256 texels over 64 pixels make a level of 2: OpenGL 4.5, section 8.14.1. */
static void sample_and_discard(void) {
    static GLubyte texels[256 * 256][4];
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    for (int level = 0; level <= 8; level++) {
        for (int n = 0; n < COUNT(texels); n++) memcpy(texels[n], (GLubyte[]){level == 2 ? 255 : 0, level == 5 ? 255 : 0, 0, 255}, 4);
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, 256 >> level, 256 >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
    use_450((Sources){.vertex = PASS_ON,
                      .fragment = "in vec2 at; out vec4 color; uniform sampler2D map;\n"
                                  "void main() {\n"
                                  "    color = texture(map, at);\n"
                                  "    color += texelFetch(map, ivec2(1, 2), 5);\n"
                                  "#line 70\n"
                                  "    if (color.g > 0.5) discard;\n"
                                  "    color = vec4(0.125);\n"
                                  "}\n"},
            NULL);
    cover();
    CHECK_EQUAL(pixel(7, 3), CLEAR);
}

TEST(a_trace_tells_lookups_and_ends_at_a_discard, FRISKET) {
    const char *printed = printed_by(SETTINGS("FRISKET_PIXEL=7,3", "FRISKET_TRACE=on"), sample_and_discard);
    CHECK_SAYS_IN_ORDER(printed, "discarded", "map at (0.1171875, 0.0546875), level 2.0, gives (1.0, 0.0, 0.0, 1.0)",
                        "map at (1, 2), level 5, gives (0.0, 1.0, 0.0, 1.0)", "color = (1.0, 1.0, 0.0, 2.0)", "70 | if (color.g > 0.5) discard;",
                        "the condition is true", "discard\n");
    CHECK(!strstr(printed, "0.125") && !strstr(printed, "out color"));
}

static void draw_indexed_instances(void) {
    use_450((Sources){.vertex = "layout(location = 0) in vec2 corner; flat out int id;\n"
                                "void main() {\n"
                                "    id = 10 * gl_InstanceID + gl_VertexID;\n"
                                "    gl_Position = vec4(corner, 0, 1);\n"
                                "}\n",
                      .fragment = "flat in int id; out vec4 color; void main() { color = vec4(id, gl_PrimitiveID, 0, 1); }"},
            NULL);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (GLfloat[]){9, 9, -1, -1, 1, -1, -1, 1, 1, 1});
    glEnableVertexAttribArray(0);
    glDrawElementsInstanced(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, (GLubyte[]){2, 1, 4, 3}, 2);
}

TEST(a_trace_tells_the_vertices_of_each_primitive, FRISKET) {
    const char *printed = printed_by(SETTINGS("FRISKET_PIXEL=3,60", "FRISKET_TRACE=all"), draw_indexed_instances);
    CHECK_SAYS_IN_ORDER(printed, "instance 0, primitive 2", "in id = 3", "instance 1, primitive 2", "vertex shader, vertex 1:",
                        "in corner = (-1.0, -1.0)", "id = 11", "vertex shader, vertex 4:", "id = 14", "out gl_Position = (1.0, 1.0, 0.0, 1.0)",
                        "vertex shader, vertex 3:", "fragment shader:", "out color = (13.0, 1.0, 0.0, 1.0)");
    CHECK_EQUAL(occurrences(printed, "vertex shader, "), 6);
}

static void count_in_a_buffer(void) {
    GLuint buffer = storage_buffer(128);
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 16, local_size_y = 2) in; shared int squares[32];\n"
                                         "struct Pair { double whole; bvec2 flags; };\n"
                                         "void main() {\n"
                                         "    uint own = gl_LocalInvocationIndex;\n"
                                         "    squares[own] = int(own * own);\n"
                                         "    barrier();\n"
                                         "    Pair pair = Pair(squares[31u - own], bvec2(true, false));\n"
                                         "    switch (own % 4u) {\n"
                                         "    case 3u: words[32u * gl_WorkGroupID.x + own] += int(pair.whole); break;\n"
                                         "    default: words[0] = 0;\n"
                                         "    }\n"
                                         "}\n"},
            NULL);
    glDispatchCompute(4, 1, 1);
    CHECK_EQUAL(stored_words(buffer)[83], 144);
}

TEST(a_trace_tells_one_compute_invocation_and_repeats_no_store, FRISKET) {
    const char *printed = printed_by(SETTINGS("FRISKET_INVOCATION=35,1"), count_in_a_buffer);
    CHECK_SAYS_IN_ORDER(printed, "invocation 35,1,0, frame 1, glDispatchCompute", "in gl_WorkGroupID = (2, 0, 0)", "own = 19", "squares[19] = 361",
                        "reads squares[12] = 144", "pair = (whole: 144.0, flags: (true, false))", "the selector is 3", "reads words[83] = 0",
                        "words[83] = 144", "break\n");
    CHECK_SAYS(printed_by(SETTINGS("FRISKET_INVOCATION=64"), count_in_a_buffer), "there is no such invocation");
}

static void store_and_read_by_another_binding(void) {
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 1, storage_buffer(128), 256, 256);
    use_450((Sources){.compute = STORAGE "layout(binding = 1, std430) coherent buffer Later { int later[]; };"
                                         "layout(local_size_x = 1) in; void main() { words[65] = 7; words[0] = later[1]; }"},
            NULL);
    glDispatchCompute(1, 1, 1);
}

TEST(a_trace_keeps_two_bindings_of_one_buffer_together, FRISKET) {
    CHECK_SAYS(printed_by(SETTINGS("FRISKET_INVOCATION=0"), store_and_read_by_another_binding), "reads later[1] = 7");
}
