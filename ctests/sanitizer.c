/* FRISKET_DEBUG=sanitize. Each program comes faulty and corrected, as its shaders' FAULTY and `faulty` say. */
#include "stages.h"

#include <sys/wait.h>

static bool faulty;

typedef struct {
    /* What the one report says. */
    const char *says[3];
    Sources sources;
    /* The first runs before the commands. The second takes the place of a draw or a dispatch. */
    void (*prepare)(void), (*command)(void);
} Case;

static const Case *current;

static void run_case(void) {
    Sources sources = current->sources;
    if (!sources.vertex && sources.fragment) sources.vertex = "out vec2 at; void main() { at = gl_Vertex.xy / 64.0; gl_Position = ftransform(); }";
    if (sources.vertex || sources.compute)
        use_sources(faulty ? "#version 450 compatibility\n#define FAULTY true\n#line 1\n" : "#version 450 compatibility\n#define FAULTY false\n#line 1\n",
                    sources, NULL, GL_INTERLEAVED_ATTRIBS);
    storage_buffer(64);
    if (current->prepare) current->prepare();
    for (int twice = 0; twice < 2; twice++) {
        if (current->command) current->command();
        else if (sources.compute) glDispatchCompute(1, 1, 1), glMemoryBarrier(GL_ALL_BARRIER_BITS);
        else cover();
    }
    uint32_t sum = 0;
    for (int n = 0; n < SIZE * SIZE; n += 7) sum = 31 * sum + pixel(n % SIZE, n / SIZE);
    CHECK_EQUAL(glGetError(), GL_NO_ERROR);
    fprintf(stderr, "picture %08x\n", sum);
}

static void check_case(const Case *given) {
    current = given;
    for (int round = is_emulated, status; round < 2; round++) {
        char plain[32] = "picture ";
        faulty = round;
        if (!is_emulated) snprintf(plain, sizeof plain, "%s", printed_by(SETTINGS("FRISKET_DEBUG=off"), run_case));
        CHECK_SAYS(plain, "picture ");
        const char *printed = run_with(SETTINGS("FRISKET_DEBUG=sanitize,strict"), run_case, &status);
        CHECK_SAYS(printed, plain);
        if (occurrences(printed, "undefined behaviour in gl") != faulty) fail(__FILE__, __LINE__, "faulty is %d, and it said:\n%s", faulty, printed);
        CHECK(WIFEXITED(status) && WEXITSTATUS(status) == faulty);
        for (int n = 0; faulty && n < COUNT(given->says) && given->says[n]; n++) CHECK_SAYS(printed, given->says[n]);
        if (faulty) CHECK_SAYS(printed, "called from ");
    }
}

