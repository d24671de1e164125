/* Views, clears and copies of textures, and compressed blocks on their way in and out. */
#include "check.h"

#include "programs.h"

static GLuint storage(GLenum target, int levels, GLenum format, int side, int layers) {
    GLuint texture;
    glCreateTextures(target, 1, &texture);
    if (layers) glTextureStorage3D(texture, levels, format, side, side, layers);
    else glTextureStorage2D(texture, levels, format, side, side);
    return texture;
}

static GLuint view(GLenum target, GLuint original, GLenum format, int level, int layer, int layers) {
    GLuint texture;
    glGenTextures(1, &texture);
    glTextureView(texture, target, original, format, level, 99, layer, layers);
    return texture;
}

static GLuint word_at(GLuint texture, int level, int x, int y, int layer) {
    GLuint word = 0xdead;
    glGetTextureSubImage(texture, level, x, y, layer, 1, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, sizeof word, &word);
    return word;
}

TEST(a_view_of_a_view_writes_the_texels_of_the_original, CORE) {
    GLuint array = storage(GL_TEXTURE_2D_ARRAY, 3, GL_R32UI, 8, 9);
    GLuint cube = view(GL_TEXTURE_CUBE_MAP, array, GL_RG16F, 1, 2, 6);
    GLuint face = view(GL_TEXTURE_2D, cube, GL_RGBA8, 1, 3, 1);
    glDeleteTextures(1, &cube);
    glClearTexImage(array, 2, GL_RED_INTEGER, GL_UNSIGNED_INT, NULL);
    glClearTexSubImage(face, 0, 1, 0, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){1, 2, 3, 4});
    CHECK_EQUAL(word_at(array, 2, 1, 0, 5), 0x04030201);
    CHECK_EQUAL(word_at(array, 2, 0, 0, 5) | word_at(array, 2, 1, 0, 4), 0);
    GLint layer = 0;
    glGetTextureParameteriv(face, GL_TEXTURE_VIEW_MIN_LAYER, &layer);
    CHECK_EQUAL(layer, 5);
}

