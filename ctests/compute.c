/* Compute shaders, and what any shader may do to memory. */
#include "check.h"

#include "stages.h"

TEST(work_groups_of_any_size_share_memory_across_barriers, DESKTOP) {
    const int sizes[] = {1, 3, 8, 20, 200, 1024}, groups = 37;
    for (int i = 0; i < COUNT(sizes); i++) {
        char source[1000];
        snprintf(source, sizeof source,
                 STORAGE "layout(local_size_x = %d) in; shared int sums[gl_WorkGroupSize.x];"
                         "void main() { uint own = gl_LocalInvocationID.x; sums[own] = int(gl_WorkGroupID.x) + 1;"
                         "  for (uint reach = 1; reach < gl_WorkGroupSize.x; reach *= 2) {"
                         "    barrier(); int before = own >= reach ? sums[own - reach] : 0; barrier(); sums[own] += before; }"
                         "  words[gl_GlobalInvocationID.x] = sums[own]; }",
                 sizes[i]);
        use_450((Sources){.compute = source}, NULL);
        GLuint buffer = storage_buffer(groups * sizes[i] + 1);
        glDispatchCompute(groups, 1, 1);
        const GLint *words = stored_words(buffer);
        for (int n = 0; n < groups * sizes[i]; n++) CHECK_EQUAL(words[n], (n / sizes[i] + 1) * (n % sizes[i] + 1));
        CHECK_EQUAL(words[groups * sizes[i]], 0);
    }
}

TEST(every_invocation_runs_once, DESKTOP) {
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 3, local_size_y = 2, local_size_z = 2) in;"
                                         "void main() { uvec3 id = gl_GlobalInvocationID;"
                                         "  atomicAdd(words[0], 1); atomicMax(words[1], int(id.x + 100 * id.y + 10000 * id.z)); }"},
            NULL);
    GLuint buffer = storage_buffer(2);
    glDispatchCompute(11, 7, 5);
    CHECK_WORDS(stored_words(buffer), 12 * 11 * 7 * 5, 91332);
}

TEST(no_index_reaches_outside_a_bound_range, DESKTOP | FRISKET) {
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 64) in; shared int few[4]; uniform int far = 1 << 30;"
                                         "void main() { int at = (int(gl_LocalInvocationIndex) - 32) * 7;"
                                         "  if (at != 0) { few[at] = 1; words[at] = 9; words[at + far] = 9; atomicAdd(words[at - far], 1); } }"},
            NULL);
    GLuint buffer = storage_buffer(1024);
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, buffer, 2048, 16);
    glDispatchCompute(2, 1, 1);
    const GLint *words = stored_words(buffer);
    for (int n = 0; n < 1024; n++) CHECK(words[n] == 0 || (n >= 512 && n < 516));
}

static void spin_for_ever(void) {
    const Sources group = {.compute = STORAGE "layout(local_size_x = 1024) in;"
                                              "void main() { if (gl_LocalInvocationIndex == 5) while (words[0] == 0) {}"
                                              "  else barrier(); words[1] = 7; }"};
    const Sources point = {.vertex = STORAGE "void main() { while (words[0] == 0) {} words[1] = 7; }"};
    /* The interpreter needs minutes for the turns of a work group, so there a vertex spins. */
    bool is_slow = strstr((const char *)glGetString(GL_RENDERER), "interpreter");
    use_450(is_slow ? point : group, NULL);
    GLuint buffer = storage_buffer(2);
    GLenum type = 0;
    glEnable(GL_DEBUG_OUTPUT);
    for (int time = 0; time < 2; time++) {
        if (is_slow) glDrawArrays(GL_POINTS, 0, 1);
        else glDispatchCompute(65535, 65535, 1);
        glFinish();
        CHECK_EQUAL(glGetDebugMessageLog(5, 0, NULL, &type, NULL, NULL, NULL, NULL), 1);
        CHECK_EQUAL(type, GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR);
    }
    CHECK_WORDS(stored_words(buffer), 0, 7);
}

TEST(a_lock_that_never_opens_is_cut_short_and_says_so_once, FRISKET | NATIVE) {
    CHECK_EQUAL(occurrences(printed_by((const char *[]){NULL}, spin_for_ever), "cut short"), 1);
}

TEST(a_long_loop_is_not_cut_short, DESKTOP | FRISKET | NATIVE) {
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 1) in;"
                                         "void main() { int sum = 0; for (int i = words[0]; i < 3000000; i++) sum += i & 3; words[0] = sum; }"},
            NULL);
    GLuint buffer = storage_buffer(1);
    glDispatchCompute(1, 1, 1);
    CHECK_WORDS(stored_words(buffer), 4500000);
}