#define FINDS(name, ...) \
    TEST(sanitizer_finds_##name, FRISKET) { check_case(&(Case){.says = __VA_ARGS__}); }

#define FRAGMENT(declarations, body) .sources.fragment = "in vec2 at; out vec4 color; " declarations " void main() {\n" body "}\n"
#define COMPUTE(declarations, body) \
    .sources.compute = STORAGE "layout(local_size_x = 16) in; " declarations " void main() { int own = int(gl_LocalInvocationIndex);\n" body "}\n"

FINDS(where_a_nan_began, {"the result of a division is NaN or infinite", "fragment shader, line 2: float ratio", "at pixel 5,9"},
      FRAGMENT("float twice(float x) { return 2.0 * x; }",
               "float ratio = 1.0 / (distance(gl_FragCoord.xy, vec2(5.5, 9.5)) + (FAULTY ? 0.0 : 1.0));\n"
               "float dropped = 1.0 / (at.x - at.x);\n"
               "vec2 both = vec2(twice(ratio), min(dropped, 1.0));\n"
               "color = both.xyyy;\n"))

FINDS(a_nan_from_the_vertex_shader, {"the result of `normalize` is NaN", "vertex shader, line 2", "at pixel "},
      {.vertex = "out vec3 normal, unused; void main() {\n"
                 "normal = normalize(gl_Vertex.xyz + (FAULTY ? 0.0 : 1.0));\n"
                 "unused = vec3(1.0 / gl_Vertex.x); gl_Position = ftransform(); }",
       .fragment = "in vec3 normal, unused; out vec4 color; void main() { color = vec4(normal, min(abs(unused.x), 1.0)); }"})

FINDS(an_argument_outside_its_domain, {"`pow` needs x > 0", "it got -0.5 and 2.5", "line 2"},
      FRAGMENT("", "float base = at.x > 0.9 ? -0.5 : 0.5, bright = pow(FAULTY ? base : abs(base), 2.5);\n"
                   "float guarded = base > 0.0 ? log(base) : 0.0;\n"
                   "color = vec4(clamp(bright, 0.0, 1.0), guarded, mix(0.0, sqrt(base), base > 0.0), 1);\n"))

FINDS(an_integer_divided_by_zero, {"line 2", "at invocation 0,0,0"}, COMPUTE("", "words[own] = 100 / (own + int(!FAULTY));\n"))

FINDS(a_shift_by_too_much, {"line 2", "at invocation 15,0,0"}, COMPUTE("", "words[own] = 1 << (16 + own + int(FAULTY));\n"))

FINDS(a_function_that_returns_nothing, {"`half_of`", "at invocation 0,0,0"},
      COMPUTE("int half_of(int x) { if (x > 0 || !FAULTY) return x / 2; }", "words[own] = half_of(own);\n"))

FINDS(an_unset_variable, {"`light.power` is read before it is set", "line 4", "at pixel "},
      FRAGMENT("struct Light { vec3 tint; float power, spare; }; void fill(out Light light) { light.tint = vec3(1); }",
               "Light light; fill(light);\n"
               "if (at.x < 0.5 || !FAULTY) light.power = 1.0;\n"
               "vec3 lit = light.tint * light.power; Light copy = light;\n"
               "color = vec4(lit * copy.tint, 1);\n"))

FINDS(an_unset_element_that_decides_a_branch, {"`table[]` is read before it is set", "compute shader, line 4", "at invocation 15,0,0"},
      COMPUTE("", "int table[40];\n"
                  "for (int n = 0; n < (FAULTY ? 15 : 16) + words[63]; n++) table[n] = n;\n"
                  "if (table[own] > 3) words[own] = 1;\n"))

FINDS(an_unset_shared_variable, {"`sums[]` is read before it is set", "line 3"},
      COMPUTE("shared int sums[16];", "if (own > 0 || !FAULTY) sums[own] = own;\n"
                                      "barrier(); words[own] = sums[15 - own];\n"))

FINDS(an_unset_varying, {"the varying `tint` is used, but is left unset", "at pixel "},
      {.vertex = "out vec4 tint; void main() { tint.xy = vec2(1); if (gl_Vertex.x < 1.0 || !FAULTY) tint.z = 1.0; gl_Position = ftransform(); }",
       .fragment = "in vec4 tint; out vec4 color; void main() { color = vec4(tint.xyz, 1); }"})

FINDS(an_unset_output, {"the output `color` is used, but is left unset", "fragment shader"},
      FRAGMENT("", "if (at.x < 0.5) color = vec4(1); else if (!FAULTY) discard;\n"))

static void blend_without_storing_alpha(void) {
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE);
    glBlendEquation(faulty ? GL_FUNC_ADD : GL_MAX);
}

FINDS(an_unset_alpha_that_blending_needs, {"the output `color` is used, but is left unset"},
      FRAGMENT("", "color.rgb = at.xyy;\n"), .prepare = blend_without_storing_alpha)

static void fill_half_a_texture(void) {
    static GLuint texels[64];
    flat_texture(8, RED);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 8, GL_RGBA, GL_UNSIGNED_BYTE, texels);
}

FINDS(texels_that_were_never_written, {"`map` reads storage that was never written", "line 2"},
      FRAGMENT("uniform sampler2D map;", "color = texture(map, at * vec2(FAULTY ? 1.0 : 0.5, 1));\n"), .prepare = fill_half_a_texture)

static void make_levels(void) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 9, GL_RGBA8, 256, 256);
    glClearTexImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    if (!faulty) glGenerateMipmap(GL_TEXTURE_2D);
}

FINDS(levels_that_were_never_written, {"`map` reads storage that was never written"},
      FRAGMENT("uniform sampler2D map;", "color = texture(map, at);\n"), .prepare = make_levels)

static void leave_the_buffer_unwritten(void) {
    glBufferData(GL_SHADER_STORAGE_BUFFER, 256, NULL, GL_DYNAMIC_COPY);
    glBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, faulty ? 60 : 64, (GLint[16]){0});
}

