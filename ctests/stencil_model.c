/* Every stencil function, operation, face and depth outcome, on every stored value, against a model of section 4.1.5. */
#include "check.h"

enum { SIDE = 32 };

static const GLenum functions[] = {GL_NEVER, GL_LESS, GL_EQUAL, GL_LEQUAL, GL_GREATER, GL_NOTEQUAL, GL_GEQUAL, GL_ALWAYS};
static const GLenum operations[] = {GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP};

struct Side {
    GLenum function, on_fail, on_depth_fail, on_pass;
    GLint reference;
    GLuint mask, write_mask;
};

static unsigned clamped(GLint reference) { return reference < 0 ? 0 : reference > 255 ? 255 : reference; }

static bool model_passes(const struct Side *side, unsigned stored) {
    unsigned left = clamped(side->reference) & side->mask, right = stored & side->mask;
    switch (side->function) {
    case GL_NEVER: return false;
    case GL_LESS: return left < right;
    case GL_EQUAL: return left == right;
    case GL_LEQUAL: return left <= right;
    case GL_GREATER: return left > right;
    case GL_NOTEQUAL: return left != right;
    case GL_GEQUAL: return left >= right;
    default: return true;
    }
}

static unsigned model_result(const struct Side *side, unsigned stored, bool depth_passes) {
    unsigned value = stored;
    switch (!model_passes(side, stored) ? side->on_fail : depth_passes ? side->on_pass : side->on_depth_fail) {
    case GL_ZERO: value = 0; break;
    case GL_REPLACE: value = clamped(side->reference); break;
    case GL_INCR: value = stored == 255 ? 255 : stored + 1; break;
    case GL_DECR: value = stored == 0 ? 0 : stored - 1; break;
    case GL_INVERT: value = ~stored; break;
    case GL_INCR_WRAP: value = stored + 1; break;
    case GL_DECR_WRAP: value = stored - 1; break;
    }
    return ((value & side->write_mask) | (stored & ~side->write_mask)) & 255;
}

static void set_side(GLenum face, const struct Side *side) {
    glStencilFuncSeparate(face, side->function, side->reference, side->mask);
    glStencilOpSeparate(face, side->on_fail, side->on_depth_fail, side->on_pass);
    glStencilMaskSeparate(face, side->write_mask);
}

/* Only what every kind of context has is used, so one model serves them all. */
static bool is_es1(void) { return strstr((const char *)glGetString(GL_VERSION), "ES-CM") != NULL; }

static void prepare_to_draw(void) {
    GLuint array, buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glViewport(0, 0, SIDE, SIDE);
    if (is_es1()) {
        glVertexPointer(3, GL_FLOAT, 0, NULL);
        glEnableClientState(GL_VERTEX_ARRAY);
        return;
    }
    use_program("#version 100\nattribute vec4 position; void main() { gl_Position = position; }",
                "#version 100\nvoid main() { gl_FragColor = vec4(1); }");
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

/* One of four: back faces on the right, far ones at the top. */
static void draw_block(int block) {
    float x = block % 2 - 1, y = block / 2 - 1, z = block / 2 - 0.5f, turn = block % 2;
    const float corners[] = {x, y, z, x + 1 - turn, y + turn, z, x + 1, y + 1, z, x + turn, y + 1 - turn, z};
    glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, GL_DYNAMIC_DRAW);
    glDrawArrays(GL_TRIANGLE_FAN, 0, 4);
}

/* The framebuffer that samples are resolved into, if there are any. */
static GLuint resolved;

/* Draws the blocks, and says where colour came. Every sample of a pixel must agree. */
static void draw_blocks(bool drawn[SIDE][SIDE]) {
    GLubyte colors[SIDE][SIDE][4];
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (int block = 0; block < 4; block++) draw_block(block);
    GLuint own = resolved ? integer(GL_DRAW_FRAMEBUFFER_BINDING) : 0;
    if (resolved) {
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
        glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, resolved);
    }
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, colors);
    if (resolved) glBindFramebuffer(GL_FRAMEBUFFER, own);
    for (int i = 0; i < SIDE * SIDE; i++) {
        GLubyte red = colors[i / SIDE][i % SIDE][0];
        CHECK(red == 0 || red == 255);
        drawn[i / SIDE][i % SIDE] = red;
    }
}

/* Each block holds every value. */
static unsigned stored_at(int x, int y) { return y % 16 * 16 + x % 16; }

/* Rows give the high four bits, and columns the low four. */
static void store_every_value(void) {
    glEnable(GL_SCISSOR_TEST);
    for (int line = 0; line < SIDE; line++) {
        glClearStencil(stored_at(line, line));
        glStencilMask(0xf0);
        glScissor(0, line, SIDE, 1);
        glClear(GL_STENCIL_BUFFER_BIT);
        glStencilMask(0x0f);
        glScissor(line, 0, 1, SIDE);
        glClear(GL_STENCIL_BUFFER_BIT);
    }
    glDisable(GL_SCISSOR_TEST);
}