TEST(each_outermost_loop_has_turns_of_its_own, DESKTOP | FRISKET | NATIVE) {
    use_450((Sources){.vertex = STORAGE "uniform int turns = 70000;\n#define LOOP for (int i = 0; i < turns; i++) sum += i & 1;\n"
                                        "void main() { int sum = 0; LOOP LOOP LOOP LOOP words[0] = sum; }"},
            NULL);
    GLuint buffer = storage_buffer(1);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_WORDS(stored_words(buffer), 4 * 35000);
}

TEST(noise_is_zero_in_late_versions, DESKTOP) {
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 1) in; void main() {"
                                         "  words[1] = int(noise4(vec2(0.3, words[0]++)) == vec4(0)); }"},
            NULL);
    GLuint buffer = storage_buffer(2);
    glDispatchCompute(1, 1, 1);
    CHECK_WORDS(stored_words(buffer), 1, 1);
}

TEST(hidden_and_failing_fragments_still_have_their_effects, DESKTOP) {
    GLuint buffer = storage_buffer(2);
    glEnable(GL_STENCIL_TEST);
    for (int early = 0; early < 2; early++) {
        use_450((Sources){.fragment = early ? STORAGE "layout(early_fragment_tests) in; void main() { atomicAdd(words[1], 1); }"
                                            : STORAGE "void main() { atomicAdd(words[0], 1); }"},
                NULL);
        glStencilFunc(GL_NEVER, 0, 0xff);
        cover();
        glStencilFunc(GL_ALWAYS, 0, 0xff);
        for (int layer = 0; layer < 3; layer++) square(1, 1, 61, 0.5, true);
    }
    glUseProgram(0);
    cover();
    CHECK_WORDS(stored_words(buffer), SIZE * SIZE + 3 * 61 * 61, 3 * 61 * 61);
}

TEST(a_dispatch_feeds_an_indirect_draw_and_a_texture, DESKTOP) {
    GLuint texture, buffer = storage_buffer(4), framebuffer;
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    glTextureStorage2D(texture, 1, GL_RGBA8, SIZE, SIZE);
    /* A tile that was cleared must not go on counting as one colour. */
    glCreateFramebuffers(1, &framebuffer);
    glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
    glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (const float[]){1, 0, 0, 1});
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 8, local_size_y = 8) in; layout(rgba8) writeonly uniform image2D picture;"
                                         "void main() { imageStore(picture, ivec2(gl_GlobalInvocationID), vec4(0, 1, 0, 1));"
                                         "  words[0] = 3; words[1] = 1; }"},
            NULL);
    glDispatchCompute(4, 100, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    use_450((Sources){.vertex = "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }",
                      .fragment = "uniform sampler2D picture; void main() { gl_FragColor = texelFetch(picture, ivec2(gl_FragCoord), 0); }"},
            NULL);
    glBindTextureUnit(0, texture);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, buffer);
    glDrawArraysIndirect(GL_TRIANGLES, NULL);
    CHECK(pixel(31, 63) == GREEN && pixel(32, 0) == RED);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
    CHECK(pixel(31, 63) == GREEN && pixel(32, 0) == RED);
}

TEST(a_persistent_map_stays_in_place_while_commands_use_the_buffer, DESKTOP) {
    const GLbitfield access = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    GLuint buffer;
    glCreateBuffers(1, &buffer);
    glNamedBufferStorage(buffer, 12, (const GLint[]){0, 0, 0}, access | GL_DYNAMIC_STORAGE_BIT);
    CHECK_ERROR(glNamedBufferData(buffer, 4, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    GLint *words = glMapNamedBufferRange(buffer, 0, 12, access);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    use_450((Sources){.compute = STORAGE "layout(local_size_x = 1) in; void main() { words[2] += words[0] * words[1]; }"}, NULL);
    words[0] = 5;
    for (GLint factor = 1; factor <= 3; factor++) {
        glNamedBufferSubData(buffer, 4, 4, &factor);
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
    }
    glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, UINT64_MAX / 2);
    CHECK_WORDS(words, 5, 3, 30);
}

TEST(counts_past_the_limit_are_refused_at_once, DESKTOP) {
    CHECK_ERROR(glDispatchCompute(1, 1, 1), GL_INVALID_OPERATION);
    use_450((Sources){.compute = "layout(local_size_x = 1) in; void main() {}"}, NULL);
    GLint most;
    glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_COUNT, 1, &most);
    CHECK_ERROR(glDispatchCompute(1, (GLuint)most + 1, 1), GL_INVALID_VALUE);
    CHECK_ERROR(glDispatchComputeIndirect(0), GL_INVALID_OPERATION);
    CHECK_ERROR(glMemoryBarrierByRegion(GL_COMMAND_BARRIER_BIT), GL_INVALID_VALUE);
}