FINDS(words_that_were_never_written, {"`words[]` reads storage that was never written", "at invocation 15,0,0"},
      COMPUTE("", "words[16 + own] = own; words[32 + own] = words[16 + own] + words[own];\n"), .prepare = leave_the_buffer_unwritten)

static void draw_from_a_buffer(void) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 24, NULL, GL_STATIC_DRAW);
    glBufferSubData(GL_ARRAY_BUFFER, 0, faulty ? 16 : 24, (GLfloat[]){0, 0, 1, 0, 0, 1});
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

FINDS(a_vertex_that_was_never_written, {"`corner` reads storage that was never written", "at vertex 2, instance 0"},
      {.vertex = "layout(location = 0) in vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }"}, .command = draw_from_a_buffer)

FINDS(an_index_outside_an_array, {"an index is outside an array of 4: 4", "line 3"},
      FRAGMENT("uniform vec4 palette[4];", "int index = int(at.x * (FAULTY ? 5.0 : 4.0));\n"
                                           "color = palette[index] + (index < 3 ? palette[index + 1] : vec4(0));\n"))

FINDS(an_index_outside_a_buffer, {"`words[]` lies outside its buffer: it ends at byte 260, and the buffer has 256", "at invocation 15,0,0"},
      COMPUTE("", "words[48 + own + int(FAULTY)] = own;\n"))

static void make_a_texture(void) {
    GLuint texture = flat_texture(1, RED);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 16, 16);
    glClearTexImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, "abcd");
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_RGBA8);
}

FINDS(a_texel_outside_an_image, {"a texel outside `target` is accessed, at x = 16, y = 3"},
      COMPUTE("layout(rgba8) uniform image2D target;", "imageStore(target, ivec2(own + int(FAULTY), 3), vec4(1));\n"), .prepare = make_a_texture)

FINDS(an_image_that_is_not_bound, {"the unit of `other` has no image"},
      COMPUTE("layout(rgba8) uniform image2D target; layout(rgba8, binding = 1) uniform image2D other;",
              "words[own] = int((FAULTY ? imageLoad(other, ivec2(0)) : imageLoad(target, ivec2(0))).x);\n"),
      .prepare = make_a_texture)

FINDS(a_fetch_outside_a_texture, {"a texel outside `map` is accessed, at x = -1", "at pixel 0,"},
      FRAGMENT("uniform sampler2D map;", "color = texelFetch(map, ivec2(gl_FragCoord.xy) / 8 - ivec2(FAULTY && at.x < 0.01, 0), 0);\n"),
      .prepare = make_a_texture)

static void make_mipmaps(void) {
    flat_texture(16, GREEN);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
}

FINDS(a_lookup_under_non_uniform_control_flow, {"`map` is sampled with an implicit derivative under non-uniform control flow", "line 3", "at pixel 4,"},
      FRAGMENT("uniform sampler2D map;", "color = vec4(0);\n"
                                         "if (gl_FragCoord.x < 5.0) color = FAULTY ? texture(map, at) : textureLod(map, at, 0.0);\n"
                                         "if (gl_FragCoord.x < 8.0) color += texture(map, at);\n"),
      .prepare = make_mipmaps)

FINDS(a_derivative_after_a_discard, {"a derivative is taken under non-uniform control flow", "line 3"},
      FRAGMENT("", "if (FAULTY && gl_FragCoord.y < 1.0) discard;\n"
                   "color = vec4(fwidth(at), 0, 1);\n"))

static void draw_to_a_level(void) {
    GLuint texture = flat_texture(2 * SIZE, GREEN), framebuffer;
    glGenerateMipmap(GL_TEXTURE_2D);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, !faulty);
}

FINDS(a_feedback_loop, {"`map` samples an image that is being drawn to", "line 2"},
      FRAGMENT("uniform sampler2D map;", "color = texture(map, at);\n"), .prepare = draw_to_a_level)

static void draw_to_a_fixed_texture(void) {
    draw_to_a_level();
    glEnable(GL_TEXTURE_2D);
}

FINDS(a_feedback_loop_of_the_fixed_function, {"in glEnd: texture unit 0 samples an image that is being drawn to"}, .prepare = draw_to_a_fixed_texture)

