/* Work that the rasterizer leaves out or puts off must not show. */
#include "programs.h"

static unsigned seed = 1;

static int below(int limit) { return (int)((seed = seed * 1103515245u + 12345u) >> 8) % limit; }

static GLuint attach_texture(GLenum attachment, GLenum format, int width, int height) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, width, height);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
    return texture;
}

/* Binds a new one, in which object coordinates are pixels. */
static GLuint new_framebuffer(int width, int height) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, width, height);
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrtho(0, width, 0, height, -1, 1);
    return framebuffer;
}

TEST(a_fan_counts_in_the_stencil_buffer_as_its_triangles_do_one_by_one, DESKTOP) {
    enum { WIDTH = 256, HEIGHT = 128, CORNERS = 150 };
    static GLubyte counts[2][HEIGHT][WIDTH];
    const GLenum ops[] = {GL_INCR_WRAP, GL_DECR_WRAP, GL_INVERT, GL_KEEP};
    new_framebuffer(WIDTH, HEIGHT);
    attach_texture(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, WIDTH, HEIGHT);
    glEnable(GL_STENCIL_TEST);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int round = 0; round < 400; round++) {
        /* Whole and half pixels put many centres on edges. */
        float corners[CORNERS][2], grain = round % 3 ? 2 : 256;
        int count = 6 + below(CORNERS - 6), reach = 8 << below(10), front = below(4), clipped = below(2);
        for (int n = 0; n < count; n++)
            for (int axis = 0; axis < 2; axis++) corners[n][axis] = 90 - reach / 2 + below(reach * grain) / grain;
        glVertexPointer(2, GL_FLOAT, 0, corners);
        glStencilOpSeparate(GL_FRONT, GL_KEEP, GL_KEEP, ops[front]);
        glStencilOpSeparate(GL_BACK, GL_KEEP, GL_KEEP, ops[round % 4 == 0 ? below(4) : front < 2 ? 1 - front : 2]);
        glStencilFunc(clipped ? GL_EQUAL : GL_ALWAYS, 0x80, 0x80);
        (below(4) ? glDisable : glEnable)(GL_CULL_FACE);
        glFrontFace(below(2) ? GL_CW : GL_CCW);
        int box[] = {below(100), below(80), below(WIDTH), below(HEIGHT)}, mask = below(5) ? 0x7f : below(256);
        for (int apart = 0; apart < 2; apart++) {
            glStencilMask(0xff);
            for (int part = 0; part < 2; part++) {
                (part ? glEnable : glDisable)(GL_SCISSOR_TEST);
                glScissor(0, 0, 111, HEIGHT);
                glClearStencil(part ? 0x83 : 0x7e);
                glClear(GL_STENCIL_BUFFER_BIT);
            }
            glStencilMask(mask);
            glScissor(box[0], box[1], box[2], box[3]);
            if (!apart) glDrawArrays(GL_TRIANGLE_FAN, 0, count);
            for (GLuint n = 2; apart && n < (GLuint)count; n++)
                glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, (GLuint[]){0, n - 1, n});
            glReadPixels(0, 0, WIDTH, HEIGHT, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, counts[apart]);
        }
        if (memcmp(counts[0], counts[1], sizeof counts[0])) fail(__FILE__, __LINE__, "round %d differs", round);
    }
}

/* Large triangles, then small ones, with the lesser depth staying or the greater. */
static void draw_depths(int side, bool reversed) {
    seed = 7;
    glViewport(1, 3, side - 2, side - 9);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(reversed ? GL_GEQUAL : GL_LESS);
    glClearDepth(reversed ? 0 : 1);
    glClear(GL_DEPTH_BUFFER_BIT);
    for (int triangle = 0; triangle < 300; triangle++) {
        int reach = triangle < 9 ? 2 * side : 60, x = below(side) - reach / 2, y = below(side) - reach / 2;
        glBegin(GL_TRIANGLES);
        for (int n = 0; n < 3; n++) glVertex3f(x + below(reach), y + below(reach), below(2000) / 1000.f - 1);
        glEnd();
        if (triangle % 100 == 4) glFlush();
    }
    glDisable(GL_DEPTH_TEST);
}

