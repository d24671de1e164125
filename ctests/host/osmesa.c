/* OSMesa, and the memory that the program lends it. */
#include <frisket.h>
#include <pthread.h>
#include <sys/mman.h>

#include "../isolated.h"

void *OSMesaCreateContext(GLenum format, void *share);
void *OSMesaCreateContextExt(GLenum format, GLint depth, GLint stencil, GLint accumulation, void *share);
void *OSMesaCreateContextAttribs(const int *attributes, void *share);
GLboolean OSMesaMakeCurrent(void *context, void *buffer, GLenum type, GLsizei width, GLsizei height);
GLboolean OSMesaGetDepthBuffer(void *context, GLint *width, GLint *height, GLint *bytes, uint32_t **depths);
void OSMesaPixelStore(GLint name, GLint value);
void OSMesaColorClamp(GLboolean enable);

enum { ARGB = 2, BGR = 4, RGB_565 = 5, ROW_LENGTH = 0x10, Y_UP = 0x11, SPAN = 1 << 22 };
static const uint32_t WHITE = 0xffffffff;

/* Touching what follows these bytes is a crash. */
static uint32_t *guarded(size_t bytes) {
    void *memory = mmap(NULL, SPAN, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(!mprotect(memory, bytes, PROT_READ | PROT_WRITE));
    return memory;
}

static void a_buffer_is_not_touched_before_its_row_length_is_set(void) {
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int side = 256; side >= 32; side /= 2) {
        uint32_t *pixels = guarded(4 * side * side);
        pixels[side * side - 1] = 7;
        REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, side, side));
        glFinish();
        OSMesaPixelStore(ROW_LENGTH, side);
        glViewport(0, 0, side, side);
        glRectf(-1, -1, 0, 0);
        glFinish();
        REQUIRE(pixels[side] == WHITE && pixels[side * side - 1] == 7);
        /* Drawing that is never flushed must reach neither this buffer nor the next. */
        glRectf(-1, -1, 1, 1);
        munmap(pixels, SPAN);
    }
}

static void the_layout_may_be_set_after_drawing_has_begun(void) {
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int side = 256; side >= 32; side /= 2) {
        uint32_t *pixels = guarded(4 * side * side);
        REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, side, side));
        glViewport(0, 0, side, side);
        glClear(GL_COLOR_BUFFER_BIT);
        glRectf(-1, -1, 1, 0);
        OSMesaPixelStore(Y_UP, 0);
        OSMesaPixelStore(ROW_LENGTH, side);
        glFinish();
        REQUIRE(pixels[0] == 0 && pixels[side * side - 1] == WHITE);
    }
}

static void a_row_length_outlasts_a_change_of_buffer(void) {
    static uint32_t pixels[4][8] = {[3][7] = 7};
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int left = 0; left < 8; left += 4) {
        REQUIRE(OSMesaMakeCurrent(context, &pixels[0][left], GL_UNSIGNED_BYTE, 4, 4));
        if (left == 0)
            OSMesaPixelStore(ROW_LENGTH, 8);
        glRectf(-1, -1, 0, 1);
        glFinish();
    }
    REQUIRE(pixels[3][1] == WHITE && pixels[3][2] == 0 && pixels[3][5] == WHITE && pixels[3][7] == 7);
}

static void *draw_and_end(void *context) {
    uint32_t *pixel = guarded(4);
    REQUIRE(OSMesaMakeCurrent(context, pixel, GL_UNSIGNED_BYTE, 1, 1));
    glRectf(-1, -1, 1, 1);
    glFinish();
    REQUIRE(*pixel == WHITE);
    glRectf(-1, -1, 1, 1);
    munmap(pixel, SPAN);
    return NULL;
}

static void a_context_outlasts_its_threads_and_their_buffers(void) {
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        REQUIRE(!pthread_create(&thread, NULL, draw_and_end, context) && !pthread_join(thread, NULL));
    }
}

static void the_depths_follow_the_picture(void) {
    static uint32_t pixels[16];
    uint32_t *depths, *again;
    GLint width, height, bytes;
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, 4, 4));
    REQUIRE(OSMesaGetDepthBuffer(context, &width, &height, &bytes, &depths) && width == 4 && height == 4 && bytes == 4);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glFlush();
    REQUIRE(depths[15] == 0xffffff);
    glDrawBuffer(GL_NONE);
    glClearDepth(0);
    glClear(GL_DEPTH_BUFFER_BIT);
    glFinish();
    REQUIRE(depths[15] == 0);
    REQUIRE(OSMesaGetDepthBuffer(context, &width, &height, &bytes, &again) && again == depths);
}