static void dispatch_with_a_barrier(void) {
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(faulty ? GL_UNIFORM_BARRIER_BIT : GL_SHADER_STORAGE_BARRIER_BIT);
}

FINDS(a_missing_barrier_between_dispatches, {"`words[]` reads what a shader stored, with no glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT)", "line 2"},
      COMPUTE("", "words[own] += words[32 + own];\n"), .command = dispatch_with_a_barrier)

static void dispatch_for_each_parity(void) {
    for (int parity = 0; parity < 2; parity++) glUniform1i(0, faulty ? 0 : parity), glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
}

FINDS(a_missing_barrier_only_for_the_very_words, {"`words[]` reads what a shader stored"},
      COMPUTE("layout(location = 0) uniform int parity;", "words[2 * own + parity] += 1;\n"), .command = dispatch_for_each_parity)

static void store_texels_to_a_new_buffer(void) {
    GLuint texture;
    GLint buffer;
    glGetIntegerv(GL_SHADER_STORAGE_BUFFER_BINDING, &buffer);
    glNamedBufferData(buffer, 256, NULL, GL_DYNAMIC_COPY);
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture);
    glTextureBuffer(texture, GL_RGBA32I, buffer);
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_RGBA32I);
    glUniform1i(0, 1), glDispatchCompute(1, 1, 1), glMemoryBarrier(GL_ALL_BARRIER_BITS), glUniform1i(0, 0);
}

FINDS(words_beside_those_of_a_stored_texel, {"`words[]` reads storage that was never written"},
      COMPUTE("layout(location = 0) uniform bool stores; layout(rgba32i) uniform iimageBuffer texels;",
              "if (stores) imageStore(texels, own / 2, ivec4(own / 2));\n"
              "else words[48 + own] = words[FAULTY ? 32 : 31];\n"),
      .prepare = store_texels_to_a_new_buffer)

static void clear_an_unbound_texture(void) {
    GLuint texture, framebuffer;
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    glTextureStorage2D(texture, 1, GL_RGBA8, 4, 4);
    glBindTextureUnit(0, texture);
    glCreateFramebuffers(1, &framebuffer);
    glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
    if (!faulty) glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (float[]){0, 1, 0, 1});
}

FINDS(a_texture_that_no_named_clear_wrote, {"`map` reads storage that was never written"},
      FRAGMENT("uniform sampler2D map;", "color = texture(map, at);\n"), .prepare = clear_an_unbound_texture)

static void dispatch_and_read(void) {
    GLint words[2];
    glDispatchCompute(1, 1, 1);
    if (!faulty) glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 8, sizeof words, words);
}

FINDS(a_missing_barrier_before_reading_back, {"in glGetBufferSubData", "no glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT)"},
      COMPUTE("", "words[own] = own;\n"), .command = dispatch_and_read)

static void dispatch_with_an_image_barrier(void) {
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(faulty ? GL_SHADER_IMAGE_ACCESS_BARRIER_BIT : GL_TEXTURE_FETCH_BARRIER_BIT);
}

FINDS(a_missing_barrier_before_sampling, {"`map` reads what a shader stored, with no glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT)"},
      COMPUTE("layout(rgba8) uniform image2D target; uniform sampler2D map;", "imageStore(target, ivec2(own, 0), texelFetch(map, ivec2(own, 0), 0));\n"),
      .prepare = make_a_texture, .command = dispatch_with_an_image_barrier)

/* The command that uses what a dispatch stored, and the barrier that it needs. */
static void (*consume)(void);
static GLbitfield needed;

static void attach_an_image(void) {
    GLuint framebuffer;
    make_a_texture();
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    glFramebufferTexture(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, integer(GL_TEXTURE_BINDING_2D), 0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, integer(GL_SHADER_STORAGE_BUFFER_BINDING));
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, integer(GL_SHADER_STORAGE_BUFFER_BINDING));
}

static void dispatch_and_consume(void) {
    GLuint program = integer(GL_CURRENT_PROGRAM);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(faulty ? ~needed & 0x1fef : needed);
    glUseProgram(0);
    consume();
    glUseProgram(program);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
}

