/* A headless Weston of the test's own, and its screenshots. A test that fails leaves them, and the log, in its folder. */
#ifndef WESTON_H
#define WESTON_H

#include <glob.h>
#include <png.h>
#include <signal.h>
#include <stdint.h>
#include <sys/prctl.h>
#include <wayland-client.h>

#include "../isolated.h"

enum { SCREEN_WIDTH = 400, SCREEN_HEIGHT = 320, BACKGROUND = 0x202020 };

static char folder[] = "/tmp/frisket-weston-XXXXXX";
static pid_t weston;
static uint32_t screenshot[SCREEN_HEIGHT][SCREEN_WIDTH];

/* The command's process ends with the test's. */
static inline pid_t spawn(const char *command) {
    char line[512];
    snprintf(line, sizeof line, "exec %s", command);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execl("/bin/sh", "sh", "-c", line, NULL);
        _exit(127);
    }
    return child;
}

static inline void stop_weston(void) {
    if (weston && !kill(weston, SIGKILL))
        waitpid(weston, NULL, 0);
    weston = 0;
}

static inline void clean_up(void) {
    char command[64];
    stop_weston();
    snprintf(command, sizeof command, "rm -rf %s", folder);
    REQUIRE(ended_well(spawn(command)));
}

static inline struct wl_display *start_weston(void) {
    char path[64];
    REQUIRE(mkdtemp(folder) && !atexit(clean_up));
    setenv("XDG_RUNTIME_DIR", folder, 1);
    setenv("XDG_PICTURES_DIR", folder, 1);
    setenv("WAYLAND_DISPLAY", "wayland-test", 1);
    unsetenv("WAYLAND_SOCKET");
    unsetenv("DISPLAY");
    snprintf(path, sizeof path, "%s/weston.ini", folder);
    FILE *settings = fopen(path, "w");
    fprintf(settings, "[output]\nname=headless\nmode=%dx%d\n[input-method]\npath=\n", SCREEN_WIDTH, SCREEN_HEIGHT);
    fprintf(settings, "[shell]\nbackground-color=0xff%06x\npanel-position=none\nstartup-animation=none\n", BACKGROUND);
    fclose(settings);
    /* `--debug` is what allows screenshots. */
    weston = spawn("weston --backend=headless-backend.so --use-pixman --debug --idle-time=0 --socket=$WAYLAND_DISPLAY "
                   "--modules=\"$PWD\"/target/programs/wayland/seat --config=$XDG_RUNTIME_DIR/weston.ini "
                   ">$XDG_RUNTIME_DIR/log 2>&1");
    struct wl_display *connection;
    while (!(connection = wl_display_connect(NULL))) {
        REQUIRE(!waitpid(weston, NULL, WNOHANG));
        usleep(10000);
    }
    return connection;
}

static inline void take_screenshot(void) {
    char pattern[64];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/*.png", folder);
    if (!glob(pattern, 0, NULL, &found))
        unlink(found.gl_pathv[0]);
    globfree(&found);
    REQUIRE(ended_well(spawn("weston-screenshooter")) && !glob(pattern, 0, NULL, &found));
    png_image image = {.version = PNG_IMAGE_VERSION};
    REQUIRE(png_image_begin_read_from_file(&image, found.gl_pathv[0]));
    REQUIRE(image.width == SCREEN_WIDTH && image.height == SCREEN_HEIGHT);
    image.format = PNG_FORMAT_BGRA;
    REQUIRE(png_image_finish_read(&image, NULL, screenshot, 0, NULL));
    globfree(&found);
}

/* Weston shows a window some time after its commit, and the harness's clock ends a wait for what never comes. */
#define REQUIRE_ON_SCREEN(condition) \
    do                               \
        take_screenshot();           \
    while (!(condition))

/* The box around the pixels of one colour, from the upper left. */
struct patch {
    int x, y, width, height, pixels;
};

static inline struct patch find_patch(uint32_t color, int tolerance) {
    int left = SCREEN_WIDTH, right = 0, top = SCREEN_HEIGHT, bottom = 0, pixels = 0;
    for (int y = 0; y < SCREEN_HEIGHT; y++) {
        for (int x = 0; x < SCREEN_WIDTH; x++) {
            int matches = 1;
            for (int shift = 0; shift < 24; shift += 8)
                matches &= abs((int)(screenshot[y][x] >> shift & 255) - (int)(color >> shift & 255)) <= tolerance;
            if (!matches)
                continue;
            pixels++;
            left = x < left ? x : left;
            right = x > right ? x : right;
            top = y < top ? y : top;
            bottom = y;
        }
    }
    return (struct patch){left, top, right - left + 1, bottom - top + 1, pixels};
}

static inline int is_rectangle(struct patch patch, int width, int height) {
    return patch.width == width && patch.height == height && patch.pixels == width * height;
}

/* Whether the last screenshot has the picture of stencil_picture.h, at this size. */
static inline int screen_shows_picture(int width, int height) {
    struct patch green = find_patch(0x00ff00, 0), red = find_patch(0xff0000, 0);
    return is_rectangle(green, width / 2, height) && is_rectangle(red, width / 2, height) &&
           red.x == green.x + width / 2 && red.y == green.y;
}

#endif
