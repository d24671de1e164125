/* Every stencil function, operation, face and depth outcome, on every stored value, against a model of section 4.1.5. */
#include "check.h"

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

/* Four blocks of 16 by 16 hold every stored value: back faces on the right, depth failures at the top. */
static void compare_with_model(const struct Side sides[2]) {
    GLubyte stored[32][32], result[32][32], colors[32][32][4];
    for (int i = 0; i < 32 * 32; i++) stored[i / 32][i % 32] = i / 32 % 16 * 16 + i % 16;
    glStencilMask(~0u);
    glClearDepth(0.5);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glWindowPos2i(0, 0);
    glDrawPixels(32, 32, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, stored);

    set_side(GL_FRONT, &sides[0]);
    set_side(GL_BACK, &sides[1]);
    glEnable(GL_STENCIL_TEST);
    glEnable(GL_DEPTH_TEST);
    for (int block = 0; block < 4; block++) square(block % 2 * 16, block / 2 * 16, 16, block / 2 ? 0.75f : 0.25f, block % 2 == 0);
    glDisable(GL_STENCIL_TEST);
    glDisable(GL_DEPTH_TEST);

    glReadPixels(0, 0, 32, 32, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, result);
    glReadPixels(0, 0, 32, 32, GL_RGBA, GL_UNSIGNED_BYTE, colors);
    for (int y = 0; y < 32; y++) {
        for (int x = 0; x < 32; x++) {
            const struct Side *side = &sides[x / 16];
            bool drawn = model_passes(side, stored[y][x]) && y < 16;
            if (result[y][x] == model_result(side, stored[y][x], y < 16) && colors[y][x][0] == 255 * drawn) continue;
            fail(__FILE__, __LINE__, "at %d,%d, function %#x, operations %#x %#x %#x, reference %d: %d became %d", x, y,
                 side->function, side->on_fail, side->on_depth_fail, side->on_pass, side->reference, stored[y][x], result[y][x]);
        }
    }
}

/* The faces and the three outcomes all have different operations, so one taken for another shows. */
static void compare_all(GLint reference, GLuint mask, GLuint write_mask) {
    for (int f = 0; f < 8; f++) {
        for (int o = 0; o < 8; o++) {
            const struct Side sides[2] = {
                {functions[f], operations[o], operations[(o + 1) % 8], operations[(o + 2) % 8], reference, mask, write_mask},
                {functions[(f + 3) % 8], operations[(o + 3) % 8], operations[(o + 4) % 8], operations[(o + 5) % 8],
                 reference ^ 0x11, mask ^ 1, write_mask ^ 0x80},
            };
            compare_with_model(sides);
        }
    }
}

TEST(stencil_matches_the_model, DESKTOP) { compare_all(0x5a, ~0u, ~0u); }
TEST(stencil_matches_the_model_under_masks, DESKTOP) { compare_all(0xa7, 0x3c, 0x6e); }
TEST(stencil_matches_the_model_with_a_large_reference, DESKTOP) { compare_all(0x1234, 0xf0f, 0xff); }
TEST(stencil_matches_the_model_with_a_negative_reference, DESKTOP) { compare_all(-70, ~0u, 0xff); }
