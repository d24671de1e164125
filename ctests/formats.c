/* Every kind of format keeps its bits, as a texture and as a target. */
#include "check.h"

#include <math.h>

static GLuint new_texture(GLenum target) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

static void draw_into(GLenum point, GLenum format) {
    GLuint framebuffer, renderbuffer;
    if (!integer(GL_DRAW_FRAMEBUFFER_BINDING)) {
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    }
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorage(GL_RENDERBUFFER, format, SIZE, SIZE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, renderbuffer);
    CHECK_EQUAL(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
}

static void shade_with(const char *declarations, const char *body) {
    char source[512];
    snprintf(source, sizeof source, "#version 330 compatibility\n%s\nvoid main() { %s; }", declarations, body);
    use_program(NULL, source);
    cover();
}

/* Each texel has bits that a narrower format would lose. */
static const struct Texel {
    GLenum internal, format, type;
    const char *prefix;
    uint32_t words[4];
} texels[] = {
    {GL_R8, GL_RED, GL_UNSIGNED_BYTE, "", {0x9b}},
    {GL_RG8_SNORM, GL_RG, GL_BYTE, "", {0x7e85}},
    {GL_RGB565, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, "", {0xa6b3}},
    {GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, "", {0x9abcdef1}},
    {GL_RGBA16, GL_RGBA, GL_UNSIGNED_SHORT, "", {0x12345679, 0xfffe0001}},
    {GL_RG16_SNORM, GL_RG, GL_SHORT, "", {0x80037ffd}},
    {GL_RGBA16F, GL_RGBA, GL_HALF_FLOAT, "", {0x7bffc001, 0x00013555}},
    {GL_R11F_G11F_B10F, GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV, "", {0x6dcba587}},
    {GL_R32F, GL_RED, GL_FLOAT, "", {0xc9abcdef}},
    {GL_RGBA32F, GL_RGBA, GL_FLOAT, "", {0x3f800001, 0xff7fffff, 0x00800001, 0x4b7fffff}},
    {GL_RGBA8I, GL_RGBA_INTEGER, GL_BYTE, "i", {0x807fff01}},
    {GL_RG16UI, GL_RG_INTEGER, GL_UNSIGNED_SHORT, "u", {0xffff8001}},
    {GL_RGB10_A2UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT_2_10_10_10_REV, "u", {0x9abcdef1}},
    {GL_RGBA32I, GL_RGBA_INTEGER, GL_INT, "i", {0x80000000, 0x7fffffff, 0xffffffff, 0x01000001}},
    {GL_RG32UI, GL_RG_INTEGER, GL_UNSIGNED_INT, "u", {0xffffffff, 0x7fc00001}},
};

TEST(a_texel_keeps_its_bits_through_a_shader_and_a_target, DESKTOP) {
    glClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_FALSE);
    glClampColor(GL_CLAMP_READ_COLOR, GL_FALSE);
    for (const struct Texel *texel = texels; texel < texels + COUNT(texels); texel++) {
        char declarations[96];
        uint32_t stored[4] = {0}, drawn[4] = {0};
        new_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, texel->internal, 1, 1, 0, texel->format, texel->type, texel->words);
        glGetTexImage(GL_TEXTURE_2D, 0, texel->format, texel->type, stored);
        draw_into(GL_COLOR_ATTACHMENT0, texel->internal);
        snprintf(declarations, sizeof declarations, "uniform %ssampler2D image; out %svec4 color;", texel->prefix, texel->prefix);
        shade_with(declarations, "color = texture(image, vec2(0.5))");
        glReadPixels(37, 21, 1, 1, texel->format, texel->type, drawn);
        if (memcmp(stored, texel->words, 16) || memcmp(drawn, texel->words, 16))
            fail(__FILE__, __LINE__, "format %#x stored %#x and drew %#x", texel->internal, stored[0], drawn[0]);
    }
}

TEST(legacy_sized_formats_keep_their_bits, DESKTOP) {
    const GLenum formats[][2] = {{GL_LUMINANCE16, GL_LUMINANCE}, {GL_ALPHA16, GL_ALPHA}, {GL_INTENSITY16, GL_RED}};
    for (int i = 0; i < COUNT(formats); i++) {
        GLushort given = 0x8123, stored = 0;
        glTexImage2D(GL_TEXTURE_2D, 0, formats[i][0], 1, 1, 0, formats[i][1], GL_UNSIGNED_SHORT, &given);
        glGetTexImage(GL_TEXTURE_2D, 0, formats[i][1], GL_UNSIGNED_SHORT, &stored);
        CHECK_EQUAL(stored, given);
    }
}

TEST(float_targets_blend_past_one, DESKTOP) {
    float sum[4];
    draw_into(GL_COLOR_ATTACHMENT0, GL_RGBA32F);
    glClearBufferfv(GL_COLOR, 0, (float[]){100, -3, 0, 0});
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    shade_with("", "gl_FragColor = vec4(0.25, -2, 7, 0)");
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_FLOAT, sum);
    CHECK(sum[0] == 100.25f && sum[1] == -5 && sum[2] == 7);
}