TEST(a_small_picture_samples_a_large_shadow_map_as_if_it_were_all_written, DESKTOP | FRISKET) {
    enum { SIDE = 1100, SMALL = 32 };
    const GLenum formats[] = {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32, GL_DEPTH_COMPONENT32F};
    static float sampled[2][SMALL * SMALL], depths[2][SIDE * SIDE];
    GLuint program = use_program("void main() { gl_Position = gl_Vertex; }",
                                 "uniform sampler2D map;"
                                 "void main() { gl_FragColor = texture2D(map, gl_FragCoord.xy / 31.); }");
    for (int round = 0; round < 8; round++) {
        GLuint maps[2];
        glUseProgram(0);
        for (int copy = 0; copy < 2; copy++) {
            new_framebuffer(SIDE, SIDE);
            maps[copy] = attach_texture(GL_DEPTH_ATTACHMENT, formats[round % 4], SIDE, SIDE);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, round % 3 ? GL_NEAREST : GL_LINEAR);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, round % 3 ? GL_NEAREST : GL_LINEAR);
            /* A map that was ever read whole is written whole. */
            glClear(GL_DEPTH_BUFFER_BIT);
            if (copy) glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, GL_FLOAT, depths[copy]);
            draw_depths(SIDE, round / 4);
        }
        new_framebuffer(SMALL, SMALL);
        attach_texture(GL_COLOR_ATTACHMENT0, GL_R32F, SMALL, SMALL);
        glUseProgram(program);
        for (int copy = 0; copy < 2; copy++) {
            glBindTexture(GL_TEXTURE_2D, maps[copy]);
            glRectf(-1, -1, 1, 1);
            glReadPixels(0, 0, SMALL, SMALL, GL_RED, GL_FLOAT, sampled[copy]);
            glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, GL_FLOAT, depths[copy]);
        }
        CHECK(sampled[0][300] != sampled[0][700]);
        CHECK(!memcmp(sampled[0], sampled[1], sizeof sampled[0]) && !memcmp(depths[0], depths[1], sizeof depths[0]));
        glDeleteTextures(2, maps);
    }
}

TEST(depths_that_an_upload_changes_no_longer_hide_anything, DESKTOP) {
    static float far[SIZE * SIZE];
    for (int n = 0; n < COUNT(far); n++) far[n] = 1;
    new_framebuffer(SIZE, SIZE);
    attach_texture(GL_COLOR_ATTACHMENT0, GL_RGBA8, SIZE, SIZE);
    attach_texture(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, SIZE, SIZE);
    glEnable(GL_DEPTH_TEST);
    glClear(GL_DEPTH_BUFFER_BIT);
    for (int layer = 0; layer < 30; layer++) square(0, 0, SIZE, .4f - layer / 100.f, true);
    glFinish();
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIZE, SIZE, GL_DEPTH_COMPONENT, GL_FLOAT, far);
    set_color(GREEN);
    square(0, 0, SIZE, .9f, true);
    CHECK_EQUAL(pixel(9, 9), GREEN);
}

#define COSTLY \
    "uniform vec4 color;" \
    "vec4 costly() { vec4 c = color; for (int i = 0; i < 12; i++) c = pow(c, 1. + gl_FragCoord.xyxy); return c; }"

TEST(a_draw_that_leaves_a_target_alone_hides_nothing_there, DESKTOP) {
    new_framebuffer(SIZE, SIZE);
    attach_texture(GL_COLOR_ATTACHMENT0, GL_RGBA8, SIZE, SIZE);
    attach_texture(GL_COLOR_ATTACHMENT1, GL_RGBA8, SIZE, SIZE);
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    GLuint program = use_program("void main() { gl_Position = ftransform(); }",
                                 COSTLY "void main() { gl_FragColor = costly(); }");
    glUniform4f(glGetUniformLocation(program, "color"), 1, 0, 0, 1);
    cover();
    glColorMaski(1, 0, 0, 0, 0);
    glUniform4f(glGetUniformLocation(program, "color"), 0, 1, 0, 1);
    cover();
    cover();
    CHECK_EQUAL(pixel(5, 40), GREEN);
    glReadBuffer(GL_COLOR_ATTACHMENT1);
    CHECK_EQUAL(pixel(5, 40), RED);
}

TEST(what_a_shader_discards_hides_nothing, DESKTOP) {
    GLuint program = use_program("void main() { gl_Position = ftransform(); }",
                                 COSTLY "void main() { if (gl_FragCoord.x < 30. * color.g) discard;"
                                        "gl_FragColor = costly(); }");
    glEnable(GL_DEPTH_TEST);
    for (int layer = 0; layer < 3; layer++) {
        glUniform4f(glGetUniformLocation(program, "color"), layer == 0, layer == 1, layer == 2, 1);
        square(0, 0, SIZE, (float[]){.5f, .2f, .7f}[layer], true);
    }
    CHECK_EQUAL(pixel(29, 7), RED);
    CHECK_EQUAL(pixel(30, 7), GREEN);
}

