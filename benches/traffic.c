/* Scenes that move data or change state: resolves, render targets, uploads, readback and new pipelines. */
#include "bench.h"

static void attach_storage(GLenum attachment, GLenum format, int samples, int width, int height) {
    GLuint name;
    glGenRenderbuffers(1, &name);
    glBindRenderbuffer(GL_RENDERBUFFER, name);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, name);
}

static GLuint make_framebuffer(int samples, int width, int height) {
    GLuint name;
    glGenFramebuffers(1, &name);
    glBindFramebuffer(GL_FRAMEBUFFER, name);
    attach_storage(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, samples, width, height);
    return name;
}

static GLuint make_blank_texture(int width, int height) {
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    return name;
}

static void torus_wall(float t) {
    for (int i = 0; i < 12; i++) {
        glLoadIdentity();
        glTranslatef(i % 4 * 2.2f - 3.3f, i / 4 * 1.8f - 1.8f, -3);
        spin(t + 30 * i);
        random_color(1);
        draw_torus();
    }
}

/* 50,000 lit triangles with four samples a pixel, resolved by a blit. */
static GLuint target;

static void multisample_setup(void) {
    lit_torus(64, 32);
    target = make_framebuffer(4, WIDTH, HEIGHT);
    attach_storage(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, WIDTH, HEIGHT);
}

static void multisample(float t) {
    glBindFramebuffer(GL_FRAMEBUFFER, target);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    torus_wall(t);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBlitFramebuffer(0, 0, WIDTH, HEIGHT, 0, 0, WIDTH, HEIGHT, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

/* Eight views, each rendered to one texture, mipmapped, and drawn on a panel. */
enum { VIEW = 512 };

static void offscreen_setup(void) {
    lit_torus(48, 24);
    target = make_framebuffer(0, VIEW, VIEW);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, make_blank_texture(VIEW, VIEW), 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_REPLACE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void offscreen(float t) {
    for (int i = 0; i < 8; i++) {
        glBindFramebuffer(GL_FRAMEBUFFER, target);
        glViewport(0, 0, VIEW, VIEW);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glLoadIdentity();
        spin(t + 20 * i);
        random_color(1);
        draw_torus();
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        glGenerateMipmap(GL_TEXTURE_2D);
        glViewport(0, 0, WIDTH, HEIGHT);
        glLoadIdentity();
        glTranslatef(0, 0, -5);
        glEnable(GL_TEXTURE_2D);
        textured_quad(i % 4 * 2 - 4, i / 4 * 2.2f - 2.1f, 1.95f, 1.95f, 1);
        glDisable(GL_TEXTURE_2D);
    }
}

/* A video frame uploaded and drawn whole, under 20,000 particles from a buffer that is refilled 20 times. */
enum { BATCH = 1000 };
static GLuint pixels[2 * HEIGHT][WIDTH];

static void stream_setup(void) {
    flat();
    make_blank_texture(WIDTH, HEIGHT);
    for (int y = 0; y < 2 * HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) pixels[y][x] = 0xff000000u | x / 5 << 16 | y / 6 << 8 | (x + y) / 11;
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glInterleavedArrays(GL_C4UB_V2F, 0, NULL);
}

static void stream(float t) {
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, WIDTH, HEIGHT, GL_BGRA, GL_UNSIGNED_BYTE, pixels[(int)t * 9]);
    glDisable(GL_BLEND);
    glEnable(GL_TEXTURE_2D);
    glColor3f(1, 1, 1);
    textured_quad(0, 0, WIDTH, HEIGHT, 1);
    glDisable(GL_TEXTURE_2D);
    glEnable(GL_BLEND);
    static struct Corner { GLuint color; float x, y; } quads[BATCH][4];
    for (int batch = 0; batch < 20; batch++) {
        for (int i = 0; i < BATCH; i++) {
            float x = random01() * WIDTH + t, y = random01() * HEIGHT;
            for (int c = 0; c < 4; c++)
                quads[i][c] = (struct Corner){0x80000000u | seed >> 8, x + (c == 1 || c == 2) * 6, y + (c > 1) * 6};
        }
        glBufferData(GL_ARRAY_BUFFER, sizeof quads, NULL, GL_STREAM_DRAW);
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof quads, quads);
        glDrawArrays(GL_QUADS, 0, 4 * BATCH);
    }
}

/* A light scene whose every frame is read back, as a video encoder would. */
static void readback_setup(void) { lit_torus(16, 8); }

static void readback(float t) {
    torus_wall(t);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

/* 40 draws a frame, each with a stencil, blend and texture state that no earlier draw had. */
static void churn_setup(void) { flat(); make_texture(64); }

static GLenum pick(unsigned *number, const GLenum *choices, unsigned count) {
    GLenum choice = choices[*number % count];
    *number /= count;
    return choice;
}

static void churn(float t) {
    static const GLenum funcs[] = {GL_ALWAYS, GL_LEQUAL, GL_GEQUAL, GL_EQUAL};
    static const GLenum ops[] = {GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP};
    static const GLenum factors[] = {GL_ONE, GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA,
                                     GL_DST_COLOR, GL_ONE_MINUS_DST_COLOR, GL_ONE_MINUS_DST_ALPHA};
    static const GLenum modes[] = {GL_MODULATE, GL_DECAL, GL_BLEND, GL_ADD}, filters[] = {GL_NEAREST, GL_LINEAR};
    static const GLenum wraps[] = {GL_REPEAT, GL_MIRRORED_REPEAT};
    static unsigned states_used;
    for (int i = 0; i < 40; i++) {
        /* An odd multiplier visits all 2^18 combinations before it repeats one. */
        unsigned number = states_used++ * 104729u;
        glStencilFunc(pick(&number, funcs, 4), 0, 0xff);
        GLenum fail = pick(&number, ops, 8), source = pick(&number, factors, 8);
        glStencilOp(fail, GL_KEEP, pick(&number, ops, 8));
        glBlendFunc(source, pick(&number, factors, 8));
        glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, pick(&number, modes, 4));
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, pick(&number, filters, 2));
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, pick(&number, wraps, 2));
        random_color(.6f);
        textured_quad(i % 8 * 160 + t, i / 8 * 144, 128, 128, 1.5f);
    }
}

const Scene traffic_scenes[] = {
    {"multisample", multisample_setup, multisample, 0},
    {"offscreen", offscreen_setup, offscreen, 0},
    {"stream", stream_setup, stream, 0},
    {"readback", readback_setup, readback, 0},
    {"churn", churn_setup, churn, 0},
    {0},
};