TEST(srgb_targets_follow_their_switch, DESKTOP) {
    draw_into(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8);
    shade_with("", "gl_FragColor = vec4(0.2, 0, 1, 0.2)");
    CHECK_EQUAL(pixel(1, 1), 0x3300ff33);
    glEnable(GL_FRAMEBUFFER_SRGB);
    cover();
    glDisable(GL_FRAMEBUFFER_SRGB);
    CHECK_EQUAL(pixel(1, 1), 0x7c00ff33);
}

TEST(each_depth_format_has_its_own_precision, DESKTOP) {
    const struct { GLenum format; bool sees_24_bits, sees_floats; } depths[] = {
        {GL_DEPTH_COMPONENT16, false, false}, {GL_DEPTH_COMPONENT24, true, false}, {GL_DEPTH_COMPONENT32F, true, true}};
    draw_into(GL_COLOR_ATTACHMENT0, GL_RGBA8);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_GREATER);
    glClearDepth(0);
    for (int i = 0; i < COUNT(depths); i++) {
        draw_into(GL_DEPTH_ATTACHMENT, depths[i].format);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        shade_with("", "gl_FragColor = vec4(1); gl_FragDepth = gl_FragCoord.x < 8.0 ? 1e-6 : 1e-12");
        CHECK_EQUAL(pixel(1, 1) == WHITE, depths[i].sees_24_bits);
        CHECK_EQUAL(pixel(9, 1) == WHITE, depths[i].sees_floats);
    }
}

TEST(one_unit_of_polygon_offset_separates_every_pixel, DESKTOP | FRISKET) {
    const GLenum formats[] = {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32F};
    GLuint query, ties;
    glGenQueries(1, &query);
    draw_into(GL_COLOR_ATTACHMENT0, GL_RGBA8);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_POLYGON_OFFSET_FILL);
    for (int i = 0; i < 20 * COUNT(formats); i++) {
        draw_into(GL_DEPTH_ATTACHMENT, formats[i / 20]);
        for (int pass = 0; pass < 2; pass++) {
            glDepthFunc(pass ? GL_EQUAL : GL_ALWAYS);
            glPolygonOffset(0, pass);
            glBeginQuery(GL_SAMPLES_PASSED, query);
            glBegin(GL_TRIANGLES);
            for (int corner = 0; corner < 3; corner++) glVertex3f(corner % 2 * SIZE, corner / 2 * SIZE, sinf(i + 0.3f * corner) / 3);
            glEnd();
            glEndQuery(GL_SAMPLES_PASSED);
        }
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, &ties);
        CHECK_EQUAL(ties, 0);
    }
}

TEST(mipmaps_of_floats_are_not_clamped, DESKTOP) {
    float mean = 0;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, 2, 2, 0, GL_RED, GL_FLOAT, (float[]){-20, 1, 2, 3});
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RED, GL_FLOAT, &mean);
    CHECK(mean == -3.5f);
}

TEST(es_makes_no_mipmaps_of_a_compressed_level, ES2) {
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 4, 4, 0, 8, (GLubyte[8]){0});
    CHECK_ERROR(glGenerateMipmap(GL_TEXTURE_2D), GL_INVALID_OPERATION);
}

TEST(rgtc_and_etc2_blocks_decode, DESKTOP) {
    GLubyte decoded[16][4];
    /* The first two texels take the two end values. */
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 4, 0, 8, (GLubyte[8]){200, 60, 1 << 3});
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, decoded);
    CHECK(decoded[0][0] == 200 && decoded[1][0] == 60 && decoded[1][1] == 0);
    /* Two halves with colours of four bits, each raised by the smallest step, which is 2. */
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, 8, (GLubyte[8]){0x81, 0x42, 0x0f});
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, decoded);
    CHECK(!memcmp(decoded[0], "\x8a\x46\x02\xff", 4) && !memcmp(decoded[3], "\x13\x24\xff\xff", 4));
}

TEST(a_stencil_texture_gives_its_indices, DESKTOP) {
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH24_STENCIL8, 1, 1, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &(GLuint){0x123456a7});
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    shade_with("uniform usampler2D image;", "gl_FragColor = vec4(float(texture(image, vec2(0)).x) / 255.0, 0, 0, 1)");
    CHECK_EQUAL(pixel(1, 1), 0xa70000ff);
}

TEST(depth_bounds_drop_fragments_before_stencil, DESKTOP | FRISKET) {
    glEnable(GL_DEPTH_TEST);
    square(0, 0, 8, 0.25f, true);
    square(8, 0, 8, 0.5f, true);
    glDisable(GL_DEPTH_TEST);
    glEnable(GL_DEPTH_BOUNDS_TEST_EXT);
    CHECK_ERROR(glDepthBoundsEXT(0.6, 0.4), GL_INVALID_VALUE);
    glDepthBoundsEXT(0.4, 0.6);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_INCR, GL_INCR, GL_INCR);
    cover();
    CHECK(stencil_at(4, 4) == 0 && stencil_at(12, 4) == 1 && stencil_at(20, 4) == 0);
}