/* Drawn at once, layers hide those under them where their alpha is 1. A finish after each rules that out. */
TEST(blended_layers_hide_only_where_they_are_opaque, DESKTOP) {
    static GLubyte pictures[2][SIZE][SIZE][4];
    GLuint program = use_program(NULL, "uniform float layer; void main() {"
                                       "    float alpha = mod(floor(gl_FragCoord.x) + layer * floor(gl_FragCoord.y), 5.0) / 3.0;"
                                       "    if (alpha <= 0.0) discard;"
                                       "    vec3 color = gl_FragCoord.xyx * layer;"
                                       "    for (int turn = 0; turn < 2; turn++) color = sin(color * 3.0) * cos(color.yzx) + exp(sin(color.zxy));"
                                       "    gl_FragColor = vec4(fract(color), alpha);"
                                       "}");
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    GLuint query;
    glGenQueries(1, &query);
    for (int samples = 0; samples <= 4; samples += 4) {
        GLuint framebuffer = new_framebuffer(SIZE, SIZE), buffers[2], passed[2];
        glGenRenderbuffers(2, buffers);
        for (int depth = 0; depth < 2; depth++) {
            glBindRenderbuffer(GL_RENDERBUFFER, buffers[depth]);
            glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, depth ? GL_DEPTH_COMPONENT24 : GL_RGBA8, SIZE, SIZE);
            glFramebufferRenderbuffer(GL_FRAMEBUFFER, depth ? GL_DEPTH_ATTACHMENT : GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, buffers[depth]);
        }
        for (int apart = 0; apart < 2; apart++) {
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
            glBeginQuery(GL_SAMPLES_PASSED, query);
            for (int layer = 1; layer <= 8; layer++) {
                glUniform1f(glGetUniformLocation(program, "layer"), layer);
                square(layer * 0.3f, layer * 0.7f, SIZE, 1 - layer / 10.f, true);
                if (apart) glFinish();
            }
            glEndQuery(GL_SAMPLES_PASSED);
            glGetQueryObjectuiv(query, GL_QUERY_RESULT, &passed[apart]);
            glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
            glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            glReadPixels(0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_BYTE, pictures[apart]);
        }
        CHECK(passed[0] == passed[1] && passed[0] > SIZE * SIZE && passed[0] < 7u * SIZE * SIZE * (samples ? samples : 1));
        CHECK(!memcmp(pictures[0], pictures[1], sizeof pictures[0]) && pictures[0][SIZE / 2][SIZE / 2][3] > 0);
    }
}

/* A 4 x 4 texture over the whole surface. Gives the pixel of its last texel, and checks that the first is red. */
static uint32_t last_texel_as_drawn(void) {
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int x = corner == 1 || corner == 2, y = corner / 2;
        glTexCoord2i(x, y);
        glVertex2i(x * SIZE, y * SIZE);
    }
    glEnd();
    CHECK_EQUAL(pixel(0, 0), RED);
    return pixel(SIZE - 1, SIZE - 1);
}

TEST(a_texture_of_one_colour_shows_every_kind_of_write_while_it_stays_bound, DESKTOP) {
    enum { UPLOAD, CLEAR_TEXELS, COPY_PIXELS, COPY_TEXELS, VIEW, DRAW, BLIT, STORE, WAYS };
    const GLubyte red[] = {255, 0, 0, 255}, green[] = {0, 255, 0, 255};
    GLuint source = flat_texture(1, GREEN), texture, view, framebuffer;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, green);
    GLuint store = use_sources("#version 430\n", (Sources){.compute =
        "layout(local_size_x = 1) in; layout(rgba8) writeonly uniform image2D image;"
        "void main() { imageStore(image, ivec2(3), vec4(0, 1, 0, 1)); }"}, NULL, GL_INTERLEAVED_ATTRIBS);
    for (int way = 0; way < WAYS; way++) {
        glUseProgram(0);
        glCreateTextures(GL_TEXTURE_2D, 1, &texture);
        glTextureStorage2D(texture, 1, GL_RGBA8, 4, 4);
        glTextureParameteri(texture, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
        glClearTexImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, red);
        glBindTexture(GL_TEXTURE_2D, texture);
        glEnable(GL_TEXTURE_2D);
        CHECK_EQUAL(last_texel_as_drawn(), RED);

        glClearColor(0, 1, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        if (way == UPLOAD) glTextureSubImage2D(texture, 0, 3, 3, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, green);
        if (way == CLEAR_TEXELS) glClearTexSubImage(texture, 0, 3, 3, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, green);
        if (way == COPY_PIXELS) glCopyTextureSubImage2D(texture, 0, 3, 3, 0, 0, 1, 1);
        if (way == COPY_TEXELS) glCopyImageSubData(source, GL_TEXTURE_2D, 0, 0, 0, 0, texture, GL_TEXTURE_2D, 0, 3, 3, 0, 1, 1, 1);
        if (way == VIEW) {
            glGenTextures(1, &view);
            glTextureView(view, GL_TEXTURE_2D, texture, GL_RGBA8, 0, 1, 0, 1);
            glTextureSubImage2D(view, 0, 3, 3, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, green);
        }
        if (way == DRAW || way == BLIT) {
            glCreateFramebuffers(1, &framebuffer);
            glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
            glEnable(GL_SCISSOR_TEST);
            glScissor(3, 3, 1, 1);
            if (way == DRAW) glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, (float[]){0, 1, 0, 1});
            else glBlitNamedFramebuffer(0, framebuffer, 0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            glDisable(GL_SCISSOR_TEST);
        }
        if (way == STORE) {
            glUseProgram(store);
            glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
            glDispatchCompute(1, 1, 1);
            glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
            glUseProgram(0);
        }
        glClearColor(0, 0, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT);
        if (last_texel_as_drawn() != GREEN) fail(__FILE__, __LINE__, "way %d does not show", way);
    }
    CHECK_EQUAL(glGetError(), GL_NO_ERROR);
}

