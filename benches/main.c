/* Runs one scene and prints its figures as JSON.
 *
 *     scenes NAME SECONDS OUT.ppm [SCALE]
 *     scenes --version                       prints the renderer's GL_VERSION
 *
 * It saves frame 0. Every frame differs from the last and is finished before the next. `steady_ms` is the time of all
 * the frames after frame 0.
 */
#define _GNU_SOURCE
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <stdio.h>
#include <time.h>

#include "bench.h"

enum { MAX_FRAMES = 4096 };

int scale = 1;
static int width = WIDTH, height = HEIGHT;

static void die(const char *why) {
    fprintf(stderr, "scenes: %s\n", why);
    exit(1);
}

static double milliseconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1e3 + t.tv_nsec / 1e6;
}

static const Scene *find_scene(const char *name) {
    const Scene *lists[] = {drawing_scenes, traffic_scenes};
    for (int list = 0; list < 2; list++)
        for (const Scene *scene = lists[list]; scene->name; scene++)
            if (!strcmp(scene->name, name)) return scene;
    die("no such scene");
    return NULL;
}

static void open_context(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8,
                       EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_NONE}, found = 0;
    EGLConfig config;
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API) ||
        !eglChooseConfig(display, wanted, &config, 1, &found) || !found)
        die("no EGL config");
    EGLint size[] = {EGL_WIDTH, width, EGL_HEIGHT, height, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    if (!eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, EGL_NO_CONTEXT, NULL)))
        die("no EGL context");
}

static void render(const Scene *scene, int frame) {
    GLuint pixel;
    seed = 1;
    glLoadIdentity();
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    scene->draw(frame);
    glFinish();
    glReadPixels(frame * 97 % WIDTH, frame * 53 % HEIGHT, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
}

static void save(const char *path) {
    static unsigned char pixels[HEIGHT][WIDTH * 3];
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    FILE *file = fopen(path, "wb");
    if (!file) die("cannot write the image");
    fprintf(file, "P6\n%d %d\n255\n", WIDTH, HEIGHT);
    for (int y = HEIGHT; y--;) fwrite(pixels[y], 1, sizeof pixels[y], file);
    fclose(file);
}

static double peak_megabytes(void) {
    char line[128];
    long kilobytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    if (!status) die("cannot read /proc/self/status");
    while (fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %ld", &kilobytes);
    fclose(status);
    return kilobytes / 1024.;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
    if (argc == 2 && !strcmp(argv[1], "--version")) {
        open_context();
        puts((const char *)glGetString(GL_VERSION));
        return 0;
    }
    if (argc < 4) die("usage: scenes NAME SECONDS OUT.ppm [SCALE]");
    const Scene *scene = find_scene(argv[1]);
    if (argc > 4 && (scale = atoi(argv[4])) < 1) die("the scale is a positive number");
    if (scene->scales_pixels) width *= sqrt(scale), height *= sqrt(scale);

    double start = milliseconds();
    open_context();
    scene->setup();
    render(scene, 0);
    double first = milliseconds() - start;
    save(argv[3]);

    static double times[MAX_FRAMES];
    int frames = 0;
    double steady_start = milliseconds(), end = steady_start + atof(argv[2]) * 1e3;
    for (; frames < 3 || (milliseconds() < end && frames < MAX_FRAMES); frames++) {
        start = milliseconds();
        render(scene, frames % 7 + 1);
        times[frames] = milliseconds() - start;
    }
    double steady = milliseconds() - steady_start;
    if (glGetError() != GL_NO_ERROR) die("the scene raised a GL error");
    qsort(times, frames, sizeof *times, ascending);
    printf("{\"first_ms\": %.2f, \"frame_ms\": %.3f, \"steady_ms\": %.3f, \"peak_mb\": %.1f}\n", first,
           times[frames / 2], steady, peak_megabytes());
}