TEST(a_sampler_object_overrides_the_texture, DESKTOP) {
    GLuint sampler;
    flat_texture(2, RED);
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glSamplerParameterfv(sampler, GL_TEXTURE_BORDER_COLOR, (float[]){0, 1, 0, 1});
    glBindSampler(0, sampler);
    shade_with("uniform sampler2D image;", "gl_FragColor = texture(image, vec2(5, 0.5))");
    CHECK_EQUAL(pixel(1, 1), GREEN);
    glBindSampler(0, 0);
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, (GLint[]){GL_ZERO, GL_GREEN, GL_RED, GL_ONE});
    cover();
    CHECK_EQUAL(pixel(1, 1), BLUE);
}

TEST(a_fetch_outside_a_buffer_texture_gives_zero, DESKTOP | FRISKET) {
    glBindBuffer(GL_TEXTURE_BUFFER, 3);
    glBufferData(GL_TEXTURE_BUFFER, 8, (GLubyte[]){255, 0, 0, 255, 0, 255, 0, 255}, GL_STATIC_DRAW);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA8, 3);
    shade_with("uniform samplerBuffer words;", "gl_FragColor = texelFetch(words, (int(gl_FragCoord.x) - 1) << 20 * int(gl_FragCoord.y))");
    CHECK(pixel(0, 0) == CLEAR && pixel(1, 0) == RED && pixel(2, 0) == GREEN && pixel(3, 0) == CLEAR && pixel(9, 1) == CLEAR);
}

/* The sign of a NaN that an operation makes differs between x86 and ARM. */
TEST(the_sign_of_a_nan_picks_no_level_or_face, DESKTOP | FRISKET) {
    uint32_t seen[2];
    new_texture(GL_TEXTURE_CUBE_MAP);
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    for (int image = 0; image < 12; image++) {
        GLuint color = 0xff000000u | (image + 1);
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + image % 6, image / 6, GL_RGBA, 2 - image / 6, 2 - image / 6, 0, GL_RGBA,
                     GL_UNSIGNED_BYTE, (GLuint[]){color, color, color, color});
    }
    shade_with("uniform samplerCube image; uniform float bad;", "gl_FragColor = textureGrad(image, vec3(bad), vec3(bad), vec3(bad))");
    for (int is_negative = 0; is_negative < 2; is_negative++) {
        glUniform1f(glGetUniformLocation(integer(GL_CURRENT_PROGRAM), "bad"), copysignf(NAN, 0.5f - is_negative));
        cover();
        seen[is_negative] = pixel(1, 1);
    }
    CHECK(seen[0] >> 24 != 0);
    CHECK_EQUAL(seen[1], seen[0]);
}

/* Mesa multiplies it by zero, which gives NaN. */
TEST(a_texel_with_no_weight_may_be_anything, DESKTOP | FRISKET) {
    static const GLenum formats[] = {GL_RGBA16F, GL_RGBA32F, GL_R11F_G11F_B10F};
    static const GLenum wraps[] = {GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER};
    float table[4][4][4][4];
    for (int n = 0; n < 256; n++)
        table[n / 64][n / 16 % 4][n / 4 % 4][n % 4] = n % 3 ? INFINITY : NAN;
    memcpy(table[1][1][1], (float[]){0, 1, 0, 1}, sizeof table[1][1][1]);
    new_texture(GL_TEXTURE_3D);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    shade_with("uniform sampler3D table;", "gl_FragColor = texture(table, vec3(0.375))");
    for (int n = 0; n < COUNT(formats) * COUNT(wraps); n++) {
        glTexImage3D(GL_TEXTURE_3D, 0, formats[n / COUNT(wraps)], 4, 4, 4, 0, GL_RGBA, GL_FLOAT, table);
        for (int axis = 0; axis < 3; axis++)
            glTexParameteri(GL_TEXTURE_3D, (GLenum[]){GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}[axis],
                            wraps[n % COUNT(wraps)]);
        glClear(GL_COLOR_BUFFER_BIT);
        cover();
        CHECK_EQUAL(pixel(1, 1), GREEN);
    }
}

TEST(a_fetch_reaches_levels_that_the_filter_does_not, DESKTOP) {
    flat_texture(2, RED);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){0, 255, 0, 255});
    shade_with("uniform sampler2D image;", "gl_FragColor = texelFetch(image, ivec2(0), 1) + textureLod(image, vec2(0), 1.0)");
    CHECK_EQUAL(pixel(1, 1), RED | GREEN);
}

TEST(a_huge_float_texture_is_refused_before_it_is_used, CORE | FRISKET) {
    CHECK_ERROR(glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA16F, 16384, 8192, GL_TRUE), GL_OUT_OF_MEMORY);
}

TEST(a_scalar_is_refused_for_all_four_swizzles, DESKTOP) {
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_RGBA, GL_RED), GL_INVALID_ENUM);
}