TEST(a_view_that_does_not_fit_leaves_its_name_free, CORE) {
    GLuint array = storage(GL_TEXTURE_2D_ARRAY, 2, GL_RGBA8, 8, 7), name;
    CHECK_ERROR(name = view(GL_TEXTURE_2D, array, GL_RGB8, 0, 0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(view(GL_TEXTURE_3D, array, GL_RGBA8, 0, 0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(view(GL_TEXTURE_2D, array, GL_RGBA8, 2, 0, 1), GL_INVALID_VALUE);
    CHECK_ERROR(view(GL_TEXTURE_CUBE_MAP, array, GL_RGBA8, 0, 2, 6), GL_INVALID_VALUE);
    CHECK_ERROR(view(GL_TEXTURE_2D_ARRAY, array, GL_RGBA8, 0, -1, -1), GL_INVALID_VALUE);
    CHECK(!glIsTexture(name));
}

TEST(a_copy_turns_texels_into_blocks_that_a_view_shares, DESKTOP | FRISKET) {
    /* Two blocks of DXT1: all red, and all green. */
    const GLuint blocks[] = {0xf800, 0, 0x07e0, 0};
    GLuint plain = storage(GL_TEXTURE_2D, 1, GL_RG32UI, 2, 0), back[4] = {0};
    GLuint packed = storage(GL_TEXTURE_2D_ARRAY, 1, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 6, 2);
    GLuint layer = view(GL_TEXTURE_2D, packed, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 0, 1, 1);
    glTextureSubImage2D(plain, 0, 0, 0, 2, 1, GL_RG_INTEGER, GL_UNSIGNED_INT, blocks);
    glCopyImageSubData(plain, GL_TEXTURE_2D, 0, 0, 0, 0, packed, GL_TEXTURE_2D_ARRAY, 0, 0, 4, 1, 2, 1, 1);
    glGetCompressedTextureSubImage(layer, 0, 0, 4, 0, 6, 2, 1, sizeof back, back);
    CHECK(!memcmp(back, blocks, sizeof blocks));
    glGetTextureSubImage(layer, 0, 3, 5, 0, 2, 1, 1, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, sizeof back, back);
    CHECK_EQUAL(back[0], RED);
    CHECK_EQUAL(back[1], GREEN);
    CHECK_ERROR(glCopyImageSubData(plain, GL_TEXTURE_2D, 0, 0, 0, 0, layer, GL_TEXTURE_2D, 0, 1, 0, 0, 1, 1, 1),
                GL_INVALID_VALUE);
}

TEST(a_base_level_above_the_last_leaves_nothing_to_copy, DESKTOP) {
    GLuint target = storage(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 0), source = flat_texture(2, RED);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    CHECK_ERROR(glCopyImageSubData(source, GL_TEXTURE_2D, 1, 0, 0, 0, target, GL_TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1),
                GL_NO_ERROR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    CHECK_ERROR(glCopyImageSubData(source, GL_TEXTURE_2D, 1, 0, 0, 0, target, GL_TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1),
                GL_INVALID_OPERATION);
}

TEST(a_signed_view_decodes_the_blocks_that_the_original_has, CORE) {
    GLuint original = storage(GL_TEXTURE_2D, 1, GL_COMPRESSED_RED_RGTC1, 4, 0);
    glCompressedTextureSubImage2D(original, 0, 0, 0, 4, 4, GL_COMPRESSED_RED_RGTC1, 8, (GLubyte[8]){0x7f, 0x7f});
    GLfloat reds[16] = {0};
    GLuint other = view(GL_TEXTURE_2D, original, GL_COMPRESSED_SIGNED_RED_RGTC1, 0, 0, 1);
    glGetTextureImage(other, 0, GL_RED, GL_FLOAT, sizeof reds, reds);
    CHECK(reds[5] > 0.99f);
}

TEST(the_pixel_store_picks_blocks_out_of_a_larger_image, CORE) {
    GLuint64 blocks[9], back[4] = {0};
    for (int i = 0; i < COUNT(blocks); i++) blocks[i] = i;
    GLuint texture = storage(GL_TEXTURE_2D, 1, GL_COMPRESSED_RED_RGTC1, 8, 0);
    const GLint modes[][2] = {{GL_UNPACK_COMPRESSED_BLOCK_WIDTH, 4}, {GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, 4},
                              {GL_UNPACK_COMPRESSED_BLOCK_SIZE, 8},  {GL_UNPACK_ROW_LENGTH, 12},
                              {GL_UNPACK_SKIP_PIXELS, 4},            {GL_UNPACK_SKIP_ROWS, 4}};
    for (int i = 0; i < COUNT(modes); i++) glPixelStorei(modes[i][0], modes[i][1]);
    glCompressedTextureSubImage2D(texture, 0, 0, 0, 8, 8, GL_COMPRESSED_RED_RGTC1, sizeof back, blocks);
    CHECK_ERROR(glGetCompressedTextureImage(texture, 0, sizeof back - 1, back), GL_INVALID_OPERATION);
    CHECK_EQUAL(back[0], 0);
    glGetCompressedTextureImage(texture, 0, sizeof back, back);
    CHECK(!memcmp(back, (GLuint64[]){4, 5, 7, 8}, sizeof back));
}

TEST(astc_decodes_a_constant_block_and_marks_a_reserved_one, CORE | FRISKET) {
    const GLuint64 blocks[2][2] = {{0xfffffffffffffdfc, 0xffff0000ffff0000}, {0, 0}};
    GLuint texture, colors[2] = {0};
    glCreateTextures(GL_TEXTURE_2D, 1, &texture);
    glTextureStorage2D(texture, 1, GL_COMPRESSED_RGBA_ASTC_10x6, 13, 5);
    glCompressedTextureSubImage2D(texture, 0, 0, 0, 13, 5, GL_COMPRESSED_RGBA_ASTC_10x6, sizeof blocks, blocks);
    glGetTextureSubImage(texture, 0, 9, 4, 0, 2, 1, 1, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, sizeof colors, colors);
    CHECK_EQUAL(colors[0], GREEN);
    CHECK_EQUAL(colors[1], RED | BLUE);
}

TEST(any_bytes_decode_as_blocks, CORE) {
    static GLubyte bytes[64 * 64 * 16];
    const GLint formats[][2] = {{GL_COMPRESSED_RGBA_ASTC_4x4, 4},          {GL_COMPRESSED_RGBA_ASTC_8x8, 8},
                                {GL_COMPRESSED_RGBA_ASTC_12x12, 12},       {GL_COMPRESSED_RGBA_BPTC_UNORM, 4},
                                {GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, 4}, {GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, 4}};
    for (int turn = 0; turn < 4 * COUNT(formats); turn++) {
        const GLint format = formats[turn / 4][0], side = 64 * formats[turn / 4][1];
        for (int i = 0; i < COUNT(bytes); i++) bytes[i] = turn % 2 ? rand() : rand() & rand() & rand();
        CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, side, side, 0, sizeof bytes, bytes), GL_NO_ERROR);
    }
}

TEST(the_faces_of_a_cube_are_layers_to_commands_that_name_it, CORE) {
    GLuint cube = storage(GL_TEXTURE_CUBE_MAP, 1, GL_R32UI, 1, 0), word = 0;
    glTextureSubImage3D(cube, 0, 0, 0, 2, 1, 1, 3, GL_RED_INTEGER, GL_UNSIGNED_INT, (GLuint[]){20, 30, 40});
    CHECK_EQUAL(integer(GL_TEXTURE_BINDING_CUBE_MAP), 0);
    glBindTextures(0, 1, &cube);
    glGetTexImage(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, &word);
    CHECK_EQUAL(word, 30);
    CHECK_ERROR(word_at(cube, 0, 0, 0, 6), GL_INVALID_VALUE);
}

TEST(a_gather_wraps_each_texel_after_an_offset_that_differs_by_lane, DESKTOP) {
    GLuint texture = storage(GL_TEXTURE_2D, 1, GL_R32I, 3, 0);
    glTextureSubImage2D(texture, 0, 0, 0, 3, 3, GL_RED_INTEGER, GL_INT, (GLint[]){0, 1, 2, 10, 11, 12, 20, 21, 22});
    glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTextureParameteri(texture, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTextureParameteri(texture, GL_TEXTURE_WRAP_T, GL_MIRROR_CLAMP_TO_EDGE);
    glBindTextureUnit(0, texture);
    use_recording_stages("#extension GL_ARB_gpu_shader5 : require\n uniform isampler2D t; flat out ivec4 result;"
                         "void main() { result = textureGatherOffset(t, vec2(1.0 / 3.0), ivec2(-4, -3) * gl_VertexID); }",
                         NULL);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 2, 8), 10, 11, 1, 0, 12, 10, 20, 22);
}