TEST(a_level_of_another_colour_shows_though_the_first_has_only_one, DESKTOP) {
    flat_texture(2, RED);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){0, 255, 0, 255});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    use_program("void main() { gl_Position = ftransform(); }",
                "#version 130\nuniform sampler2D map;"
                "void main() { gl_FragColor = textureLod(map, vec2(0.5), floor(gl_FragCoord.x)); }");
    cover();
    CHECK_EQUAL(pixel(0, 0), RED);
    CHECK_EQUAL(pixel(1, 0), GREEN);
    glGenerateMipmap(GL_TEXTURE_2D);
    cover();
    CHECK_EQUAL(pixel(1, 0), RED);
}

/* The bits that a shader makes of a lookup, with arithmetic that is regrouped and fused. */
static void read_lookups(GLuint texture, float results[SIZE][4]) {
    glBindTexture(GL_TEXTURE_2D, texture);
    cover();
    glReadPixels(0, 0, SIZE, 1, GL_RGBA, GL_FLOAT, results);
}

TEST(a_texture_of_one_colour_gives_the_bits_of_one_that_was_drawn_to, DESKTOP | FRISKET) {
    float solid[SIZE][4], drawn[SIZE][4];
    GLuint scratch, textures[2];
    glCreateFramebuffers(1, &scratch);
    new_framebuffer(SIZE, 1);
    attach_texture(GL_COLOR_ATTACHMENT0, GL_RGBA32F, SIZE, 1);
    use_stages("void main() { gl_Position = ftransform(); }", NULL,
               "uniform sampler2D map; uniform float gain = 0.7; void main() {"
               "vec4 c = textureGrad(map, gl_FragCoord.xy / 7.0, vec2(gl_FragCoord.x / 16.0, 0), vec2(0, 0.25));"
               "gl_FragColor = vec4(c.r * 2.0 - 1.0, c.g * gain * 3.0, smoothstep(0.0, c.b + 1.0, gain), c.a + gl_FragCoord.x); }",
               NULL, GL_INTERLEAVED_ATTRIBS);
    for (int round = 0; round < 4 * 256; round += is_emulated ? 31 : 1) {
        const GLubyte texel[] = {round / 4, round / 4, round / 4, round / 4};
        glCreateTextures(GL_TEXTURE_2D, 2, textures);
        for (int n = 0; n < 2; n++) {
            glTextureStorage2D(textures[n], 3, round & 1 ? GL_SRGB8_ALPHA8 : GL_RGBA8, 4, 4);
            glTextureParameteri(textures[n], GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
            glTextureParameterf(textures[n], GL_TEXTURE_MAX_ANISOTROPY_EXT, round & 2 ? 16 : 1);
        }
        glNamedFramebufferTexture(scratch, GL_COLOR_ATTACHMENT0, textures[1], 0);
        glClearNamedFramebufferfv(scratch, GL_COLOR, 0, (float[4]){0});
        for (int n = 0; n < 6; n++) glClearTexImage(textures[n % 2], n / 2, GL_RGBA, GL_UNSIGNED_BYTE, texel);
        read_lookups(textures[0], solid);
        read_lookups(textures[1], drawn);
        if (memcmp(solid, drawn, sizeof solid)) fail(__FILE__, __LINE__, "round %d differs", round);
        glDeleteTextures(2, textures);
    }
    CHECK(solid[0][0] > 0.99f && glGetError() == GL_NO_ERROR);
}