static void only_draw_buffers_calls_the_lone_buffer_the_back(void) {
    static uint32_t pixels[16];
    REQUIRE(OSMesaMakeCurrent(OSMesaCreateContext(GL_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, 4, 4));
    glDrawBuffer(GL_NONE);
    glDrawBuffer(GL_BACK);
    REQUIRE(glGetError() == GL_INVALID_OPERATION);
    glDrawBuffers(1, (GLenum[]){GL_BACK});
    glRectf(-1, -1, 1, 1);
    glFinish();
    REQUIRE(glGetError() == GL_NO_ERROR && pixels[5] == WHITE);
}

/* Adds a colour to the left half of the buffer. */
static void add_to_left(void *context, void *buffer, GLenum type, float red, float green, float blue) {
    REQUIRE(OSMesaMakeCurrent(context, buffer, type, 2, 1));
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor4f(red, green, blue, 0);
    glRectf(-1, -1, 0, 1);
    glFinish();
}

static void every_type_of_buffer_keeps_its_bits(void) {
    uint16_t shorts[] = {1000, 2000, 3000, 1, 2, 3}, packed[] = {1 << 11 | 2 << 5 | 3, 0x1234};
    void *context = OSMesaCreateContext(BGR, NULL);
    add_to_left(context, shorts, GL_UNSIGNED_SHORT, 1 / 65535.f, 2 / 65535.f, 3 / 65535.f);
    REQUIRE(!memcmp(shorts, (uint16_t[]){1003, 2002, 3001, 1, 2, 3}, sizeof shorts));
    uint8_t bytes[] = {1, 2, 3, 4, 5, 6};
    add_to_left(context, bytes, GL_UNSIGNED_BYTE, 1 / 255.f, 0, 0);
    REQUIRE(!memcmp(bytes, (uint8_t[]){1, 2, 4, 4, 5, 6}, sizeof bytes));

    add_to_left(OSMesaCreateContext(RGB_565, NULL), packed, GL_UNSIGNED_SHORT_5_6_5, 4 / 31.f, 1 / 63.f, 0);
    REQUIRE(packed[0] == (5 << 11 | 3 << 5 | 3) && packed[1] == 0x1234);

    float floats[] = {1, 100, -3, 0, 1e-9f, 1e9f, -1, 0.3f};
    add_to_left(OSMesaCreateContext(ARGB, NULL), floats, GL_FLOAT, 0.5f, 0.25f, 0x1p-12f);
    REQUIRE(!memcmp(floats, (float[]){1, 100.5f, -2.75f, 0x1p-12f, 1e-9f, 1e9f, -1, 0.3f}, sizeof floats));
}

static void float_colours_are_clamped_on_request(void) {
    const char *source = "void main() { gl_FragColor = vec4(7); }";
    float pixel[4];
    REQUIRE(OSMesaMakeCurrent(OSMesaCreateContext(GL_RGBA, NULL), pixel, GL_FLOAT, 1, 1));
    GLuint program = glCreateProgram(), shader = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glLinkProgram(program);
    glUseProgram(program);
    for (int round = 0; round < 3; round++) {
        glRectf(-1, -1, 1, 1);
        OSMesaColorClamp(round == 0);
        glFinish();
        REQUIRE(pixel[0] == (round == 1 ? 1 : 7));
    }
}

static void depths_have_the_bits_that_were_asked_for(void) {
    for (int bits = 16; bits <= 32; bits += 8) {
        static uint32_t pixels[3];
        uint32_t *depths, last = 0;
        GLint width, height, bytes, reported;
        void *context = OSMesaCreateContextExt(GL_RGBA, bits, 0, 0, NULL);
        REQUIRE(OSMesaMakeCurrent(context, pixels, GL_UNSIGNED_BYTE, 3, 1));
        glClear(GL_DEPTH_BUFFER_BIT);
        glGetIntegerv(GL_DEPTH_BITS, &reported);
        REQUIRE(OSMesaGetDepthBuffer(context, &width, &height, &bytes, &depths) && bytes == (bits == 16 ? 2 : 4));
        memcpy(&last, (char *)depths + 2 * bytes, bytes);
        REQUIRE(reported == bits && last == UINT32_MAX >> (32 - bits));
    }
}

static void each_profile_can_be_had(void) {
    enum { PROFILE = 0x33, CORE, COMPATIBILITY, MAJOR, MINOR };
    static uint32_t pixel;
    for (int profile = CORE; profile <= COMPATIBILITY; profile++) {
        for (int minor = 1; minor <= 3; minor++) {
            GLint mask;
            void *context = OSMesaCreateContextAttribs((int[]){PROFILE, profile, MAJOR, 3, MINOR, minor, 0}, NULL);
            REQUIRE(OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 1, 1));
            glGetIntegerv(GL_CONTEXT_PROFILE_MASK, &mask);
            REQUIRE(mask == (profile == CORE ? GL_CONTEXT_CORE_PROFILE_BIT : GL_CONTEXT_COMPATIBILITY_PROFILE_BIT));
        }
        REQUIRE(!OSMesaCreateContextAttribs((int[]){PROFILE, profile, MAJOR, 5, 0}, NULL));
    }
}

ISOLATED_MAIN(CASE(every_type_of_buffer_keeps_its_bits), CASE(float_colours_are_clamped_on_request),
              CASE(depths_have_the_bits_that_were_asked_for), CASE(each_profile_can_be_had),
              CASE(a_buffer_is_not_touched_before_its_row_length_is_set), CASE(a_row_length_outlasts_a_change_of_buffer),
              CASE(the_layout_may_be_set_after_drawing_has_begun),
              CASE(a_context_outlasts_its_threads_and_their_buffers), CASE(the_depths_follow_the_picture),
              CASE(only_draw_buffers_calls_the_lone_buffer_the_back))