/* A bit at a time, since OpenGL ES cannot read stencil. */
static void read_stencil(GLubyte result[SIDE][SIDE]) {
    bool is_set[SIDE][SIDE];
    memset(result, 0, SIDE * SIDE);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    for (int bit = 1; bit < 256; bit *= 2) {
        glStencilFunc(GL_EQUAL, bit, bit);
        draw_blocks(is_set);
        for (int i = 0; i < SIDE * SIDE; i++) result[i / SIDE][i % SIDE] |= is_set[i / SIDE][i % SIDE] * bit;
    }
}

static void compare_with_model(struct Side sides[2]) {
    GLubyte result[SIDE][SIDE];
    bool drawn[SIDE][SIDE];
    store_every_value();
    if (is_es1()) {
        sides[1] = sides[0];
        glStencilFunc(sides->function, sides->reference, sides->mask);
        glStencilOp(sides->on_fail, sides->on_depth_fail, sides->on_pass);
        glStencilMask(sides->write_mask);
    } else {
        set_side(GL_FRONT, &sides[0]);
        set_side(GL_BACK, &sides[1]);
    }
    glEnable(GL_DEPTH_TEST);
    draw_blocks(drawn);
    glDisable(GL_DEPTH_TEST);
    read_stencil(result);

    for (int y = 0; y < SIDE; y++) {
        for (int x = 0; x < SIDE; x++) {
            const struct Side *side = &sides[x / 16];
            unsigned stored = stored_at(x, y);
            if (result[y][x] == model_result(side, stored, y < 16) && drawn[y][x] == (model_passes(side, stored) && y < 16)) continue;
            fail(__FILE__, __LINE__, "at %d,%d, function %#x, operations %#x %#x %#x, reference %d: %d became %d", x, y,
                 side->function, side->on_fail, side->on_depth_fail, side->on_pass, side->reference, stored, result[y][x]);
        }
    }
}

/* The faces and the three outcomes all have different operations, so one taken for another shows. */
static void compare_all(GLint reference, GLuint mask, GLuint write_mask) {
    prepare_to_draw();
    glClearDepthf(0.5f);
    glEnable(GL_STENCIL_TEST);
    for (int f = 0; f < 8; f++) {
        for (int o = 0; o < 8; o++) {
            struct Side sides[2] = {
                {functions[f], operations[o], operations[(o + 1) % 8], operations[(o + 2) % 8], reference, mask, write_mask},
                {functions[(f + 3) % 8], operations[(o + 3) % 8], operations[(o + 4) % 8], operations[(o + 5) % 8],
                 reference ^ 0x11, mask ^ 1, write_mask ^ 0x80},
            };
            compare_with_model(sides);
        }
    }
}

static void compare_under_masks(void) { compare_all(0xa7, 0x3c, 0x6e); }

TEST(stencil_matches_the_model, DESKTOP) { compare_all(0x5a, ~0u, ~0u); }
TEST(stencil_matches_the_model_under_masks, DESKTOP) { compare_under_masks(); }
TEST(stencil_matches_the_model_with_a_large_reference, DESKTOP) { compare_all(0x1234, 0xf0f, 0xff); }
TEST(stencil_matches_the_model_with_a_negative_reference, DESKTOP) { compare_all(-70, ~0u, 0xff); }
TEST(stencil_matches_the_model_in_the_core_profile, CORE) { compare_under_masks(); }
TEST(stencil_matches_the_model_when_forward_compatible, FORWARD_COMPATIBLE) { compare_under_masks(); }
TEST(stencil_matches_the_model_in_es_3, ES2) { compare_under_masks(); }
TEST(stencil_matches_the_model_in_es_1, ES1) { compare_under_masks(); }

static void attach_renderbuffer(GLenum point, GLenum format, int samples) {
    GLuint renderbuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SIDE, SIDE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, renderbuffer);
}

static GLuint bind_color_framebuffer(int samples) {
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, samples);
    return framebuffer;
}

TEST(stencil_matches_the_model_beside_float_depth, ES2) {
    bind_color_framebuffer(0);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH32F_STENCIL8, 0);
    compare_under_masks();
}

TEST(stencil_matches_the_model_in_every_sample, CORE) {
    resolved = bind_color_framebuffer(0);
    bind_color_framebuffer(4);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 4);
    compare_under_masks();
}

TEST(stencil_matches_the_model_in_a_layer_of_a_texture, CORE) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_ARRAY, texture);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 2, GL_DEPTH24_STENCIL8, 2 * SIDE, 2 * SIDE, 3);
    bind_color_framebuffer(0);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, texture, 1, 2);
    compare_under_masks();
}
