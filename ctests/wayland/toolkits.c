/* Other people's clients on Weston, judged by its screenshots. They inherit the variables that choose their GL. */
#include "weston.h"

static pid_t client;

static void start(const char *command) {
    start_weston();
    client = spawn(command);
}

static int is_running(void) {
    REQUIRE(!waitpid(client, NULL, WNOHANG));
    return 1;
}

/* The system's GL draws the same pictures. */
static void require_frisket(void) {
    char command[64];
    snprintf(command, sizeof command, "grep -q frisket-frame /proc/%d/maps", client);
    REQUIRE(ended_well(spawn(command)));
}

static int shows_a_shaded_triangle(void) {
    return find_patch(0xff0000, 60).pixels > 50 && find_patch(0x00ff00, 60).pixels > 50 &&
           find_patch(0x0000ff, 60).pixels > 50 && find_patch(0x555555, 20).pixels > 50;
}

static void require_a_turning_triangle(const char *command) {
    start(command);
    REQUIRE_ON_SCREEN(is_running() && shows_a_shaded_triangle());
    struct patch red = find_patch(0xff0000, 60), green = find_patch(0x00ff00, 60);
    REQUIRE_ON_SCREEN(is_running() && shows_a_shaded_triangle() &&
                      (find_patch(0xff0000, 60).x < find_patch(0x00ff00, 60).x) != (red.x < green.x));
    require_frisket();
    REQUIRE(!kill(client, SIGINT) && ended_well(client));
}

static void weston_simple_egl(void) {
    require_a_turning_triangle("weston-simple-egl >/dev/null 2>&1");
}

static void weston_simple_egl_full_screen_and_unpaced(void) {
    require_a_turning_triangle("weston-simple-egl -f -o -b >/dev/null 2>&1");
}

/* Each of these draws the stencil picture, goes full screen at the first SIGUSR1, and ends at the second. */
static void require_both_sizes(const char *command) {
    start(command);
    REQUIRE_ON_SCREEN(is_running() && screen_shows_picture(128, 96));
    require_frisket();
    REQUIRE(!kill(client, SIGUSR1));
    REQUIRE_ON_SCREEN(is_running() && screen_shows_picture(SCREEN_WIDTH, SCREEN_HEIGHT));
    REQUIRE(!kill(client, SIGUSR1) && ended_well(client));
}

static void glfw(void) {
    require_both_sizes("target/programs/wayland/glfw");
}

static void sdl2(void) {
    require_both_sizes("env SDL_VIDEODRIVER=wayland target/programs/wayland/sdl2");
}

ISOLATED_MAIN(CASE(weston_simple_egl), CASE(weston_simple_egl_full_screen_and_unpaced), CASE(glfw), CASE(sdl2))