#define NEEDS_BARRIER(name, bit, call)                                                                                  \
    static void name(void) { call; }                                                                                    \
    TEST(sanitizer_finds_a_missing_barrier_before_##name, FRISKET) {                                                    \
        consume = name, needed = bit;                                                                                   \
        check_case(&(Case){.says = {"no glMemoryBarrier(" #bit ")"}, .prepare = attach_an_image, .command = dispatch_and_consume, \
                           COMPUTE("layout(rgba8) uniform image2D target;", "words[own] = 0; imageStore(target, ivec2(own), vec4(1));")}); \
    }

NEEDS_BARRIER(reading_pixels, GL_FRAMEBUFFER_BARRIER_BIT, pixel(0, 0))
NEEDS_BARRIER(a_blit, GL_FRAMEBUFFER_BARRIER_BIT, glBlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST))
NEEDS_BARRIER(reading_texels, GL_TEXTURE_UPDATE_BARRIER_BIT, glGetTexImage(GL_TEXTURE_2D, 0, GL_RED, GL_BYTE, (GLbyte[256]){0}))
NEEDS_BARRIER(indices, GL_ELEMENT_ARRAY_BARRIER_BIT, glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL))
NEEDS_BARRIER(an_indirect_draw, GL_COMMAND_BARRIER_BIT, glDrawArraysIndirect(GL_TRIANGLES, NULL))

static void draw_with_indices(void) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, 12, NULL, GL_STATIC_DRAW);
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 0, faulty ? 8 : 12, (GLuint[]){0, 1, 2});
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL);
}

FINDS(an_index_that_was_never_written, {"in glDrawElements: it reads storage that was never written"}, .command = draw_with_indices)

static void make_integers(void) {
    flat_texture(1, RED);
    if (faulty) glTexImage2D(GL_TEXTURE_2D, 0, GL_R8UI, 1, 1, 0, GL_RED_INTEGER, GL_UNSIGNED_BYTE, "\1");
}

FINDS(a_sampler_of_the_wrong_type, {"`map` has the type sampler2D, but its texture holds unsigned integers"},
      FRAGMENT("uniform sampler2D map;", "color = texture(map, at);\n"), .prepare = make_integers)

static void make_depths(void) {
    flat_texture(1, RED);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT24, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, (GLfloat[]){0.5f});
    if (!faulty) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
}

FINDS(a_shadow_sampler_that_does_not_compare, {"`map` has the type sampler2DShadow", "GL_TEXTURE_COMPARE_MODE off"},
      FRAGMENT("uniform sampler2DShadow map;", "color = vec4(texture(map, at.xyx));\n"), .prepare = make_depths)

/* Each loop magnifies the last bits of the one before, and has as many turns as this expression says. */
static const char *turn_count;

/* The budget for unrolling is checked where a loop begins, so it takes a run of loops to pass it. The sanitizer's
 * copy, which is several times as long, must stop unrolling at the same one. */
static void draw_with_loops(void) {
    enum { LOOPS = 200, SIDE = 8 };
    static char source[1 << 13];
    char *end = source;
    end += sprintf(end,
                   "uniform float gain = 0.97; uniform int turns = 16; out vec4 color;\n"
                   "#define STIR sum = vec4(0.1); for (int i = 0; i < %s; i++) { value *= gain; sum += value; } value = fract(sum);\n"
                   "void main() { vec4 sum, value = gl_FragCoord.xyxy * vec4(0.11, 0.13, 0.17, 0.19);\n",
                   turn_count);
    for (int loop = 0; loop < LOOPS; loop++) end += sprintf(end, "STIR\n");
    sprintf(end, "color = value; }");
    use_450((Sources){.fragment = source}, NULL);
    square(0, 0, SIDE, 0.5f, true);
    for (int n = 0; n < SIDE * SIDE; n++) fprintf(stderr, "%08x\n", pixel(n % SIDE, n / SIDE));
}

TEST(sanitizer_changes_no_pixel_of_a_long_unrolled_shader, FRISKET) {
    char plain[1024];
    turn_count = "16";
    snprintf(plain, sizeof plain, "%s", printed_by(SETTINGS("FRISKET_DEBUG=off"), draw_with_loops));
    CHECK(!strcmp(printed_by(SETTINGS("FRISKET_DEBUG=sanitize,strict"), draw_with_loops), plain));
    /* Loops that stay rolled round otherwise. If they did not, the check above would show nothing. */
    turn_count = "turns";
    CHECK(strcmp(printed_by(SETTINGS("FRISKET_DEBUG=off"), draw_with_loops), plain));
}
