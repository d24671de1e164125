/* Runs the tests: `check [--system] [--valgrind] [PART-OF-A-NAME]`. */
#define _GNU_SOURCE
#include "check.h"

#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_TESTS = 512, TIMEOUT_SECONDS = 120 };

static struct Test {
    const char *name;
    void (*run)(void);
    int needs;
} tests[MOST_TESTS];
static int test_count;

void add_test(const char *name, void (*run)(void), int needs) {
    CHECK(test_count < MOST_TESTS);
    tests[test_count++] = (struct Test){name, run, needs};
}

void fail(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printf("    %s:%d: ", file, line);
    vprintf(format, arguments);
    puts("");
    exit(2);
}

EGLContext open_context(int api, int stencil_bits, EGLContext share) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    CHECK(eglInitialize(display, NULL, NULL) && eglBindAPI(api & (ES1 | ES2) ? EGL_OPENGL_ES_API : EGL_OPENGL_API));
    const EGLint wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT | EGL_OPENGL_ES2_BIT,
                             EGL_RED_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_DEPTH_SIZE, 24, EGL_NONE};
    EGLConfig configs[256];
    EGLint count = 0, index = -1, bits = -1;
    CHECK(eglChooseConfig(display, wishes, configs, COUNT(configs), &count));
    while (bits != stencil_bits) {
        CHECK(++index < count);
        eglGetConfigAttrib(display, configs[index], EGL_STENCIL_SIZE, &bits);
    }
    const EGLint size[] = {EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_NONE}, es[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(display, configs[index], size);
    const EGLint core[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE,
                           api == FORWARD_COMPATIBLE, EGL_NONE};
    const EGLint *attributes = api == ES2 ? es : api & (CORE | FORWARD_COMPATIBLE) ? core : NULL;
    EGLContext context = eglCreateContext(display, configs[index], share, attributes);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    if (api == DESKTOP) {
        glMatrixMode(GL_PROJECTION);
        glOrtho(0, SIZE, 0, SIZE, -1, 1);
        glMatrixMode(GL_MODELVIEW);
    }
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    return context;
}

uint32_t pixel(int x, int y) {
    GLubyte bytes[4] = {0};
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes);
    return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

int stencil_at(int x, int y) {
    GLubyte value = 0;
    glReadPixels(x, y, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, &value);
    return value;
}

GLint integer(GLenum name) {
    GLint values[16] = {0};
    glGetIntegerv(name, values);
    return values[0];
}

void set_color(uint32_t color) { glColor4ub(color >> 24, color >> 16, color >> 8, color); }

void square(float x, float y, float side, float depth, bool front) {
    const float corners[4][2] = {{x, y}, {x + side, y}, {x + side, y + side}, {x, y + side}};
    glBegin(GL_QUADS);
    for (int i = 0; i < 4; i++) glVertex3f(corners[front ? i : 3 - i][0], corners[front ? i : 3 - i][1], 1 - 2 * depth);
    glEnd();
}

void cover(void) { square(0, 0, SIZE, 0.5f, true); }

GLuint flat_texture(int side, uint32_t color) {
    GLubyte *texels = malloc(4 * side * side);
    for (int i = 0; i < 4 * side * side; i++) texels[i] = color >> (24 - 8 * (i % 4));
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    free(texels);
    return texture;
}

GLuint use_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    const char *sources[] = {vertex, fragment};
    for (int stage = 0; stage < 2; stage++) {
        if (!sources[stage]) continue;
        GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glBindAttribLocation(program, 0, "position");
    glLinkProgram(program);
    CHECK_ERROR(glUseProgram(program), GL_NO_ERROR);
    return program;
}

int occurrences(const char *text, const char *part) {
    const char *found = strstr(text, part);
    return found ? 1 + occurrences(found + 1, part) : 0;
}

static int wait_for(pid_t child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    return status;
}

const char *run_with(const char *const *settings, void (*scene)(void), int *status) {
    static char printed[1 << 14];
    FILE *log = tmpfile();
    pid_t child = fork();
    if (child == 0) {
        /* A child does not inherit the test's alarm. */
        alarm(TIMEOUT_SECONDS);
        dup2(fileno(log), STDERR_FILENO);
        while (*settings) putenv((char *)*settings++);
        open_context(DESKTOP, 8, EGL_NO_CONTEXT);
        scene();
        exit(0);
    }
    *status = wait_for(child);
    rewind(log);
    printed[fread(printed, 1, sizeof printed - 1, log)] = 0;
    CHECK(feof(log));
    fclose(log);
    return printed;
}

const char *printed_by(const char *const *settings, void (*scene)(void)) {
    int status;
    const char *printed = run_with(settings, scene, &status);
    if (status) fail(__FILE__, __LINE__, "status %d after:\n%s", status, printed);
    return printed;
}

static bool passes(const struct Test *test) {
    pid_t child = fork();
    if (child == 0) {
        alarm(TIMEOUT_SECONDS);
        if (test->needs & VERSION_2) setenv("FRISKET_GL_VERSION", "2.1", true);
        if (test->needs & ANY_API) open_context(test->needs & ANY_API, 8, EGL_NO_CONTEXT);
        test->run();
        CHECK_EQUAL(glGetError(), GL_NO_ERROR);
        exit(0);
    }
    int status = wait_for(child);
    if (status) printf("FAILED %s%s%s\n", test->name, WIFSIGNALED(status) ? ": " : "", WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "");
    return status == 0;
}

bool is_emulated;

int main(int argc, char **argv) {
    int left_out = 0, passed = 0, failed = 0;
    const char *part = "";
    setvbuf(stdout, NULL, _IONBF, 0);
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--system")) left_out |= FRISKET;
        else if (!strcmp(argv[i], "--valgrind")) left_out |= NATIVE, is_emulated = true;
        else part = argv[i];
    }
    for (const struct Test *test = tests; test < tests + test_count; test++) {
        if (!(test->needs & left_out) && strstr(test->name, part)) ++*(passes(test) ? &passed : &failed);
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed || !passed;
}
