/* The C suite's harness. Each test runs in a process of its own, and sees only the public ABI. */
#pragma once

#include <frisket.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The side of the test surface, in pixels. */
enum { SIZE = 64 };

enum Needs {
    /* A current context on a pbuffer with depth and stencil. Without one of these, the test makes its own. */
    DESKTOP = 1,
    ES2 = 2,
    ES1 = 16,
    CORE = 32,
    FORWARD_COMPATIBLE = 64,
    ANY_API = DESKTOP | ES1 | ES2 | CORE | FORWARD_COMPATIBLE,
    /* Tests what Frisket promises beyond the specification, or where Mesa departs from it. */
    FRISKET = 4,
    /* Limits or replaces its own process, which valgrind cannot follow. */
    NATIVE = 8,
    /* The context is capped at OpenGL 2.1 or ES 2.0, whose rules later versions relax. */
    VERSION_2 = 128,
};

/* Under valgrind or qemu, where each process takes seconds to start. */
extern bool is_emulated;

void add_test(const char *name, void (*run)(void), int needs);

#define TEST(name, needs)                                                                          \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void add_##name(void) { add_test(#name, name, needs); }    \
    static void name(void)

_Noreturn void fail(const char *file, int line, const char *format, ...) __attribute__((format(printf, 3, 4)));

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, "%s", #condition))

#define CHECK_EQUAL(actual, expected)                                                              \
    do {                                                                                           \
        long long got_ = (actual), want_ = (expected);                                             \
        if (got_ != want_) fail(__FILE__, __LINE__, "%s is %#llx, not %#llx", #actual, got_, want_); \
    } while (0)

/* The call raises this error, and nothing before it raised one. */
#define CHECK_ERROR(call, error)                                                                   \
    do {                                                                                           \
        CHECK_EQUAL(glGetError(), GL_NO_ERROR);                                                    \
        call;                                                                                      \
        CHECK_EQUAL(glGetError(), error);                                                          \
    } while (0)

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Colours as pixel() gives them: 0xRRGGBBAA. */
#define CLEAR 0x00000000u
#define RED 0xff0000ffu
#define GREEN 0x00ff00ffu
#define BLUE 0x0000ffffu
#define WHITE 0xffffffffu

/* Makes a new context current. On the desktop, object coordinates are pixels, and depth is (1 - z) / 2. */
EGLContext open_context(int api, int stencil_bits, EGLContext share);

uint32_t pixel(int x, int y);
int stencil_at(int x, int y);
GLint integer(GLenum name);
void set_color(uint32_t color);

/* A square at a depth in [0, 1], counter-clockwise or not. */
void square(float x, float y, float side, float depth, bool front);
/* A front-facing square over the whole surface. */
void cover(void);

/* A bound 2D texture of one colour, with nearest filters. */
GLuint flat_texture(int side, uint32_t color);
/* Links and uses a program. Its attribute `position` is number 0. */
GLuint use_program(const char *vertex, const char *fragment);

#define SETTINGS(...) ((const char *[]){__VA_ARGS__, NULL})
#define CHECK_SAYS(printed, text) (strstr(printed, text) ? (void)0 : fail(__FILE__, __LINE__, "no \"%s\" in:\n%s", text, printed))

int occurrences(const char *text, const char *part);

/* Runs `scene` in a child process with a desktop context and these NAME=VALUE settings, which end with NULL.
 * Gives what it printed to standard error, and its wait status. */
const char *run_with(const char *const *settings, void (*scene)(void), int *status);
/* The same for a scene that must end well. The text lasts until the next run. */
const char *printed_by(const char *const *settings, void (*scene)(void));
